"""Quick ways to a good programme, which leave the exact search little or nothing to do."""

from __future__ import annotations

import time

import numpy as np
from numpy.typing import NDArray

from riskkit.planning._highs import relax
from riskkit.planning._knapsack import Floats, Knapsack, Picks

_EXCHANGES, _GAINS, _SACRIFICES = 60, 200, 800
_DIVE_CHOICES = 6000
_LEFT_TO_EXCHANGES = 0.002  # the share of the benefit that a dive need not find


def best_of(knapsack: Knapsack, *rivals: Picks | None) -> Picks | None:
    """Return the best of the picks that fit."""
    fitting = [picks for picks in rivals if picks is not None and knapsack.fits(picks)]
    return max(fitting, key=knapsack.value, default=None)


def improved(
    knapsack: Knapsack, picks: Picks | None, regret: Floats, enough: float, deadline: float
) -> Picks | None:
    """Spend what is left on the choices of least regret, then exchange them in pairs."""
    if picks is None or not knapsack.fits(picks):
        return None
    by_regret = np.argsort(regret, kind="stable")
    better = knapsack.benefit > knapsack.benefit[picks][knapsack.group]
    affordable = by_regret[(better & knapsack.within_reach(picks))[by_regret]]
    picks = knapsack.swap_in(picks, affordable, knapsack.benefit)
    for _ in range(_EXCHANGES):
        if knapsack.value(picks) >= enough or time.monotonic() > deadline:
            break
        gains = (knapsack.benefit > knapsack.benefit[picks][knapsack.group])[by_regret]
        first, second = by_regret[gains][:_GAINS], by_regret[~gains][:_SACRIFICES]
        trial = _best_exchange(knapsack, picks, first, np.concatenate([first, second]))
        if trial is None or not knapsack.fits(trial):
            break
        picks = trial
    return picks


def _best_exchange(knapsack: Knapsack, picks: Picks, first: Picks, second: Picks) -> Picks | None:
    """Swap in the choice from each list that together fit and gain most, if any gain."""
    benefit = knapsack.benefit
    old_first, old_second = picks[knapsack.group[first]], picks[knapsack.group[second]]
    gain = np.add.outer(benefit[first] - benefit[old_first], benefit[second] - benefit[old_second])
    allowed = (gain > 0) & (old_first[:, None] != old_second)
    for use, spare in zip(knapsack.use, knapsack.spare(picks), strict=True):
        room = spare - use[first] + use[old_first]
        allowed &= use[second] - use[old_second] <= room[:, None]
    if not allowed.any():
        return None
    one, other = np.unravel_index((gain * allowed).argmax(), gain.shape)
    pair, exchanged = [first[one], second[other]], picks.copy()
    exchanged[knapsack.group[pair]] = pair
    return exchanged


def dived(
    knapsack: Knapsack, shares: Floats, regret: Floats, enough: float, steps: int, deadline: float
) -> Picks | None:
    """Settle the largest job that the relaxation splits, and relax again, until few are split.

    Rounding down at once would drop a large job that straddles two years. A choice that is ruled
    out has an infinite `regret`. In a large knapsack, only the most doubtful groups take part.
    """
    alive = np.isfinite(regret) | (shares > 0)
    if alive.sum() <= _DIVE_CHOICES:
        return _dive(knapsack, shares, alive, enough, steps, deadline)
    doubt = np.minimum.reduceat(np.where(shares > 0, np.inf, regret), knapsack.starts)
    order = np.argsort(np.where(knapsack.split_groups(shares), -1, doubt), kind="stable")
    counts = np.add.reduceat(alive.astype(int), knapsack.starts)[order].cumsum()
    core = np.isin(knapsack.group, order[counts <= _DIVE_CHOICES // 2])
    if not core.any():
        return None
    rest = float(shares[~core] @ knapsack.benefit[~core])
    found = _dive(
        knapsack.left_for(core, shares), shares[core], alive[core], enough - rest, steps, deadline
    )
    if found is None:
        return None
    picks, chosen = knapsack.rounded_down(shares), np.flatnonzero(core)[found]
    picks[knapsack.group[chosen]] = chosen
    return picks


def _dive(
    knapsack: Knapsack,
    shares: Floats,
    alive: NDArray[np.bool_],
    enough: float,
    steps: int,
    deadline: float,
) -> Picks | None:
    best = None
    for _ in range(steps):
        best = best_of(knapsack, best, knapsack.rounded_down(shares))
        split = (shares > 1e-9) & (shares < 1 - 1e-9)
        if not split.any() or knapsack.value(best) >= enough - _LEFT_TO_EXCHANGES * abs(enough):
            break
        group = knapsack.group == knapsack.group[np.where(split, knapsack.size, -1).argmax()]
        chosen = np.arange(len(shares)) == np.where(group, shares, -1).argmax()
        for narrowed in ((alive & ~group) | chosen, alive & ~chosen):
            if relaxed := relax(knapsack.only(narrowed), deadline):
                alive, shares = narrowed, np.zeros(len(shares))
                shares[alive] = relaxed[1]
                break
        else:
            break
    return best
