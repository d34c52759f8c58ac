"""What a 2-D spec's bands mean in the frequency plane. All is in rad/sample, alike in each quadrant."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.spec.mask import Limits


@dataclass(frozen=True)
class Regions:
    """Each point has a place, which the bands' edges are compared with: a radius, or for a fan an angle."""

    shape: str = "circular"
    aspect: float = 1.0  # vertical size over horizontal
    hub: float = 0.0  # around the origin nothing counts
    lowest: tuple[float, float] = (0.0, 0.0)  # on each axis; beside a forced zero nothing counts either
    highest: tuple[float, float] = (math.pi, math.pi)
    ramps: tuple[bool, bool] = (False, False)  # the axes of a derivative

    def place(self, vertical: Array, horizontal: Array) -> Floats:
        """From 0 to pi. What lies further out, in the corners, is at pi."""
        return np.minimum(self._unbounded_place(vertical, horizontal), math.pi)

    def _unbounded_place(self, vertical: Array, horizontal: Array) -> Floats:
        up, across = np.abs(vertical) / self.aspect, np.abs(horizontal)
        match self.shape:
            case "fan":
                return 2 * np.arctan2(up, across)
            case "rectangular":
                return np.maximum(up, across)
            case "diamond":
                return up + across
        return np.hypot(up, across)

    def holds(self, band: Limits, vertical: Array, horizontal: Array) -> Array:
        place, slack = self.place(vertical, horizontal), 1e-12
        inside = (place >= band.low - slack) & (place <= band.high + slack)
        if self.hub:
            inside = inside & (np.hypot(vertical, horizontal) >= self.hub - slack)
        for omega, low, high in zip((vertical, horizontal), self.lowest, self.highest, strict=True):
            inside = inside & (np.abs(omega) >= low - slack) & (np.abs(omega) <= high + slack)
        return inside

    def target(self, band: Limits, vertical: Array, horizontal: Array) -> Floats:
        """The magnitude that a band asks for."""
        if band.gain[0] == band.gain[1]:
            gain = np.full(np.broadcast(vertical, horizontal).shape, band.gain[0], float)
        else:
            gain = np.interp(self.place(vertical, horizontal), (band.low, band.high), band.gain)
        return (
            gain * (np.abs(vertical) if self.ramps[0] else 1) * (np.abs(horizontal) if self.ramps[1] else 1)
        )

    def angles(self, band: Limits) -> tuple[float, float]:
        """From the horizontal axis."""
        return (band.low / 2, band.high / 2) if self.shape == "fan" else (0.0, math.pi / 2)

    def radial_bounds(self, band: Limits, angle: Floats) -> tuple[Floats, Floats]:
        """Along each ray, every bound from below and every bound from above, as rows."""
        units = np.maximum([np.sin(angle), np.cos(angle)], 1e-300)
        below = [np.full(len(angle), self.hub), *(np.array(self.lowest)[:, None] / units)]
        above = list(np.array(self.highest)[:, None] / units)
        if self.shape != "fan":
            per_radius = self._unbounded_place(*units)
            below.append(band.low / per_radius)
            if band.high < math.pi:
                above.append(band.high / per_radius)
        return np.array(below), np.array(above)

    def outline(self, place: float, count: int = 721) -> tuple[Floats, Floats]:
        """The vertical and horizontal frequencies at one place, all round; NaN parts a fan's lines."""
        if self.shape == "fan":
            reach = np.array([-5, 5, np.nan] * 2)
            return reach * math.sin(place / 2) * np.repeat([1, -1], 3), reach * math.cos(place / 2)
        angle = np.linspace(0, 2 * math.pi, count)
        radius = place / self._unbounded_place(np.sin(angle), np.cos(angle))
        return radius * np.sin(angle), radius * np.cos(angle)
