"""Changing a folder's files all together: one writer at a time, and mended after a kill."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from riskkit.errors import InputError, warn

_LOCK = ".riskkit.lock"
_STAGING = ".staging-save-"
_JOURNAL = "journal.json"

# From, to, and the digest of a new file.
Move = tuple[Path, Path, str]


@contextmanager
def reserved(folder: Path) -> Iterator[None]:
    """Keep other writers out of a folder, after undoing any save that was cut short in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder.resolve() / _LOCK, timeout=0, is_singleton=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another run is saving into {folder}; wait for it, or name another folder"
        ) from None
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}") from None
    try:
        for staging in unfinished_saves(folder):
            _mend(folder, staging)
        yield
    finally:
        if lock.lock_counter == 1:
            with suppress(OSError):  # filelock starts again if it has locked a removed file
                (folder / _LOCK).unlink()
        lock.release()


def unfinished_saves(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"{_STAGING}*"))


def write_together(files: Mapping[Path, bytes], obsolete: Iterable[Path], within: Path) -> None:
    """Replace and remove files under `within`. A failure or an interrupt undoes every change.

    The last file is absent while the others change, so a record never stands over a mixture.
    """
    with reserved(within):
        changed = {path: new for path, new in files.items() if not _holds(path, new)}
        gone = [path for path in obsolete if path not in files and path.is_file()]
        path = within
        moves: list[Move] = []
        staging = None
        try:
            staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=within))
            for number, (path, content) in enumerate(changed.items()):
                path.parent.mkdir(parents=True, exist_ok=True)
                (staging / f"new-{number}").write_bytes(content)
            moves = _moves(changed, gone, staging)
            steps = [(*(os.path.relpath(end, within) for end in ends), d) for *ends, d in moves]
            (staging / _JOURNAL).write_text(json.dumps(steps), encoding="utf-8")
            for source, target, new in moves:
                path = target if new else source
                source.replace(target)
        except BaseException as error:
            _undo(moves)
            _discard(staging)
            if isinstance(error, OSError):
                raise InputError(f"{path} cannot be written: {error.strerror}") from None
            raise
        _discard(staging)


def _moves(changed: Mapping[Path, bytes], gone: list[Path], staging: Path) -> list[Move]:
    out = {
        path: [(path, staging / f"old-{number}", "")] if path.is_file() else []
        for number, path in enumerate([*changed, *gone])
    }
    moves = [move for path in [*list(changed)[-1:], *gone] for move in out.pop(path, [])]
    for number, (path, content) in enumerate(changed.items()):
        moves += [*out.get(path, []), (staging / f"new-{number}", path, digest(content))]
    return moves


def _undo(moves: list[Move]) -> None:
    for source, target, new in reversed(moves):
        if not source.exists() and target.is_file():
            edited = new and digest(target.read_bytes()) != new
            target.replace(aside(target) if edited else source)


def _discard(staging: Path | None) -> None:
    if staging:
        (staging / _JOURNAL).unlink(missing_ok=True)  # first, or half a staging could be undone
        shutil.rmtree(staging, ignore_errors=True)


def _mend(folder: Path, staging: Path) -> None:
    try:
        steps = json.loads((staging / _JOURNAL).read_bytes())
    except (FileNotFoundError, ValueError):  # the swap had not begun, or was over
        steps = []
    ends = [Path(end) for *both, _ in steps for end in both]
    if any(end.is_absolute() or ".." in end.parts for end in ends):
        raise InputError(f"{staging} holds an unfinished save of files elsewhere; move it away")
    try:
        _undo([(folder / source, folder / target, new) for source, target, new in steps])
        _discard(staging)
    except OSError as error:
        raise InputError(f"{staging}: an unfinished save cannot be undone: {error}") from None
    if steps:
        warn(f"a save into {folder} was cut short; the files from before it are back in place")


def aside(path: Path) -> Path:
    """A free name beside a file, for a version of it that someone edited."""
    marks = (".edited" if number == 1 else f".edited-{number}" for number in count(1))
    names = (path.with_stem(path.stem + mark) for mark in marks)
    return next(name for name in names if not name.exists())


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
