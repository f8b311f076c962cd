"""Bytes in and out: reads that are recorded, and writes that are whole or absent."""

import hashlib
import os
import uuid
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from riskkit.errors import InputError
from riskkit.io._account import Entry, forget, held_back, replay
from riskkit.io._source import FilePath, file_of

MAX_FILE_BYTES = 256 * 2**20

#: SHA-256 of each file read by this process, for the record of a run.
files_read: dict[Path, str] = {}

P = ParamSpec("P")
T = TypeVar("T")


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file of at most 256 MiB, or an `InputError` that says why not."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"expected the path of a file, not {path!r:.60}")
    file = file_of(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder; name a file in it")
        with file.open("rb") as stream:
            too_large = (size := file.stat().st_size) > MAX_FILE_BYTES
            # A pipe has no size. Asking for the limit of any other file would reserve that much.
            content = b"" if too_large else stream.read(size + 1 if size else MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{file}: no such file") from None
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"{file.name} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    digest = hashlib.sha256(content).hexdigest()
    if files_read.get(file.resolve(), digest) != digest:
        forget(file.name)
    files_read[file.resolve()] = digest
    return content


def write_whole(path: FilePath, content: bytes | str) -> Path:
    """Write a file so that an interruption leaves the earlier one, never half of the new."""
    file = Path(path).expanduser()
    draft = file.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}") from None
    return file


def cached_reader(reader: Callable[P, T]) -> Callable[P, T]:
    """Remember a function's result until one of the files among its arguments changes.

    Arguments must be hashable; paths may stand in tuples. Callers share the result and must
    not alter it. Each of them gets the account of the reading, with its warnings.
    """

    def call(_stamps: object, /, *args: Any, **kwargs: Any) -> tuple[T, list[Entry]]:
        with held_back() as entries:
            return reader(*args, **kwargs), entries

    remembered: Callable[..., tuple[T, list[Entry]]] = lru_cache(maxsize=32)(call)

    @wraps(reader)
    def read(*args: P.args, **kwargs: P.kwargs) -> T:
        result, entries = remembered(_stamp((*args, *kwargs.values())), *args, **kwargs)
        replay(entries)
        return result

    return read


def _stamp(argument: object) -> object:
    if isinstance(argument, tuple):
        return tuple(_stamp(each) for each in argument)
    if isinstance(argument, str | os.PathLike):
        try:
            status = file_of(argument).stat()
        except (OSError, ValueError, RuntimeError):
            return None
        return (status.st_ino, status.st_mtime_ns, status.st_size) if status.st_size else None
    return None
