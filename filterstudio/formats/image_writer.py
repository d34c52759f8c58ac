"""Writing images, keeping as much of the original's depth, alpha and colour profile as the format holds."""

import io
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Array
from filterstudio.engine.opencv import load_opencv
from filterstudio.formats.files import FileError, reason, write_bytes
from filterstudio.formats.kinds import IMAGE_SUFFIXES
from filterstudio.formats.picture import Picture, levels_of, quantised, rescaled

_FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".bmp": "BMP",
    ".webp": "WEBP",
}
_OPTIONS: dict[str, dict[str, int]] = {"JPEG": {"quality": 95, "subsampling": 0}, "WEBP": {"lossless": True}}


def write_image(path: Path, like: Picture, colour: Array) -> list[str]:
    """Write `colour`, which is on the scale of `like`; return what the user should be told."""
    name = _FORMATS.get(path.suffix.lower())
    if name is None:
        raise FileError(path, f"images are saved as {', '.join(IMAGE_SUFFIXES)}; use one of those endings.")
    notes, alpha, dtype = [], like.alpha, like.colour.dtype
    if name != "TIFF" and dtype != np.uint8 and not (name == "PNG" and dtype == np.uint16):
        dtype = np.dtype(np.uint16 if name == "PNG" else np.uint8)
        black, white = like.levels
        notes.append(
            f"{name} holds {8 * dtype.itemsize} bits here, so {black:g} to {white:g} was scaled to fit."
        )
        colour = rescaled(colour, like.levels, dtype)
        alpha = None if alpha is None else quantised(rescaled(alpha, levels_of(alpha), dtype), dtype)[0]
    if alpha is not None and name in ("JPEG", "BMP"):
        notes.append(f"{name} holds no transparency, so the alpha channel was left out.")
        alpha = None
    pixels, clipped = quantised(colour, dtype)
    if clipped:
        notes.append(f"{100 * clipped:.2g}% of the values fell beyond black or white and were clipped.")
    if alpha is not None:
        pixels = np.dstack([pixels, alpha])
    deep_png = name == "PNG" and dtype == np.uint16
    if like.icc_profile and (deep_png or name == "BMP"):
        notes.append("The colour profile was left out; TIFF keeps it.")
    try:
        content = _deep_png(pixels) if deep_png else _encode(name, pixels, like.icc_profile)
    except (OSError, ValueError) as error:
        raise FileError(path, f"cannot be written as {name}: {reason(error)}.") from None
    write_bytes(path, content)
    return notes


def _deep_png(pixels: Array) -> bytes:
    opencv_order = {1: [0], 2: [0, 0, 0, 1], 3: [2, 1, 0], 4: [2, 1, 0, 3]}[pixels.shape[2]]
    return load_opencv().imencode(".png", pixels[:, :, opencv_order])[1].tobytes()


def _encode(name: str, pixels: Array, profile: bytes | None) -> bytes:
    buffer = io.BytesIO()
    channels = pixels.shape[2]
    pixels = pixels[:, :, 0] if channels == 1 else pixels
    if name == "TIFF":
        import tifffile

        tifffile.imwrite(
            buffer,
            pixels,
            photometric="rgb" if channels >= 3 else "minisblack",
            planarconfig="contig" if channels > 1 else None,
            extrasamples=["unassalpha"] if channels in (2, 4) else None,
            compression="zlib",
            iccprofile=profile,
            metadata=None,
        )
    else:
        from PIL import Image

        Image.fromarray(pixels).save(buffer, name, icc_profile=profile, **_OPTIONS.get(name, {}))
    return buffer.getvalue()
