"""Explorers of a subway network's ranking."""

from collections.abc import Callable

import pandas as pd

from riskkit.planning import Comparison
from riskkit.studies.subway.asset_management import Assessment, Settings, analyse
from riskkit.widgets import Choice, Control, Explorer, RankingBars, Slider, Upload, Weights
from riskkit.widgets.planning import budget_explorer

__all__ = ["programme_explorer", "weight_explorer", "year_explorer"]

_YEARS_BACK, _YEARS_AHEAD = 20, 50
_NEAR_CEILING = 0.89  # the top term's centroid lies between about here and 0.92


def year_explorer(settings: Settings) -> Explorer[Settings, Assessment]:
    """The ranking in any year, and on the user's own inspections and repairs."""
    systems = [("shouldered (no gaps)", "shouldered"), ("reconstructed", "reconstructed")]
    tunnels = [("the higher station's", "higher"), ("its own segment's", "own")]
    controls = [
        Slider("year", "Year", settings.year - _YEARS_BACK, settings.year + _YEARS_AHEAD, 1),
        Slider("shape", "Weibull shape", 1.0, 5.0, 0.25),
        Choice("tunnels", "A tunnel's criticality", tunnels),
        Choice("system", "Risk system", systems),
        Upload("inspections_file", "Upload inspections"),
        Upload("repairs_file", "Upload repairs"),
    ]
    return _explorer(
        settings, "If nothing more is repaired, what comes first in later years?", controls
    )


def weight_explorer(settings: Settings, index: str) -> Explorer[Settings, Assessment]:
    """The ranking under other weights of ``"consequence"`` or ``"criticality"``."""
    weights = f"{index}_weights"
    controls = [
        Weights(weights, _weights_of(index)),
        Upload(f"{index}_questionnaire_files", "Upload questionnaires", clears={weights: None}),
    ]
    return _explorer(
        settings, f"How much does the ranking owe to the weights of {index}?", controls
    )


def programme_explorer(settings: Settings) -> Explorer[Settings, Comparison]:
    """The repairs that a budget buys."""
    latest = analyse(settings)

    def plan(changed: Settings) -> Comparison:
        nonlocal latest
        if changed.replace(budget=latest.settings.budget) != latest.settings:
            latest = analyse(changed)
        return latest.plan(changed.budget)

    return budget_explorer(
        settings,
        plan,
        benefit="Fall in the sum of risk indices",
        illustrative=lambda settings, _: settings.illustrative,
    )


def _weights_of(index: str) -> Callable[[Assessment], pd.Series]:
    return lambda result: result.weights[index]


def _explorer(
    settings: Settings, question: str, controls: list[Control]
) -> Explorer[Settings, Assessment]:
    return Explorer(
        settings,
        analyse,
        question=question,
        controls=controls,
        view=RankingBars(lambda result: result.structures["risk"], "Risk index", most=10),
        summary=_summary,
        table=lambda result: result.table,
        illustrative=lambda settings, _: settings.illustrative,
    )


def _summary(result: Assessment) -> str:
    risk = result.structures["risk"].to_numpy().round(3)
    text = f"{result}. {(risk >= 0.5).sum()} of {len(risk)} structures are at 0.5 or above."
    if (crowded := (risk >= _NEAR_CEILING).sum()) > 1 and not result.settings.system_files:
        text += f"\n{crowded} are near the highest index that the rules give; treat those as tied."
    return text
