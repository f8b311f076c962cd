"""Work that cannot wait: making it mandatory, and accounting for what is left unfunded."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.io import amount_text, money_text
from riskkit.planning._comparison import Comparison, choice_costs
from riskkit.planning._knapsack import Picks
from riskkit.planning._problem import NOTHING
from riskkit.planning._solver import Effort, solve

End: TypeAlias = Literal["low", "high"]
Reasons: TypeAlias = "Mapping[Any, str] | pd.Series"

_COLUMNS = ["urgent because", "cost", "reason", "to include it", "extra budget", "benefit lost (%)"]
_TIME_LIMIT = 20.0


def past_threshold(values: pd.Series, threshold: float, worse: End = "low") -> pd.Series:
    """The assets at or past a threshold, worst first, each with its value in words.

    Give the index to `select` or `compare` as ``must_do``. A missing value is not past it.

    Examples
    --------
    >>> past_threshold(pd.Series({"A": 3, "B": 7, "C": 2}, name="condition"), 3).to_dict()
    {'C': 'condition 2, at or below 3', 'A': 'condition 3, at or below 3'}
    """
    if not math.isfinite(threshold):
        raise InputError(f"the threshold for {values.name} must be finite, not {threshold}")
    ordered = _worst_first(values, worse)
    past = ordered[ordered <= threshold if worse == "low" else ordered >= threshold]
    side = "below" if worse == "low" else "above"
    return (_in_words(past) + f", at or {side} {threshold:,.10g}").astype("str")


def most_urgent(
    ranks: pd.Series, condition: pd.Series | None = None, worse: End = "low", top: int = 10
) -> pd.Series:
    """The `top` assets by rank and the `top` in the worst condition, each with the reason.

    Parameters
    ----------
    ranks
        By asset; 1 is first. It breaks ties in `condition`.
    condition, worse
        A named measure such as a rating or a reliability index, and its bad end. Leave out the
        assets that are sound.

    Examples
    --------
    >>> condition = pd.Series({"A": 6, "B": 7, "C": 2}, name="condition")
    >>> most_urgent(pd.Series({"A": 1, "B": 2, "C": 3}), condition, top=1).to_dict()
    {'A': 'rank 1', 'C': 'condition 2'}
    """
    ranks = ranks.astype(float).sort_values(kind="stable")
    why = {asset: [f"rank {rank:,.0f}"] for asset, rank in ranks.dropna().iloc[:top].items()}
    if condition is not None:
        worst = _worst_first(condition.reindex(ranks.index), worse).iloc[:top]
        for asset, words in _in_words(worst).items():
            why.setdefault(asset, []).append(words)
    return pd.Series({asset: "; ".join(words) for asset, words in why.items()}, dtype="str")


def unfunded(
    comparison: Comparison, urgent: Reasons, unplanned: Reasons | None = None, *, currency: str = ""
) -> pd.DataFrame:
    """The urgent assets that the best programme leaves out: why, and what would bring each in.

    Parameters
    ----------
    urgent
        By asset, why it is urgent, as from `most_urgent` or `past_threshold`. Each may need a
        search of its own, so give tens and not thousands.
    unplanned
        By asset, why it has no option, if that is known.
    currency
        The unit of money, for the words.

    Returns
    -------
    DataFrame
        By asset: ``urgent because``, the ``cost`` of its cheapest useful option, the ``reason``
        and what it takes ``to include it``. Then the two ways as numbers: the ``extra budget``
        that adds it and displaces nothing, and the ``benefit lost (%)`` if it must be done within
        this budget. Each is NaN where that way is closed.

    Examples
    --------
    >>> from riskkit.planning import compare
    >>> options = pd.DataFrame(
    ...     {"asset": ["A", "B", "C"], "cost": [60, 50, 50], "benefit": [9, 7, 6]}
    ... )
    >>> unfunded(compare(options, 100), {"A": "rank 1"}).loc["A", "to include it"]
    'make it must-do, and add 60 to the budget or displace 2 jobs and 31% of the benefit'
    """
    options, funded = comparison.options, set(comparison.best.chosen["asset"])
    known, rows = {} if unplanned is None else unplanned, {}
    for asset, why in urgent.items():
        if asset in funded:
            continue
        own = (options["asset"] == asset).to_numpy()
        if not own.any():
            reason = known.get(asset) or "it has no option"
            rows[asset] = (why, math.nan, reason, "give it a cost and a benefit", *[math.nan] * 2)
        else:
            rows[asset] = (why, *_left_out(comparison, np.flatnonzero(own), currency))
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="asset"), _COLUMNS)
    return table.astype(dict.fromkeys([_COLUMNS[1], *_COLUMNS[4:]], float))


def _left_out(
    comparison: Comparison, rows: Picks, currency: str
) -> tuple[float, str, str, float, float]:
    problem, best = comparison._problem, comparison.best
    choices = np.flatnonzero(np.isin(problem.row, rows))
    if not len(choices):
        cost = float(problem.options["cost"].iloc[rows].min())
        return cost, "the work has no benefit", "make it must-do", math.nan, math.nan
    cost = float(choice_costs(problem)[choices].min())
    extra, forced = _extra_budget(comparison, choices), _forced(comparison, choices)
    if math.isnan(extra):
        reason, way = "too few closure days are left for it", "raise the cap on closure days"
    else:  # more money alone might go to other work
        reason = "other work gives more benefit for the money"
        way = "make it must-do"
        if extra:
            way += f", and add {money_text(extra, currency)} to the budget"
    if forced is None:
        if not math.isnan(extra):
            limit = "any year's budget" if len(problem.budget) > 1 else "the budget"
            reason = f"it costs more than {limit}"
            reason += " leaves after the must-do work" if problem.must_do.any() else ""
        return cost, reason, way, extra, math.nan
    kept = problem.options["asset"].iloc[problem.row[forced][problem.row[forced] != NOTHING]]
    displaced = int((~best.chosen["asset"].isin(kept)).sum())
    lost = max(best.benefit - problem.knapsack.value(forced), 0) / (abs(best.benefit) or math.inf)
    if extra != 0:
        share = f"{lost:.0%}" if lost >= 0.01 else "under 1%"
        jobs = f"{displaced:,} job{'s' * (displaced != 1)} and " if displaced else ""
        way += ", or make it must-do and" if math.isnan(extra) else " or"
        way += f" displace {jobs}{share} of the benefit"
    return cost, reason, way, extra, 100 * lost


def _extra_budget(comparison: Comparison, choices: Picks) -> float:
    """The least money that adds one of `choices` to the programme; NaN if closures forbid it."""
    problem, years = comparison._problem, comparison.best.by_year
    spare = (years["budget"] - years["cost"]).to_numpy()
    use = problem.knapsack.use[:, choices]
    short = use[: len(years)] - (spare.cumsum() if problem.carry_over else spare)[:, None]
    extra = short.max(axis=0).clip(min=0)
    if problem.closure_cap is not None:
        days = (problem.closure_cap - years["closure_days"]).to_numpy()
        extra = extra[(use[len(years) :] <= days[:, None] + 1e-9).all(axis=0)]
    return float(extra.min()) if len(extra) else math.nan


def _forced(comparison: Comparison, choices: Picks) -> Picks | None:
    """The best picks that a quick search finds with one of `choices` among them."""
    problem = comparison._problem
    whole = problem.knapsack
    kept = (whole.group != whole.group[choices[0]]) | (problem.row != NOTHING)
    efforts: list[Effort] = ["bounded"] if len(whole.capacity) == 1 else ["sketch", "bounded"]
    for effort in efforts:
        if found := solve(whole.only(kept), 1e-3, effort, _TIME_LIMIT):
            return np.flatnonzero(kept)[found.picks]
    return None


def _worst_first(values: pd.Series, worse: End) -> pd.Series:
    if worse not in ("low", "high"):
        raise InputError(f"worse must be 'low' or 'high', not {worse!r}")
    return values.dropna().sort_values(ascending=worse == "low", kind="stable")


def _in_words(values: pd.Series) -> pd.Series:
    name = str(values.name or "value").replace("_", " ")
    words = [f"{name} {amount_text(value)}" for value in values]
    return pd.Series(words, values.index, dtype="str")
