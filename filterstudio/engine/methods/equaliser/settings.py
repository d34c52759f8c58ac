"""From fitted sections to settings that one could type, within the limits."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.equaliser.goal import Goal
from filterstudio.engine.methods.equaliser.parameters import EqFit
from filterstudio.engine.methods.equaliser.sections import BOOST, LOG_Q, PLACE, Bank, Gains, Shape, place_of
from filterstudio.engine.spec.parameters import MethodSpec

_METHODS = {Shape.LOW_SHELF: "low-shelf", Shape.PEAK: "peaking-eq", Shape.HIGH_SHELF: "high-shelf"}
_ROUNDING_COST = 1.002  # times the RMS error
_UNSEEN_DB = 1e-5


@dataclass(frozen=True, eq=False)
class Settings:
    shapes: Array
    frequencies: Floats
    boosts_db: Floats
    qs: Floats
    nyquist: float

    def gains(self, places: Floats) -> Gains:
        return Gains(
            Bank(self.shapes, np.column_stack([self.places, np.log(self.qs), self.boosts_db])), places
        )

    @property
    def places(self) -> Floats:
        return place_of(math.pi * self.frequencies / self.nyquist)

    @property
    def stages(self) -> list[dict[str, Any]]:
        rows = np.column_stack([self.frequencies, self.boosts_db + 0.0, self.qs]).tolist()
        return [
            {"method": _METHODS[Shape(shape)], "frequency": frequency, "boost_db": boost, "q": q}
            for shape, (frequency, boost, q) in zip(self.shapes, rows, strict=True)
        ]


def settings_of(bank: Bank, spec: MethodSpec[EqFit], goal: Goal, progress: Progress) -> Settings:
    """Low shelves, peaks and high shelves, by frequency, with the fewest digits that keep the fit."""
    keys, places = spec.parameters, place_of(goal.omega)
    bank = bank.picked(np.lexsort((bank.values[:, PLACE], -bank.shapes)))
    allowed = _ROUNDING_COST * goal.rms_db(Gains(bank, places).total_db) + _UNSEEN_DB
    frequencies = spec.nyquist * 2 / math.pi * np.arctan(np.exp(bank.values[:, PLACE]))
    ends = _rounded(spec.nyquist * np.exp2(goal.octaves[[0, -1]]), 12)
    for decimals in range(1, 7):
        settings = Settings(
            bank.shapes,
            np.clip(_rounded(frequencies, decimals + 2), *ends),
            np.clip(np.round(bank.values[:, BOOST], decimals), -keys.max_cut_db, keys.max_boost_db),
            np.clip(_rounded(np.exp(bank.values[:, LOG_Q]), decimals + 2), keys.min_q, keys.max_q),
            spec.nyquist,
        )
        if goal.rms_db(settings.gains(places).total_db) <= allowed:
            break
    ceiling = keys.max_total_boost_db
    return settings if ceiling is None else _under_ceiling(settings, ceiling, progress)


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values])


def _under_ceiling(settings: Settings, ceiling_db: float, progress: Progress) -> Settings:
    """The descent only penalises an excess, on its own grid. Take what is left from the sections at fault."""
    offsets = np.sinh(np.linspace(-7, 7, 201)) / 50  # closest at a section's centre, and out to its flat ends
    places = np.concatenate([np.add.outer(settings.places, offsets).ravel(), np.linspace(-18, 6, 2000)])
    while True:
        progress.check()
        gains = settings.gains(places)
        worst = int(gains.total_db.argmax())
        excess = gains.total_db[worst] - ceiling_db
        if excess < _UNSEEN_DB:
            return settings
        row, boosts = int(gains.each_db[:, worst].argmax()), settings.boosts_db.copy()
        size = max(abs(boosts[row]) - max(excess, 0.01), 0)
        boosts[row] = math.copysign(round(size, 2), boosts[row])
        settings = dataclasses.replace(settings, boosts_db=boosts)
