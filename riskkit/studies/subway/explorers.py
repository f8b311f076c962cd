"""Explorers of a subway network's ranking."""

from collections.abc import Callable
from typing import Any

from riskkit.planning import Comparison
from riskkit.studies.subway._briefs import NEAR_CEILING
from riskkit.studies.subway._curve_views import InspectedCurve
from riskkit.studies.subway._repairs import governing
from riskkit.studies.subway.asset_management import Assessment, Settings, analyse
from riskkit.studies.subway.risk_system import INPUTS
from riskkit.widgets import (
    Choice,
    Control,
    Explorer,
    Panels,
    Pick,
    RankingBars,
    Slider,
    Toggle,
    Upload,
    View,
    WeightBars,
    Weights,
)
from riskkit.widgets.planning import budget_explorer

__all__ = ["inspection_explorer", "programme_explorer", "weight_explorer", "year_explorer"]

_YEARS_BACK, _YEARS_AHEAD = 20, 50
_SIZE = (7.2, 4.0)


def year_explorer(settings: Settings) -> Explorer[Settings, Assessment]:
    """The ranking in any year, and on the user's own inspections and repairs."""
    systems = [("shouldered (no gaps)", "shouldered"), "described", "reconstructed"]
    tunnels = [("the higher station's", "higher"), ("its own segment's", "own")]
    controls = [
        _year(settings),
        _shape(),
        Toggle("estimate_shape", "Estimate the shape instead"),
        Choice("infer_for", "Infer risk for", ["structures", "elements"]),
        Choice("system", "Risk system", systems),
        Choice("tunnels", "A tunnel's criticality", tunnels),
        Upload("inspections_file", "Upload inspections", clears={"inspection_changes": {}}),
        Upload("repairs_file", "Upload repairs"),
    ]
    question = "If nothing more is repaired, what comes first in later years?"
    return _explorer(settings, question, controls, _bars())


def inspection_explorer(settings: Settings) -> Explorer[Settings, Assessment]:
    """Drag an inspection of any element, and see its curve and the ranking follow."""
    opening = analyse(settings)
    first = governing(opening.parts)[opening.table.index[0]]
    element = Pick("element", "Element", lambda result: result.curves.elements.tolist(), first)
    bars = _bars(lambda result, asset: element.choose(governing(result.parts)[asset]))
    return _explorer(
        settings,
        "How much hangs on one inspection?",
        [element, _year(settings), _shape()],
        Panels([[InspectedCurve(element.chosen), bars]], widths=(5, 2), size=_SIZE),
    )


def weight_explorer(settings: Settings, index: str) -> Explorer[Settings, Assessment]:
    """The ranking under other weights of ``"consequence"`` or ``"criticality"``."""
    name = f"{index}_weights"
    weights = Weights(name, lambda result: result.weights[index])
    upload = Upload(f"{index}_questionnaire_files", "Upload questionnaires", clears={name: None})
    lines = [Slider("lines_weight", "Weight of its lines", 0.0, 1.0, 0.05)] * (
        index == "criticality"
    )
    return _explorer(
        settings,
        f"How much does the ranking owe to the weights of {index}?",
        [weights, *lines, upload],
        Panels([[WeightBars(weights), _bars()]], widths=(3, 2), size=_SIZE),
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
        benefit=settings.benefit_label,
        currency=settings.currency,
        illustrative=lambda settings, _: settings.illustrative,
    )


def _year(settings: Settings) -> Slider:
    return Slider("year", "Year", settings.year - _YEARS_BACK, settings.year + _YEARS_AHEAD, 1)


def _shape() -> Slider:
    return Slider("shape", "Weibull shape", 1.0, 5.0, 0.25)


def _bars(
    click: Callable[[Assessment, str], dict[str, Any]] | None = None,
) -> RankingBars[Assessment]:
    return RankingBars(
        lambda result: result.structures["risk"],
        "Risk index",
        most=10,
        parts=lambda result: result.structures[INPUTS],
        click=click,
    )


def _explorer(
    settings: Settings, question: str, controls: list[Control], view: View[Assessment]
) -> Explorer[Settings, Assessment]:
    return Explorer(
        settings,
        analyse,
        question=question,
        controls=controls,
        view=view,
        summary=_summary,
        table=lambda result: result.table,
        illustrative=lambda settings, _: settings.illustrative,
    )


def _summary(result: Assessment) -> str:
    risk = result.structures["risk"].to_numpy().round(3)
    text = f"{result}. {(risk >= 0.5).sum()} of {len(risk)} structures are at 0.5 or above."
    given = result.settings
    if given.estimate_shape:
        text += f" The estimated shape is {result.assumptions.shape:.2f}."
    has_ceiling = given.infer_for == "structures" and not given.system_files
    if has_ceiling and (crowded := (risk >= NEAR_CEILING).sum()) > 1:
        text += f"\n{crowded} are near the highest index that the rules give; treat those as tied."
    return text
