"""Scores into ranks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from riskkit.errors import InputError, listing
from riskkit.ranking._inputs import Table, Weights, checked_values, checked_weights

Floats = NDArray[np.float64]

#: Scores this close, relative to their size, differ only by rounding error and share a rank.
TIE = 1e-12
_SCORES_AT_ONCE = 16_000  # small enough to stay in the processor's cache


@dataclass(frozen=True, repr=False)
class Ranking:
    """Each item's score and rank (1 is first), with the values and weights behind them."""

    values: pd.DataFrame
    weights: pd.Series
    scores: pd.Series
    ranks: pd.Series

    @property
    def table(self) -> pd.DataFrame:
        """Values, score and rank, from first to last."""
        table = pd.concat([self.values, self.scores, self.ranks], axis=1)
        return table.iloc[np.argsort(self.ranks.to_numpy(), kind="stable")]

    def __repr__(self) -> str:
        order = self.ranks.sort_values(kind="stable").index
        return f"{type(self).__name__} of {len(order)} items: {listing(order, 5)}"


def ranks(scores: pd.Series | ArrayLike, maximise: bool = True) -> pd.Series:
    """The rank of each score. Equal scores share the better rank, and a missing score has none.

    Parameters
    ----------
    maximise
        Whether the highest score comes first.

    Examples
    --------
    >>> ranks([0.014, 0.61, 0.27, 0.013, 0.99]).tolist()
    [4, 2, 3, 5, 1]
    >>> ranks([5, 7, 7, 1]).tolist()
    [3, 1, 1, 4]
    """
    try:
        series = pd.Series(scores, dtype=float)
    except (TypeError, ValueError):
        raise InputError("scores must be one column of numbers") from None
    array = series.to_numpy()
    result = pd.Series(rank_rows(array[None], maximise)[0], index=series.index, name="rank")
    return result.astype("Int64").mask(np.isnan(array)) if np.isnan(array).any() else result


def weighted_sum(values: Table, weights: Weights, maximise: bool = True) -> Ranking:
    """Rank items by the weighted sum of their values. Weights are scaled to sum to 1.

    Examples
    --------
    >>> values = pd.DataFrame({"harm": [0.9, 0.2], "cost": [0.1, 0.8]}, index=["weir", "lock"])
    >>> weighted_sum(values, {"harm": 3, "cost": 1}).table
          harm  cost  score  rank
    weir   0.9   0.1   0.70     1
    lock   0.2   0.8   0.35     2
    """
    table = checked_values(values)
    scaled = checked_weights(weights, table.columns)
    scores = pd.Series(table.to_numpy() @ scaled.to_numpy(), index=table.index, name="score")
    return Ranking(table, scaled, scores, ranks(scores, maximise))


def rank_rows(scores: Floats, maximise: bool) -> NDArray[np.int64]:
    """Ranks within each row of a two-dimensional array."""
    result = np.empty(scores.shape, dtype=np.int64)
    step = max(1, min(len(scores), _SCORES_AT_ONCE // max(1, scores.shape[1])))
    rows, columns = np.indices((step, scores.shape[1]), dtype=np.int64)
    starts, places, sign = rows * scores.shape[1], columns + 1, -1 if maximise else 1
    for first in range(0, len(scores), step):
        keys = np.multiply(scores[first : first + step], sign, dtype=float, order="C")
        block, count = result[first : first + step].ravel(), len(keys)
        if (order := _order_if_apart(keys, columns[:count])) is not None:
            order += starts[:count]
            block[order.ravel()] = places[:count].ravel()
        else:
            order = np.argsort(keys, axis=1) + starts[:count]
            block[order] = sorted_ranks(keys.ravel()[order])
    return result


def _order_if_apart(keys: Floats, columns: NDArray[np.int64]) -> NDArray[np.int64] | None:
    """The argsort of each row, or None unless all keys are finite and clear of a tie.

    Sorting is several times quicker than argsort, so each key carries its column in its last bits.
    """
    bits, limits = (1 << keys.shape[1].bit_length()) - 1, np.finfo(float)
    packed = keys.view(np.int64) & ~bits
    packed |= columns
    ascending = packed.view(float)
    ascending.sort(axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        largest = np.abs([ascending[:, :1], ascending[:, -1:]]).max(initial=limits.tiny)
        gaps = np.diff(ascending.ravel())
        if not np.abs(gaps, out=gaps).min(initial=np.inf) > 2 * (TIE + bits * limits.eps) * largest:
            return None
    packed &= bits
    return packed


def sorted_ranks(ascending: Floats) -> NDArray[np.int64]:
    """Ranks of rows that are already in order."""
    places = np.broadcast_to(np.arange(1, ascending.shape[1] + 1), ascending.shape)
    earlier, later = ascending[:, :-1], ascending[:, 1:]
    with np.errstate(invalid="ignore"):
        tied = (later - earlier <= TIE * np.abs(later)) & np.isfinite(later) | (later == earlier)
    tied &= np.isfinite(earlier) | (later == earlier)
    if not tied.any():
        return places
    places = places.copy()
    places[:, 1:][tied] = 0
    return np.maximum.accumulate(places, axis=1)
