"""By how much the limits fail to cover the work that must be done."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from riskkit.errors import InputError
from riskkit.planning._highs import least_overrun
from riskkit.planning._knapsack import Floats, Knapsack, Picks
from riskkit.planning._problem import Problem


class ShortfallError(InputError):
    """The must-do work does not fit.

    Attributes
    ----------
    shortfall : float
        The least addition to `resource`, summed over the years, that makes it fit.
    resource : {"budget", "closure days"}
    """

    def __init__(self, message: str, shortfall: float = 0.0, resource: str = "budget") -> None:
        super().__init__(message)
        self.shortfall = shortfall
        self.resource = resource


def shortfall(problem: Problem, time_limit: float = 20.0) -> ShortfallError:
    """Explain a problem that has no programme: more money if that would do, else more days."""
    whole, years = problem.knapsack, len(problem.budget)
    knapsack = whole.part(problem.must_do[whole.group], whole.capacity)
    rows = np.eye(len(knapsack.capacity))
    money = np.cumsum(rows[:, :years], axis=0) if problem.carry_over else rows[:, :years]
    money[years:] = 0
    resource, available = "budget", problem.budget.sum()
    picks, least = _least_overrun(knapsack, money, time_limit)
    if picks is not None:
        overrun = np.maximum(knapsack.use[:, picks].sum(axis=1) - knapsack.capacity, 0)[:years]
        if problem.carry_over:
            overrun = np.diff(np.maximum.accumulate(overrun), prepend=0)
    else:
        days = replace(knapsack, use=knapsack.use[years:], capacity=knapsack.capacity[years:])
        resource, available = "closure days", days.capacity.sum()
        picks, least = _least_overrun(days, np.eye(years), time_limit)
        if picks is None:
            return ShortfallError("the must-do work does not fit the limits", np.nan)
        overrun = np.maximum(days.use[:, picks].sum(axis=1) - days.capacity, 0)
    limit = "budget" if resource == "budget" else "cap on closure days"
    lack = ("" if least else "at most ") + _amount(overrun.sum())
    message = f"the {limit} of {_amount(available)} is {lack} short of what the must-do work needs"
    if years > 1:
        short = zip(problem.budget.index, overrun, strict=True)
        parts = (f"{_amount(amount)} in year {year}" for year, amount in short if amount > 0)
        message += f" ({', '.join(parts)})"
    return ShortfallError(message, float(overrun.sum()), resource)


def _least_overrun(
    knapsack: Knapsack, relief: Floats, time_limit: float
) -> tuple[Picks | None, bool]:
    if len(knapsack.capacity) == 1:
        return knapsack.best(-knapsack.use[0]), True
    return least_overrun(knapsack, relief, time.monotonic() + time_limit)


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if value >= 1 else f"{value:.3g}"
