"""Solve a knapsack to a proven gap, giving HiGHS only the choices that are in doubt.

The linear relaxation puts a price on each capacity. At those prices every choice has a regret
against the best of its group, and no programme can be worth more than the relaxation's bound less
the regrets of its choices. So once a good programme is known, most choices are ruled out.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.planning._blocks import relax_in_blocks
from riskkit.planning._heuristics import best_of, dived, improved
from riskkit.planning._highs import relax, search
from riskkit.planning._knapsack import Floats, Knapsack, Picks

#: Rounding and exchanges alone; then a search of fixed size; or a search that goes on to the gap.
Effort = Literal["sketch", "bounded", "exhaustive"]

# The numbers of doubtful assets that are searched in turn, before all of them are.
_CORES = (24, 96)
_DIVE_STEPS = {"sketch": 14, "bounded": 40, "exhaustive": 40}


@dataclass(frozen=True)
class Solution:
    """The best picks found, a value that no picks can exceed, and whether time ran out."""

    picks: Picks
    bound: float
    timed_out: bool = False


def solve(
    knapsack: Knapsack, gap: float, effort: Effort, time_limit: float, start: Picks | None = None
) -> Solution | None:
    """Maximise the benefit to within a relative `gap`; return None if nothing fits.

    A sketch also returns None if it finds nothing that fits.
    """
    deadline = time.monotonic() + time_limit
    ideal = knapsack.best(knapsack.benefit)
    if knapsack.fits(ideal):
        return Solution(ideal, knapsack.value(ideal))
    knapsack = _binding(knapsack)
    relaxed = _priced(knapsack, deadline)
    if relaxed is None:
        return None
    prices, rounded, shares = relaxed
    merit = knapsack.benefit - prices @ knapsack.use
    top = merit[knapsack.best(merit)]
    bound, regret = float(prices @ knapsack.capacity + top.sum()), top[knapsack.group] - merit
    enough = bound - max(gap, 1e-12) * abs(bound) / (1 + gap)
    picks = best_of(knapsack, improved(knapsack, rounded, regret, enough, deadline), start)
    if shares is not None and knapsack.value(picks) < enough:
        possible = regret <= bound - knapsack.value(picks)
        dive = dived(
            knapsack,
            shares,
            np.where(possible, regret, np.inf),
            enough,
            _DIVE_STEPS[effort],
            deadline,
        )
        picks = best_of(knapsack, picks, improved(knapsack, dive, regret, enough, deadline))

    for size in (*_CORES, len(top)):
        value = knapsack.value(picks)
        spent = effort == "sketch" or (effort == "bounded" and size > _CORES[-1])
        if picks is not None and (value >= enough or spent or time.monotonic() > deadline):
            break
        if effort == "sketch":
            return None
        base = rounded if picks is None else picks
        possible = regret <= bound - value + 1e-9 * abs(bound)
        doubtful, whole = _most_doubtful(knapsack, base, possible, regret, size)
        to_the_end = whole and (effort == "exhaustive" or picks is None)
        found, ceiling = search(knapsack, base, doubtful, gap, deadline, to_the_end)
        picks = best_of(knapsack, picks, improved(knapsack, found, regret, enough, deadline))
        if whole:
            bound = min(bound, ceiling)
            break
    if picks is None and bound > -np.inf:
        raise InputError(
            f"no way to fit the must-do work was found in {time_limit:g} s; "
            "raise time_limit or the budget"
        )
    if picks is None:
        return None
    return Solution(picks, max(bound, knapsack.value(picks)), time.monotonic() > deadline)


def _binding(knapsack: Knapsack) -> Knapsack:
    """Drop the capacities that no programme can exhaust."""
    most = np.maximum.reduceat(knapsack.use, knapsack.starts, axis=1).sum(axis=1)
    binds = most * (1 + 1e-12) > knapsack.capacity
    return replace(knapsack, use=knapsack.use[binds], capacity=knapsack.capacity[binds])


def _priced(knapsack: Knapsack, deadline: float) -> tuple[Floats, Picks, Floats | None] | None:
    """Relax the knapsack: prices, picks rounded down and, for several capacities, the shares."""
    if len(knapsack.capacity) == 1:
        return _one_price(knapsack)
    relaxed = relax_in_blocks(knapsack, deadline) or relax(knapsack, deadline)
    if relaxed and not relaxed[1].any():
        return _pooled_price(knapsack)
    return relaxed and (relaxed[0], knapsack.rounded_down(relaxed[1]), relaxed[1])


def _pooled_price(knapsack: Knapsack) -> tuple[Floats, Picks, None] | None:
    """With no time for the relaxation, price the capacities as one and fill them greedily."""
    weights = 1 / np.maximum(knapsack.capacity, knapsack.use.max(axis=1))
    use, capacity = weights @ knapsack.use, weights @ knapsack.capacity * (1 + 1e-12)
    pooled = _one_price(replace(knapsack, use=use[None], capacity=np.array([capacity])))
    if pooled is None:
        return None
    least = knapsack.best(-use)
    wanted = np.flatnonzero(use > use[least][knapsack.group])
    wanted = wanted[(pooled[1] != least)[knapsack.group[wanted]]]
    by_return = wanted[np.argsort(-knapsack.benefit[wanted] / use[wanted], kind="stable")]
    return pooled[0] * weights, knapsack.swap_in(least, by_return, knapsack.benefit), None


def _one_price(knapsack: Knapsack) -> tuple[Floats, Picks, None] | None:
    """Relax a single capacity by bisection: the least price at which demand fits."""
    use = knapsack.use[0]
    cheapest = knapsack.best(-use)
    if not knapsack.fits(cheapest):
        return None
    extra = use - use[cheapest][knapsack.group]
    gain = knapsack.benefit - knapsack.benefit[cheapest][knapsack.group]
    high = 2 * float(np.max(gain[extra > 0] / extra[extra > 0], initial=0.0))
    low, picks = high * 1e-30, cheapest
    for _ in range(45):
        price = float(np.sqrt(low) * np.sqrt(high))
        demand = knapsack.best(gain - price * extra)
        if use[demand].sum() <= knapsack.capacity[0]:
            high, picks = price, demand
        else:
            low = price
    return np.array([high]), picks, None


def _most_doubtful(
    knapsack: Knapsack, base: Picks, possible: NDArray[np.bool_], regret: Floats, size: int
) -> tuple[Picks, bool]:
    """List the alternatives to `base` in the `size` closest groups, and say if that is all."""
    alternatives = possible.copy()
    alternatives[base] = False
    if np.logical_or.reduceat(alternatives, knapsack.starts).sum() <= size:
        return np.flatnonzero(alternatives), True
    # Moving work between equally good years has no regret, but does not make an asset doubtful.
    differs = knapsack.benefit != knapsack.benefit[base][knapsack.group]
    doubt = np.minimum.reduceat(np.where(alternatives & differs, regret, np.inf), knapsack.starts)
    core = np.isin(knapsack.group, np.argsort(doubt, kind="stable")[:size])
    return np.flatnonzero(alternatives & core), False
