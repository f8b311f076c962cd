"""Stochastic multicriteria acceptability analysis: each item's chance of each rank."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.ranking._inputs import Table, Weights, checked_count, checked_values, checked_weights
from riskkit.ranking._ranks import TIE, Floats, sorted_ranks

MOST_TRIALS = 10_000_000
MOST_CHANCES = 50_000_000
_SCORES_AT_ONCE = 1_000_000


@dataclass(frozen=True, repr=False)
class RankChances:
    """How often each item took each rank.

    Attributes
    ----------
    acceptability
        Items by ranks: the share of trials. Tied items each take the better rank.
    """

    acceptability: pd.DataFrame
    trials: int

    def chance_in_top(self, top: int) -> pd.Series:
        """Each item's chance of standing among the first `top`."""
        items, kept = self.acceptability.shape
        if checked_count(top, "top") > kept and kept < items:
            raise InputError(f"only the first {kept} ranks were counted, not {top}")
        chances = self.acceptability.iloc[:, :top].sum(axis=1).clip(upper=1)
        return chances.rename(f"chance in top {top}")

    @property
    def standard_error(self) -> float:
        """The largest sampling error that any one chance can have."""
        return 0.5 / self.trials**0.5

    @property
    def table(self) -> pd.DataFrame:
        return self.acceptability

    def __repr__(self) -> str:
        first = self.acceptability[1]
        return f"{first.idxmax()} is first in {first.max():.1%} of {self.trials:,} trials"


def smaa(
    values: Table,
    weights: Weights | None = None,
    *,
    concentration: float = 50.0,
    trials: int = 10_000,
    seed: int | np.random.Generator = 0,
    maximise: bool = True,
    top: int | None = None,
    score: Callable[[Floats], Floats] | None = None,
) -> RankChances:
    """Each item's chance of each rank when the weights are uncertain (SMAA-2).

    Parameters
    ----------
    weights
        The mean of a Dirichlet distribution of weights. None makes all weightings equally likely.
    concentration
        How firmly the weights are held: a weight w has variance w(1 - w)/(concentration + 1).
        At 50, a weight of 0.5 has a standard deviation of 0.07.
    top
        Count only the first `top` ranks, which keeps a large register small and quick.
    score
        Turns weights (trials by criteria) into scores (trials by items), for a method other
        than the weighted sum, such as `Topsis.rescore`.

    Examples
    --------
    >>> values = pd.DataFrame({"harm": [1, 0], "cost": [0, 3]}, index=["weir", "lock"])
    >>> smaa(values).chance_in_top(1).round(2).tolist()
    [0.25, 0.75]
    """
    table = checked_values(values)
    checked_count(trials, "trials", MOST_TRIALS)
    if not 0 < concentration < np.inf:
        raise InputError(f"concentration must be a positive number, not {concentration}")
    alpha = np.ones(table.shape[1])
    if weights is not None:
        alpha = concentration * checked_weights(weights, table.columns).to_numpy()
    generator, transposed = np.random.default_rng(seed), table.to_numpy().T

    def draw(count: int) -> Floats:
        drawn = np.zeros((count, len(alpha)))
        drawn[:, alpha > 0] = generator.dirichlet(alpha[alpha > 0], count)
        return drawn @ transposed if score is None else np.asarray(score(drawn))

    step = max(1, _SCORES_AT_ONCE // len(table))
    batches = (draw(min(step, trials - done)) for done in range(0, trials, step))
    return _count_ranks(batches, table.index, maximise, top)


def rank_chances(samples: Table, maximise: bool = True, top: int | None = None) -> RankChances:
    """Each item's chance of each rank, from scores with a row per trial and a column per item.

    Examples
    --------
    >>> rank_chances(pd.DataFrame({"weir": [3, 3, 1, 3], "lock": [2, 2, 2, 2]}))
    weir is first in 75.0% of 4 trials
    """
    table = checked_values(samples)
    return _count_ranks([table.to_numpy()], table.columns, maximise, top)


def _count_ranks(
    batches: Iterable[Floats], items: pd.Index, maximise: bool, top: int | None
) -> RankChances:
    kept = len(items) if top is None else min(checked_count(top, "top"), len(items))
    if len(items) * kept > MOST_CHANCES:
        raise InputError(
            f"{len(items):,} items by {kept:,} ranks pass the limit of {MOST_CHANCES:,} chances; "
            "pass a smaller top="
        )
    counts, trials = np.zeros((len(items), kept)), 0
    for scores in batches:
        leaders, keys = _contenders(-scores if maximise else scores, kept)
        order = np.argsort(keys, axis=1)
        leaders = np.take_along_axis(leaders, order, axis=1)
        places = sorted_ranks(np.take_along_axis(keys, order, axis=1))
        counted = places <= kept
        np.add.at(counts.ravel(), leaders[counted] * kept + places[counted] - 1, 1.0)
        trials += len(scores)
    counts /= trials
    places_index = pd.RangeIndex(1, kept + 1, name="rank")
    return RankChances(pd.DataFrame(counts, items, places_index, copy=False), trials)


def _contenders(keys: Floats, kept: int) -> tuple[NDArray[np.intp], Floats]:
    """In each row, positions and keys among which are the `kept` least and any tied with them."""
    trials, items = keys.shape
    if 4 * kept > items:
        return np.broadcast_to(np.arange(items), keys.shape), keys
    # The last place among a sample of the items is a bar that every true leader clears.
    sample = keys[:, :: max(1, math.isqrt(items // kept) // 3)]
    bar = np.partition(sample, kept - 1, axis=1)[:, kept - 1 : kept]
    rows, columns = np.divmod(np.flatnonzero(~(keys > bar + TIE * np.abs(bar))), items)
    slots = np.arange(len(rows)) - np.searchsorted(rows, rows)
    positions = np.zeros((trials, slots.max() + 1), dtype=np.intp)
    padded = np.full(positions.shape, np.nan)  # which sorts last, and ties with nothing
    positions[rows, slots], padded[rows, slots] = columns, keys[rows, columns]
    return positions, padded
