"""What more money buys, and what optimising gains over going down a ranking."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from riskkit.planning._heuristics import best_of
from riskkit.planning._knapsack import Picks
from riskkit.planning._options import Options
from riskkit.planning._problem import NOTHING, Problem, Yearly, formulate
from riskkit.planning._programme import Programme, describe, optimise, tidied
from riskkit.planning._shortfall import shortfall
from riskkit.planning._solver import Effort, solve

_CURVE_GAP = 5e-3  # the width of a drawn line
_ONE_LIMIT: tuple[int, Effort] = (25, "bounded")  # the points of a curve, and the search at each
_SEVERAL_LIMITS: tuple[int, Effort] = (13, "sketch")
_FINE_CHOICES = 20_000  # beyond this, benefit rises smoothly and each point is slow
_TIME_LIMIT = 20.0


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """The best programme beside funding the ranking from the top.

    Attributes
    ----------
    best, from_top : Programme
    options : pandas.DataFrame
        Everything that could have been funded.
    """

    best: Programme
    from_top: Programme
    options: pd.DataFrame
    _problem: Problem

    @property
    def budget(self) -> float:
        """The budget, summed over the years."""
        return float(self.best.by_year["budget"].sum())

    @property
    def gain(self) -> float:
        """The benefit that optimising adds, as a share of that of funding from the top."""
        extra, base = self.best.benefit - self.from_top.benefit, abs(self.from_top.benefit)
        return extra / base if base else (math.inf if extra > 0 else 0.0)

    @property
    def table(self) -> pd.DataFrame:
        """Each programme's assets, cost and benefit, and the optimality gap in per cent."""
        programmes = {"best": self.best, "from the top": self.from_top}
        rows = [(len(p.chosen), p.cost, p.benefit, 100 * p.gap) for p in programmes.values()]
        names = pd.Index(list(programmes), name="programme")
        return pd.DataFrame(rows, names, ["assets", "cost", "benefit", "gap (%)"])

    @cached_property
    def curve(self) -> pd.DataFrame:
        """Benefit against total budget, from the must-do work to everything worth doing.

        Each total is shared between the years as this budget is. The columns are the ``budget``,
        the ``best`` benefit that a quick search finds, a ``bound`` that no programme exceeds,
        and the benefit of funding ``from_top``.
        """
        return _curve(self._problem)

    @cached_property
    def fine_curve(self) -> pd.DataFrame:
        """`curve` with four times as many steps, unless the choices are very many."""
        return self.curve if len(self._problem.row) > _FINE_CHOICES else _curve(self._problem, 4)

    def __repr__(self) -> str:
        share = f"{self.gain:.1%} more" if math.isfinite(self.gain) else "more"
        verdict = f"optimising gains {share}" if self.gain > 1e-9 else "optimising gains nothing"
        return (
            f"Best: {self.best}.\nFrom the top of the ranking: {len(self.from_top.chosen):,} "
            f"funded, for a benefit of {self.from_top.benefit:,.6g}; {verdict}."
        )


def compare(
    options: Options,
    budget: Yearly,
    *,
    must_do: Iterable[Any] = (),
    closure_days: Yearly | None = None,
    discount_rate: float = 0.0,
    carry_over: bool = False,
    gap: float | None = None,
    time_limit: float = 60.0,
) -> Comparison:
    """Set the best programme beside the one that funds the ranking from the top.

    From the top, must-do work is reserved first, at least cost. Options are then taken in the
    order of the ``rank`` column, or of benefit if there is none, each in the first year with room
    for it. One that does not fit is passed over, and one that improves on its asset's earlier
    option replaces it. The parameters are those of `select`.

    Examples
    --------
    >>> options = pd.DataFrame(
    ...     {"asset": ["A", "B", "C"], "cost": [60, 50, 50], "benefit": [9, 7, 6]}
    ... )
    >>> compare(options, 100)
    Best: 2 funded at a cost of 100 out of 100, for a benefit of 13 (the best).
    From the top of the ranking: 1 funded, for a benefit of 9; optimising gains 44.4% more.
    """
    problem = formulate(options, budget, must_do, closure_days, discount_rate, carry_over)
    best = optimise(problem, gap, time_limit)
    picks = _from_top(problem, "bounded")
    if picks is None:
        raise shortfall(problem)
    from_top = describe(problem, picks, math.nan)
    if from_top.benefit > best.benefit:  # possible within the gap
        best = describe(problem, tidied(problem, picks), best.bound)
    return Comparison(best, from_top, problem.options, problem)


def _curve(problem: Problem, detail: int = 1) -> pd.DataFrame:
    total = problem.budget.sum()
    even = pd.Series(1 / len(problem.budget), index=problem.budget.index)
    shares = problem.budget / total if 0 < total < math.inf else even
    knapsack, cost = problem.knapsack, choice_costs(problem)
    least, most = (math.fsum(cost[knapsack.best(merit)]) for merit in (-cost, knapsack.benefit))
    points, effort = _ONE_LIMIT if len(knapsack.capacity) == 1 else _SEVERAL_LIMITS
    rows, previous = [], None
    # The totals lie closer together at the low end, where the curve bends.
    for amount in np.unique(
        least + (most - least) * np.linspace(0, 1, detail * (points - 1) + 1) ** 2
    ):
        trial = problem.with_budget(shares * amount)
        if (baseline := _from_top(trial, effort)) is None:
            continue
        start = best_of(trial.knapsack, baseline, previous)
        if found := solve(trial.knapsack, _CURVE_GAP, effort, _TIME_LIMIT, start):
            previous = found.picks
            rows.append((amount, knapsack.value(previous), found.bound, knapsack.value(baseline)))
    return pd.DataFrame(rows, columns=["budget", "best", "bound", "from_top"], dtype=float)


def choice_costs(problem: Problem) -> Any:
    return np.append(problem.options["cost"].to_numpy(float), 0.0)[problem.row]


def _from_top(problem: Problem, effort: Effort) -> Picks | None:
    knapsack = problem.knapsack
    # With the cost as a loss, the best programme is the cheapest that meets the obligations.
    reserved = solve(replace(knapsack, benefit=-choice_costs(problem)), 1e-3, effort, _TIME_LIMIT)
    if reserved is None:
        return None
    work = np.flatnonzero(problem.row != NOTHING)
    row, options = problem.row[work], problem.options
    keys = [problem.period[work], row, -options["benefit"].to_numpy(float)[row]]
    if "rank" in options:
        keys.append(options["rank"].to_numpy(float, na_value=np.nan)[row])
    return knapsack.swap_in(reserved.picks, work[np.lexsort(keys)], knapsack.benefit)
