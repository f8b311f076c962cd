"""Choosing a programme, and the result."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning
from riskkit.planning._knapsack import Picks
from riskkit.planning._options import Options
from riskkit.planning._problem import NOTHING, Problem, Yearly, formulate
from riskkit.planning._shortfall import shortfall
from riskkit.planning._solver import Effort, solve

_FEW_CHOICES = 150
_GAP = 1e-3


@dataclass(frozen=True, repr=False, eq=False)
class Programme:
    """The options that are funded.

    Attributes
    ----------
    chosen : pandas.DataFrame
        The funded rows of the options. With yearly budgets each has its ``year``.
    cost, benefit : float
        Totals over the programme. Benefit is discounted to the first year.
    bound : float
        A benefit that no programme within the same limits can exceed; NaN for a programme that
        was not optimised.
    by_year : pandas.DataFrame
        For each year, the budget, cost, benefit and number of assets, and any closure days.
    """

    chosen: pd.DataFrame
    cost: float
    benefit: float
    bound: float
    by_year: pd.DataFrame

    @property
    def gap(self) -> float:
        """The most by which a better programme could exist, as a share of the benefit."""
        excess = self.bound - self.benefit
        if excess <= 1e-9 * abs(self.benefit):
            return 0.0
        return excess / abs(self.benefit) if self.benefit else excess * math.inf

    @property
    def table(self) -> pd.DataFrame:
        """The funded options."""
        return self.chosen

    def __repr__(self) -> str:
        text = (
            f"{len(self.chosen):,} funded at a cost of {self.cost:,.10g} out of "
            f"{self.by_year['budget'].sum():,.10g}, for a benefit of {self.benefit:,.6g}"
        )
        if math.isnan(self.bound):
            return text
        return text + (f" (within {self.gap:.3%} of the best)" if self.gap else " (the best)")


def select(
    options: Options,
    budget: Yearly,
    *,
    must_do: Iterable[Any] = (),
    closure_days: Yearly | None = None,
    discount_rate: float = 0.0,
    carry_over: bool = False,
    gap: float | None = None,
    time_limit: float = 60.0,
) -> Programme:
    """Choose at most one option per asset so as to get the most benefit for a budget.

    Parameters
    ----------
    options : pandas.DataFrame or path
        The columns ``asset``, ``cost`` and ``benefit``, and any others of `read_options`.
        Benefits must add up across assets, with 0 for doing nothing.
    budget : float, list or mapping
        One amount, in the units of ``cost``; a list for years 1, 2, ...; or ``{year: amount}``.
    must_do : list
        Assets that must get one of their options, besides those marked in the table.
    closure_days : float, list or mapping, optional
        The most closure days in each year.
    discount_rate : float
        How much benefit a year's delay loses: it is divided by ``1 + discount_rate``.
    carry_over : bool
        Whether money that is not spent in one year can be spent in a later one.
    gap : float, optional
        Stop once the benefit is proved to be within this share of the best. The default is 0
        for up to 150 choices (options times years, and doing nothing), and 0.1% beyond that.
        With several limits the default search is of fixed size and may stop short of 0.1%,
        which the result's ``gap`` shows; a gap that you give is pursued until `time_limit`.
    time_limit : float
        Seconds after which the best programme so far is returned, with a warning.

    Raises
    ------
    ShortfallError
        If the must-do work does not fit; it says by how much.

    Examples
    --------
    >>> options = pd.DataFrame(
    ...     {"asset": ["A", "B", "C"], "cost": [60, 50, 50], "benefit": [9, 7, 6]}
    ... )
    >>> programme = select(options, 100)
    >>> programme
    2 funded at a cost of 100 out of 100, for a benefit of 13 (the best)
    >>> programme.chosen["asset"].tolist()
    ['B', 'C']
    """
    problem = formulate(options, budget, must_do, closure_days, discount_rate, carry_over)
    return optimise(problem, gap, time_limit)


def optimise(problem: Problem, gap: float | None, time_limit: float) -> Programme:
    """Solve a problem, or raise the shortfall that prevents it."""
    gap, effort = _search_plan(problem, gap)
    if not isinstance(time_limit, numbers.Real) or not time_limit > 0:
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}")
    solution = solve(problem.knapsack, gap, effort, time_limit)
    if solution is None:
        raise shortfall(problem, time_limit)
    programme = describe(problem, tidied(problem, solution.picks), solution.bound)
    if programme.gap > gap + 1e-5 and (solution.timed_out or effort == "exhaustive"):
        warnings.warn(
            f"the programme is proved to be within {programme.gap:.3%} of the best, not the "
            f"{gap:.3%} asked for; a time_limit above {time_limit:g} s may close the gap",
            RiskkitWarning,
            stacklevel=3,
        )
    return programme


def _search_plan(problem: Problem, gap: float | None) -> tuple[float, Effort]:
    """Check a requested gap, or choose the default for the problem's size."""
    if gap is None:
        if len(problem.row) <= _FEW_CHOICES:
            return 0.0, "exhaustive"
        return _GAP, "exhaustive" if len(problem.knapsack.capacity) == 1 else "bounded"
    if not isinstance(gap, numbers.Real) or not 0 <= gap < 1:
        raise InputError(f"gap must be a share from 0 to 1, such as 0.001, not {gap!r}")
    return gap, "exhaustive"


def describe(problem: Problem, picks: Picks, bound: float) -> Programme:
    """Turn picks back into rows of the options."""
    funded = picks[problem.row[picks] != NOTHING]
    funded = funded[np.lexsort((problem.row[funded], problem.period[funded]))]
    period, benefit = problem.period[funded], problem.knapsack.benefit[funded]
    chosen = problem.options.iloc[problem.row[funded]]
    if problem.yearly:
        chosen = chosen.assign(year=problem.budget.index[period])

    def per_year(amounts: Any) -> Any:
        return np.bincount(period, amounts, minlength=len(problem.budget))

    by_year = {
        "budget": problem.budget,
        "cost": per_year(chosen["cost"].to_numpy(float)),
        "benefit": per_year(benefit),
        "assets": per_year(None),
    }
    if "closure_days" in chosen:
        by_year["closure_days"] = per_year(chosen["closure_days"].to_numpy(float, na_value=np.nan))
    cost = math.fsum(chosen["cost"])
    return Programme(chosen, cost, math.fsum(benefit), bound, pd.DataFrame(by_year))


def tidied(problem: Problem, picks: Picks) -> Picks:
    """Settle what the search leaves to chance: which year, and which of two like jobs."""
    return _greater_first(problem, _brought_forward(problem, picks))


def _greater_first(problem: Problem, picks: Picks) -> Picks:
    """Among assets with one like job each, fund those of most benefit, and do them soonest."""
    knapsack, years = problem.knapsack, len(problem.budget)
    work = np.flatnonzero(problem.row != NOTHING)
    jobs = pd.DataFrame({"row": problem.row[work], "asset": knapsack.group[work]})
    choices = jobs.groupby("asset")["row"].agg(["first", "nunique", "size"])
    single = choices[(choices["nunique"] == 1) & (choices["size"] == years)]
    assets, options = single.index.to_numpy(), problem.options.iloc[single["first"]]
    days = np.zeros(len(assets)) if problem.closure_cap is None else options["closure_days"]
    kind = [np.asarray(days, float), options["cost"].to_numpy(float), problem.must_do[assets]]
    benefit = options["benefit"].to_numpy(float)
    slot = np.where(problem.row[picks] == NOTHING, years, problem.period[picks])[assets]
    slot[np.lexsort([slot, -benefit, *kind])] = slot[np.lexsort([slot, *kind])]
    choice = np.empty((len(picks), years + 1), dtype=np.intp)
    when = np.where(problem.row == NOTHING, years, problem.period)
    choice[knapsack.group, when] = np.arange(len(when))
    ordered = picks.copy()
    ordered[assets] = choice[assets, slot]
    return ordered


def _brought_forward(problem: Problem, picks: Picks) -> Picks:
    """Move work to an earlier year with room for it, which undiscounted benefit cannot prefer."""
    if len(problem.budget) == 1:
        return picks
    knapsack = problem.knapsack
    picked = picks[knapsack.group]
    no_loss = knapsack.benefit >= knapsack.benefit[picked]  # a discounted harm is best left late
    same_work = np.flatnonzero((problem.row == problem.row[picked]) & no_loss)
    by_year = same_work[np.argsort(problem.period[same_work], kind="stable")]
    return knapsack.swap_in(picks, by_year, -problem.period.astype(float))
