"""TOPSIS: closeness to the best imaginable item, and distance from the worst."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskkit.errors import InputError, RiskkitWarning, listing, unknown_name
from riskkit.ranking._inputs import Table, Weights, by_criterion, checked_values, checked_weights
from riskkit.ranking._ranks import Floats, Ranking, ranks


@dataclass(frozen=True, repr=False)
class Topsis(Ranking):
    """A ranking whose scores are closeness, from 0 to 1.

    Attributes
    ----------
    normalised
        The values on a common scale, before weighting.
    best, worst
        The ideal and anti-ideal of each normalised criterion.
    """

    normalised: pd.DataFrame
    best: pd.Series
    worst: pd.Series

    def rescore(self, weights: Floats) -> Floats:
        """Closeness (trials by items) under other weights (trials by criteria)."""
        return self._closeness(weights)

    @cached_property
    def _closeness(self) -> Callable[[Floats], Floats]:
        return _closeness(self.normalised, self.best, self.worst)


def topsis(
    table: Table,
    weights: Weights,
    maximise: bool | ArrayLike | Mapping[Any, bool] = True,
    normalisation: str = "vector",
    *,
    skip_missing: bool = False,
) -> Topsis:
    """Rank items by closeness to the ideal (Hwang and Yoon, 1981).

    Parameters
    ----------
    table
        Items by criteria.
    weights
        One for each criterion, by name or by position; scaled to sum to 1.
    maximise
        For each criterion, whether a high value moves an item towards first place.
    normalisation
        ``"vector"`` divides each column by its length; ``"minmax"`` maps its range to 0 to 1.
    skip_missing
        Take a missing value as "not applicable", and leave it out of both of its item's
        distances. Otherwise it is refused.

    Examples
    --------
    >>> result = topsis([[5, 8, 4], [7, 6, 8], [8, 8, 6]], [0.3, 0.4, 0.3], [True, True, True])
    >>> result.ranks.tolist()
    [3, 2, 1]
    """
    values = checked_values(table, skip_missing)
    scaled = checked_weights(weights, values.columns)
    rising = _directions(maximise, values.columns)
    normalised = _normalise(values, normalisation)
    low, high = normalised.min(), normalised.max()
    if len(constant := values.columns[low == high]):
        message = f"constant column {listing(constant)}: it cannot tell the items apart"
        warnings.warn(message, RiskkitWarning, stacklevel=2)
    best, worst = high.where(rising, low), low.where(rising, high)
    closeness = _closeness(normalised, best, worst)(scaled.to_numpy()[None])[0]
    scores = pd.Series(closeness, index=values.index, name="score")
    return Topsis(values, scaled, scores, ranks(scores), normalised, best, worst)


def _directions(maximise: Any, criteria: pd.Index) -> pd.Series:
    if isinstance(maximise, bool | np.bool_):
        maximise = [maximise] * len(criteria)
    directions = by_criterion(maximise, criteria, "direction")
    for criterion, direction in directions.items():
        if direction not in (True, False):  # -1 and "min" would both count as true
            raise InputError(f"maximise must be True or False, not {direction!r} for {criterion}")
    return directions.astype(bool)


def _normalise(values: pd.DataFrame, normalisation: str) -> pd.DataFrame:
    values = values / values.abs().max().replace(0, 1)  # so that squares cannot overflow
    if normalisation == "vector":
        return values / np.sqrt((values**2).sum()).replace(0, 1)
    if normalisation == "minmax":
        return (values - values.min()) / (values.max() - values.min()).replace(0, 1)
    raise unknown_name("normalisation", normalisation, ["vector", "minmax"])


def _closeness(
    values: pd.DataFrame, best: pd.Series, worst: pd.Series
) -> Callable[[Floats], Floats]:
    """Closeness as a function of the weights, for which the squared gaps are worked out once."""
    array = values.to_numpy()
    squares = [np.nan_to_num((array - ideal.to_numpy()) ** 2).T for ideal in (best, worst)]
    unknown = np.isnan(array).all(axis=1)

    def under(weights: Floats) -> Floats:
        to_best, to_worst = (np.sqrt(weights**2 @ each) for each in squares)
        total = to_best + to_worst
        closeness = np.divide(to_worst, total, out=np.full_like(total, 0.5), where=total > 0)
        closeness[:, unknown] = np.nan
        return closeness

    return under
