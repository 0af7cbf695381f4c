"""Makes C calls: checks the arguments against the header, allocates the outputs, and raises on failure.

Every array is NumPy's own, and the library keeps no pointer to one, so none can outlive its memory.
"""

import ctypes
import operator
import struct
from functools import cache
from typing import Any

import numpy as np

from ._arrays import Indices, Offsets, offsets_of
from ._declarations import CONSTANTS
from ._errors import Error, InputError, error_of
from ._handle import Handle, Owner
from ._header import LIBRARY, NUMBERS, Parameter, declaration
from ._progress import LONG_CALLS, watched

_STATUSES = {value: name for name, value in CONSTANTS.items() if name.startswith("THU_ERROR_")}
_DTYPES = {base: np.dtype(number) for base, number in NUMBERS.items()}
_BITS = {"int32_t": 31, "int64_t": 63}

_repeat = LIBRARY.thu_python_repeat
_repeat.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t, ctypes.c_void_p]
_repeat.restype = ctypes.c_int32

# In place of an argument: a number or a handle that the call puts out.
OUT = object()
# In a shape: the count that the call announces.
COUNT = -1


class New:
    """In place of an argument: an output array of this shape, with the type that the header gives."""

    def __init__(self, *shape: int, zeroed: bool = False) -> None:
        self.shape = shape
        self.zeroed = zeroed

    def allocate(self, parameter: Parameter, *leading: int) -> Any:
        return (np.zeros if self.zeroed else np.empty)(leading + self.shape, _DTYPES[parameter.base])


_ONE_NUMBER = New()


class _Ragged:
    """In place of an argument of `repeat`: an output whose rows call k fills from `offsets[k]`."""

    def __init__(self, offsets: Offsets, *row_shape: int) -> None:
        self.offsets = offsets
        self.whole = New(int(offsets[-1]), *row_shape)


def _address(array: Any) -> int:
    # A buffer gives it four times faster, but only if it is writable and not empty.
    if array.size and array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    return int(array.ctypes.data)


def _check(status: int) -> None:
    if status < 0:
        raise Error("internal fault in thu: a call cannot be repeated")
    if status > 0:
        last_error = declaration("thu_last_error")[0]
        message = ctypes.create_string_buffer(last_error(0, None) + 1)
        last_error(len(message), message)
        raise error_of(_STATUSES[status], message.value.decode(errors="replace"))


def _number(parameter: Parameter, value: Any) -> int | float:
    if parameter.base == "double":
        if isinstance(value, str | bytes | bool | np.bool_):
            raise TypeError(f"{parameter.name} must be a number, not {value!r}")
        return float(value)
    number = operator.index(value)
    # ctypes would wrap it around.
    if not -(1 << _BITS[parameter.base]) <= number < 1 << _BITS[parameter.base]:
        raise InputError(f"{parameter.name} is {number}, which does not fit in {parameter.base}")
    return number


def _handle_address(parameter: Parameter, value: Any) -> int:
    handle = value._handle if isinstance(value, Owner) else value
    if not isinstance(handle, Handle) or handle.kind != parameter.base:
        wanted = parameter.base.removeprefix("thu_").capitalize()
        raise TypeError(f"{parameter.name} must be a {wanted}, not a {type(value).__name__}")
    if handle.lock is not None and not handle.lock.is_held(to_write=not parameter.is_const):
        raise Error(f"internal fault in thu: {parameter.name} is used without its lock")
    if handle.lock is not None and not parameter.is_const:
        handle.lock.known.clear()
    return handle.address


def _plain(parameter: Parameter, value: Any) -> Any:
    """An argument as ctypes takes it."""
    if not parameter.is_pointer:
        return _number(parameter, value)
    if value is None:
        return None
    if parameter.base not in NUMBERS:
        return _handle_address(parameter, value)
    if parameter.base == "char" and parameter.is_const:
        if not isinstance(value, str | bytes):
            raise TypeError(f"{parameter.name} must be text, not a {type(value).__name__}")
        encoded = value.encode() if isinstance(value, str) else value
        if b"\0" in encoded:
            raise InputError(f"{parameter.name} holds a null character")
        return encoded
    usable = value.flags.carray or (parameter.is_const and value.flags.c_contiguous and value.flags.aligned)
    if value.dtype != _DTYPES[parameter.base] or not usable:
        raise TypeError(f"{parameter.name} must be a contiguous, writable array of {parameter.base}")
    return _address(value)


def _results(outputs: list[Any]) -> Any:
    return outputs[0] if len(outputs) == 1 else tuple(outputs)


def call(name: str, *arguments: Any) -> Any:
    """Makes a call. Returns what stands for each `OUT` and `New`: a tuple, unless there is exactly one."""
    function, parameters = declaration(name)
    passed: list[Any] = []
    outputs: list[tuple[Parameter, Any]] = []
    for parameter, argument in zip(parameters, arguments, strict=True):
        if argument is OUT:
            outputs.append((parameter, NUMBERS.get(parameter.base, ctypes.c_void_p)()))
            passed.append(ctypes.byref(outputs[-1][1]))
        elif isinstance(argument, New):
            outputs.append((parameter, argument.allocate(parameter)))
            passed.append(_address(outputs[-1][1]))
        else:
            passed.append(_plain(parameter, argument))
    _check(watched(function, passed) if name in LONG_CALLS else function(*passed))
    if isinstance(arguments[0], Owner) and arguments[0]._handle.lock and not parameters[0].is_const:
        arguments[0]._handle.lock.writes += 1

    def finished(parameter: Parameter, output: Any) -> Any:
        if isinstance(output, np.ndarray):
            return output
        return output.value if parameter.base in NUMBERS else Handle(parameter.base, output.value)

    return _results([finished(*output) for output in outputs])


def _capacity_position(name: str) -> int:
    return [parameter.name for parameter in declaration(name)[1]].index("capacity")


def listed(name: str, *arguments: Any) -> Any:
    """Makes a call that has `capacity` and `count`, which are left out of the arguments: once for the count,
    and again for the arrays, in whose shapes `COUNT` may stand."""
    at = _capacity_position(name)
    inputs, arrays = arguments[:at], arguments[at:]
    count = call(name, *(None if given is OUT else given for given in inputs), 0, OUT, *[None] * len(arrays))
    sized = [New(*(count if n == COUNT else n for n in array.shape)) for array in arrays]
    return call(name, *inputs, count, None, *sized)


def text(name: str, *inputs: Any) -> str:
    """Makes a call that ends in `capacity`, `length` and a string."""
    length = call(name, *inputs, 0, OUT, None)
    return bytes(call(name, *inputs, length + 1, None, New(length + 1))[:length]).decode(errors="replace")


@cache
def _signature(name: str) -> bytes:
    return b"".join(b"P" if parameter.is_pointer else b"I" for parameter in declaration(name)[1])


def repeat(name: str, owner: Owner, items: Indices, *arguments: Any) -> Any:
    """Makes a call for each item, in one native loop.

    An array in place of a number gives one to each call. `OUT` and `New` are what one call puts out, and come
    back with a first axis over the items.
    """
    function, parameters = declaration(name)
    count = len(items)
    # For each parameter a start, a step and the address of positions, as `Argument` in repeat.rs has them.
    table: list[int] = []
    # The table holds only their addresses, so this list keeps them alive.
    positions: list[Any] = []
    outputs: list[Any] = []
    for parameter, argument in zip(parameters, (owner, items, *arguments), strict=True):
        if argument is OUT:
            argument = _ONE_NUMBER
        if isinstance(argument, New):
            outputs.append(argument.allocate(parameter, count))
            table += _address(outputs[-1]), outputs[-1].strides[0], 0
        elif isinstance(argument, np.ndarray) and not parameter.is_pointer:
            positions.append(np.ascontiguousarray(argument, np.intp))
            table += 0, 1, _address(positions[-1])
        elif isinstance(argument, _Ragged):
            outputs.append(argument.whole.allocate(parameter))
            positions.append(np.ascontiguousarray(argument.offsets, np.intp))
            table += _address(outputs[-1]), outputs[-1].strides[0], _address(positions[-1])
        else:
            table += _plain(parameter, argument) or 0, 0, 0
    _check(_repeat(function, _signature(name), count, struct.pack(f"{len(table)}n", *table)))
    return _results(outputs)


def ragged(name: str, owner: Owner, items: Indices, *arguments: Any) -> tuple[Any, ...]:
    """As `listed`, for each item. Returns the count of each, and then the arrays of all, end to end."""
    at = _capacity_position(name) - 2
    inputs, arrays = arguments[:at], arguments[at:]
    counts = repeat(name, owner, items, *inputs, 0, OUT, *[None] * len(arrays))
    offsets = offsets_of(counts)
    outputs = [_Ragged(offsets, *array.shape[1:]) for array in arrays]
    return tuple(repeat(name, owner, items, *inputs, counts, OUT, *outputs))
