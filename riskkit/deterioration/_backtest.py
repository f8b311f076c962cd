"""Testing a forecast against what happened: fit up to a date, forecast, and compare."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from riskkit.deterioration._chain import StateModel
from riskkit.deterioration._curves import Array
from riskkit.deterioration._fitting import Assumptions
from riskkit.deterioration._markov import fit_pairs
from riskkit.deterioration._pairs import (
    SLACK,
    Counts,
    Inspections,
    as_list,
    as_years,
    checked_states,
    pairs_of,
    positions,
    usual_gap,
)
from riskkit.errors import InputError, warn

_LEVEL = 0.9
_BINS = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
_PAST_WINDOWS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """How forecasts made at `origin` fared, for the assets that were not poor then.

    Attributes
    ----------
    table : DataFrame
        For ``markov``, ``no change``, ``present state`` and ``weibull curve``: the ``brier`` score
        (mean squared error of the probabilities), the ``auc`` (the chance that an asset that
        became poor was ranked above one that did not), and the ``expected`` and ``observed``
        numbers that an inspection within the horizon found poor.
    interval, sampling_interval : tuple of float
        90% intervals for that number from the chain: with drift in the rates, and without.
    calibration, by_state : DataFrame
        The chain's expected and observed numbers, by forecast probability and by first state.
    drift : DataFrame
        For each year, the numbers expected and observed to turn poor since the last inspection,
        their ``ratio``, and whether the year was ``fitted``.
    model : StateModel
        The chain, fitted to nothing after the origin.
    """

    origin: float
    horizon: float
    assets: int
    table: pd.DataFrame
    interval: tuple[float, float]
    sampling_interval: tuple[float, float]
    calibration: pd.DataFrame
    by_state: pd.DataFrame
    drift: pd.DataFrame
    model: StateModel
    notes: tuple[str, ...]

    @property
    def covered(self) -> bool:
        """Whether the interval that allows for drift holds the observed number."""
        return bool(self.interval[0] <= self.table.at["markov", "observed"] <= self.interval[1])

    def __repr__(self) -> str:
        expected, observed = self.table.loc["markov", ["expected", "observed"]]
        error = expected / observed - 1 if observed else 0
        verdict = f": the forecast was {abs(error):.0%} too {'high' if error > 0 else 'low'}"
        return (
            f"Of {self.assets:,} assets not poor in {self.origin:g}, the chain expected "
            f"{expected:,.0f} to become poor by {self.origin + self.horizon:g} (90% interval "
            f"{self.interval[0]:,.0f} to {self.interval[1]:,.0f}), and {observed:,.0f} did"
            f"{verdict * bool(abs(error) >= 0.005)}."
        )


def backtest(
    history: pd.DataFrame,
    states: Sequence[Any] | None,
    origin: Any,
    horizon: float,
    poor: Sequence[Any],
    covariates: Sequence[str] = (),
    *,
    transitions: Iterable[Sequence[Any]] | None = None,
    exact: Any = None,
    learn_from: pd.DataFrame | None = None,
) -> Backtest:
    """Fit to the inspections up to `origin`, and forecast which turn poor in `horizon` years.

    Parameters
    ----------
    history, states, covariates, transitions, exact
        As for `fit_states`.
    origin
        A year or a date. Inspections at that moment are fitted, and later ones are not.
    poor
        The worst states, which count as poor.
    learn_from
        Another network's history, to fit in place of this one's; it too is cut at the origin.
    """
    states, covariates = checked_states(states, history), as_list(covariates)
    origin = float(as_years(pd.Series([origin]), "the origin")[0])
    if not (np.isfinite(origin) and 0 < horizon < np.inf):
        raise InputError("a back-test needs a year or a date as its origin, and a horizon above 0")
    is_poor = np.isin(np.arange(len(states)), positions(poor, states, "poor state"))
    if is_poor[0] or not is_poor[-1] or (is_poor[:-1] > is_poor[1:]).any():
        raise InputError(f"poor must list the worst of the states {states}, and not all")
    tested = pairs_of(history, states)
    taught = tested if learn_from is None else pairs_of(learn_from, states)
    if (past := taught.consecutive(covariates, until=origin)).empty:
        raise InputError(f"no asset was inspected twice by {origin:g}; choose a later origin")
    model = fit_pairs(past, states, transitions, covariates, exact)
    gap, every = usual_gap(past), tested.consecutive(covariates)
    window = gap if learn_from is None or every.empty else usual_gap(every)
    cases = tested.outcomes(origin, horizon, window, covariates)
    notes = list(model.notes)
    lost = cases.attrs.get("lost", 0)
    if (cases := cases[~is_poor[cases["from"]]]).empty:
        raise InputError(_no_outcomes(tested, origin, horizon))
    weight, happened = cases["count"].to_numpy(float), is_poor[cases["to"]]
    chance = _chance(model, cases, is_poor, window)
    margin = _weibull_margin(cases, states, is_poor)
    forecasts = {
        "markov": (chance, chance),
        "no change": (0 * chance, 0 * chance),
        "present state": (_past_shares(taught, past, origin, horizon, is_poor)[cases["from"]],) * 2,
        "weibull curve": (1.0 * (margin > 0), margin),
    }
    rows = {name: _scores(*each, happened, weight) for name, each in forecasts.items()}
    if (events := weight @ happened) < 10:
        notes.append(f"only {events:.0f} assets became poor, which is too few to rank the models")
    fitted = _yearly(model, past, is_poor)
    later = _yearly(model, every[every["end"] > origin + SLACK], is_poor)
    if len(fitted) < 3:
        notes.append("under three years were fitted, so the interval cannot allow for drift")
    for note in notes:
        warn(note)
    if lost:
        notes.append(f"{lost:,} assets were not seen near the horizon's end, and are not scored")
    if unknown := weight @ cases["age"].isna():
        notes.append(
            f"{unknown:,.0f} assets have no age, so their Weibull curve has the assumed life"
        )
    each = pd.DataFrame(
        {"assets": weight, "expected": weight * chance, "observed": weight * happened}
    )
    labels = [f"{a:.0%} to {b:.0%}" for a, b in pairwise(_BINS)]
    bins = pd.cut(chance.clip(0, 1), _BINS, labels=labels, include_lowest=True)
    by_state = each.groupby(cases["from"].to_numpy()).sum().rename(index=dict(enumerate(states)))
    return Backtest(
        origin,
        horizon,
        int(weight.sum()),
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("model"),
        *_intervals(chance, weight, fitted, horizon),
        each.groupby(bins, observed=True).sum().rename_axis("forecast"),
        by_state.rename_axis("state"),
        pd.concat([fitted.assign(fitted=True), later.assign(fitted=False)]),
        model,
        tuple(notes),
    )


def count_history(
    history: pd.DataFrame, origins: Iterable[float] = (), horizon: float = 5
) -> pd.DataFrame:
    """A yearly history from `read_history` as counts, which name no asset and fit the same.

    Rows of the kind ``next`` count consecutive inspections. Rows of the kind ``outcome`` count
    the assets of each state and age at each of the `origins`, by their worst state in the
    next `horizon` years.
    """
    states = checked_states(None, history)
    seen = Inspections.of(history, states)
    parts = [pairs := seen.consecutive().assign(kind="next", age=np.nan)]
    for origin in origins:
        outcomes = seen.outcomes(origin, horizon, usual_gap(pairs))
        parts.append(outcomes.assign(kind="outcome", start=origin, end=origin + horizon))
    keys = ["kind", "start", "end", "from", "to", "age"]
    counts = pd.concat(parts).groupby(keys, dropna=False)["count"].sum().reset_index()
    counts = counts.assign(**{end: pd.Index(states)[counts[end]] for end in ("from", "to")})
    counts.attrs = {"states": states}
    return counts


def _no_outcomes(tested: Inspections | Counts, origin: float, horizon: float) -> str:
    if isinstance(tested, Counts):
        own = tested.table[tested.table["kind"] == "outcome"]
        spans = sorted({f"{a:g} to {b:g}" for a, b in zip(own["start"], own["end"], strict=True)})
        held = f"the counts hold outcomes for {', '.join(spans) or 'no years'}"
    else:
        held = f"the history runs from {tested.time.min():g} to {tested.time.max():g}"
    return f"no asset that was not poor in {origin:g} was seen near {origin + horizon:g}; {held}"


def _chance(model: StateModel, pairs: pd.DataFrame, is_poor: Any, every: float = np.inf) -> Array:
    """For each pair, the chance that an inspection up to its second finds the asset poor."""
    assets = pairs[list(dict.fromkeys(model.effects["column"]))].reset_index(drop=True)
    assets["state"] = pd.Categorical.from_codes(pairs["from"], pd.Index(model.states))
    assets["end"] = (pairs["end"] - pairs["start"]).to_numpy(float).round(3)
    group = assets.groupby(list(assets), dropna=False, sort=False).ngroup().to_numpy()
    member = np.empty(group.max(initial=-1) + 1, dtype=np.intp)
    member[group] = np.arange(len(group))
    distinct = assets.iloc[member]
    poor = model.states[is_poor.argmax() :]
    return model.chance_of(poor, distinct, distinct["end"], every).to_numpy()[group]


def _past_shares(
    taught: Inspections | Counts, past: pd.DataFrame, origin: float, horizon: float, is_poor: Any
) -> Array:
    """The share of each state that turned poor within a horizon, in windows that end by the origin.

    A past too short for one window gives the share between inspections, compounded.
    """
    gap, starts = usual_gap(past), origin - horizon - np.arange(_PAST_WINDOWS)
    windows = pd.concat([taught.outcomes(start, horizon, gap) for start in starts])
    pairs = past if windows.empty else windows
    assets, fell, years = (
        np.bincount(pairs["from"], pairs["count"] * values, len(is_poor))
        for values in (1, is_poor[pairs["to"]], pairs["end"] - pairs["start"])
    )
    share = fell / np.maximum(assets, 1)
    return (
        1 - (1 - share) ** (horizon * assets / np.maximum(years, SLACK)) if windows.empty else share
    )


def _weibull_margin(cases: pd.DataFrame, states: list[Any], is_poor: Any) -> Array:
    """How far the default curve through the last inspection ends below the line of poor."""
    ratings = pd.to_numeric(pd.Series(states), errors="coerce").to_numpy(float)
    if not (np.all(np.diff(ratings) < 0) and ratings[-1] >= 0):
        ratings = np.arange(len(states), 0.0, -1)
    scores, assumed = ratings / ratings[0], Assumptions()
    line = scores[max(is_poor.argmax() - 1, 0) : is_poor.argmax() + 1].mean()
    wear = np.abs(np.log(np.maximum(scores, 1e-3)))[cases["from"]] ** (1 / assumed.shape)
    age, years = cases["age"].to_numpy(float), (cases["end"] - cases["start"]).to_numpy(float)
    usual = (-np.log(assumed.end_performance)) ** (1 / assumed.shape) / assumed.service_life
    rate = np.where((age > 0) & (wear > 0), wear / np.where(age > 0, age, 1), usual)
    return line - np.exp(-((wear + rate * years) ** assumed.shape))


def _scores(chance: Array, rank: Array, happened: Any, weight: Array) -> dict[str, float]:
    level = np.unique(rank.round(12), return_inverse=True)[1]
    fell, stood = (np.bincount(level, weight * each) for each in (happened, ~happened))
    matches = fell.sum() * stood.sum()
    return {
        "brier": float(np.average((chance - happened) ** 2, weights=weight)),
        "auc": fell @ (stood.cumsum() - stood / 2) / matches if matches else np.nan,
        "expected": float(weight @ chance),
        "observed": int(fell.sum()),
    }


def _yearly(model: StateModel, pairs: pd.DataFrame, is_poor: Any) -> pd.DataFrame:
    pairs = pairs[~is_poor[pairs["from"]]]
    each = {
        "assets": 1,
        "expected": _chance(model, pairs, is_poor),
        "observed": is_poor[pairs["to"]],
    }
    weighted = pd.DataFrame({name: pairs["count"].to_numpy() * v for name, v in each.items()})
    table = weighted.groupby(np.ceil(pairs["end"].to_numpy() - SLACK).astype(int)).sum()
    return table.assign(ratio=table["observed"] / table["expected"]).rename_axis("year")


def _intervals(
    chance: Array, weight: Array, fitted: pd.DataFrame, horizon: float
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Intervals on the logarithm of the number, with and without a random walk in the rates.

    Over n years, a walk whose steps have variance q scatters with variance q (n + 1) / 6, and its
    mean differs from that of the next h years with variance q (n + h) / 3.
    """
    from scipy.special import ndtri, stdtrit  # scipy.stats is slow to import

    expected, fitted = weight @ chance, fitted[fitted["expected"] > 0]
    if expected <= 0 or not (events := fitted["observed"].sum()):
        return (0.0, float(weight.sum())), (0.0, float(weight.sum()))
    variance = weight @ (chance * (1 - chance)) / expected**2 + 1 / events
    spreads = [ndtri(0.5 + _LEVEL / 2) * variance**0.5] * 2
    if (years := len(fitted)) >= 3:
        scaled = fitted["expected"] * events / fitted["expected"].sum()
        scatter = ((fitted["observed"] - scaled) ** 2 / scaled).sum()
        excess = max(scatter - (years - 1), 0) / (events - (scaled**2).sum() / events)
        variance += np.log1p(2 * excess * (years + horizon) / (years + 1))
        spreads[0] = stdtrit(years - 1, 0.5 + _LEVEL / 2) * variance**0.5
    wide, narrow = (np.minimum(expected * np.exp([-s, s]), weight.sum()).tolist() for s in spreads)
    return (wide[0], wide[1]), (narrow[0], narrow[1])
