"""The account of each reading: what was taken, passed over, assumed or reinterpreted."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

import pandas as pd

from riskkit.errors import RiskkitWarning

Kind = Literal["sheet", "header", "column", "not used", "default", "row", "cell", "code", "form"]


class Entry(NamedTuple):
    source: str
    kind: Kind
    detail: str
    warning: bool


#: By source, the entries from the latest contents of each file that this process has read.
_latest: dict[str, dict[Entry, None]] = {}
_listeners: ContextVar[tuple[list[Entry], ...]] = ContextVar("listeners", default=())
_held: ContextVar[bool] = ContextVar("held", default=False)


def record(source: str, kind: Kind, detail: str, *, warn: bool = False) -> None:
    """Add to the account of `source`. What could change the answer is a warning, with a remedy."""
    entry = Entry(source, kind, detail, warn)
    for listener in _listeners.get():
        listener.append(entry)
    if not _held.get():
        _latest.setdefault(source, {})[entry] = None
        if warn:
            warnings.warn(f"{source}: {detail}", RiskkitWarning, stacklevel=3)


@contextmanager
def held_back() -> Iterator[list[Entry]]:
    """Collect a block's entries and keep them out of the account, as for a trial reading."""
    entries: list[Entry] = []
    tokens = _listeners.set((entries,)), _held.set(True)
    try:
        yield entries
    finally:
        _listeners.reset(tokens[0])
        _held.reset(tokens[1])


def replay(entries: list[Entry]) -> None:
    """Enter what was held back."""
    for source, kind, detail, warning in dict.fromkeys(entries):
        record(source, kind, detail, warn=warning)


def forget(file_name: str = "") -> None:
    """Drop the account of a file, or of all."""
    for source in list(_latest):
        if file_name in ("", source) or source.startswith(f"{file_name}, "):
            del _latest[source]


def account(*file_names: str) -> pd.DataFrame:
    """How the files of these names were read, or all that this program has read.

    Returns
    -------
    DataFrame
        A row for each choice that a reader made: its ``source``, its ``kind``, the ``detail``, and
        whether it was a ``warning``.

    Examples
    --------
    >>> from pathlib import Path
    >>> from riskkit import read_table
    >>> _ = Path("weirs.csv").write_text("Weirs in 2024\\n\\nweir,cost,age\\nA,5,30\\nB,7,12\\n")
    >>> _ = read_table("weirs.csv")
    >>> account("weirs.csv")["detail"].iloc[0]
    "the header is row 3; passed over above it: 'Weirs in 2024'"
    """
    entries = [
        entry
        for source, own in _latest.items()
        if not file_names or any(f"{source}, ".startswith(f"{name}, ") for name in file_names)
        for entry in own
    ]
    return pd.DataFrame(entries, columns=Entry._fields)
