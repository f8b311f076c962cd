"""A history as pairs of inspections, which is all that a chain is fitted to or tested on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, listing, unknown_name
from riskkit.io import cell_text, is_missing, read_dates, record

COUNT_COLUMNS = ("kind", "start", "end", "from", "to", "count")
SLACK = 1e-6  # years; sums of fractions of a year are not exact
_CALENDAR = (1800, 2200)


def state_key(state: Any) -> str:
    """A state without its case or type, so that 7, 7.0 and "7" are one."""
    text = str(state).strip().casefold()
    try:
        return repr(float(text))
    except ValueError:
        return text


def as_list(given: Any) -> list[Any]:
    """None, one value or several, as a list."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return [each.item() if isinstance(each, np.generic) else each for each in given]


def checked_states(states: Any, history: Any) -> list[Any]:
    if not isinstance(history, pd.DataFrame):
        raise InputError("the history must be a DataFrame; read_history makes one from files")
    states = as_list(history.attrs.get("states") if states is None else states)
    if not 1 < len(set(map(state_key, states))) == len(states) <= 30:
        raise InputError(f"states must be 2 to 30 different states, best first, not {states!r:.80}")
    return states


def positions(chosen: Any, states: Sequence[Any], what: str = "state") -> list[int]:
    """Where each of the `chosen` states stands among `states`."""
    known = {state_key(state): k for k, state in enumerate(states)}
    for state in as_list(chosen):
        if state_key(state) not in known:
            raise unknown_name(what, state, states)
    return [known[state_key(state)] for state in as_list(chosen)]


def state_codes(values: pd.Series, states: Sequence[Any], source: str) -> NDArray[np.int8]:
    """Each value's position among `states`, and -1 for a blank."""
    codes, distinct = pd.factorize(values)
    known = {state_key(state): k for k, state in enumerate(states)}
    found = [known.get(state_key(value), -1) for value in distinct]
    if strange := [v for v, k in zip(distinct, found, strict=True) if k < 0 and not _is_blank(v)]:
        raise InputError(
            f"{source} holds {listing(strange)}, not among the states {listing(states, 30)}; "
            "add to the states, group scores into bands, or name a code in read_as missing"
        )
    return np.array([*found, -1], dtype=np.int8)[codes]


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and is_missing(value.strip())


def as_years(times: pd.Series, source: str) -> NDArray[np.float64]:
    """Years or dates as years with a fraction, and NaN where they are neither."""
    if pd.api.types.is_numeric_dtype(times) and not 18_000_101 <= times.median() <= 22_001_231:
        return times.to_numpy(dtype=float, na_value=np.nan)
    codes, distinct = pd.factorize(times)
    if isinstance(distinct, pd.DatetimeIndex):
        day = distinct.day_of_year - 1 + distinct.hour / 24
        return np.append(distinct.year + day / 365.25, np.nan)[codes]
    texts = pd.Series([cell_text(cell) for cell in distinct.tolist()], dtype="str")
    spans = texts.str.extract(r"^(?:FY ?)?(\d{4}) ?[-/–] ?(\d\d|\d{4})$").astype(float)
    if len(known := spans.dropna()) > 1 and ((known[1] - known[0]) % 100 == 1).all():
        record(source, "cell", f"{texts[known.index[0]]} and its like are read as their first year")
        texts = texts.mask(spans[0].notna(), texts.str.extract(r"(\d{4})")[0])
    texts = texts.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
    years, order_known = read_dates(texts.tolist())
    if not order_known:
        advice = "dates such as 04/03/2010 are read with the day first; write 2010-03-04 to be sure"
        record(source, "cell", advice, warn=True)
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)
    return np.append(np.where(np.isnan(years), numbers, years), np.nan)[codes]


def need_columns(table: pd.DataFrame, names: Iterable[str]) -> None:
    if absent := [name for name in names if name not in table]:
        source = table.attrs.get("source", "the history")
        raise InputError(f"{source} has no column {absent[0]!r}; it has {listing(table, 20)}")


def leave_out(table: pd.DataFrame, rows: Any, cause: str, *, warn: bool = True) -> None:
    """Account for the rows, given by position, that are not used."""
    if len(rows):
        which = f"{len(rows):,} left out (row {listing(table.index[rows[:3]])}"
        detail = f"{which}{', ...' * (len(rows) > 3)}): {cause}"
        record(table.attrs.get("source", "the history"), "row", detail, warn=warn)


@dataclass(frozen=True, eq=False)
class Inspections:
    """The usable rows of a history, in order of asset and time. States are positions."""

    table: pd.DataFrame
    rows: NDArray[np.intp]
    asset: NDArray[np.intp]
    time: NDArray[np.float64]
    state: NDArray[np.int8]

    @classmethod
    def of(cls, table: pd.DataFrame, states: Sequence[Any]) -> Inspections:
        need_columns(table, ("asset", "time", "state"))
        source = table.attrs.get("source", "the history")
        asset, time = pd.factorize(table["asset"])[0], as_years(table["time"], source)
        state = state_codes(table["state"], states, source)
        dated = np.isfinite(time)
        if dated.any() and (middle := np.median(time[dated])) > _CALENDAR[0]:
            if middle > _CALENDAR[1]:
                raise InputError(
                    f"{source}: times such as {middle:g} are neither years nor dates; if they "
                    "are a spreadsheet's day numbers, format the column as dates"
                )
            dated &= (time >= _CALENDAR[0]) & (time < _CALENDAR[1])
        leave_out(table, np.flatnonzero(asset < 0), "no asset is named; fill it in")
        leave_out(table, np.flatnonzero(~dated), "the date is missing or impossible; correct it")
        leave_out(
            table, np.flatnonzero(state < 0), "no state", warn=float(np.mean(state < 0)) > 0.05
        )
        rows = np.flatnonzero((asset >= 0) & dated & (state >= 0))
        if not len(rows):
            raise InputError(f"{source} has no row with an asset, a date and a state")
        step = np.diff(asset[rows])
        if not np.all((step > 0) | ((step == 0) & (np.diff(time[rows]) > 0))):
            rows = rows[np.lexsort((-state[rows], time[rows], asset[rows]))]
            again = np.flatnonzero((np.diff(asset[rows]) == 0) & (np.diff(time[rows]) == 0))
            same = state[rows[again]] == state[rows[again + 1]]
            leave_out(table, rows[again[same] + 1], "a repeat of an inspection", warn=False)
            cause = "the asset has a worse state at the same time, which is kept; delete one"
            leave_out(table, rows[again[~same] + 1], cause)
            rows = np.delete(rows, again + 1)
        return cls(table, rows, asset[rows], time[rows], state[rows])

    def consecutive(self, covariates: Sequence[str] = (), until: float = np.inf) -> pd.DataFrame:
        """Each inspection paired with its asset's next, if that came by `until`."""
        first = np.flatnonzero((np.diff(self.asset) == 0) & (self.time[1:] <= until + SLACK))
        return self._pairs(first, first + 1, covariates)

    def outcomes(
        self, origin: float, horizon: float, usual_gap: float, covariates: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Each asset's last inspection by `origin`, paired with its worst state in the horizon.

        It must be seen within `usual_gap` of both ends, or it was lost from view. Every pair lasts
        `horizon`: the real date would betray the outcome where poor assets are seen more often.
        """
        ends = []
        for moment in (origin, origin + horizon):
            seen = self.time <= moment + SLACK
            ends.append(np.flatnonzero(seen & ~np.r_[seen[1:] & (np.diff(self.asset) == 0), False]))
        first, last = ends[0], ends[1][np.isin(self.asset[ends[1]], self.asset[ends[0]])]
        followed = (last > first) & (self.time[last] > origin + horizon - usual_gap + SLACK)
        followed &= self.time[first] > origin - usual_gap + SLACK
        pairs = self._pairs(first[followed], last[followed], covariates)
        pairs["end"] = pairs["start"] + horizon
        bounds = np.c_[first[followed], last[followed]].ravel() + 1
        pairs["to"] = np.maximum.reduceat(np.append(self.state, self.state[:1]), bounds)[::2]
        pairs["age"] = ages(self.table.iloc[self.rows[first[followed]]], pairs["start"].to_numpy())
        pairs.attrs["lost"] = int(
            (~followed & (self.time[first] > origin - usual_gap + SLACK)).sum()
        )
        return pairs

    def _pairs(self, first: Any, second: Any, covariates: Sequence[str]) -> pd.DataFrame:
        need_columns(self.table, covariates)
        if taken := set(covariates) & {*COUNT_COLUMNS, "asset", "state"}:
            raise InputError(f"a covariate cannot be named {taken.pop()!r}; rename its column")
        columns = {
            "start": self.time[first],
            "end": self.time[second],
            "from": self.state[first],
            "to": self.state[second],
            "count": np.ones(len(first), dtype=np.int32),
        }
        others = {name: self.table[name].array.take(self.rows[first]) for name in covariates}
        return pd.DataFrame(columns | others, copy=False)


@dataclass(frozen=True, eq=False)
class Counts:
    """The same pairs, from a table that has counted them already."""

    table: pd.DataFrame
    time: NDArray[np.float64]

    @classmethod
    def of(cls, table: pd.DataFrame, states: Sequence[Any]) -> Counts:
        source = table.attrs.get("source", "the counts")
        codes = {end: state_codes(table[end], states, source) for end in ("from", "to")}
        numbers = table[["start", "end", "count"]].apply(pd.to_numeric, errors="coerce")
        sound = (numbers["end"] > numbers["start"]) & (numbers["count"] >= 0)
        sound &= np.isfinite(numbers).all(axis=1) & table["kind"].isin(["next", "outcome"])
        if not (sound := sound & (codes["from"] >= 0) & (codes["to"] >= 0)).all():
            raise InputError(
                f"{source}, row {sound.idxmin()}: a count needs the kind next or outcome, an end "
                "after its start, two states and a number that is not negative"
            )
        coded = table.assign(**codes, **numbers)[numbers["count"] > 0]
        return cls(coded, np.union1d(coded["start"], coded["end"]).astype(float))

    def consecutive(self, covariates: Sequence[str] = (), until: float = np.inf) -> pd.DataFrame:
        pairs = self.table[(self.table["kind"] == "next") & (self.table["end"] <= until + SLACK)]
        if absent := [name for name in covariates if name not in pairs or pairs[name].isna().all()]:
            raise InputError(f"a table of counts lacks the covariate {absent[0]!r}; use a history")
        return pairs

    def outcomes(
        self, origin: float, horizon: float, usual_gap: float, covariates: Sequence[str] = ()
    ) -> pd.DataFrame:
        table = self.table[self.table["kind"] == "outcome"]
        pairs = table[(table["start"] == origin) & (table["end"] == origin + horizon)]
        return pairs if "age" in pairs else pairs.assign(age=np.nan)


def pairs_of(history: pd.DataFrame, states: Sequence[Any]) -> Inspections | Counts:
    if history.empty:
        raise InputError("the history has no rows")
    return (Counts if set(COUNT_COLUMNS) <= set(history) else Inspections).of(history, states)


def usual_gap(pairs: pd.DataFrame) -> float:
    """The interval within which nine inspections in ten follow the one before."""
    gaps = (pairs["end"] - pairs["start"]).to_numpy(dtype=float)
    every = max(len(gaps) // 200_000, 1)
    weights = pairs["count"].to_numpy()[::every]
    return float(np.quantile(gaps[::every], 0.9, weights=weights, method="inverted_cdf"))


def ages(table: pd.DataFrame, time: NDArray[np.float64]) -> NDArray[np.float64]:
    """The column ``age``, or else the years since ``built``; NaN if unknown or negative."""
    if (name := next((name for name in ("age", "built") if name in table), None)) is None:
        return np.full(len(table), np.nan)
    values = pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    age = values if name == "age" else time - values
    return np.where(age >= 0, age, np.nan)
