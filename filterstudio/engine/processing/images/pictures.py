"""Generated pictures to try filters on."""

from collections.abc import Callable

import numpy as np

from filterstudio.engine.core.arrays import Array


def _zone_plate() -> Array:
    """Each place holds the frequency that lies there in the response's map, out to Nyquist at the sides."""
    y, x = np.ogrid[-256:257, -256:257]
    return np.rint(127.5 + 120 * np.cos(np.pi * (x**2 + y**2) / 512)).astype(np.uint8)[..., None]


def _scene() -> Array:
    """Smooth areas, sharp edges at every angle, and detail that gets finer."""
    y, x = np.meshgrid(np.arange(960) / 960, np.arange(1280) / 960, indexing="ij", sparse=True)
    picture = np.zeros((960, 1280, 3)) + np.array([70, 125, 200]) + y[..., None] * np.array([210, 130, 20])

    def paint(where: Array, colour: tuple[float, float, float], shade: Array | float = 1.0) -> None:
        picture[where] = np.multiply.outer(np.broadcast_to(shade, where.shape)[where], colour)

    paint(np.hypot(x - 1.05, y - 0.2) < 0.09, (255, 228, 140))
    paint(y > 0.46 + 0.1 * np.abs((1.6 * x) % 1 - 0.5) * 2 - 0.05 * np.sin(5 * x), (104, 118, 150))
    paint(y > 0.64 + 0.04 * np.sin(4 * x + 1), (84, 146, 78), 1.5 - 0.7 * y + 0 * x)
    paint((np.abs(x - 0.36) < 0.16) & (np.abs(y - 0.64) < 0.11), (232, 224, 205))
    paint(
        (y < 0.53) & (y > 0.37 + 0.8 * np.abs(x - 0.36)),
        (170, 62, 48),
        0.88 + 0.12 * np.sign(np.sin(260 * y + 0 * x)),
    )
    paint((np.abs(np.abs(x - 0.36) - 0.08) < 0.03) & (np.abs(y - 0.61) < 0.035), (44, 62, 92))
    paint((np.abs(y - 0.87) < 0.06) & (np.sin(50 * x + 230 * x**2) > 0), (246, 244, 236))
    angle = np.arctan2(y - 0.52, x - 0.92)
    paint((np.abs(x - 0.92) < 0.006) & (np.abs(y - 0.64) < 0.12), (60, 50, 44))
    paint((np.hypot(x - 0.92, y - 0.52) < 0.13) & (np.sin(18 * angle) > 0), (250, 250, 250))
    return np.rint(picture.clip(0, 255).reshape(480, 2, 640, 2, 3).mean(axis=(1, 3))).astype(np.uint8)


PICTURES: dict[str, tuple[str, Callable[[], Array]]] = {
    "scene": ("Scene", _scene),
    "zone-plate": ("Zone plate", _zone_plate),
}
