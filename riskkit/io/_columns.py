"""A table whose columns are known: matched by name, converted and checked cell by cell."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.io._account import record
from riskkit.io._cells import NumberReader
from riskkit.io._files import FilePath
from riskkit.io._grid import cell_text, named_rows
from riskkit.io._headers import name_key, split_unit
from riskkit.io._layout import Layout
from riskkit.io._matching import TRUTH, account_for_columns, match_headers, scale_of
from riskkit.io._numbers import is_missing, is_number
from riskkit.io._rows import shape_of
from riskkit.io._sheets import UNCALCULATED, Cell
from riskkit.io._tables import infer_columns, read_layout

_DITTO = ('"', "〃", "ditto")
_UNNAMED = "the table"

Faults = dict[int, str]


@dataclass(frozen=True)
class Column:
    """One column that a reader expects.

    Attributes
    ----------
    name, aliases
        Headers match these whatever their case, spacing, punctuation or unit in brackets.
    kind
        What the cells hold. A ``"choice"`` is one of `choices`, matched as headers are.
    required
        If false, the column may be absent and its cells blank; they then hold `default`
        (NaN for a number, ``""`` for a text or choice, False for a truth value).
    blanks
        Allow blank cells in a column that must be present.
    unit
        The unit of the numbers. One that the file states is converted if it can be, and otherwise
        refused. A ``"fraction"``, or a column whose `maximum` is 1, may be given in per cent.
    """

    name: str
    kind: Literal["text", "number", "integer", "boolean", "choice"] = "text"
    aliases: Sequence[str] = ()
    required: bool = True
    default: Any = None
    blanks: bool = False
    unique: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: Sequence[str] = ()
    unit: str = ""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "integer")


def read_columns(
    source: FilePath | pd.DataFrame,
    columns: Sequence[Column],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    keep_others: bool = False,
    collect_problems: bool = False,
    allow_empty: bool = False,
    repeated: str = "",
    known: Collection[str] | None = (),
) -> pd.DataFrame:
    """Read the named columns of a file or a DataFrame.

    Parameters
    ----------
    source, sheet, encoding, decimal
        As for `read_table`.
    columns
        What to find, and what each must hold.
    keep_others
        Keep the remaining columns, with their types inferred.
    collect_problems
        Describe each row's bad cells in a column ``problem`` instead of refusing the table.
    allow_empty
        Accept a header with no rows.
    repeated
        Accept a header's second use in a file, and add this word to it in brackets.
    known
        Other columns that the file may have, as something else reads them; None if any may be.
        Beside any further column, a default that is taken is a warning.

    Returns
    -------
    DataFrame
        Indexed by row number in the file, with ``attrs["source"]`` naming it,
        and ``attrs["headers"]`` and ``attrs["units"]`` saying how each column was headed.

    Examples
    --------
    >>> read_columns(pd.DataFrame({"Cost ": ["5", "tbc"]}), [Column("cost", "number")])
    Traceback (most recent call last):
    riskkit.errors.InputError: the table, row 2, column Cost: 'tbc' is not a number
    """
    if isinstance(source, pd.DataFrame):
        layout = _frame_layout(source)
    else:
        keys = [set(map(name_key, (column.name, *column.aliases))) for column in columns]
        required = [own for own, column in zip(keys, columns, strict=True) if column.required]
        layout = read_layout(source, sheet, encoding, set().union(*keys), repeated, required)
    headers = match_headers(layout, columns)
    if not isinstance(source, pd.DataFrame):
        layout = _without_bare_rows(layout, columns, headers)
    if layout.source == _UNNAMED or not isinstance(source, pd.DataFrame):
        # A frame from a file has had its account.
        account_for_columns(layout, columns, headers, known)
    if not layout.row_numbers and not allow_empty:
        raise InputError(f"{layout.source} has a header but no rows")
    numeric = [headers[c.name] for c in columns if c.is_numeric and c.name in headers]
    reader = NumberReader(layout, decimal, numeric)
    values: dict[str, Any] = {}
    problems: dict[int, list[str]] = {}
    for column in columns:
        header = headers.get(column.name)
        values[column.name], faults = _convert(layout, header, column, reader)
        for position, fault in faults.items():
            problems.setdefault(position, []).append(f"column {header}: {fault}")
    if problems and not collect_problems:
        first = min(problems)
        more = f" ({len(problems)} rows have faults)" if len(problems) > 1 else ""
        row = layout.row_numbers[first]
        raise InputError(f"{layout.source}, row {row}, {problems[first][0]}{more}")
    if keep_others:
        others = [name for name in layout.columns if name not in {*headers.values(), *values}]
        values |= infer_columns(layout, others, decimal, strict=False)
    if collect_problems:
        values["problem"] = ["; ".join(problems.get(i, ())) for i in range(len(layout.row_numbers))]
    table = pd.DataFrame(values).set_axis(pd.Index(layout.row_numbers, name="row"))
    table.attrs["source"] = layout.source
    table.attrs["headers"] = headers
    table.attrs["units"] = {name: layout.units[header] for name, header in headers.items()}
    return table


def warn_of_problems(table: pd.DataFrame) -> None:
    """Enter in the account the rows that `read_columns` found a ``problem`` in."""
    if len(problems := table["problem"][table["problem"] != ""]):
        detail = f"{named_rows(list(problems.index))}: no result until mended; {problems.iloc[0]}"
        record(table.attrs["source"], "row", detail, warn=True)


def _frame_layout(frame: pd.DataFrame) -> Layout:
    source = frame.attrs.get("source", _UNNAMED)
    numbered = frame.index.name == "row"
    rows = list(frame.index) if numbered else list(range(1, len(frame) + 1))
    if not numbered and all(name and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"{source}: two columns are named {twice!r}")
    columns = {
        str(name).strip(): [
            "" if blank else _plain(cell)
            for cell, blank in zip(cells.tolist(), cells.isna().tolist(), strict=True)
        ]
        for name, cells in frame.items()
    }
    return Layout(source, columns, rows, {name: split_unit(name)[1] for name in columns})


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, np.generic):
        cell = cell.item()
    return cell.strip() if isinstance(cell, str) else cell


def _without_bare_rows(
    layout: Layout, columns: Sequence[Column], headers: dict[str, str]
) -> Layout:
    """Leave out headings, and the unused rows of a form, which lack all that a record must have."""
    needed = [layout.columns[headers[c.name]] for c in columns if c.required and not c.blanks]
    every = list(layout.columns.values())
    suspects = {k for cells in needed if "" in cells for k, cell in enumerate(cells) if cell == ""}

    def is_bare(k: int) -> bool:
        held = [cells[k] for cells in every if cells[k] != ""]
        if len(held) == 1 and len(every) > 2 and every[0][k] != "" and not is_number(held[0]):
            return shapes[shape_of(held[0])] == 1  # S3 among S1 and S2 is a record, and is refused
        return every[0][k] == "" and all(layout.columns[name][k] == "" for name in headers.values())

    shapes = Counter(shape_of(cell_text(cell)) for cell in every[0]) if suspects else {}
    kept = set(layout.choices.keep_rows)
    bare = {k for k in suspects if layout.row_numbers[k] not in kept and is_bare(k)}
    if not bare or len(bare) == len(layout.row_numbers):
        return layout
    rows = named_rows([layout.row_numbers[k] for k in sorted(bare)])
    detail = f"{rows}: left out, as a heading or an unused row; give any record there its values"
    record(layout.source, "row", detail, warn=True)

    def rest(cells: list[Any]) -> list[Any]:
        return [cell for k, cell in enumerate(cells) if k not in bare]

    shorter = {name: rest(cells) for name, cells in layout.columns.items()}
    return replace(layout, columns=shorter, row_numbers=rest(layout.row_numbers))


def _convert(
    layout: Layout, header: str | None, column: Column, reader: NumberReader
) -> tuple[pd.Series, Faults]:
    cells = layout.columns[header] if header else [""] * len(layout.row_numbers)
    scale = scale_of(layout, header, column) if header else 1
    if column.is_numeric:
        values, faults = _numbers(header, column, reader, len(cells), scale)
    else:
        values, faults = _words(cells, column)
    blank = values.isna().to_numpy(copy=True)
    blank[list(faults)] = False
    if column.required and not column.blanks:
        faults |= dict.fromkeys(np.flatnonzero(blank).tolist(), "the value is missing")
    if column.unique:
        firsts = {value: i for i, value in reversed(list(enumerate(values)))}
        for i in np.flatnonzero(values.duplicated() & values.notna()).tolist():
            row = layout.row_numbers[firsts[values[i]]]
            faults[i] = f"{cell_text(cells[i])!r} is already in row {row}"
    if header and not column.required and blank.any():
        taken = "their default" if column.default is None else column.default
        record(layout.source, "default", f"{header}: {blank.sum():,} blank, left at {taken}")
    if column.default is not None:
        values = values.mask(blank, column.default)
    if column.kind == "boolean":
        return values.fillna(False).astype(bool), faults
    if column.kind == "integer" and values.notna().all():
        return values.astype(np.int64), faults
    return (values if column.is_numeric else values.fillna("").astype("str")), faults


def _numbers(
    header: str | None, column: Column, reader: NumberReader, length: int, scale: float
) -> tuple[pd.Series, Faults]:
    if header is None:
        return pd.Series(np.full(length, math.nan)), {}
    # A column that may be negative, or that refuses it anyway, needs no word about -1.
    expected = [] if column.minimum is None else [-1]
    fractions = column.unit != "deg"  # an angle of 1/2 is a gradient
    numbers = reader.read(header, fractions, unit=column.unit, expected=expected)
    values = numbers.values / 100 if scale == 0.01 else numbers.values * scale
    faults = numbers.unreadable | numbers.ambiguous
    checks = []
    if column.kind == "integer":
        checks.append(((values % 1 > 0) | (abs(values) > 2**53), "is not a whole number"))
    if column.minimum is not None:
        checks.append((values < column.minimum, f"is below the least allowed, {column.minimum:g}"))
    if column.maximum is not None:
        checks.append((values > column.maximum, f"is above the most allowed, {column.maximum:g}"))
    for wrong, why in checks:
        faults |= {i: f"{values[i]:g} {why}" for i in np.flatnonzero(wrong).tolist()}
    values[list(faults)] = math.nan
    return pd.Series(values), faults


def _words(cells: list[Cell], column: Column) -> tuple[pd.Series, Faults]:
    texts = [cell_text(cell) for cell in cells]
    faults = {i: "a formula has no saved result" for i, t in enumerate(texts) if t == UNCALCULATED}
    if column.kind == "text":
        for i in (i for i, text in enumerate(texts) if column.required and text in _DITTO):
            faults[i] = f"{texts[i]!r} is a ditto mark; write out what it stands for"
        return pd.Series([text or None for text in texts], dtype=object), faults
    is_truth = column.kind == "boolean"
    meanings: dict[str, Any] = TRUTH if is_truth else {name_key(c): c for c in column.choices}
    known = {text: meanings.get(name_key(text)) for text in set(texts)}
    allowed = "yes or no" if is_truth else f"one of {listing(column.choices, 20)}"
    for i, text in enumerate(texts):
        if known[text] is None and not is_missing(text):
            faults[i] = f"{text[:60]!r} is not {allowed}"
    return pd.Series([known[text] for text in texts], dtype=object), faults
