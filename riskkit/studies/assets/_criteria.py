"""The chosen criteria as numbers, with every gap dealt with as the user asked."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, listing, warn
from riskkit.io import record
from riskkit.studies.assets._names import role_of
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

    def number(self, value: float | str, parameter: str) -> float:
        """A parameter's value for this criterion, which may be one of its grades in words."""
        grades = self.reading.grades.numbers if self.reading.grades else {}
        spelt = {word.casefold(): number for word, number in grades.items()}
        number = spelt.get(value.casefold(), math.nan) if isinstance(value, str) else value
        if not math.isfinite(number):
            allowed = f"a number or one of {listing(spelt)}" if spelt else "a finite number"
            raise InputError(f"parameter {parameter}: {self.name} needs {allowed}, not {value!r}")
        return number

    @property
    def treatment(self) -> str:
        if self.rule == "skip":
            return "ranked on the other criteria"
        if self.rule == "leave out":
            return "not ranked"
        reason = f" ({self.rule})" if isinstance(self.rule, str) else ""
        return f"taken as {self.reading.in_words(self.filler)}{reason}"


def read_criteria(register: Register, settings: Settings) -> list[Criterion]:
    directions = _directions(register, settings) or _guess(register, settings)
    codes = register.by_column(settings.codes, "codes")
    ranges = register.by_column(settings.ranges, "ranges")
    midpoints = register.by_column(settings.midpoints, "midpoints")
    missing = settings.missing
    rules = register.by_column(missing, "missing") if isinstance(missing, dict) else {}
    criteria = []
    for name, direction in directions.items():
        reading = register.read(name, codes.get(name), ordered=True)
        if reading.rates_condition and direction == "high":
            warn(
                f"{name} is marked high, so the best grade is the most urgent; low puts poor first"
            )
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
    empty = register.rows[unrated(criteria)]
    if len(empty):
        detail = f"not ranked, as they have no criterion at all: rows {listing(empty)}"
        record(register.source, "row", f"{detail}; fill them in, or set missing", warn=True)
    counts = ((each, len(each.reading.gaps) - len(empty)) for each in criteria)
    if gaps := [f"{count:,} in {c.name}, {c.treatment}" for c, count in counts if count]:
        warn(f"cells without a number: {'; '.join(gaps)}")
    return criteria


def values_in_use(criteria: list[Criterion]) -> pd.DataFrame:
    """Rows by criteria, within their scales. NaN is a skipped cell, or fills a row left out."""
    found = np.column_stack([each.reading.values for each in criteria])
    gaps = np.isnan(found)
    values = np.where(gaps, [each.filler for each in criteria], found)
    values = values.clip([each.low for each in criteria], [each.high for each in criteria])
    values[(gaps & [each.rule == "leave out" for each in criteria]).any(axis=1)] = math.nan
    values[unrated(criteria)] = math.nan
    return pd.DataFrame(values, columns=[each.name for each in criteria])


def unrated(criteria: list[Criterion]) -> NDArray[np.bool_]:
    """The rows with none of several criteria. Medians alone would put them above real assets."""
    empty = np.all([each.reading.values.isna() for each in criteria], axis=0)
    return np.asarray(empty & (len(criteria) > 1 and all(c.rule == "median" for c in criteria)))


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
    roles_of = {name: role_of(name) for name in register.ordered_columns}
    usable = [name for name, role in roles_of.items() if role not in ("place", "identifier")]
    names = [name for name in usable if name not in taken and roles_of[name] != "money"] or usable
    if not names:
        raise InputError(
            f"{register.source}: no column holds numbers or grades to rank by; name the criteria, "
            "and give codes that turn their words into numbers"
        )
    # Columns that say what they are come first: one of each kind, then the rest.
    firsts = {roles_of[name]: name for name in reversed(names) if roles_of[name] != "other"}
    chosen = sorted(
        names, key=lambda name: (name not in firsts.values(), roles_of[name] == "other")
    )
    ends = {name: urgent_end(register, name) for name in names if name in chosen[:_MOST_GUESSED]}
    by_end = {end: [name for name in ends if ends[name] == end] for end in ("high", "low")}
    words = " and ".join(f"{end} values of {listing(own)}" for end, own in by_end.items() if own)
    warn(f"no criteria are chosen, so {words} come first; choose your own")
    return ends


def urgent_end(register: Register, name: str) -> str:
    """The end of a column that is likelier to be urgent."""
    if name in register.date_columns:
        return "low"
    grades = register.graded_columns.get(name)
    return "low" if (grades.of_condition if grades else role_of(name) == "rating") else "high"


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
