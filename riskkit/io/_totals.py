"""Rows that sum up other rows: totals, subtotals, averages and weights."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskkit.io._account import record
from riskkit.io._grid import Grid, cell_text
from riskkit.io._numbers import is_number, read_number
from riskkit.io._sheets import Cell

Body = dict[int, list[Cell]]
Verdicts = Iterator[tuple[int, str, bool]]  # a row's number, why it is left out, and any doubt

ROWS_SAMPLED = 60
_BY_CHANCE = 10  # ratings up to this often happen to add up

_WORD = (
    r"(sub-? ?|grand |sous-|eind)?tota(ls?|le|al|ux)|sum|(zwischen|gesamt)?summe|somm[ae]|summ?a"
    r"|gesamt|insgesamt|razem|celkem|yhteensä|i alt|toplam|итого|всего|合[计計]|[总小]计|小計|합계"
)
TOTAL = re.compile(rf"(?<!\S)({_WORD}|gesamt\w+)\b|^(all|overall)\b|^[Σ∑]", re.IGNORECASE)
_ONLY_THE_WORD = re.compile(rf"({_WORD})\W*", re.IGNORECASE)
# "North total" and "Subtotal: North", but not the failure mode "Total loss".
_PLAINLY_A_TOTAL = re.compile(
    rf"(\w+ ){{0,2}}({_WORD})\W*|(totals?( for|:| \()|sub-? ?total|grand total).*"
    r"|total costs?|average|mean",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[Any], Any]] = {
    "average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|media|gemiddelde": np.mean,
    "median": np.median,
    "count": len,
    "max|maximum": np.max,
    "min|minimum": np.min,
    r"st(an)?d(ard)?\.? ?dev(iation)?": lambda values: np.std(values, ddof=1),
}
_STATISTIC = re.compile(rf"({'|'.join(_STATISTICS)})( \w+)?[:.]?", re.IGNORECASE)
_OTHER_MARK = re.compile(r"\d,\d|\d\.\d{3}\b")
_WEIGHTS = re.compile(r"(criteri(a|on) )?(weight(ing)?s?|gewicht(ung)?|poids|pesos?)\W*", re.I)


def label_of(row: list[Cell]) -> str:
    return cell_text(next((cell for cell in row if cell != ""), ""))


def totals(grid: Grid, header: list[Cell], body: Body) -> Verdicts:
    """The rows that sum up others. One that only may do so is kept, with a warning."""
    numbers, table = list(body), _Table(list(body.values()))
    if len(numbers) < 2 or len(table.named) > max(ROWS_SAMPLED, len(numbers) // 2):
        return
    if len(table.named) == len(numbers):
        return
    table.found.update(table.group_totals())
    yield from ((numbers[at], "as it totals its group", True) for at in sorted(table.found))
    for at in sorted({0, *table.named, *table.unnamed, len(numbers) - 1} - table.found):
        reason, is_suspect = table.judge(at)
        if reason:
            table.found.add(at)
            yield numbers[at], reason, True
        elif is_suspect and numbers[at] not in grid.choices.keep_rows:
            label = label_of(table.rows[at])[:40]
            detail = f"row {numbers[at]} ({label!r}) looks like a total, but is read"
            advice = "if it is one, list it in read_as skip_rows; if not, in keep_rows"
            record(grid.source, "row", f"{detail}; {advice}", warn=True)


class _Table:
    """Rows by position, with those that are called totals and those found to be."""

    def __init__(self, rows: list[list[Cell]]) -> None:
        self.rows = rows
        self.named = {k: word for k, row in enumerate(rows) if (word := _summary_word(row))}
        self.unnamed = [k for k, row in enumerate(rows) if row[0] == "" != rows[0][0]]
        del self.unnamed[ROWS_SAMPLED:]
        self.found: set[int] = set()

    @cached_property
    def _values(self) -> list[NDArray[np.float64]]:
        """The cells as numbers or NaN, under each decimal mark that may be meant."""
        columns = list(zip(*self.rows, strict=True))
        # A point groups thousands only beside a decimal comma, or with three digits after it.
        sample = (cell for row in self.rows[-ROWS_SAMPLED:] for cell in row)
        marks = ".," if any(_OTHER_MARK.search(str(cell)) for cell in sample) else "."
        return [np.column_stack([_column(cells, mark) for cells in columns]) for mark in marks]

    def judge(self, at: int) -> tuple[str, bool]:
        """Why a row is left out, if it is; and otherwise whether it may be a total after all."""
        row, word = self.rows[at], self.named.get(at, "")
        label, is_last = label_of(row), at == len(self.rows) - 1
        if _WEIGHTS.fullmatch(label) and self._is_weights(at):
            return "as it holds weights", False
        if at == 0 and not word:
            return "", False
        agreeing = self._agreeing(at, word)
        all_agree = len(agreeing) == sum(map(is_number, row)) > 0
        is_telling = any(abs(value) > _BY_CHANCE for value in agreeing)
        has_holes = self._has_holes(at)
        is_plain = bool(_PLAINLY_A_TOTAL.fullmatch(label))
        if not word:
            adds_up = all_agree and has_holes and (len(agreeing) > 1 or row[0] == "")
            is_suspect = at > 2 and ((is_telling and is_last) or (all_agree and len(agreeing) > 1))
            is_suspect &= label != label_of(self.rows[at - 1])  # as the points of one line have
        elif _STATISTIC.fullmatch(word) and not is_plain:
            adds_up = all_agree or bool(agreeing and has_holes)
            is_suspect = is_last and has_holes
        else:
            is_own_word = word in label.casefold()  # and not a value in a later column
            is_more_than_chance = is_telling or has_holes or (all_agree and len(agreeing) > 1)
            adds_up = bool(agreeing) and (is_plain or is_more_than_chance or "sub" in word)
            is_suspect = is_plain or (is_own_word and is_last and has_holes)
        if adds_up:
            return "as it totals other rows", False
        if word and is_plain and has_holes:
            return "as it is called a total", False
        return "", is_suspect

    def _has_holes(self, at: int) -> bool:
        """Whether a row leaves blank a column that every record fills."""
        sample = enumerate(self.rows[:ROWS_SAMPLED])
        records = [row for k, row in sample if k != at and k not in self.named]
        blanks = (k for k, cell in enumerate(self.rows[at]) if cell == "")
        return any(all(row[k] != "" for row in records) for k in blanks)

    def _is_weights(self, at: int) -> bool:
        shares = (values[at][~np.isnan(values[at])] for values in self._values)
        return any(len(s) > 1 and np.isclose(s.sum(), [1, 100], rtol=0.015).any() for s in shares)

    def _agreeing(self, at: int, word: str) -> list[float]:
        """The numbers in a row that sum up its group, or all the rows above it or below it."""
        statistic = next((f for k, f in _STATISTICS.items() if re.match(rf"({k})\b", word)), None)
        slack, rounding = 0.005 if word else 1e-9, 0.05 if statistic else 0
        places = np.arange(len(self.rows))
        records = ~np.isin(places, [*self.named, *self.found])
        above, below = records & (places < at), records & (places > at)
        own_group = above & (places > max((k for k in self.found if k < at), default=-1))
        best: dict[int, float] = {}
        for part in (own_group, above, below, below & ~np.isin(places, self.unnamed)):
            agreeing = {}
            for values in self._values if part.sum() > (0 if word == "subtotal" else 1) else ():
                for k in np.flatnonzero(np.nan_to_num(values[at])).tolist():
                    stated, others = values[at, k], values[part & ~np.isnan(values[:, k]), k]
                    if len(others) > (statistic is not None):
                        gap = abs((statistic or np.sum)(others) - stated)
                        if gap <= max(slack * abs(stated), rounding):
                            agreeing[k] = stated
            best = max(best, agreeing, key=len)
        return list(best.values())

    def group_totals(self) -> list[int]:
        """Rows of any name that divide the whole table into groups, and each total their own."""
        rest = [k for k in range(len(self.rows)) if k not in self.named]
        for values in self._values if len(rest) > 4 else ():
            for order in (rest, rest[::-1]):
                heads = _heads_of_groups(values[order])
                is_telling = heads and np.nanmax(values[order][heads]) > _BY_CHANCE
                if is_telling and 1 < len(heads) < len(rest) / 2:
                    return sorted(order[k] for k in heads)
        return []


def _heads_of_groups(values: NDArray[np.float64]) -> list[int]:
    """The rows that are each the sum of those up to the next; none unless all the rows fit."""
    stated = ~np.isnan(values[0])
    values = np.nan_to_num(values[:, stated])
    if not stated.any() or (values < 0).any():
        return []
    running = values.cumsum(axis=0)
    overall, heads, at = running.sum(axis=1), [], 0
    while at < len(values):
        target = running[at] + values[at]
        end = int(np.searchsorted(overall, target.sum() * (1 + 1e-12), side="right")) - 1
        if end <= at or not np.allclose(running[end], target, rtol=1e-9):
            return []
        heads.append(at)
        at = end + 1
    return heads


def _summary_word(row: list[Cell]) -> str:
    """What a row calls itself, if that is a total or a statistic."""
    label = label_of(row)
    if found := TOTAL.search(label) or _STATISTIC.fullmatch(label):
        return found[0].casefold()
    # The word may follow a serial number or the name of a group.
    later = (cell for cell in row[1:3] if isinstance(cell, str) and not cell[:1].isdigit())
    return next((cell.casefold() for cell in later if _ONLY_THE_WORD.fullmatch(cell)), "")


def _column(cells: tuple[Cell, ...], mark: str) -> NDArray[np.float64]:
    if not any(map(is_number, filter(None, (*cells[:ROWS_SAMPLED], *cells[-ROWS_SAMPLED:])))):
        return np.full(len(cells), math.nan)
    if mark == ".":
        with suppress(ValueError, TypeError):  # plain numbers, far quicker than the general way
            plain = np.array([float(cell) if cell != "" else math.nan for cell in cells])
            return np.where(np.isfinite(plain), plain, math.nan)
    known = {cell: _value(cell, mark) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])


def _value(cell: Cell, mark: str) -> float:
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else math.nan
    reading = read_number(cell, fractions=True)
    return reading.values.get(mark, math.nan) if reading else math.nan
