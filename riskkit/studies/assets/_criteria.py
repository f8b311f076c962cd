"""The chosen criteria as numbers, with every gap dealt with as the user asked."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.studies.assets._register import Reading, Register
from riskkit.studies.assets._settings import Settings

_MOST_GUESSED = 3


@dataclass(frozen=True)
class Criterion:
    """A column that counts, with its scale and its rule for gaps."""

    name: str
    maximise: bool
    low: float
    high: float
    median: float
    midpoint: float | None
    rule: str | float
    reading: Reading

    @property
    def filler(self) -> float:
        """The value that stands in for a gap; NaN if none does."""
        if not isinstance(self.rule, str):
            return self.rule
        least, most = (self.low, self.high) if self.maximise else (self.high, self.low)
        fillers = {"median": self.median, "most urgent": most, "least urgent": least}
        return fillers.get(self.rule, math.nan)

    @property
    def treatment(self) -> str:
        if self.rule == "skip":
            return "ranked on the other criteria"
        if self.rule == "leave out":
            return "not ranked"
        reason = f" ({self.rule})" if isinstance(self.rule, str) else ""
        return f"taken as {self.filler:,.10g}{reason}"


def read_criteria(register: Register, settings: Settings) -> list[Criterion]:
    directions = _directions(register, settings) or _guess(register, settings)
    codes = register.by_column(settings.codes, "codes")
    ranges = register.by_column(settings.ranges, "ranges")
    midpoints = register.by_column(settings.midpoints, "midpoints")
    missing = settings.missing
    rules = register.by_column(missing, "missing") if isinstance(missing, dict) else {}
    criteria = []
    for name, direction in directions.items():
        reading = register.read(name, codes.get(name))
        rule = rules.get(name, "median") if isinstance(missing, dict) else missing
        _check_gaps(register, name, reading, rule)
        values = reading.values if isinstance(rule, str) else reading.values.fillna(rule)
        low, high = _scale(name, values, ranges.get(name))
        median = min(max(float(reading.values.median()), low), high)
        criteria.append(
            Criterion(
                name, direction == "high", low, high, median, midpoints.get(name), rule, reading
            )
        )
    if gaps := [
        f"{len(c.reading.gaps):,} in {c.name}, {c.treatment}"
        for c in criteria
        if c.reading.gaps.size
    ]:
        warn(f"cells without a number: {'; '.join(gaps)}")
    return criteria


def values_in_use(criteria: list[Criterion]) -> pd.DataFrame:
    """Rows by criteria, within their scales. NaN is a skipped cell, or fills a row left out."""
    found = np.column_stack([each.reading.values for each in criteria])
    gaps = np.isnan(found)
    values = np.where(gaps, [each.filler for each in criteria], found)
    values = values.clip([each.low for each in criteria], [each.high for each in criteria])
    values[(gaps & [each.rule == "leave out" for each in criteria]).any(axis=1)] = math.nan
    return pd.DataFrame(values, columns=[each.name for each in criteria])


def _directions(register: Register, settings: Settings) -> dict[str, str]:
    try:
        return dict(register.by_column(settings.criteria, "criteria"))
    except InputError as error:
        if settings.criteria != Settings.default().criteria:
            raise
        advice = "The criteria are still the example's; name your own, such as {condition: low}"
        raise InputError(f"{error}. {advice}") from None


def _guess(register: Register, settings: Settings) -> dict[str, str]:
    """Something to show for a new file, until the user has chosen."""
    roles = (settings.identifier or register.columns[0], settings.cost_column or "cost")
    taken = [register.find(name) for name in (*roles, "closure days", "must do")]
    names = [name for name in register.numeric_columns if name not in taken]
    if not (names := (names or register.numeric_columns)[:_MOST_GUESSED]):
        raise InputError(
            f"{register.source}: no column holds numbers; name the criteria, and give codes "
            "that turn their words into numbers"
        )
    warn(f"no criteria are chosen, so high values of {listing(names)} come first; choose your own")
    return dict.fromkeys(names, "high")


def _check_gaps(register: Register, name: str, reading: Reading, rule: str | float) -> None:
    if reading.values.isna().all():
        raise InputError(
            f"{register.source}, column {name}: no cell is a number ({reading.describe_gaps()}); "
            "leave it out of the criteria, or give codes that turn any words into numbers"
        )
    if rule == "refuse" and len(reading.gaps):
        why = f"there is no number; the column has {reading.describe_gaps()}"
        raise register.refusal(reading.gaps.index[0], name, why)
    if not isinstance(rule, str) and not math.isfinite(rule):
        raise InputError(f"the value for gaps in {name} must be finite, not {rule}")


def _scale(name: str, values: pd.Series, stated: list[float] | None) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if stated is None:
        if low < high:
            return low, high
        warn(f"{name} is {low:g} throughout, so it cannot tell the assets apart")
        return low - max(1, abs(low)), high + max(1, abs(low))
    if len(stated) != 2 or not -math.inf < stated[0] < stated[1] < math.inf:
        raise InputError(f"the range of {name} must be [lowest, highest], not {stated}")
    if outside := int((values.notna() & ~values.between(*stated)).sum()):
        warn(
            f"{outside:,} values of {name} lie outside {stated[0]:g} to {stated[1]:g}, and count "
            "as the nearer end"
        )
    return stated[0], stated[1]
