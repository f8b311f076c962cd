"""Numbers and names as they stand in a sentence, in a column or on an axis."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from statistics import median
from typing import Any

_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
_LABEL = re.compile(r"(^|[\W_])(id|code|asset|item|year|no)$", re.IGNORECASE)
_NOISE = 1e-13


def amount_text(value: float) -> str:
    """Three significant figures, or from 1,000 up the whole number."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def short_amount(amount: float, _: object = None) -> str:
    """An amount as a tick label, such as 250k or 1.5m."""
    scale, suffix = next((pair for pair in _SCALES if abs(amount) >= pair[0]), (1, ""))
    return f"{amount / scale:.4g}{suffix}"


def per_cent(probability: float) -> str:
    return f"{100 * probability:.3g}%"


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def money_text(amount: float, currency: str = "") -> str:
    """A sum with its currency: a sign stands against it, a code or a word apart."""
    digits = f"{abs(amount):,.{0 if abs(amount) >= 100 or amount % 1 == 0 else 2}f}"
    gap = "\N{NO-BREAK SPACE}" if currency[-1:].isalpha() else ""
    return f"{'-' if amount < 0 else ''}{currency}{gap}{digits}"


def is_number(cell: Any) -> bool:
    """Whether a cell holds a finite number. True and False are not numbers."""
    return isinstance(cell, Real) and not isinstance(cell, bool) and math.isfinite(cell)


@dataclass(frozen=True)
class NumberFormat:
    """One way to print all the numbers of a column, on a page or in Excel."""

    decimals: int
    grouped: bool = False
    scientific: bool = False

    @classmethod
    def of(cls, name: str, cells: Iterable[Any], digits: int) -> "NumberFormat":
        """The format for a column, with at most `digits` decimals.

        Thousands are set apart only in a column that reaches 10,000, and so never in years.
        """
        sizes = [abs(float(cell)) for cell in cells if is_number(cell) and abs(cell) > _NOISE]
        largest = max(sizes, default=0)
        if sizes and not 0.5 * 10**-digits <= median(sizes) < 1e15:
            if not _LABEL.search(name):
                return cls(1, scientific=True)
        if largest >= 1000 and median(sizes) >= 100:
            digits = 0  # pence say nothing beside sums of money
        exact = (d for d in range(digits) if all(abs(s - round(s, d)) < _NOISE for s in sizes))
        return cls(next(exact, digits), largest >= 10_000 and not _LABEL.search(name))

    def text(self, number: float) -> str:
        if self.scientific:
            return f"{number:.{self.decimals}e}"
        if _NOISE < number < 0.5 * (step := 10**-self.decimals):
            return f"<{step:.{self.decimals}f}"  # a small probability is not zero
        if isinstance(number, int) and not self.decimals:
            return f"{number:,}" if self.grouped else str(number)
        return f"{number:z{',' * self.grouped}.{self.decimals}f}"

    @property
    def excel(self) -> str:
        decimals = "." * bool(self.decimals) + "0" * self.decimals
        return f"{'#,##' * self.grouped}0{decimals}{'E+00' * self.scientific}"
