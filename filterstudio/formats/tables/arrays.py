"""NumPy's and MATLAB's files, read without unpickling and within a limit."""

import errno
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.engine.arrays import Array
from filterstudio.formats.files import FileError, read_bytes, reason
from filterstudio.formats.recording import MAX_VALUES


def _too_large(path: Path) -> FileError:
    return FileError(
        path, f"holds more than the limit of {MAX_VALUES:,} numbers; split it, or save it as WAV."
    )


def read_npy(path: Path) -> Array:
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever its parser meets
        if isinstance(error, OSError) and error.errno == errno.ENOMEM:  # too large even to map
            raise _too_large(path) from None
        raise FileError(path, f"cannot be read as a plain array of numbers: {reason(error)}.") from None
    if mapped.size > MAX_VALUES:
        raise _too_large(path)
    return np.array(mapped)


def read_mat(path: Path) -> dict[str, Any]:
    """The variables, with the fields of a plain struct as variables of their own."""
    from scipy import io

    if read_bytes(path, 16).startswith(b"MATLAB 7.3"):
        raise FileError(path, "is a version 7.3 mat file, which is not supported; save it with -v7.")
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if sum(math.prod(shape) for _, shape, _ in io.whosmat(file)) > MAX_VALUES:
                raise _too_large(path)
            file.seek(0)
            variables = io.loadmat(file)
    except FileError:
        raise
    except Exception as error:
        raise FileError(path, f"cannot be read as a mat file: {reason(error)}.") from None
    found = {name: value for name, value in variables.items() if not name.startswith("__")}
    for name, value in list(found.items()):
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            found = {field: value.flat[0][field] for field in value.dtype.names} | {
                k: v for k, v in found.items() if k != name
            }
    return found
