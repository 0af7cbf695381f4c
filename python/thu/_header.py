"""The C interface, made ready for ctypes."""

import ctypes
from dataclasses import dataclass
from functools import cache
from typing import Any

from . import _native
from ._declarations import CALLS, CONSTANTS
from ._errors import InputError

# ctypes releases the GIL for the length of each call.
LIBRARY = ctypes.CDLL(_native.__file__)

NUMBERS: dict[str, Any] = {
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "double": ctypes.c_double,
    "uint8_t": ctypes.c_uint8,
    "char": ctypes.c_uint8,
}


@dataclass(frozen=True)
class Parameter:
    """One parameter of a call. `base` is its type without `const`, `struct` and stars."""

    name: str
    base: str
    is_pointer: bool
    is_const: bool


@cache
def declaration(name: str) -> tuple[Any, tuple[Parameter, ...]]:
    """A call of the library, ready to use, and its parameters."""
    parameters = tuple(Parameter(*entry) for entry in CALLS[name])
    function = LIBRARY[name]
    function.argtypes = [ctypes.c_void_p if p.is_pointer else NUMBERS[p.base] for p in parameters]
    function.restype = None if name.endswith("_free") else ctypes.c_int32
    return function, parameters


@cache
def family(prefix: str) -> dict[str, int]:
    """The constants that start with a prefix, by the rest of their names in lower case."""
    return {name.removeprefix(prefix).lower(): n for name, n in CONSTANTS.items() if name.startswith(prefix)}


def choice(prefix: str, word: str, what: str) -> int:
    """The constant that a keyword option names."""
    choices = family(prefix)
    if word not in choices:
        raise InputError(f"{what} is {word!r}, and must be one of {', '.join(map(repr, choices))}")
    return choices[word]
