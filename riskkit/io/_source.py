"""How a user says which part of a file to read, and which column is which."""

import datetime
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from riskkit.errors import InputError, unknown_name

FilePath = str | os.PathLike[str]

# The choices travel inside the path, so they reach every reader, cache and worker that it does.
_MARK = "#read_as="
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d*)?:([A-Z]{1,3})([1-9]\d*)?|()([1-9]\d*):()([1-9]\d*)")


@dataclass(frozen=True)
class Choices:
    """The arguments of `read_as`."""

    sheet: str | int | None = None
    header_row: int | None = None
    cells: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ignore: list[str] = field(default_factory=list)
    missing: list[str | float] = field(default_factory=list)
    skip_rows: list[int] = field(default_factory=list)
    keep_rows: list[int] = field(default_factory=list)
    encoding: str | None = None
    decimal: str | None = None

    @property
    def bounds(self) -> tuple[range, slice]:
        """The row numbers and the column positions in `cells`."""
        found = _RANGE.fullmatch((self.cells or "A:ZZZ").upper().replace("$", "").replace(" ", ""))
        if not found:
            raise InputError(
                f"cells must be a range such as B3:H40, B:H or 3:40, not {self.cells!r}"
            )
        left, top, right, bottom = found.groups()[:4] if found[1] else found.groups()[4:]
        rows = range(int(top or 1), int(bottom or 2**31) + 1)
        return rows, slice(column_position(left or "A"), column_position(right or "ZZZ") + 1)


def read_as(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    header_row: int | None = None,
    cells: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
    missing: Sequence[str | float] = (),
    skip_rows: Sequence[int] = (),
    keep_rows: Sequence[int] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> str:
    """A path with your choices of how to read it, which any reader of tables takes as a path.

    Parameters
    ----------
    sheet
        A workbook's sheet, by name or counted from 0.
    header_row
        The row of column names, numbered as in a spreadsheet.
    cells
        The range that holds the table, such as ``"B3:H40"``, ``"B:H"`` or ``"3:40"``.
    columns
        Which column is which: ``{name that riskkit expects: header or letter in the file}``.
    units
        The units of columns, where the file does not state them or states them wrongly.
    ignore
        Columns to leave out.
    missing
        Codes that mean "no data", such as ``[-1, 9999]``.
    skip_rows, keep_rows
        Rows to leave out, and rows to keep although they look like totals or notes.
    encoding, decimal
        As for `read_table`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from riskkit import read_table
    >>> _ = Path("pipes.csv").write_text("pipe,Ø\\nP1,300\\nP2,-1\\n", encoding="utf-8")
    >>> read_table(read_as("pipes.csv", columns={"diameter": "Ø"}, missing=[-1]))
      pipe  diameter
    0   P1     300.0
    1   P2       NaN
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    return with_choices(path, given)


def with_choices(path: FilePath, given: Mapping[str, Any]) -> str:
    """`read_as`, with its choices in a mapping. They add to those that the path has."""
    file, earlier = split_choices(path)
    names = [each.name for each in fields(Choices)]
    for name in given.keys() - set(names):
        raise unknown_name("choice in read_as", name, names)
    chosen = earlier | {
        name: _checked(name, value)
        for name, value in given.items()
        if value not in (None, (), [], {})
    }
    Choices(**chosen).bounds  # noqa: B018 (a bad range is refused where it is written)
    text = json.dumps(chosen, sort_keys=True, separators=(",", ":"))
    return f"{file}{_MARK}{quote(text, safe='')}" if chosen else file


def split_choices(path: FilePath) -> tuple[str, dict[str, Any]]:
    """The path of the file itself, and the choices that came with it."""
    file, _, text = os.fspath(path).partition(_MARK)
    return file, json.loads(unquote(text)) if text else {}


def choices_of(path: FilePath) -> Choices:
    return Choices(**split_choices(path)[1])


def file_of(path: FilePath) -> Path:
    """The file itself, for its name or its bytes."""
    return Path(split_choices(path)[0]).expanduser()


def column_position(letters: str) -> int:
    """The position, counted from 0, of the column that a spreadsheet calls `letters`."""
    return sum((ord(each) - 64) * 26**k for k, each in enumerate(reversed(letters))) - 1


def _checked(name: str, value: Any) -> Any:
    def is_row(row: Any) -> bool:
        return type(row) is int and row > 0

    if name == "missing" and isinstance(value, list):  # YAML reads 1900-01-01 as a date
        value = [str(each) if isinstance(each, datetime.date) else each for each in value]
    if name in ("columns", "units"):
        if isinstance(value, Mapping):
            return {str(key): str(entry) for key, entry in value.items()}
        form = "a mapping such as {name: value}"
    elif name in ("ignore", "missing", "skip_rows", "keep_rows"):
        entries = list(value) if isinstance(value, list | tuple | range) else [value]
        fits = is_row if name.endswith("rows") else lambda each: isinstance(each, str | int | float)
        if all(map(fits, entries)):
            return list(map(str, entries)) if name == "ignore" else entries
        form = "a list of row numbers" if name.endswith("rows") else "a list"
    elif name == "header_row":
        if is_row(value):
            return value
        form = "a row number, counted from 1"
    elif isinstance(value, str) or (name == "sheet" and type(value) is int):
        return value
    else:
        form = "text"
    raise InputError(f"read_as: {name} must be {form}, not {value!r:.60}")
