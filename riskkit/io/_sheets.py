"""One sheet of a workbook, in the same terms whatever the format."""

import re
from dataclasses import dataclass, field
from typing import Any

from riskkit.errors import InputError
from riskkit.io._text import tidy

Cell = Any  # text, a number, a truth value or a date; "" when blank
Span = tuple[int, int, int, int]  # first and last row from 1, first and last column from 0

MAX_CELLS = 50_000_000
UNCALCULATED = "#UNCALCULATED FORMULA"


class Percentage(float):
    """A fraction that its workbook shows as a percentage."""


@dataclass
class Sheet:
    """The rows that hold something, by their number. `blind_to` is what the format cannot tell."""

    source: str
    hidden: bool = False
    active: bool = False
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merges: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    blind_to: str = ""
    _cells: int = 0

    def add(self, number: int, cells: list[Cell]) -> None:
        self._cells += len(cells)
        if self._cells > MAX_CELLS:
            raise InputError(f"{self.source} has more than the limit of {MAX_CELLS:,} cells")
        if cells.count("") < len(cells):
            while cells[-1] == "":
                cells.pop()
            self.rows[number] = cells

    def fill_merges(self) -> dict[int, set[int]]:
        """A cell merged downwards holds for each row. Gives the positions so filled, by row."""
        filled: dict[int, set[int]] = {}
        last = max(self.rows, default=0)
        for top, bottom, left, _ in self.merges:
            value = (self.rows.get(top, [])[left : left + 1] or [""])[0]
            for number in range(top + 1, min(bottom, last) + 1) if value != "" else ():
                if row := self.rows.get(number):
                    row.extend([""] * (left + 1 - len(row)))
                    row[left] = value
                    filled.setdefault(number, set()).add(left)
        return filled


def shown(value: Cell, style: str = "") -> Cell:
    """A cell's value, keeping the meaning that its number format gives it: 049, or 5%."""
    if value is None:
        return ""
    if isinstance(value, str):
        return tidy(value).strip()
    if style not in ("", "General") and type(value) in (int, float):
        if re.fullmatch("00+", style) and value == int(value):
            return f"{int(value):0{len(style)}d}"
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return Percentage(value)
    return value
