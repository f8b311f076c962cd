"""A decision-maker's preferences: a direction, a lottery and a weight for each attribute."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from riskkit import maut
from riskkit.errors import InputError, located
from riskkit.io import Column, FilePath, cached_reader, read_columns, with_unit

_COLUMNS = [
    Column("attribute", aliases=("criterion",), unique=True),
    Column("unit", required=False),
    Column("better", "choice", aliases=("direction",), choices=("more", "less")),
    Column("low", "number", aliases=("min", "minimum"), required=False),
    Column("high", "number", aliases=("max", "maximum"), required=False),
    Column("certainty_equivalent", "number", aliases=("CE",), required=False),
    Column("risk_tolerance", "number", aliases=("RT",), required=False),
    Column("weight", "number", aliases=("rating",), minimum=0),
]


@dataclass(frozen=True, repr=False, eq=False)
class Appraisal:
    """Alternatives ranked under a set of preferences.

    Attributes
    ----------
    values
        Each alternative's attributes, in their own units.
    curves, labels
        Each attribute's utility, and its name with its unit.
    ranking
        Utilities, scores and ranks. A higher score is better.
    """

    values: pd.DataFrame
    curves: dict[str, maut.ExponentialUtility]
    labels: dict[str, str]
    ranking: maut.UtilityRanking

    @property
    def table(self) -> pd.DataFrame:
        """Attributes, utility and rank, from first to last."""
        table = self.values.assign(utility=self.ranking.scores, rank=self.ranking.ranks)
        return table.sort_values("rank", kind="stable")

    @property
    def preferences(self) -> pd.DataFrame:
        """Each attribute's range, lottery, attitude and weight."""
        fields = ("low", "high", "expected_value", "certainty_equivalent", "risk_tolerance")
        rows = [[getattr(each, f) for f in (*fields, "attitude")] for each in self.curves.values()]
        table = pd.DataFrame(rows, pd.Index(self.curves, name="attribute"), [*fields, "attitude"])
        return table.assign(weight=self.ranking.weights)

    @property
    def reasons(self) -> pd.DataFrame:
        """From first to last, the attributes that most raise and lower each against the mean."""
        found = self.ranking
        lead = (found.utilities - found.utilities.mean()) * found.weights
        lead = lead.loc[self.table.index].rename(columns=lambda name: name.replace("_", " "))
        return self.table[["rank"]].assign(
            helped_most_by=lead.idxmax(axis=1).where(lead.max(axis=1) > 0, ""),
            held_back_most_by=lead.idxmin(axis=1).where(lead.min(axis=1) < 0, ""),
        )

    def __repr__(self) -> str:
        return repr(self.ranking) if len(self.values) else "Nothing to rank"


def nothing_appraised(preferences: pd.DataFrame) -> Appraisal:
    """The appraisal of no alternatives."""
    weights = maut.direct_rating(preferences.set_index("attribute")["weight"])
    none = pd.DataFrame(index=pd.Index([], name="slope_id"), columns=weights.index, dtype=float)
    scores = pd.Series(index=none.index, dtype=float, name="score")
    ranking = maut.UtilityRanking(none, weights, 0.0, scores, scores.astype(int).rename("rank"))
    return Appraisal(none, {}, {}, ranking)


@cached_reader
def read_preferences(file: FilePath) -> pd.DataFrame:
    return read_columns(file, _COLUMNS)


@cached_reader
def read_alternatives(file: FilePath, attributes: tuple[str, ...]) -> pd.DataFrame:
    names = Column("slope_id", aliases=("id", "slope", "asset", "name", "alternative"), unique=True)
    columns = [names, *(Column(attribute, "number") for attribute in attributes)]
    return read_columns(file, columns).set_index("slope_id")


def appraise(
    values: pd.DataFrame,
    preferences: pd.DataFrame,
    curve_from: str = "risk_tolerance",
    certainty_equivalents: Mapping[str, float] | None = None,
    weights: Mapping[str, float] | None = None,
    weight_sum: float = 1.0,
    own_ranges: bool = False,
) -> Appraisal:
    """Rank `values`. With `own_ranges`, each curve keeps its tolerance but spans the values."""
    curves, labels = {}, {}
    for row, stated in zip(preferences.index, preferences.to_dict("records"), strict=True):
        name = stated["attribute"]
        span = float(values[name].min()), float(values[name].max())
        with located(f"{preferences.attrs['source']}, row {row} ({name})"):
            curve = _curve(stated, span, curve_from, (certainty_equivalents or {}).get(name))
        curves[name] = _spanning(curve, *span) if own_ranges else curve
        words = name.replace("_", " ")
        labels[name] = with_unit(words[0].upper() + words[1:], stated["unit"])
    if not 0 < weight_sum < math.inf:
        raise InputError(f"weight_sum must be above 0, not {weight_sum:g}")
    shares = maut.direct_rating(weights or preferences.set_index("attribute")["weight"])
    form = "additive" if weight_sum == 1 else "multiplicative"
    ranking = maut.rank(values, curves, shares * weight_sum, form)
    return Appraisal(values[list(curves)], curves, labels, ranking)


def _curve(
    stated: Mapping[Any, Any], span: tuple[float, float], curve_from: str, chosen: float | None
) -> maut.ExponentialUtility:
    low = span[0] if math.isnan(stated["low"]) else stated["low"]
    high = span[1] if math.isnan(stated["high"]) else stated["high"]
    if low == high == span[0] == span[1]:  # equal values cannot change the order
        high += max(abs(high), 1.0)
    maximise, tolerance = stated["better"] == "more", stated["risk_tolerance"]
    if chosen is None and (curve_from == "certainty_equivalent" or math.isnan(tolerance)):
        chosen = None if math.isnan(sure := stated["certainty_equivalent"]) else sure
    if chosen is not None:
        return maut.ExponentialUtility.from_certainty_equivalent(low, high, chosen, maximise)
    return maut.ExponentialUtility(
        low, high, math.inf if math.isnan(tolerance) else tolerance, maximise
    )


def _spanning(curve: maut.ExponentialUtility, low: float, high: float) -> maut.ExponentialUtility:
    return replace(curve, low=low, high=high if high > low else low + curve.high - curve.low)
