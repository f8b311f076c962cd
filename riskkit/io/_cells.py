"""A column of raw cells as numbers, with the reason for each cell that is not one."""

import datetime
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.io._account import record
from riskkit.io._dates import read_dates
from riskkit.io._grid import cell_text
from riskkit.io._layout import Layout
from riskkit.io._numbers import Reading, ambiguity, is_missing, marks_shown, read_number
from riskkit.io._sheets import UNCALCULATED, Cell, Percentage
from riskkit.io._units import factor, is_known, says_per_cent

_PLAIN = re.compile(r"-?\d{1,15}(\.\d+)?", re.ASCII)
_NINES = re.compile(r"-1|-9{1,8}(\.9+)?|9{2,9}(\.9+)?|-?8{3,6}|-32768|-2147483648")
_EMPTY_DATES = ("1899-12-30", "1899-12-31", "1900-01-01", "9999-12-31")  # as databases write none


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where missing or unreadable, and the faults by position."""

    values: NDArray[np.float64]
    unreadable: dict[int, str]
    ambiguous: dict[int, str]


class NumberReader:
    """Reads a table's columns under the decimal mark that the table itself shows."""

    def __init__(self, layout: Layout, decimal: str | None, numeric: Iterable[str]) -> None:
        decimal = decimal or layout.choices.decimal
        if decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
        self._layout, self._decimal, self._numeric = layout, decimal, list(numeric)
        self._marks_by_column: dict[str, set[str]] = {}
        self._units: dict[str, str] = {}

    def read(
        self,
        name: str,
        fractions: bool = False,
        *,
        dates: bool = False,
        unit: str = "",
        expected: Collection[float] = (),
    ) -> Numbers:
        """One column, with an account of what was reinterpreted or looks like a code.

        With `dates`, a column of dates gives years. Cells may end in `unit`, if the header states
        none. Values that are `expected` are not taken for codes.
        """
        cells = self._layout.columns[name]
        self._units[name] = unit
        numbers = self._read(name, fractions)
        if dates and numbers.unreadable:
            years, order_is_known = read_dates(cells)
            if (dated := ~np.isnan(years)).any():
                self._account_for_dates(name, years, order_is_known)
                left = {k: why for k, why in numbers.unreadable.items() if not dated[k]}
                return Numbers(np.where(dated, years, numbers.values), left, numbers.ambiguous)
        for code, count in _codes(numbers.values, expected):
            self._warn_of_code(name, f"{code:.12g}", count)
        return numbers

    def _account_for_dates(self, name: str, years: NDArray[np.float64], is_known: bool) -> None:
        detail = f"{name}: dates are read as years"
        if not is_known:
            detail += ", with the day taken to come before the month"
            detail += "; if it does not, write them as 2024-12-31"
        record(self._layout.source, "cell", detail, warn=not is_known)
        for year in read_dates(_EMPTY_DATES)[0]:
            if len(found := np.flatnonzero(years == year)):
                written = cell_text(self._layout.columns[name][found[0]])
                self._warn_of_code(name, written, len(found))

    def _warn_of_code(self, name: str, code: str, count: int) -> None:
        if not self._layout.choices.missing:
            detail = (
                f"{name}: {code} ({count:,} cell{'s' * (count > 1)}) looks like a code for no "
                f"data, but is read as a number; if it is one, give read_as missing [{code}], and "
                "if not, missing [n/a]"
            )
            record(self._layout.source, "code", detail, warn=True)

    def _read(self, name: str, fractions: bool) -> Numbers:
        cells = self._layout.columns[name]
        in_per_cent = says_per_cent(f"{name} {self._layout.units[name]}")
        if (plain := self._read_plain(cells)) is not None:
            return Numbers(plain, {}, {})
        values, unit = np.full(len(cells), math.nan), self._units[name]
        unreadable, ambiguous = {}, {}
        suffixes: dict[int, str] = {}
        for position, cell in enumerate(cells):
            if is_missing(cell):
                continue
            reading = self._reading(name, cell, fractions)
            if reading is None or (self._decimal and self._decimal not in reading.values):
                unreadable[position] = _why_unreadable(cell)
            elif reading.suffix and is_known(unit) and factor(reading.suffix, unit) != 1:
                unreadable[position] = f"{cell_text(cell)[:60]!r} is not in {unit}"
            elif mark := self._mark(name, cell, reading):
                as_fraction = reading.suffix == "%" and not in_per_cent
                values[position] = reading.values[mark] / (100 if as_fraction else 1)
                suffixes[position] = reading.suffix
            else:
                ambiguous[position] = ambiguity(cell, reading)
        ambiguous |= _mixed_units(cells, values, suffixes, in_per_cent)
        values[list(ambiguous)] = math.nan
        changed = [
            k for k in suffixes if not _PLAIN.fullmatch(cell_text(cells[k])) and k not in ambiguous
        ]
        if changed:
            example = f"{cell_text(cells[changed[0]])!r} as {values[changed[0]]:.10g}"
            record(
                self._layout.source,
                "cell",
                f"{name}: {len(changed):,} reinterpreted, such as {example}",
            )
        return Numbers(values, unreadable, ambiguous)

    def _read_plain(self, cells: list[Cell]) -> NDArray[np.float64] | None:
        """The quick way for the usual column, in which nothing is in doubt."""
        if self._decimal == "," or self._layout.separator not in (",", None):
            return None
        distinct = set(cells) - {""}
        if all(type(cell) in (int, float) or cell == "" for cell in cells):
            plain = all(map(math.isfinite, distinct))
        else:
            plain = all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in distinct)
            if plain and any(cell[-4:-3] == "." for cell in distinct):
                plain = not self._any_commas()
        return np.array([math.nan if c == "" else float(c) for c in cells]) if plain else None

    def _any_commas(self) -> bool:
        columns = (self._layout.columns[name] for name in self._numeric)
        return any(isinstance(cell, str) and "," in cell for cells in columns for cell in cells)

    def _reading(self, name: str, cell: Cell, fractions: bool = False) -> Reading | None:
        if isinstance(cell, Percentage):
            return Reading(dict.fromkeys(".,", float(f"{cell * 100:.15g}")), "%")
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return Reading(dict.fromkeys(".,", float(cell))) if math.isfinite(cell) else None
        if not isinstance(cell, str):
            return None
        if reading := read_number(cell, fractions):
            return reading
        # "300 m" is fine under a header that already says metres.
        found = re.fullmatch(r"(.*\d) ?(\D\S*)", cell)
        units = [self._layout.units[name]]
        if not units[0]:
            last_word = re.split("[_ ]", name)[1:][-1:]
            units = [*last_word, self._units.get(name, "")]
        if found and any(factor(found[2], unit) == 1 for unit in units):
            return read_number(found[1])
        return None

    def _marks(self, name: str) -> set[str]:
        if name not in self._marks_by_column:
            cells = {cell for cell in self._layout.columns[name] if isinstance(cell, str)}
            self._marks_by_column[name] = marks_shown(self._reading(name, cell) for cell in cells)
        return self._marks_by_column[name]

    def _mark(self, name: str, cell: Cell, reading: Reading) -> str | None:
        """The decimal mark of one cell: by itself, its column, its table, then its separator."""
        if self._decimal or not reading.is_ambiguous:
            return self._decimal or next(iter(reading.values))
        if own := self._marks(name):
            return next(iter(own)) if len(own) == 1 else None
        shown = set().union(*map(self._marks, self._numeric))
        separator = self._layout.separator
        if "." in cell and reading.is_money and reading.suffix not in ("$", "£") and shown != {","}:
            return None  # € 260.000 is seldom 260, whatever the other columns do
        if shown == {"."} or (not shown and reading.suffix in ("$", "£")):
            return "."
        if shown == {","}:
            # Between commas, one quoted "1,2" is too little to make 1.234 a thousand.
            return "," if separator != "," or "," in cell else None
        if "," in cell:
            return "." if separator == "," and not shown else None
        if separator not in (";", ",") and cell.endswith("00"):
            detail = f"{name}: points are taken as decimal marks; if they group thousands, give"
            record(self._layout.source, "cell", f"{detail} read_as decimal ','", warn=True)
        return None if separator == ";" else "."


def _codes(values: NDArray[np.float64], expected: Collection[float]) -> list[tuple[float, int]]:
    """Values such as -1, -999.9 and 9999 that stand well apart from the rest, with their counts."""
    distinct = np.unique(values[~np.isnan(values)])
    ends = {*distinct[:2].tolist(), *distinct[-2:].tolist()}
    suspects = [end for end in ends if _NINES.fullmatch(f"{end:.12g}")]
    rest = distinct[~np.isin(distinct, suspects)]
    if len(rest) < 2:  # beside one other value, only a long code stands out
        suspects = [code for code in suspects if len(rest) and abs(code) >= 999]
    apart = (
        code
        for code in sorted(suspects)
        if code not in expected
        and (code > 3 * abs(rest).max() or (code < 0 and code < 3 * rest[0] + 1e-12))
    )
    return [(code, int((values == code).sum())) for code in apart]


def _why_unreadable(cell: Cell) -> str:
    if cell == UNCALCULATED:
        return "a formula has no saved result; open the workbook in a spreadsheet and save it"
    if isinstance(cell, datetime.date):
        return f"{cell_text(cell)} is a date, not a number; format the cell as text and retype it"
    return f"{cell_text(cell)[:60]!r} is not a number"


def _mixed_units(
    cells: list[Cell], values: NDArray[np.float64], suffixes: dict[int, str], in_per_cent: bool
) -> dict[int, str]:
    kinds = [kind for kind in dict.fromkeys(suffixes.values()) if kind]
    faults = {}
    for position, suffix in suffixes.items():
        if suffix and suffix != kinds[0]:
            faults[position] = f"{cell_text(cells[position])!r} stands among values in {kinds[0]}"
        elif kinds == ["%"] and not suffix and not in_per_cent and abs(values[position]) > 1:
            faults[position] = f"{cell_text(cells[position])!r} has no % sign, but others here do"
    return faults
