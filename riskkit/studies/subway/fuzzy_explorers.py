"""Explorers of a fuzzy system: its terms and rules, one inference, and its surface."""

import warnings
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from riskkit.errors import InputError
from riskkit.fuzzy import System
from riskkit.plots.fuzzy import Memberships, RuleGrid, SurfaceMap
from riskkit.plots.style import shortened
from riskkit.studies.subway._rule_controls import Methods, Point, RuleEditor, SurfaceAxes
from riskkit.studies.subway._term_controls import TermEditor
from riskkit.studies.subway.fuzzy_risk import Analysis, Settings, analyse
from riskkit.widgets import TABLE_FILES, Choice, Control, Explorer, RankingBars, Upload, View

__all__ = ["inference_explorer", "surface_explorer", "system_explorer"]

FuzzyExplorer = Explorer[Settings, Analysis]
_SYSTEMS = [("as suits the assets", "auto"), "reconstructed", "shouldered"]
_MOST_PANELS = 4
_RULES_SHOWN = 6


def system_explorer(settings: Settings) -> FuzzyExplorer:
    """Reshape any membership function and edit any rule, while the ranking updates."""
    question = "How much does the ranking owe to the terms and the rules?"
    controls = [TermEditor(), RuleEditor(), Methods()]
    return _explorer(settings, question, controls, _TermsAndRanking(), _edits, lambda r: r.table)


def inference_explorer(settings: Settings) -> FuzzyExplorer:
    """The rule viewer: which rules fire for an asset, as its inputs move."""
    question = "Why does this asset get its score?"
    return _explorer(
        settings, question, [Point()], _Rules(), _reason, lambda r: r.explanation.table
    )


def surface_explorer(settings: Settings) -> FuzzyExplorer:
    """The output over any two inputs, as the others move."""
    question = "Where does the score jump, stall, fall or vanish?"
    controls = [Point(), SurfaceAxes(), Choice("system", "Subway system", _SYSTEMS)]
    return _explorer(settings, question, controls, _Surface(), _relief, _surface_table)


def _explorer(
    settings: Settings,
    question: str,
    controls: list[Control],
    view: View[Analysis],
    summary: Callable[[Analysis], str],
    table: Callable[[Analysis], pd.DataFrame],
) -> FuzzyExplorer:
    return Explorer(
        settings,
        analyse,
        question=question,
        controls=[*controls, *_uploads()],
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


class _TermsAndRanking(View[Analysis]):
    size = (8.6, 4.8)

    def __init__(self) -> None:
        self._bars = RankingBars[Analysis](lambda result: result.scores, most=12)

    def frame(self, result: Analysis) -> object:
        return self._bars.frame(result), _outline(result.system), _panels(result), result.output

    def build(self, figure: Figure, result: Analysis) -> None:
        labels, variables = _panels(result), result.system.variables
        grid = figure.add_gridspec(len(labels), 2, width_ratios=(3, 2))
        self._terms = {
            label: Memberships(figure.add_subplot(grid[row, 0]), label, variables[label], size=8)
            for row, label in enumerate(labels)
        }
        self._bars.build_on(ax := figure.add_subplot(grid[:, 1]), result)
        ax.set_xlabel(shortened(result.output))

    def update(self, result: Analysis) -> list[Artist]:
        now, before = result.system.variables, result.original.variables
        drawn = (panel.update(now[label], before[label]) for label, panel in self._terms.items())
        return list(chain(self._bars.update(result), *drawn))


def _panels(result: Analysis) -> list[str]:
    """The variables on show: all if there is room, else those edited last and then the first."""
    labels = list(result.system.variables)
    edited = [label for label in reversed(result.settings.term_changes) if label in labels]
    return sorted(list(dict.fromkeys([*edited, *labels]))[:_MOST_PANELS], key=labels.index)


def _outline(system: System) -> object:
    return [(label, v.range, v.term_names) for label, v in system.variables.items()], len(
        system.inputs
    )


class _Rules(View[Analysis]):
    size = (8.6, 4.8)

    def frame(self, result: Analysis) -> object:
        return _outline(result.system)

    def build(self, figure: Figure, result: Analysis) -> None:
        self._grid = RuleGrid(figure.add_subplot(), result.system, _RULES_SHOWN)

    def update(self, result: Analysis) -> list[Artist]:
        return list(self._grid.update(result.system, result.explanation))


class _Surface(View[Analysis]):
    size = (7, 4.4)

    def frame(self, result: Analysis) -> object:
        return _outline(result.system), result.output, [axis.name for axis in result.surface.axes]

    def build(self, figure: Figure, result: Analysis) -> None:
        self._map = SurfaceMap(figure.add_subplot(), result.surface)

    def update(self, result: Analysis) -> list[Artist]:
        return self._map.update(result.surface, result.explanation)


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
    return f"The dot is {_where(result)}\n{extent if values.notna().any() else ''}{gaps}".strip()


def _surface_table(result: Analysis) -> pd.DataFrame:
    surface = result.surface
    values = surface.iloc[0] if len(surface) == 1 else surface.stack()
    return values.to_frame(result.output)
