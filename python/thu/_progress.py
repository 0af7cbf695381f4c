"""Lets a callback follow the long calls, and lets it or Ctrl-C stop them."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ._header import declaration

LONG_CALLS = {
    "thu_project",
    "thu_project_field",
    "thu_space_bending_error",
    "thu_space_fit_shape",
    "thu_space_new",
    "thu_space_recover",
    "thu_space_refit",
}

_TELL = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_double, ctypes.c_void_p)
_callback: ContextVar[Callable[[str, float], object] | None] = ContextVar("callback", default=None)


@contextmanager
def progress(callback: Callable[[str, float], object]) -> Iterator[None]:
    """Within it, long calls tell a callback their stage and the share of it that is done, some 20 times a second.

    If the callback raises, the call changes nothing and raises that.
    """
    token = _callback.set(callback)
    try:
        yield
    finally:
        _callback.reset(token)


def watched(function: Any, arguments: list[Any]) -> int:
    """Makes a long call, and returns its status unless it was stopped."""
    callback, raised = _callback.get(), list[BaseException]()

    def tell(stage: bytes, share: float, _: object) -> int:
        try:
            if callback and not raised:
                callback(stage.decode(), share)
        except BaseException as error:  # noqa: BLE001
            raised.append(error)
        return len(raised)

    # Python's own handler would raise as `tell` starts, where ctypes drops the exception.
    is_main = threading.current_thread() is threading.main_thread()
    takes_over = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    set_progress, pointer = declaration("thu_progress_set")[0], _TELL(tell)
    try:
        if takes_over:
            signal.signal(signal.SIGINT, lambda *_: raised.append(KeyboardInterrupt()))
        set_progress(pointer, None)
        status: int = function(*arguments)
    finally:
        set_progress(None, None)
        if takes_over:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if raised:
        raise raised[0]
    return status
