"""Array aliases shared by every layer."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[Any]  # numpy's types lose track of complex arithmetic
Array: TypeAlias = NDArray[Any]
Pair: TypeAlias = tuple[Array, Array]  # a numerator b and a denominator a


def frozen(values: ArrayLike) -> Array:
    """Return a read-only copy in double precision, real unless it has an imaginary part."""
    array = np.asarray(values)
    array = array.astype(complex) if np.any(np.imag(array)) else np.real(array).astype(float)
    array.flags.writeable = False
    return array


def decibels(gain: ArrayLike) -> Floats:
    """Return 20 log10 |gain|, held within +/-600 dB so that zeros and poles stay finite."""
    return 20 * np.log10(np.minimum(np.maximum(np.abs(gain), 1e-30), 1e30))


def distinct(values: ArrayLike) -> Array:
    """Sorted, without repeats. `numpy.unique` would first import `numpy.ma`, which slows every command."""
    ordered = np.sort(values, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def count_multiplies(coefficients: Array) -> int:
    """A coefficient of 0, 1 or -1 needs none."""
    return int(np.count_nonzero((coefficients != 0) & (coefficients != 1) & (coefficients != -1)))
