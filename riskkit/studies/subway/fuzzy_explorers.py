"""Explorers of a fuzzy system: its terms and rules, one inference, and its surface."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from riskkit.errors import InputError, listing
from riskkit.fuzzy import Rule, System
from riskkit.plots.fuzzy import RuleGrid
from riskkit.studies.subway._rule_controls import Methods, Point, RuleEditor, SurfaceAxes
from riskkit.studies.subway._term_controls import TermEditor
from riskkit.studies.subway.fuzzy_risk import Analysis, Settings, analyse
from riskkit.widgets import (
    TABLE_FILES,
    Choice,
    Control,
    Explorer,
    Panels,
    Pick,
    RankingBars,
    RuleTable,
    Surface,
    TermCurves,
    Upload,
    View,
)

__all__ = ["inference_explorer", "surface_explorer", "system_explorer"]

FuzzyExplorer = Explorer[Settings, Analysis]
_SYSTEMS = [("as suits the assets", "auto"), "reconstructed", "shouldered", "described"]
_SIZE = (7.2, 4.4)
_RULES_SHOWN = 6


def system_explorer(settings: Settings) -> FuzzyExplorer:
    """Drag any term's corners and change any rule in its cell, while the ranking follows."""
    variable = Pick("variable", "Terms of", lambda result: list(result.system.variables))
    terms = TermCurves(lambda result: result.system, variable.chosen, _with_term)
    bars = RankingBars[Analysis](
        lambda result: result.scores,
        "Score",
        most=12,
        parts=lambda result: result.inputs,
        click=lambda _, asset: {"asset": asset, "point": {}},
    )
    return _explorer(
        settings,
        "How much does the ranking owe to the terms and the rules?",
        [variable, Choice("system", "Subway system", _SYSTEMS), Methods()],
        Panels([[terms, terms], [_rule_table(), bars]], heights=(3, 5), widths=(3, 2), size=_SIZE),
        _edits,
        lambda result: result.table,
        more=[TermEditor(), RuleEditor()],
    )


def inference_explorer(settings: Settings) -> FuzzyExplorer:
    """The rule viewer: which rules fire for an asset, as its inputs move."""
    question = "Why does this asset get its score?"
    return _explorer(
        settings, question, [Point()], _Rules(), _reason, lambda r: r.explanation.table
    )


def surface_explorer(settings: Settings) -> FuzzyExplorer:
    """The output over any two inputs. A click on it shows the rules that fire there."""
    surface = Surface(
        lambda result: result.surface,
        lambda result: result.explanation,
        lambda result, point: {"point": result.settings.point | point},
    )
    return _explorer(
        settings,
        "Where does the score jump, stall, fall or vanish?",
        [Point(), SurfaceAxes(), Choice("system", "Subway system", _SYSTEMS)],
        Panels([[surface, _rule_table()]], widths=(4, 5), size=(_SIZE[0], 3.8)),
        _relief,
        _surface_table,
    )


def _rule_table() -> RuleTable:
    return RuleTable(
        lambda result: result.system,
        lambda result: result.explanation,
        _with_rule,
        axes=lambda result: result.settings.surface_axes,
        output=lambda result: result.output,
    )


def _with_term(result: Analysis, label: str, name: str, corners: list[float]) -> dict[str, Any]:
    changes, shape = result.settings.term_changes, result.system.variables[label].term(name).shape
    return {"term_changes": changes | {label: changes.get(label, {}) | {name: [shape, *corners]}}}


def _with_rule(result: Analysis, number: int, rule: Rule) -> dict[str, Any]:
    system, changes = result.system, result.settings.rule_changes
    label = list(system.variables)[len(system.inputs) + system.output_names.index(result.output)]
    conditions = rule.when if number > len(system.rules) else {}
    cells = {**changes.get(str(number), {}), **conditions, label: rule.then[result.output]}
    return {"rule_changes": changes | {str(number): cells}}


def _explorer(
    settings: Settings,
    question: str,
    controls: list[Control],
    view: View[Analysis],
    summary: Callable[[Analysis], str],
    table: Callable[[Analysis], pd.DataFrame],
    more: Sequence[Control] = (),
) -> FuzzyExplorer:
    return Explorer(
        settings,
        analyse,
        question=question,
        controls=[*controls, *_uploads()],
        more=more,
        view=view,
        summary=summary,
        table=table,
        illustrative=lambda _, result: result.illustrative,
    )


def _uploads() -> list[Control]:
    clears: dict[str, Any] = {"asset": None, "point": {}, "name_columns": []}
    return [Upload("assets_file", "Upload your assets", clears=clears), _SystemUpload()]


class _SystemUpload(Upload):
    """A system with other inputs sets the assets aside, or neither could be uploaded first."""

    def __init__(self) -> None:
        clears: dict[str, Any] = {"output": None, "point": {}, "surface_axes": []}
        clears |= {"term_changes": {}, "rule_changes": {}, "methods": {}}
        kinds = f".fis,{TABLE_FILES}"
        super().__init__("system_files", "Upload your system", accept=kinds, clears=clears)

    def send(self, changes: Callable[[], Mapping[str, Any]]) -> None:
        def with_fitting_assets() -> Mapping[str, Any]:
            wanted = changes()
            try:
                with warnings.catch_warnings(action="ignore"):  # they come again once it is adopted
                    analyse(self.settings.replace(**wanted))
            except InputError:
                return {**wanted, "assets_file": None, "asset": None, "name_columns": []}
            return wanted

        super().send(with_fitting_assets)


def _outline(system: System) -> object:
    return [(label, v.range, v.term_names) for label, v in system.variables.items()], len(
        system.inputs
    )


class _Rules(View[Analysis]):
    size = _SIZE

    def frame(self, result: Analysis) -> object:
        return _outline(result.system)

    def build(self, figure: Figure, result: Analysis) -> None:
        self._grid = RuleGrid(figure.add_subplot(), result.system, _RULES_SHOWN)

    def update(self, result: Analysis) -> list[Artist]:
        return list(self._grid.update(result.system, result.explanation))


def _edits(result: Analysis) -> str:
    given = result.settings
    edits = [f"{label} is {name}" for label, terms in given.term_changes.items() for name in terms]
    edits += [f"rule {number}" for number in given.rule_changes]
    return repr(result) + (f"\nEdited: {'; '.join(edits)}." if edits else "")


def _where(result: Analysis) -> str:
    values = ", ".join(f"{name} {x:.4g}" for name, x in result.explanation.inputs.items())
    score = result.explanation.outputs[result.output]
    outcome = f"no {result.output}" if pd.isna(score) else f"{result.output} {score:.4g}"
    return f"{result.asset}{', moved' if result.settings.point else ''} ({values}): {outcome}."


def _reason(result: Analysis) -> str:
    fired = result.explanation.fired
    if fired.empty:
        return " ".join([_where(result), *result.explanation.remarks])
    rest = f", of which the {_RULES_SHOWN} strongest are drawn" if len(fired) > _RULES_SHOWN else ""
    strongest = f"The strongest is rule {fired.index[0]}: {fired['says'].iloc[0]}."
    lines = [_where(result), f"Rules that fire: {len(fired)}{rest}. {strongest}"]
    return "\n".join([*lines, *result.explanation.remarks])


def _relief(result: Analysis) -> str:
    values = pd.Series(result.surface.to_numpy().ravel())
    extent = f"The surface runs from {values.min():.3g} to {values.max():.3g}. "
    gaps = f"No rule fires on {values.isna().mean():.0%} of it." if values.hasnans else ""
    fired = f"Rules that fire: {listing(result.explanation.fired.index) or 'none'}."
    relief = (extent if values.notna().any() else "") + gaps
    return f"The dot is {_where(result)} {fired}\n{relief}".strip()


def _surface_table(result: Analysis) -> pd.DataFrame:
    surface = result.surface
    values = surface.iloc[0] if len(surface) == 1 else surface.stack()
    return values.to_frame(result.output)
