"""The exceptions. Each is a `thu.Error`, and also the built-in exception that fits its cause."""


class Error(Exception):
    """A refused call. Its text names the cause, and `status` is the C name, such as "THU_ERROR_PARSE"."""

    status = "THU_ERROR_INTERNAL"


class InputError(Error, ValueError):
    """A value, a mesh or the content of a file is not allowed."""

    status = "THU_ERROR_INVALID_ARGUMENT"


class OutOfRangeError(Error, IndexError):
    """An id names nothing."""

    status = "THU_ERROR_OUT_OF_RANGE"


class NotFoundError(Error, LookupError):
    """No item matches a name, an id or a point."""

    status = "THU_ERROR_NOT_FOUND"


class FileError(Error, OSError):
    """A file cannot be read or written."""

    status = "THU_ERROR_IO"


class OutOfMemoryError(Error, MemoryError):
    """The system refused the memory that the call needs."""


class MissingPackageError(Error, ImportError):
    """An optional package is needed."""

    status = "THU_ERROR_UNSUPPORTED"


_CLASSES = {
    "THU_ERROR_OUT_OF_RANGE": OutOfRangeError,
    "THU_ERROR_NOT_FOUND": NotFoundError,
    "THU_ERROR_IO": FileError,
    "THU_ERROR_OUT_OF_MEMORY": OutOfMemoryError,
    "THU_ERROR_NO_CONVERGENCE": Error,
    "THU_ERROR_CHECK_FAILED": Error,
    "THU_ERROR_INTERNAL": Error,
}


def error_of(status: str, message: str) -> Error:
    """The exception for a status of the C interface."""
    error = _CLASSES.get(status, InputError)(message)
    error.status = status
    return error
