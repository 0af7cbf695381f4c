"""Keeps Gmsh in a process of its own, since it can print, crash and hang."""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from .._errors import Error, MissingPackageError, error_of
from ._file import MILLIMETRES, examine


class TimeLimitError(Error, TimeoutError):
    """The work on a CAD file did not end in time."""

    status = "THU_ERROR_SIZE_LIMIT"


class Session:
    """One CAD file in Gmsh, until a deadline. `model` has what `Model.describe` tells of it."""

    def __init__(self, path: Path, faces: list[int | str] | None, seconds: float, folder: Path) -> None:
        self.path, self._seconds, self._deadline = path, seconds, time.monotonic() + seconds
        ending, self.unit = examine(path)
        # Gmsh goes by the ending, and would run a script that lies beside the file.
        copy = shutil.copyfile(path, folder / f"model{ending}")
        self._arguments = str(copy), MILLIMETRES[self.unit or "mm"], faces
        self._process: subprocess.Popen[bytes] | None = None
        self.model: dict[str, Any] = {}

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def tell(self, step: str) -> None:
        """Shows what is going on, at a terminal."""
        if sys.stderr is not None and sys.stderr.isatty():
            line = step and f"{self.path.name}: {step} ({self._seconds - self.seconds_left:.0f} s)"
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)

    def check_time(self, doing: str, _share: float) -> None:
        """A callback for `progress`, which stops the library's own work at the deadline."""
        if self.seconds_left <= 0:
            raise self._too_long(doing)

    def _too_long(self, doing: str) -> TimeLimitError:
        return TimeLimitError(f"{self.path}: {doing} took too long for a time_limit of {self._seconds:g} s")

    def start(self) -> None:
        """Reads the file into a new process. Meshing leaves settings behind that nothing else clears."""
        self.stop()
        self.tell("reading")
        self._process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("_kernel.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
        self.model = self.ask("open", *self._arguments)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            with suppress(OSError), self._process:
                self._process = None

    def ask(self, name: str, *arguments: Any, share: float = 1) -> Any:
        """Calls a method of `Model`, which may take a share of the time that is left."""
        process = self._process
        assert process and process.stdin and process.stdout
        pipe, answers = process.stdin.fileno(), process.stdout

        def exchange() -> Any:
            # Writing to a dead Gmsh must not end the host. The mask and the buffer both end with this thread.
            if sys.platform != "win32":
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})
            with open(pipe, "wb", closefd=False) as questions:
                pickle.dump((name, arguments), questions)
            return pickle.load(answers)

        with ThreadPoolExecutor(1) as pool:
            answer, is_late = pool.submit(exchange), True
            try:
                is_late = not wait([answer], max(0, share * self.seconds_left)).done
            finally:
                # That also ends the thread, after Ctrl-C too.
                if is_late:
                    process.kill()
        doing = {"open": "reading", "mesh": "meshing"}.get(name, "finding closest points")
        if is_late:
            raise self._too_long(doing)
        if answer.exception():
            cause = f"{self.path}: Gmsh crashed in {doing}, with status {process.wait()}"
            raise error_of("THU_ERROR_UNSUPPORTED", cause)
        status, result = answer.result()
        if status == "missing":
            advice = "pip install 'thu[cad]'; on Linux it also needs libGLU and the libraries of X11"
            raise MissingPackageError(
                f"reading CAD files needs Gmsh, which does not load ({result}): {advice}"
            )
        if status:
            raise error_of(status, f"{self.path}: {result}")
        return result


@contextmanager
def opened(path: Path, faces: list[int | str] | None, seconds: float) -> Iterator[Session]:
    with ExitStack() as stack:
        session = Session(path, faces, seconds, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        stack.callback(session.tell, "")
        stack.callback(session.stop)
        session.start()
        yield session
