"""Loading and saving bytes, and errors that say where in which file they arose."""

import gzip
import io
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prpsp.model.errors import InputError, shown, suggestion

AnyPath = str | os.PathLike[str]
MAX_BYTES = 10_000_000


class PlacedError(InputError):
    """An InputError whose message already begins with the line or row at which it arose."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put a place such as "row 4" before the message of any InputError in the block that has no place yet."""
    try:
        yield
    except PlacedError:
        raise
    except InputError as error:
        raise PlacedError(f"{place}: {error}") from None


@contextmanager
def about(path: AnyPath) -> Iterator[None]:
    """Put a file's name before any error in the block, and turn errors of the system into InputErrors."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Expected the name of a file, not {shown(path)}.")
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}{',' if isinstance(error, PlacedError) else ':'} {error}") from None
    except OSError as error:
        # Windows refuses access to a file that another program has open, and does not say that this is why.
        may_be_open = os.name == "nt" and isinstance(error, PermissionError) and os.path.isfile(path)
        advice = " If Excel or another program has the file open, close it there and try again." * may_be_open
        raise InputError(f"{path}: {str(error.strerror or error).rstrip('.')}.{advice}") from None
    except UnicodeEncodeError as error:
        raise InputError(f"{path}: {error.object[error.start]!r} is not a character.") from None


def cannot_hold(what: str) -> InputError:
    """Return the error for a part of a project that a format cannot store."""
    return InputError(f"This format cannot hold {what}. Write .json, which holds every project.")


def check_size(size: int) -> None:
    """Raise an InputError if a file of so many bytes is too large to read."""
    if size > MAX_BYTES:
        raise InputError(f"The file has {size:,} bytes, and the limit is {MAX_BYTES:,}.")


def load(path: Path) -> bytes:
    """Return a file's content, or raise an InputError if it is missing or too large."""
    path = Path(os.path.expanduser(path))
    if not path.exists():
        neighbours = (other.name for other in path.parent.glob("*.*"))
        raise InputError("There is no such file." + suggestion(path.name, neighbours))
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)  # a pipe does not tell its size beforehand


def unzipped(content: bytes) -> bytes:
    """Return the unpacked content of a gzip file, or raise an InputError if it is damaged or too large."""
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"This is not a whole gzip file: {error}.") from None
    if len(plain) > MAX_BYTES:
        raise InputError(f"The file unpacks to over {MAX_BYTES:,} bytes, which is the limit.")
    return plain


def save(content: bytes, path: Path) -> None:
    """Write a file under a temporary name and then rename it, so that it is never left half written."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if not target.parent.is_dir():
        raise InputError(f'The folder "{path.parent}" does not exist.')
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("The file is read-only.")
    draft = target.with_name(f".prpsp-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
