"""Turns what callers pass into the arrays that C takes, and refuses what would change its meaning."""

import math
import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Offsets: TypeAlias = NDArray[np.int64]
Matrix: TypeAlias = "csr_array[np.float64, tuple[int, int]]"
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
# Numbers, a Boolean mask or a slice.
Selection: TypeAlias = ArrayLike | Iterable[int] | slice

_LIMITS = np.iinfo(np.int32)


def _shaped(array: NDArray[Any], name: str, shape: tuple[int | None, ...]) -> NDArray[Any]:
    """Checks a shape, in which None stands for any length. With no shape, any will do."""
    if shape and array.shape == (0,) and not shape[0]:
        return array.reshape([n or 0 for n in shape])
    fits = array.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))
    if shape and not fits:
        wanted = ", ".join("n" if n is None else str(n) for n in shape)
        raise InputError(f"{name} has the shape {array.shape}, and must have ({wanted})")
    return array


def _array(values: Any, name: str, kinds: str, what: str) -> NDArray[Any]:
    if (
        isinstance(values, Iterable)
        and not hasattr(values, "__getitem__")
        and not hasattr(values, "__array__")
    ):
        values = list(values)
    array = np.asarray(values)
    if array.size and array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold {what}, not {array.dtype}")
    return array


def floats(values: ArrayLike, name: str, *shape: int | None) -> Floats:
    """Real numbers, copied only if they must be."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.flags.carray:
        return _shaped(values, name, shape) if shape else values
    array = _shaped(_array(values, name, "biuf", "real numbers"), name, shape)
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def indices(values: Any, name: str, *shape: int | None) -> Indices:
    """Integers, as a copy that no other thread can change."""
    array = _shaped(_array(values, name, "iu", "integers"), name, shape)
    for extreme in (array.min(), array.max()) if array.size and array.dtype != np.int32 else ():
        if not _LIMITS.min <= extreme <= _LIMITS.max:
            raise InputError(f"{name} holds {extreme}, which does not fit in 32 bits")
    return array.astype(np.int32, order="C")


def selected(selection: Selection | None, name: str, count: int) -> Indices:
    """The numbers of some of `count` items, or with None of all."""
    if type(selection) is np.ndarray and selection.dtype == np.int32 and selection.ndim == 1:
        return selection.copy()
    if selection is None or isinstance(selection, slice):
        return np.arange(*(selection or slice(None)).indices(count), dtype=np.int32)
    array = _array(selection, name, "biu", "integers or Booleans")
    if array.dtype == bool:
        return np.flatnonzero(_shaped(array, f"the mask of {name}", (count,))).astype(np.int32)
    return indices(np.atleast_1d(array), name, None)


def rows(values: ArrayLike, name: str, *lead: int) -> tuple[Floats, int, tuple[int, ...]]:
    """Data that starts with these axes; how many components the other axes hold; and their shape."""
    array = floats(values, name)
    if array.shape[: len(lead)] != lead:
        wanted = ", ".join(map(str, lead))
        raise InputError(f"{name} has the shape {array.shape}, and must have ({wanted}, ...)")
    tail = array.shape[len(lead) :]
    return array, math.prod(tail), tail


def offsets_of(counts: ArrayLike) -> Offsets:
    """Where each of some lists starts if they follow each other, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def matrix(offsets: Offsets, columns: Indices, values: Floats, n_columns: int) -> Matrix:
    """Compressed sparse rows. With 64-bit offsets SciPy would widen the columns too."""
    narrow: Any = offsets.astype(np.int32) if offsets[-1] <= _LIMITS.max else offsets
    return csr_array((values, columns, narrow), shape=(len(offsets) - 1, n_columns))


def gauss_count(values: ArrayLike, n_elements: int) -> int:
    """The Gauss points in each direction, for which some values have a row each."""
    count = len(np.atleast_1d(values))
    gauss = math.isqrt(count // n_elements)
    if gauss == 0 or gauss * gauss * n_elements != count:
        raise InputError(f"point_data has {count} rows, and needs n × n for each of {n_elements} elements")
    return gauss
