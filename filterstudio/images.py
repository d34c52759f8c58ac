"""Reading and filtering images. Arrays are (rows, columns) or (rows, columns, channels), in RGB order."""

import os
from pathlib import Path
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.images.filtering import ImageFiltering
from filterstudio.engine.processing.images.pictures import PICTURES
from filterstudio.formats.files import guard_input, guard_named_files
from filterstudio.formats.images.picture import Picture
from filterstudio.formats.images.reader import read_image
from filterstudio.workflows.pictures import PictureRun

__all__ = ["filter_file", "generate", "read"]


def read(path: str | os.PathLike[str]) -> Picture:
    """Read a picture, and turn it upright.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    Picture
        With `colour` and `alpha` in the file's number type, `icc_profile` and `notes`.

    Examples
    --------
    >>> from PIL import Image
    >>> import filterstudio
    >>> Image.new("RGB", (40, 30), "orange").save("in.png")
    >>> filterstudio.images.read("in.png").colour.shape
    (30, 40, 3)
    """
    return read_image(Path(path))


def generate(name: str) -> Array:
    """Make a synthetic picture.

    Parameters
    ----------
    name
        ``scene`` or ``zone-plate``.

    Returns
    -------
    numpy.ndarray
        The pixels, as (rows, columns, channels).

    Examples
    --------
    >>> import filterstudio
    >>> filterstudio.images.generate("zone-plate").shape
    (513, 513, 1)
    """
    return PICTURES[values.choice(name, "name", PICTURES)][1]()


def filter_file(
    design: Design,
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    overwrite_input: bool = False,
    **options: Any,
) -> list[str]:
    """Filter an image file into another, as ``filterstudio apply`` does.

    Parameters
    ----------
    design
        A 2-D filter, or a 1-D one to lift.
    source, target
        The file to read, and the one to write.
    overwrite_input
        Allow `target` to be `source`.
    **options
        `lift`, `border`, `luminance`, `signed`, `contrast` and `noise`.

    Returns
    -------
    list of str
        Sentences for the user.

    Examples
    --------
    >>> from PIL import Image
    >>> import filterstudio
    >>> Image.new("RGB", (40, 30), "orange").save("in.png")
    >>> d = filterstudio.design({"method": "box", "size": 3})
    >>> notes = filterstudio.images.filter_file(d, "in.png", "out.png")
    >>> filterstudio.images.read("out.png").colour[0, 0].tolist()
    [255, 165, 0]
    """
    how, progress = ImageFiltering.of(**options), Progress()
    guard_input(Path(source), Path(target), overwrite_input=overwrite_input)
    guard_named_files(design.named_files, Path(target))
    picture = read(source)
    return [*picture.notes, *PictureRun.of(design, picture, how, progress).save(Path(target), progress).notes]
