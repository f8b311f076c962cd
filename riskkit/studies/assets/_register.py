"""A register as it was typed, with each column's numbers and the reason for each gap."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning, listing, unknown_name
from riskkit.io import (
    UNCALCULATED,
    Column,
    NumberReader,
    cached_reader,
    cell_text,
    is_missing,
    name_key,
    read_columns,
    read_layout,
    read_number,
    sheet_names,
    split_unit,
)

T = TypeVar("T")
_CELLS_SAMPLED = 500


@dataclass(frozen=True)
class Reading:
    """A column's numbers by row of the file, and what stands in each row that has none."""

    values: pd.Series
    gaps: pd.Series

    def describe_gaps(self) -> str:
        counts = Counter(self.gaps.tolist()).most_common()
        return listing((f"{count:,} × {text}" for text, count in counts), 4)


class Register:
    """The cells of a register. Each column is converted when it is first needed."""

    def __init__(
        self, path: str, sheet: str | None, encoding: str | None, decimal: str | None
    ) -> None:
        layout = read_layout(path, sheet, encoding)
        if not layout.row_numbers:
            raise InputError(f"{layout.source} has a header but no rows")
        self.source, self.columns = layout.source, list(layout.columns)
        self.rows = pd.Index(layout.row_numbers, name="row")
        self._path, self._cells = path, layout.columns
        self.numeric_columns = [name for name in self.columns if self._mostly_numbers(name)]
        # An identifier such as 1.10 says nothing of the decimal mark.
        self._reader = NumberReader(layout, decimal, set(self.numeric_columns) - {self.columns[0]})
        self._readings: dict[object, Reading] = {}
        self._texts: dict[str, pd.Series] = {}

    @cached_property
    def sheets(self) -> list[str]:
        return sheet_names(self._path)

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
            texts = list(map(cell_text, self._cells[name]))
            self._texts[name] = pd.Series(texts, self.rows, dtype="str", name=name)
        return self._texts[name]

    def assets(self, identifier: str | None) -> pd.Series:
        """The name of each row's asset. By default the first column names them, if it can."""
        if identifier is None:
            return self.texts(self.columns[0]) if self._keyed else self._row_names()
        names = self.texts(self.column(identifier, "identifier"))
        for row in names.index[names == ""][:1]:
            raise self.refusal(row, names.name, "the asset has no identifier")
        for row, name in names[names.duplicated()].iloc[:1].items():
            raise self.refusal(
                row, names.name, f"{name!r} is also in row {names.eq(name).idxmax()}"
            )
        return names

    def read(self, name: str, codes: Mapping[str, float | None] | None = None) -> Reading:
        """A column's numbers, after `codes` have replaced the cells that they name."""
        key = (name, *(codes or {}).items())
        if key not in self._readings:
            self._readings[key] = self._convert(name, codes or {})
        return self._readings[key]

    def _convert(self, name: str, codes: Mapping[str, float | None]) -> Reading:
        numbers, texts = self._reader.read(name), self.texts(name)
        values, coded = numbers.values.copy(), np.zeros(len(texts), dtype=bool)
        for code, value in codes.items():
            if value is not None and not np.isfinite(value):
                raise InputError(f"code {code!r} of {name} must be a finite number, not {value}")
            matches = (texts.str.casefold() == code.strip().casefold()).to_numpy()
            if (reading := read_number(code)) and not reading.is_ambiguous:
                matches = matches | (numbers.values == next(iter(reading.values.values())))
            values[matches] = np.nan if value is None else value
            coded |= matches
        # These cells do hold a value, so a rule for gaps must not paper over them.
        unsaved = {i: why for i, why in numbers.unreadable.items() if texts.iat[i] == UNCALCULATED}
        for position, why in sorted((numbers.ambiguous | unsaved).items()):
            if not coded[position]:
                raise self.refusal(self.rows[position], name, why)
        gaps = texts[np.isnan(values)].map(lambda text: repr(text[:30]) if text else "blank")
        return Reading(pd.Series(values, self.rows, name=name), gaps)

    def truths(self, name: str) -> pd.Series:
        cells = self.texts(name).to_frame()
        cells.attrs["source"] = self.source
        return read_columns(cells, [Column(name, "boolean", blanks=True)])[name]

    def refusal(self, row: int, column: object, why: str) -> InputError:
        return InputError(f"{self.source}, row {row}, column {column}: {why}")

    @cached_property
    def _keyed(self) -> bool:
        first = self._cells[self.columns[0]]
        return "" not in first and len(set(map(cell_text, first))) == len(first)

    def _row_names(self) -> pd.Series:
        message = (
            f"{self.source}: column {self.columns[0]} has blanks or repeats, so assets are named "
            "by their row; set the identifier to name them otherwise"
        )
        warnings.warn(message, RiskkitWarning, stacklevel=2)
        return pd.Series([f"row {row}" for row in self.rows], self.rows, dtype="str", name="row")

    def _mostly_numbers(self, name: str) -> bool:
        """Whether at least half of the distinct entries in a sample of a column are numbers."""
        cells = self._cells[name]
        sample = {cell_text(cell) for cell in cells[:: 1 + len(cells) // _CELLS_SAMPLED]}
        found = [read_number(text) is not None for text in sample if not is_missing(text)]
        return 2 * sum(found) >= len(found) > 0


read_register = cached_reader(Register)
