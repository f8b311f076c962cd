"""Explorers of weights, of a comparison matrix and of a distribution."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskkit import ahp
from riskkit.errors import InputError
from riskkit.faulttree import Estimate
from riskkit.plots.style import rounded
from riskkit.ranking import weighted_sum
from riskkit.widgets._controls import Choice
from riskkit.widgets._distributions import (
    MeanAndSpread,
    ThreePoints,
    distribution_of,
    moments,
    parameters_of,
    with_moments,
)
from riskkit.widgets._judgments import JudgmentGrid, Judgments
from riskkit.widgets._ranking_bars import RankingBars
from riskkit.widgets._things._base import Edited, Edits, ThingExplorer
from riskkit.widgets._view import Panels, View
from riskkit.widgets._weights import WeightBars, Weights

_METHODS = [
    (name.replace("_", " "), name) for name in ("eigenvector", "geometric_mean", "column_mean")
]
_LEVELS = [5, 25, 50, 75, 95]


@dataclass(frozen=True)
class WeightEdits(Edits):
    weights: dict[Any, float]


def explore_weights(given: pd.Series) -> ThingExplorer:
    alike = pd.DataFrame(1.0, [0], given.index)  # a ranking checks and scales its weights

    def compute(edits: WeightEdits) -> Edited:
        return Edited(settings=edits, value=weighted_sum(alike, edits.weights).weights)

    weights = Weights("weights", lambda result: result.value)
    return ThingExplorer(
        WeightEdits(given.to_dict()),
        compute,
        question="How is the weight shared?",
        controls=[weights],
        view=Panels([[WeightBars(weights)]], size=(6.6, min(1.2 + 0.4 * len(given), 4.4))),
        summary=lambda result: ", ".join(f"{n} {x:.1%}" for n, x in result.value.items()) + ".",
        table=lambda result: result.value,
    )


@dataclass(frozen=True)
class MatrixEdits(Edits):
    judgments: list[list[Any]]
    method: str


def explore_matrix(given: Any) -> ThingExplorer:
    opening = ahp.comparison_matrix(given)

    def compute(edits: MatrixEdits) -> Edited:
        matrix = opening
        for first, second, judgment in edits.judgments:
            matrix = ahp.revise(matrix, first, second, judgment)
        return Edited(settings=edits, value=matrix, found=ahp.priorities(matrix, edits.method))

    def summary(result: Edited) -> str:
        ratio = result.found.consistency_ratio
        words = f"{result.found.weights.idxmax()} is first. The consistency ratio is {ratio:.4f}."
        if ratio > 0.1:
            for row in ahp.advise(result.value, result.settings.method, most=1).itertuples():
                words += (
                    f" That is above 0.1. Revisit {row.first} against {row.second}: "
                    f"{ahp.format_judgment(row.suggested)} would give {row.consistency_ratio:.4f}."
                )
        return words

    judgments = Judgments("judgments", lambda result: result.value)
    bars = RankingBars[Edited](lambda result: result.found.weights, "Priority")
    size = (6.6, min(2.2 + 0.3 * len(opening), 4.4))
    return ThingExplorer(
        MatrixEdits([], "eigenvector"),
        compute,
        question="What do the judgments imply, and do they agree? Click a cell to change it.",
        controls=[Choice("method", "Priorities by", _METHODS)],
        more=[judgments],
        view=Panels([[JudgmentGrid(judgments), bars]], widths=(8, 5), size=size),
        summary=summary,
        table=lambda result: result.found.weights,
    )


@dataclass(frozen=True)
class DistributionEdits(Edits):
    points: list[float] | None  # minimum, mode and maximum; or mean and standard deviation


def explore_distribution(given: Any) -> ThingExplorer:
    if not hasattr(given, "dist") or not hasattr(given.dist, "pdf"):
        raise InputError(
            "explore takes a continuous distribution with its parameters, as norm(3, 1)"
        )
    if np.ndim(given.mean()) or not 0 < given.std() < math.inf:
        raise InputError(f"this {given.dist.name} distribution has no one mean and spread to drag")
    opening = _three_points(given)

    def compute(edits: DistributionEdits) -> Edited:
        if edits.points is None:
            return Edited(settings=edits, value=given, estimate=opening)
        if opening is None:
            return Edited(settings=edits, value=with_moments(given, *edits.points))
        low, mode, high = edits.points
        estimate = Estimate(low, mode, high, opening.distribution)
        return Edited(settings=edits, value=distribution_of(estimate), estimate=estimate)

    def percentiles(result: Edited) -> pd.Series:
        values = result.value.ppf(np.divide(_LEVELS, 100))
        return pd.Series(values, pd.Index(_LEVELS, name="percentile"), name="value")

    def summary(result: Edited) -> str:
        (mean, sd), (low, *_, high) = moments(result.value), percentiles(result)
        return (
            f"Mean {rounded(mean)}, standard deviation {rounded(sd)}. "
            f"Nine values in ten lie from {rounded(low)} to {rounded(high)}."
        )

    view: View[Edited] = (
        ThreePoints(lambda r: r.estimate, lambda _, new: {"points": [new.low, new.mode, new.high]})
        if opening
        else MeanAndSpread(lambda r: r.value, lambda _, mean, sd: {"points": [mean, sd]})
    )
    return ThingExplorer(
        DistributionEdits(None),
        compute,
        question="What values does this distribution allow?",
        controls=[],
        view=view,
        summary=summary,
        table=percentiles,
    )


def _three_points(frozen: Any) -> Estimate | None:
    """The estimate that a uniform, triangular or PERT distribution from 0 up is."""
    given, name = parameters_of(frozen), frozen.dist.name
    if name == "beta" and math.isclose(given["a"] + given["b"], 6) and 1 <= given["a"] <= 5:
        share, shape = (given["a"] - 1) / 4, "pert"
    elif name in ("triang", "uniform"):
        share, shape = given.get("c", 0.5), name.replace("triang", "triangular")
    else:
        return None
    low, mode, high = (float(f"{given['loc'] + x * given['scale']:.12g}") for x in (0, share, 1))
    return Estimate(low, mode, high, shape) if low >= 0 else None
