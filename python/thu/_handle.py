"""Owns the library's handles, and keeps threads from changing one that is in use."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ._header import declaration

if TYPE_CHECKING:
    from typing_extensions import Self


class Lock:
    """Admits many readers or one writer. A thread that holds it may take it again to read."""

    def __init__(self) -> None:
        # A writer holds the gate while it waits and works, so a stream of readers cannot starve it.
        self._gate = threading.RLock()
        self._reader_left = threading.Condition()
        self._readers: set[int] = set()
        self._writer: int | None = None
        self._writer_waits = False
        # The calls that have changed the object.
        self.writes = 0
        # What readers have worked out about the object. It is forgotten with each change.
        self.known: dict[str, Any] = {}

    def is_held(self, *, to_write: bool) -> bool:
        me = threading.get_ident()
        return self._writer == me or (not to_write and me in self._readers)

    def start_reading(self) -> None:
        with self._gate:
            self._readers.add(threading.get_ident())

    def stop_reading(self) -> None:
        self._readers.discard(threading.get_ident())
        # A writer sets the flag before it looks at the readers, so one of us sees the other.
        if self._writer_waits:
            with self._reader_left:
                self._reader_left.notify_all()

    @contextmanager
    def writing(self) -> Iterator[None]:
        if self.is_held(to_write=False):
            raise RuntimeError("an object cannot be changed from inside a call that uses it")
        with self._gate:
            with self._reader_left:
                self._writer_waits = True
                self._reader_left.wait_for(lambda: not self._readers)
                self._writer_waits = False
            try:
                self._writer = threading.get_ident()
                yield
            finally:
                self._writer = None


class Handle:
    """A pointer from the library, freed when the last reference goes."""

    def __init__(self, kind: str, address: int) -> None:
        self.kind = kind
        self.address = address
        # The other kinds never change once they are shared.
        self.lock = Lock() if kind in ("thu_mesh", "thu_space") else None
        # A daemon thread may still be inside a call when the interpreter exits.
        weakref.finalize(self, declaration(f"{kind}_free")[0], address).atexit = False

    def __reduce__(self) -> Any:
        raise TypeError("a raw handle cannot be copied or pickled")


Method = TypeVar("Method", bound=Callable[..., Any])


class Owner:
    """An object that stands for a handle."""

    _handle: Handle

    @classmethod
    def _adopt(cls, handle: Handle) -> Self:
        owner = cls.__new__(cls)
        owner._handle = handle
        return owner

    @property
    def _lock(self) -> Lock:
        assert self._handle.lock is not None
        return self._handle.lock


def reads(method: Method) -> Method:
    """Keeps the object unchanged while a method runs, so that its sizes and its arrays agree."""

    @wraps(method)
    def locked(self: Owner, *arguments: Any, **keywords: Any) -> Any:
        lock = self._lock
        if lock.is_held(to_write=False):
            return method(self, *arguments, **keywords)
        try:
            lock.start_reading()
            return method(self, *arguments, **keywords)
        finally:
            lock.stop_reading()

    return cast(Method, locked)


def writes(method: Method) -> Method:
    """Gives a method the object to itself."""

    @wraps(method)
    def locked(self: Owner, *arguments: Any, **keywords: Any) -> Any:
        with self._lock.writing():
            return method(self, *arguments, **keywords)

    return cast(Method, locked)


@contextmanager
def reading(*owners: Owner) -> Iterator[None]:
    """Keeps several objects unchanged. All threads lock them in one order, and so cannot deadlock."""
    for owner in owners:
        if not isinstance(owner, Owner) or owner._handle.lock is None:
            raise TypeError(f"a {type(owner).__name__} is neither a mesh nor a space")
    with ExitStack() as stack:
        for lock in sorted((owner._lock for owner in owners), key=id):
            if not lock.is_held(to_write=False):
                stack.callback(lock.stop_reading)
                lock.start_reading()
        yield
