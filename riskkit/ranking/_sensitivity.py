"""What happens to a weighted sum's order when the weights move."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, unknown_name
from riskkit.ranking._inputs import Table, Weights, checked_count, checked_values, checked_weights
from riskkit.ranking._ranks import TIE, Floats, rank_rows

MOST_SWEPT = 2000  # the crossings of n items number up to n(n - 1)/2


@dataclass(frozen=True, repr=False)
class Scenarios:
    """Scores and ranks with a column for each scenario; `weights` has a row for each."""

    weights: pd.DataFrame
    scores: pd.DataFrame
    ranks: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        return self.ranks

    def __repr__(self) -> str:
        return f"Ranks of {len(self.ranks)} items in {len(self.weights)} scenarios"


@dataclass(frozen=True, repr=False)
class WeightSweep:
    """Scores as one criterion's weight runs from 0 to 1, the others keeping their proportions.

    Attributes
    ----------
    weight
        The criterion's present weight.
    scores
        A row for each weight and a column for each item.
    crossings
        Each weight at which two items change places: who leads below it, who above, and the
        score and the better of the two ranks there.
    """

    criterion: Any
    weight: float
    scores: pd.DataFrame
    crossings: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        return self.crossings

    def __repr__(self) -> str:
        return f"Sweep of the weight of {self.criterion}: {len(self.crossings)} crossings"


def reweight(weights: Weights, criterion: Any, weight: float) -> pd.Series:
    """Set one weight, and scale the others in proportion so that all sum to 1.

    Examples
    --------
    >>> reweight({"a": 0.5, "b": 0.375, "c": 0.125}, "a", 0).tolist()
    [0.0, 0.75, 0.25]
    """
    scaled = checked_weights(weights, pd.Series(weights).index)
    if criterion not in scaled.index:
        raise unknown_name("criterion", criterion, scaled.index)
    if not 0 <= weight <= 1:
        raise InputError(f"a weight lies from 0 to 1, not {weight}")
    position = scaled.index.get_loc(criterion)
    moved = (1 - weight) * _without(scaled.to_numpy(), position)
    moved[position] += weight
    return pd.Series(moved, index=scaled.index, name="weight")


def scenarios(
    values: Table, weightings: Mapping[Any, Weights] | Table, maximise: bool = True
) -> Scenarios:
    """Rank the same items under several sets of weights.

    Parameters
    ----------
    weightings
        Weights by scenario name, or a table with a row for each scenario.

    Examples
    --------
    >>> values = pd.DataFrame({"harm": [0.9, 0.2], "cost": [0.1, 0.8]}, index=["weir", "lock"])
    >>> scenarios(values, {"safety": [3, 1], "thrift": [1, 3]}).ranks
          safety  thrift
    weir       1       2
    lock       2       1
    """
    table = checked_values(values)
    if isinstance(weightings, Mapping):
        weightings = pd.DataFrame(
            {name: checked_weights(each, table.columns) for name, each in weightings.items()}
        ).T
    weights = checked_values(weightings)
    checked_weights(weights.iloc[0], table.columns)
    if set(weights.columns) == set(table.columns):
        weights = weights[table.columns]
    array = weights.to_numpy()
    for row in np.flatnonzero((array < 0).any(axis=1) | ~array.any(axis=1))[:1]:
        raise InputError(f"scenario {weights.index[row]}: weights must be from 0 up, not all 0")
    array = array / array.sum(axis=1, keepdims=True)
    scores = array @ table.to_numpy().T
    return Scenarios(
        pd.DataFrame(array, weights.index, table.columns),
        pd.DataFrame(scores.T, table.index, weights.index, copy=False),
        pd.DataFrame(rank_rows(scores, maximise).T, table.index, weights.index, copy=False),
    )


def sweep_weight(
    values: Table,
    weights: Weights,
    criterion: Any,
    maximise: bool = True,
    top: int | None = None,
) -> WeightSweep:
    """Score against one criterion's weight, with the exact points at which items change places.

    Each score is a straight line in the weight, so crossings are solved for, not searched.

    Parameters
    ----------
    top
        Follow only the items that are among the first `top` at some weight. Needed beyond 2,000
        items.

    Examples
    --------
    >>> values = pd.DataFrame({"harm": [0.9, 0.2], "cost": [0.1, 0.8]}, index=["weir", "lock"])
    >>> sweep_weight(values, [3, 1], "harm").crossings
       weight leads_below leads_above  score  rank
    0     0.5        lock        weir    0.5     1
    """
    table = checked_values(values)
    scaled = checked_weights(weights, table.columns)
    if criterion not in table.columns:
        raise unknown_name("criterion", criterion, table.columns)
    sign = 1 if maximise else -1
    start, slope = _lines(
        sign * table.to_numpy(), scaled.to_numpy(), table.columns.get_loc(criterion)
    )
    kept = np.arange(len(start)) if top is None else _contenders(start, slope, top)
    if len(kept) > MOST_SWEPT:
        raise InputError(f"a sweep follows at most {MOST_SWEPT:,} items; pass a smaller top=")
    items, start, slope = table.index[kept], start[kept], slope[kept]
    crossings = _crossings(items, start, slope)
    crossings["score"] *= sign
    if top is not None:
        crossings = crossings[crossings["rank"] <= top].reset_index(drop=True)
    grid = pd.Index(np.linspace(0, 1, 101), name="weight")
    scores = pd.DataFrame(sign * (start + np.outer(grid, slope)), index=grid, columns=items)
    return WeightSweep(criterion, float(scaled[criterion]), scores, crossings)


def stable_ranges(
    values: Table, weights: Weights, top: int | None = None, maximise: bool = True
) -> pd.DataFrame:
    """For each criterion, the range of its weight over which the order holds.

    Parameters
    ----------
    top
        Ask only that the first `top` items keep their places; by default, all do.

    Returns
    -------
    DataFrame
        The present `weight`, the `low` and `high` ends, and what happens beyond each.

    Examples
    --------
    >>> values = pd.DataFrame({"harm": [0.9, 0.2], "cost": [0.1, 0.8]}, index=["weir", "lock"])
    >>> stable_ranges(values, [3, 1]).loc[["harm"], ["low", "high", "below"]]
               low  high             below
    criterion
    harm       0.5   1.0  lock passes weir
    """
    table = checked_values(values)
    scaled = checked_weights(weights, table.columns)
    array = table.to_numpy() * (1 if maximise else -1)
    order = np.argsort(-(array @ scaled.to_numpy()), kind="stable")
    kept = len(order) if top is None else checked_count(top, "top")
    # Each leader must stay ahead of the next, and the last leader ahead of everyone else.
    ahead, behind = order[np.minimum(np.arange(len(order) - 1), kept - 1)], order[1:]
    rows = []
    for position, weight in enumerate(scaled):
        start, slope = _lines(array, scaled.to_numpy(), position)
        meets, widening = _meeting_points(start, slope, ahead, behind)
        row: dict[str, Any] = {"weight": weight, "low": 0.0, "high": 1.0, "below": "", "above": ""}
        for end, beyond, side in (("low", "below", 1), ("high", "above", -1)):
            closing = np.flatnonzero((side * widening > 0) & (meets > 0) & (meets < 1))
            if len(closing):
                pair = closing[np.argmax(side * meets[closing])]
                row[end] = meets[pair]
                row[beyond] = f"{table.index[behind[pair]]} passes {table.index[ahead[pair]]}"
        rows.append(row)
    return pd.DataFrame(rows, index=table.columns.rename("criterion"))


def _without(weights: Floats, position: int) -> Floats:
    """The weights when one is 0. If it had everything, the others share equally."""
    rest = weights.copy()
    rest[position] = 0
    if not rest.any():
        rest[:] = 1
        rest[position] = len(rest) == 1
    return rest / rest.sum()


def _lines(values: Floats, weights: Floats, position: int) -> tuple[Floats, Floats]:
    start = values @ _without(weights, position)
    return start, values[:, position] - start


def _meeting_points(
    start: Floats, slope: Floats, first: NDArray[np.intp], second: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Where each pair's lines meet (NaN if parallel), and how fast the first pulls ahead."""
    widening = slope[first] - slope[second]
    widening[np.abs(widening) <= TIE * np.abs([start, slope]).max()] = np.nan
    return (start[second] - start[first]) / widening, widening


def _contenders(start: Floats, slope: Floats, top: int) -> NDArray[np.intp]:
    """Every item that reaches the first `top`, and perhaps a few that come close."""
    kept = min(checked_count(top, "top") + 1, len(start))
    contends = np.zeros(len(start), dtype=bool)
    grid = np.linspace(0, 1, 201)
    for left, right in pairwise(grid):
        ends = start + left * slope, start + right * slope
        contends |= np.maximum(*ends) >= np.partition(np.minimum(*ends), -kept)[-kept]
    return np.flatnonzero(contends)


def _crossings(items: pd.Index, start: Floats, slope: Floats) -> pd.DataFrame:
    first, second = np.triu_indices(len(items), 1)
    meets, widening = _meeting_points(start, slope, first, second)
    inside = np.flatnonzero((meets > TIE) & (meets < 1 - TIE))
    inside = inside[np.argsort(meets[inside], kind="stable")]
    first, second, meets = first[inside], second[inside], meets[inside]
    rising = widening[inside] > 0
    scores = start[first] + meets * slope[first]
    margin = TIE * np.abs([start, slope]).max()
    better = np.empty(len(meets), dtype=np.int64)
    for begin in range(0, len(meets), 2000):
        part = slice(begin, begin + 2000)
        better[part] = (start + np.outer(meets[part], slope) > scores[part, None] + margin).sum(1)
    return pd.DataFrame(
        {
            "weight": meets,
            "leads_below": items[np.where(rising, second, first)],
            "leads_above": items[np.where(rising, first, second)],
            "score": scores,
            "rank": better + 1,
        }
    )
