"""A register as it was typed, with each column's numbers and the reason for each gap."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, listing, unknown_name, warn
from riskkit.io import (
    UNCALCULATED,
    Column,
    NumberReader,
    cached_reader,
    cell_text,
    held_back,
    is_missing,
    name_key,
    read_columns,
    read_dates,
    read_layout,
    read_number,
    record,
    replay,
    split_unit,
)
from riskkit.studies.assets._grades import Grades, find_grades

T = TypeVar("T")
_CELLS_SAMPLED = 500
_MOST_WORDS = 20


@dataclass(frozen=True)
class Reading:
    """A column's numbers by row of the file, and what stands in each row that has none.

    `words` are the first few texts that are no numbers, each with what it counts as, or NaN.
    """

    values: pd.Series
    gaps: pd.Series
    grades: Grades | None = None
    words: dict[str, float] = field(default_factory=dict)

    @property
    def rates_condition(self) -> bool:
        """Whether the cells are words such as good and poor."""
        return self.grades is not None and self.grades.of_condition

    def in_words(self, value: float) -> str:
        """A value as the register would write it."""
        numbers = self._scored_words
        plain = f"{value:.5g}" if self._holds_years else f"{value:,.10g}"
        return next((word for word in numbers if numbers[word] == value), plain)

    @cached_property
    def _scored_words(self) -> Mapping[str, float]:
        """The grades, or the user's own scores if each value stands for just one word."""
        if self.grades and self.grades.numbers:
            return self.grades.numbers
        scores = set(self.words.values())
        are_all_words = len(scores) == len(self.words) and self.values.dropna().isin(scores).all()
        return self.words if are_all_words else {}

    @cached_property
    def _holds_years(self) -> bool:
        return bool(self.values.dropna().between(1500, 2200).all())

    def describe_gaps(self) -> str:
        counts = Counter(self.gaps.tolist()).most_common()
        return listing((f"{count:,} × {text}" for text, count in counts), 4)


class Register:
    """The cells of a register. Each column is converted when it is first needed."""

    def __init__(
        self,
        path: str,
        sheet: str | None,
        encoding: str | None,
        decimal: str | None,
        criteria: tuple[str, ...] = (),
        identifier: str | None = None,
    ) -> None:
        layout = read_layout(path, sheet, encoding, set(map(name_key, criteria)))
        self.source, self.columns = layout.source, list(layout.columns)
        self._cells = layout.columns
        self._kept = self._rows_in_use(criteria, identifier, layout.row_numbers)
        if not self._kept.any():
            raise InputError(f"{layout.source} has a header but no rows")
        self.rows = pd.Index(layout.row_numbers, name="row")[self._kept]
        self.numeric_columns = [name for name in self.columns if self._mostly_numbers(name)]
        # An identifier such as 1.10 says nothing of the decimal mark.
        self._reader = NumberReader(layout, decimal, set(self.numeric_columns) - {self.columns[0]})
        self._readings: dict[object, tuple[Reading, list[Any]]] = {}
        self._texts: dict[str, pd.Series] = {}

    @cached_property
    def graded_columns(self) -> dict[str, Grades]:
        """The columns of ordered words, such as good, fair and poor."""
        worded = (name for name in self.columns if name not in self.numeric_columns)
        return {name: found for name in worded if (found := find_grades(self.texts(name)))}

    @property
    def ordered_columns(self) -> list[str]:
        """The columns that could be criteria."""
        return [c for c in self.columns if c in self.numeric_columns or c in self.graded_columns]

    @cached_property
    def date_columns(self) -> list[str]:
        """The columns that mostly hold dates, which count as years."""
        others = (name for name in self.columns if name not in self.ordered_columns)
        filled = {name: list(filter(None, self.texts(name)))[:200] for name in others}
        return [
            n for n, own in filled.items() if own and np.isfinite(read_dates(own)[0]).mean() > 0.5
        ]

    @cached_property
    def category_columns(self) -> list[str]:
        """The columns of a few words that repeat, in no known order."""
        most = min(_MOST_WORDS, len(self.rows) - 1)
        known = (*self.ordered_columns, *self.date_columns)
        worded = (name for name in self.columns if name not in known)
        return [name for name in worded if 1 < self.texts(name).nunique() <= most]

    def find(self, name: str) -> str | None:
        """The column with this name, whatever its case, spacing or unit."""
        if name in self._cells:
            return name
        for spell in (name_key, lambda header: name_key(split_unit(header)[0])):
            found = [header for header in self.columns if spell(header) == name_key(name)]
            if len(found) > 1:
                raise InputError(f"{self.source}: {listing(found)} could each be {name!r}")
            if found:
                return found[0]
        return None

    def column(self, name: str, parameter: str) -> str:
        """The column that a parameter names."""
        if (found := self.find(name)) is None:
            unknown = unknown_name("column", name, self.columns)
            raise InputError(f"{self.source}, parameter {parameter}: {unknown}")
        return found

    def by_column(self, given: Mapping[str, T], parameter: str) -> dict[str, T]:
        """A parameter's entries, under the register's own spelling of each column."""
        entries = {self.column(name, parameter): entry for name, entry in given.items()}
        if len(entries) < len(given):
            raise InputError(f"parameter {parameter} names one column twice: {listing(given)}")
        return entries

    def texts(self, name: str) -> pd.Series:
        if name not in self._texts:
            texts = list(map(cell_text, compress(self._cells[name], self._kept)))
            self._texts[name] = pd.Series(texts, self.rows, dtype="str", name=name)
        return self._texts[name]

    def assets(self, identifier: str | None) -> pd.Series:
        """The name of each row's asset. By default the first column names them, if it can."""
        if identifier is None:
            return self.texts(self.names_column) if self.names_column else self._row_names()
        names = self.texts(self.column(identifier, "identifier"))
        for row in names.index[names == ""][:1]:
            raise self.refusal(row, names.name, "the asset has no identifier")
        for row, name in names[names.duplicated()].iloc[:1].items():
            raise self.refusal(
                row, names.name, f"{name!r} is also in row {names.eq(name).idxmax()}"
            )
        return names

    def read(
        self, name: str, codes: Mapping[str, float | None] | None = None, ordered: bool = False
    ) -> Reading:
        """A column's numbers, after `codes` have replaced the cells that they name.

        When only their order and spacing matter (`ordered`), dates and grades count as numbers.
        """
        key = (name, ordered, *(codes or {}).items())
        if key not in self._readings:
            with held_back() as entries:
                self._readings[key] = self._convert(name, codes or {}, ordered), entries
        reading, entries = self._readings[key]
        replay(entries)
        return reading

    def _convert(self, name: str, codes: Mapping[str, float | None], ordered: bool) -> Reading:
        expected = [x for code in codes if (r := read_number(code)) for x in r.values.values()]
        numbers, texts = self._reader.read(name, dates=ordered, expected=expected), self.texts(name)
        found = numbers.values[self._kept]
        values, coded, grades = found.copy(), np.zeros(len(texts), dtype=bool), None
        own_scale = any(value is not None for value in codes.values())
        if ordered and not own_scale and np.isnan(found).all() and (grades := find_grades(texts)):
            values = texts.map(grades.numbers).to_numpy(float, copy=True)
            record(
                self.source, "cell", f"the words of {name} count as {grades}; codes gives others"
            )
        for code, value in codes.items():
            if value is not None and not np.isfinite(value):
                raise InputError(f"code {code!r} of {name} must be a finite number, not {value}")
            matches = (texts.str.casefold() == code.strip().casefold()).to_numpy()
            if (reading := read_number(code)) and not reading.is_ambiguous:
                matches = matches | (found == next(iter(reading.values.values())))
            values[matches] = np.nan if value is None else value
            coded |= matches
        # These cells do hold a value, so a rule for gaps must not paper over them.
        cells, place = self._cells[name], self._kept.cumsum() - 1
        unsaved = {i: why for i, why in numbers.unreadable.items() if cells[i] == UNCALCULATED}
        for position, why in sorted((numbers.ambiguous | unsaved).items()):
            if self._kept[position] and not coded[place[position]]:
                raise self.refusal(self.rows[place[position]], name, why)
        gaps = texts[np.isnan(values)].map(lambda text: repr(text[:30]) if text else "blank")
        column = pd.Series(values, self.rows, name=name)
        worded = texts[np.isnan(found) & (texts != "")]
        worded = worded[~worded.str.casefold().duplicated()].iloc[:_MOST_WORDS]
        return Reading(column, gaps, grades, dict(zip(worded, column[worded.index], strict=True)))

    def truths(self, name: str) -> pd.Series:
        cells = self.texts(name).to_frame()
        cells.attrs["source"] = self.source
        return read_columns(cells, [Column(name, "boolean", blanks=True)])[name]

    def refusal(self, row: int, column: object, why: str) -> InputError:
        return InputError(f"{self.source}, row {row}, column {column}: {why}")

    @cached_property
    def names_column(self) -> str | None:
        """The first column, if it has a different name in every row."""
        first = self.texts(self.columns[0])
        return self.columns[0] if first.is_unique and not first.eq("").any() else None

    def _rows_in_use(
        self, criteria: tuple[str, ...], identifier: str | None, rows: list[int]
    ) -> NDArray[np.bool_]:
        """All but a form's unused rows, which have no name, criterion or mark of must do."""
        kept = np.ones(len(rows), dtype=bool)
        names = [self.find(name) for name in (identifier or self.columns[0], *criteria)]
        if criteria and all(names):
            columns = [self._cells[name] for name in (*names, self.find("must do")) if name]
            for position in (i for i, cell in enumerate(columns[0]) if cell == ""):
                kept[position] = not all(is_missing(cells[position]) for cells in columns)
        if unused := list(compress(rows, ~kept)):
            detail = f"left out, with no name and no criterion: rows {listing(unused)}"
            record(self.source, "row", detail)
        return kept

    def _row_names(self) -> pd.Series:
        warn(
            f"{self.source}: column {self.columns[0]} has blanks or repeats, so assets are named "
            "by their row; set the identifier to name them otherwise"
        )
        return pd.Series([f"row {row}" for row in self.rows], self.rows, dtype="str", name="row")

    def _mostly_numbers(self, name: str) -> bool:
        """Whether at least half of the distinct entries in a sample of a column are numbers."""
        cells = self._cells[name]
        sample = {cell_text(cell) for cell in cells[:: 1 + len(cells) // _CELLS_SAMPLED]}
        found = [read_number(text) is not None for text in sample if not is_missing(text)]
        return 2 * sum(found) >= len(found) > 0


read_register = cached_reader(Register)
