"""Weights, and the additive and multiplicative aggregates of single utilities."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit import ranking
from riskkit.errors import InputError

_FORMS = ("additive", "multiplicative")


@dataclass(frozen=True, repr=False, eq=False)
class UtilityRanking:
    """Alternatives ranked by multi-attribute utility.

    Attributes
    ----------
    utilities : pandas.DataFrame
        Each alternative's utility on each attribute. With `weights`, this is what the
        sensitivity functions of `riskkit.ranking` take.
    weights : pandas.Series
        The scaling constant k of each attribute.
    interaction : float
        The multiplicative form's constant K: 0 in the additive form, negative when attributes
        can stand in for each other, positive when each needs the others.
    scores, ranks : pandas.Series
        The aggregate utility, from 0 to 1, and its rank, with 1 for the highest.
    """

    utilities: pd.DataFrame
    weights: pd.Series
    interaction: float
    scores: pd.Series
    ranks: pd.Series

    @property
    def table(self) -> pd.DataFrame:
        """The utilities, score and rank of each alternative, best first."""
        table = pd.concat([self.utilities, self.scores, self.ranks], axis="columns")
        return table.iloc[np.argsort(self.ranks.to_numpy(), kind="stable")]

    def __repr__(self) -> str:
        return (
            f"{len(self.scores):,} alternatives ranked on {len(self.weights)} attributes; "
            f"first is {self.scores.idxmax()} with a utility of {self.scores.max():.3f}"
        )


def direct_rating(ratings: Mapping[str, float] | pd.Series) -> pd.Series:
    """Turn ratings of importance on any scale into weights that sum to 1 (Equation 10).

    Examples
    --------
    >>> direct_rating({"cost": 25, "reliability": 50, "delay": 25}).to_dict()
    {'cost': 0.25, 'reliability': 0.5, 'delay': 0.25}
    """
    checked = _checked_weights(ratings)
    return checked / checked.sum()


def rank(
    table: pd.DataFrame,
    utilities: Mapping[str, Callable[[Any], Any]],
    weights: Mapping[str, float] | pd.Series,
    form: str = "additive",
) -> UtilityRanking:
    """Rank alternatives by their aggregate utility.

    Parameters
    ----------
    table : pandas.DataFrame
        A row per alternative and a column per attribute. Other columns are ignored.
    utilities : mapping
        For each attribute, a function from a column of values to utilities between 0 and 1,
        such as an `ExponentialUtility`.
    weights : mapping or pandas.Series
        For the additive form, ratings on any scale. For the multiplicative form, the scaling
        constants themselves: each is the utility, below 1, of an alternative that is best on
        that attribute and worst on the others.
    form : {"additive", "multiplicative"}
        ``U = sum(k u)`` (Equation 11), or Keeney and Raiffa's ``1 + K U = prod(1 + K k u)``.
        The two agree when the constants sum to 1.

    Examples
    --------
    >>> from riskkit.maut import ExponentialUtility
    >>> works = pd.DataFrame({"gain": [1, 3], "cost": [10, 40]}, index=["drain", "regrade"])
    >>> utilities = {
    ...     "gain": ExponentialUtility(0, 4),
    ...     "cost": ExponentialUtility(0, 50, maximise=False),
    ... }
    >>> rank(works, utilities, {"gain": 3, "cost": 1}).scores.round(4).to_dict()
    {'drain': 0.3875, 'regrade': 0.6125}
    """
    if form not in _FORMS:
        raise InputError(f"form must be {' or '.join(map(repr, _FORMS))}, not {form!r}")
    constants = direct_rating(weights) if form == "additive" else _checked_weights(weights)
    _check_attributes(table, utilities, constants)
    constants = constants[list(utilities)]
    single = pd.DataFrame(
        {name: _single_utilities(table[name], utility) for name, utility in utilities.items()},
        index=table.index,
    )
    interaction = 0.0 if form == "additive" else _interaction(constants)
    totals = _aggregate(single.to_numpy() * constants.to_numpy(), interaction)
    scores = pd.Series(totals, index=table.index, name="score")
    return UtilityRanking(single, constants, interaction, scores, ranking.ranks(scores))


def _aggregate(terms: NDArray[np.float64], interaction: float) -> NDArray[np.float64]:
    """Expand the product term by term, which needs no division and is a plain sum at K = 0."""
    total = np.zeros(terms.shape[:-1])
    for term in terms.T:
        total = total + term + interaction * total * term
    return total


def _interaction(constants: pd.Series) -> float:
    """Find the K for which an alternative that is best on every attribute has utility 1."""
    from scipy.optimize import brentq

    total, terms = constants.sum(), constants.to_numpy()
    if abs(total - 1) < 1e-12:
        return 0.0
    if terms.max() >= 1 or np.count_nonzero(terms) < 2:
        raise InputError(
            "the multiplicative form needs two or more scaling constants between 0 and 1, not "
            + ", ".join(f"{name} {value:g}" for name, value in constants.items())
        )

    def excess(interaction: float) -> float:
        return float(_aggregate(terms, interaction)) - 1

    if total > 1:
        return -1.0 if excess(-1) >= 0 else float(brentq(excess, -1, 0, xtol=1e-15))
    upper = 1.0
    while excess(upper) < 0:
        upper *= 2
    return float(brentq(excess, 0, upper, xtol=1e-15))


def _checked_weights(weights: Mapping[str, float] | pd.Series) -> pd.Series:
    if not isinstance(weights, Mapping | pd.Series):
        raise InputError("give the weights by name, such as {'cost': 25, 'safety': 75}")
    return ranking.unscaled_weights(pd.Series(weights, dtype=object))


def _check_attributes(
    table: pd.DataFrame, utilities: Mapping[str, Any], weights: pd.Series
) -> None:
    if table.empty:
        raise InputError("there are no alternatives to rank")
    for name in [*utilities, *weights.index]:
        if name not in table.columns:
            columns = ", ".join(map(str, table.columns))
            raise InputError(f"the table has no column {name!r}; it has {columns}")
        if name not in utilities or name not in weights.index:
            raise InputError(f"attribute {name!r} needs both a utility and a weight")


def _single_utilities(column: pd.Series, utility: Callable[[Any], Any]) -> NDArray[np.float64]:
    def refuse_first(bad: NDArray[np.bool_], cause: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            raise InputError(
                f"row {column.index[row]}, column {column.name}: '{column.iloc[row]}' {cause}"
            )

    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    refuse_first(~np.isfinite(numbers.to_numpy()), "is not a number")
    values = np.asarray(utility(numbers), dtype=float)
    refuse_first(~((values > -1e-12) & (values < 1 + 1e-12)), "has a utility outside 0 to 1")
    return values
