"""The inner loop of the search for prices: what blurred choices cost and spend in each year."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from riskkit.compiling import compiled

_UNLIKELY = 40.0  # an option so many blurs dearer than the best has no chance


@compiled(nogil=True, error_model="numpy")
def work_back(
    values: Any,
    losses: Any,
    works: Any,
    yearly: Any,
    starts: Any,
    target: Any,
    budgets: Any,
    prices: Any,
    blurs: Any,
    rate: float,
) -> tuple[Any, Any]:
    """From the `values` after the last year, today's values and each option's chance by year.

    Tables have a column for each group of assets. A state's options run from its place in `starts`.
    """
    states, groups = values.shape
    values, after = values.copy(), np.empty_like(values)
    chances = np.zeros((len(budgets), len(target), groups))
    costs = np.empty(len(target))
    for year in range(len(budgets) - 1, -1, -1):
        for state in range(states):
            for group in range(groups):
                after[state, group] = losses[state, group]
            for other in range(states):
                weight = yearly[state, other] / (1 + rate)
                for group in range(groups):
                    after[state, group] += weight * values[other, group]
        for state in range(states):
            first, end = starts[state], starts[state + 1]
            for group in range(groups):
                least, total, blur = np.inf, 0.0, blurs[year, group]
                for option in range(first, end):
                    costs[option] = np.inf
                    if works[option, group] <= budgets[year]:
                        charged = (1 + prices[year]) * works[option, group]
                        costs[option] = charged + after[target[option], group]
                    least = min(least, costs[option])
                for option in range(first, end):
                    excess = costs[option] - least
                    if excess <= _UNLIKELY * blur:
                        chances[year, option, group] = math.exp(-excess / blur) if excess else 1.0
                        total += chances[year, option, group]
                if total != 1:
                    least -= blur * math.log(total)
                    for option in range(first, end):
                        chances[year, option, group] /= total
                values[state, group] = least
    return values, chances


@compiled(nogil=True)
def work_forward(
    counts: Any, chances: Any, works: Any, yearly: Any, source: Any, target: Any
) -> tuple[Any, Any]:
    """From today's `counts` by state and group, those at the end, and each year's spend."""
    states, groups = counts.shape
    spending = np.zeros(len(chances))
    for year in range(len(chances)):
        mended = np.zeros_like(counts)
        for option in range(len(source)):
            for group in range(groups):
                taken = counts[source[option], group] * chances[year, option, group]
                mended[target[option], group] += taken
                spending[year] += taken * works[option, group]
        counts = np.zeros_like(mended)
        for state in range(states):
            for other in range(states):
                for group in range(groups):
                    counts[other, group] += yearly[state, other] * mended[state, group]
    return counts, spending


@compiled(nogil=True, error_model="numpy")
def solve_dominant(systems: Any, sides: Any) -> None:
    """Overwrite `sides` with the solutions. The last axis counts the systems; none needs pivots."""
    size, _, count = systems.shape
    ratio = np.empty(count)
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                for k in range(count):
                    ratio[k] = systems[row, pivot, k] / systems[pivot, pivot, k]
                for column in range(pivot + 1, size):
                    for k in range(count):
                        systems[row, column, k] -= ratio[k] * systems[pivot, column, k]
                for side in range(len(sides)):
                    for k in range(count):
                        sides[side, row, k] -= ratio[k] * sides[side, pivot, k]
    for side in range(len(sides)):
        for row in range(size):
            for k in range(count):
                sides[side, row, k] /= systems[row, row, k]
