"""The edges of faces that are given by their corners."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def edge_keys(ends: ArrayLike) -> NDArray[np.int64]:
    """One number for each edge (..., 2), whichever way it runs."""
    pairs = np.sort(np.asarray(ends, np.int64), axis=-1)
    return pairs[..., 0] << 32 | pairs[..., 1]


def sides_of(faces: NDArray[Any]) -> NDArray[Any]:
    """The ends of all sides of faces (n, corners), as (n * corners, 2)."""
    return np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2)
