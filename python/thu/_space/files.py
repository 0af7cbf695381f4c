"""Saved spaces, and files for other programs. A write that fails leaves no partial file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Indices, Path, gauss_count, rows
from .._calls import COUNT, OUT, New, call, listed
from .._handle import reads
from .._header import choice
from .core import Core

if TYPE_CHECKING:
    from typing_extensions import Self


class HangingEdgeWarning(UserWarning):
    """A BEXT file has hanging edges, which some readers silently take for boundary."""


class Files(Core):
    @reads
    def save(self, path: Path) -> None:
        """Saves the space with its mesh and control points."""
        call("thu_space_save", self, os.fsencode(path))

    @classmethod
    def load(cls, path: Path) -> Self:
        """Loads a saved space, the same bit for bit. It has one thread."""
        return cls._adopt(call("thu_space_load", os.fsencode(path), OUT))

    @reads
    def to_bytes(self) -> bytes:
        """The bytes of a saved file. Pickling uses them."""
        return bytes(listed("thu_space_save_buffer", self, New(COUNT)))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Loads a space from the bytes of a saved file."""
        array = np.frombuffer(data, np.uint8)
        return cls._adopt(call("thu_space_load_buffer", array.size, array, OUT))

    def __reduce__(self) -> Any:
        return type(self).from_bytes, (self.to_bytes(),)

    @reads
    def write_vtu(
        self,
        path: Path,
        fields: Mapping[str, ArrayLike] | None = None,
        element_data: Mapping[str, ArrayLike] | None = None,
        point_data: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Writes exact Bézier cells for ParaView, with named fields, and data on elements or at Gauss points."""
        results = call("thu_fields_new", OUT)
        for adder, named, count in [
            ("thu_fields_add_field", fields, self.n_functions),
            ("thu_fields_add_element_data", element_data, self.n_elements),
        ]:
            for name, data in (named or {}).items():
                values, components, _ = rows(data, repr(name), count)
                call(adder, results, name, components, values.size, values)
        for name, data in (point_data or {}).items():
            gauss = gauss_count(data, self.n_elements)
            values, components, _ = rows(data, repr(name), gauss * gauss * self.n_elements)
            call("thu_fields_add_point_data", results, name, gauss, components, values.size, values)
        call("thu_write_vtu", self, os.fsencode(path), results)

    @reads
    def write_iga(self, path: Path, kind: Literal["plane", "surface"] | None = None) -> None:
        """Writes the operators and tags as a Rhino .iga file: by default a "plane" if `dim` is 2."""
        kind = kind or ("plane" if self.dim == 2 else "surface")
        call("thu_write_iga", self, os.fsencode(path), choice("THU_IGA_", kind, "kind"))

    @reads
    def write_step(self, path: Path, unit: str | None = None) -> None:
        """Writes the geometry as STEP, exactly: a face for each quad, sewn into shells or solids, with tags as layers.

        `unit` is that of the coordinates, such as "m" or "in". By default it is that of the CAD file that the
        space came from, and else "mm".
        """
        call("thu_write_step", self, os.fsencode(path), unit or "")

    @reads
    def write_bext(self, path: Path) -> Indices:
        """Writes the operators as a BEXT 2.0 file, and returns the element at each position of the file.

        A reader that joins elements by their corners takes hanging edges for boundary, and even an unrefined
        space has them. A `HangingEdgeWarning` gives their count.
        """
        if hanging := call("thu_hanging_sides", self, 0, OUT, None, None):
            message = (
                f"{hanging} hanging edges: a reader that joins elements by corners takes them for boundary"
            )
            warnings.warn(message, HangingEdgeWarning, stacklevel=3)
        order: Indices = call(
            "thu_write_bext", self, os.fsencode(path), self.n_elements, New(self.n_elements)
        )
        return order
