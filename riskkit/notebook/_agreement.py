"""When a recomputed value agrees with a printed one, and how it is written."""

import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = rf"({_NUMBER})(?: to ({_NUMBER}))?"
_BOUND = rf"([<>])(=?)\s*({_NUMBER})"
_ROUNDING_ERROR = 1e-12


def agrees(published: str, value: Any, tolerance: float) -> bool:
    if not _is_number(value):
        return published.casefold() == written(value).casefold()
    number = float(value)
    margin = tolerance + _ROUNDING_ERROR * abs(number)
    if bound := re.fullmatch(_BOUND, published):
        room = (float(bound[3]) - number) * (1 if bound[1] == "<" else -1) + tolerance
        return room >= 0 if bound[2] else room > 0
    if ends := re.fullmatch(_RANGE, published):
        low, high = float(ends[1]), float(ends[2] or ends[1])
        return math.isfinite(number) and low - margin <= number <= high + margin
    return False


def precision(published: str) -> float:
    """Half a unit of the last printed digit."""
    numbers = re.findall(_NUMBER, published)
    return max((10.0 ** int(Decimal(n).as_tuple().exponent) / 2 for n in numbers), default=0)


def is_pinned(ours: str, value: Any) -> bool:
    """Decimals may be one out in the last digit, so that no platform's rounding decides."""
    return agrees(ours, value, precision(ours) * (2 if "." in ours else 1))


def own_tolerance(published: str, value: Any, tolerance: float) -> str:
    """A sentence that owns up to a tolerance wider than the printed precision; else nothing."""
    printed = precision(published)
    if not _is_number(value) or tolerance <= printed * (1 + 1e-9):
        return ""
    gap = min((abs(value - float(n)) for n in re.findall(_NUMBER, published)), default=math.nan)
    return f"The tolerance is ours, not the printed {printed:g}; the gap is {gap:.2g}."


def moved(before: Any, after: Any) -> bool:
    if _is_number(before) and _is_number(after):
        both_missing = math.isnan(before) and math.isnan(after)
        return not (both_missing or math.isclose(before, after, rel_tol=1e-9, abs_tol=1e-12))
    return written(before) != written(after)


def written(value: object) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if _is_number(value):
        return f"{value:.6g}"
    return "" if value is None else str(value)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not pd.api.types.is_bool(value)
