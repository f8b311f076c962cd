"""Explorers of the earthworks' preferences and programme."""

import math
from typing import Any

import ipywidgets as w
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from riskkit import ranking
from riskkit.io import amount_text
from riskkit.planning import Comparison
from riskkit.plots.maut import curve_grid, label_attribute
from riskkit.plots.style import BLUE, GREY, INK, ORANGE
from riskkit.studies import earthworks
from riskkit.studies.earthworks import Appraisal, Settings
from riskkit.widgets import (
    Choice,
    Control,
    Explorer,
    RankingBars,
    Slider,
    SortedUpload,
    View,
    Weights,
    labelled,
    wrapping_row,
)
from riskkit.widgets.planning import budget_explorer

__all__ = ["preference_explorer", "programme_explorer"]

_MOST_CURVES = 4
_SOURCES = [
    ("the stated risk tolerances", "risk_tolerance"),
    ("the stated lotteries (Equation 9)", "certainty_equivalent"),
]
_BENEFITS = [
    (name.replace("_", " "), name) for name in ("reliability_gain", "failures_avoided", "utility")
]


def preference_explorer(settings: Settings) -> Explorer[Settings, Appraisal]:
    """Sliders for the certainty equivalents and weights, with the curves and the ranking."""
    return Explorer(
        settings,
        earthworks.analyse,
        question="Which moves the ranking more: the attitude to risk, or the weights?",
        controls=[
            _CertaintyEquivalents(),
            Weights("weights", lambda result: result.ranking.weights),
            Choice("curve_from", "Other curves from", _SOURCES),
            Slider("weight_sum", "Constants sum to", 0.3, 1.9, 0.05),
            SortedUpload("files", "Upload attributes and preferences", _attribute_inputs),
        ],
        view=_PreferenceView(),
        summary=_summary,
        table=lambda result: result.table,
        illustrative=lambda given, _: given.attributes_are_illustrative,
    )


def programme_explorer(settings: Settings) -> Explorer[Settings, Comparison]:
    """The budget explorer, on the register's interventions."""
    return budget_explorer(
        settings,
        lambda given: earthworks.analyse_network(given).plan(),
        benefit="Benefit, summed over the funded slopes",
        currency="€",
        controls=[
            Choice("benefit", "Benefit", _BENEFITS),
            SortedUpload("files", "Upload register, soils and rules", _register_inputs),
        ],
        illustrative=lambda given, _: given.register_is_illustrative,
    )


def _attribute_inputs(path: str, headers: set[str]) -> dict[str, Any]:
    name = "preferences_file" if headers & {"better", "direction"} else "attributes_file"
    return {name: path, "certainty_equivalents": {}, "weights": None}


def _register_inputs(path: str, headers: set[str]) -> dict[str, Any]:
    if "unitcost" in headers:
        return {"rule_files": [path]}
    if headers & {"better", "direction"}:
        return {"register_preferences_file": path, "certainty_equivalents": {}, "weights": None}
    if "length" in headers:
        assessed = headers & {"beta", "reliabilityindex"}
        return {"register_file": path, "must_do": []} | ({"soils_file": None} if assessed else {})
    return {"soils_file": path} if "frictionangle" in headers and "height" not in headers else {}


class _CertaintyEquivalents(Control):
    """A slider for each attribute's lottery, which stops short of both outcomes."""

    def __init__(self) -> None:
        super().__init__("certainty_equivalents", wrapping_row([]))
        self.sliders: dict[str, w.FloatSlider] = {}
        self._ranges: dict[str, tuple[float, float]] = {}

    def show(self, settings: Settings, result: Appraisal) -> None:
        ranges = {name: (curve.low, curve.high) for name, curve in result.curves.items()}
        if ranges != self._ranges:
            self._ranges = ranges
            self.sliders = {name: self._slider(name, *ends) for name, ends in ranges.items()}
            self.widget.children = list(self.sliders.values())
        for name, curve in result.curves.items():
            slider = self.sliders[name]
            if abs(slider.value - curve.certainty_equivalent) > 1e-6 * slider.step:
                slider.value = curve.certainty_equivalent

    def _slider(self, name: str, low: float, high: float) -> w.FloatSlider:
        step = 10.0 ** math.floor(math.log10(high - low) - 2)
        slider = w.FloatSlider(
            min=(math.floor(low / step + 0.5) + 1) * step,
            max=(math.ceil(high / step - 0.5) - 1) * step,
            step=step,
            readout_format=f",.{max(0, -round(math.log10(step)))}f",
            **labelled(f"CE of {name}"),
        )
        self.listen(
            slider, lambda sure: {self.name: getattr(self.settings, self.name) | {name: sure}}
        )
        return slider


class _PreferenceView(View[Appraisal]):
    """The curves of the first few attributes, beside the ranking."""

    size = (8.6, 5.0)

    def __init__(self) -> None:
        self._bars: RankingBars[Appraisal] = RankingBars(
            lambda result: result.ranking.scores, "Utility (1 is best)", most=20
        )

    def frame(self, result: Appraisal) -> object:
        ranges = [(curve.low, curve.high, curve.maximise) for curve in result.curves.values()]
        return self._bars.frame(result), ranges, result.labels

    def build(self, figure: Figure, result: Appraisal) -> None:
        names = list(result.curves)[:_MOST_CURVES]
        grid = figure.add_gridspec(len(names), 2, width_ratios=[2, 3])
        self._bars.build_on(figure.add_subplot(grid[:, 1]), result)
        self._lines = {}
        for row, name in enumerate(names):
            ax, curve = figure.add_subplot(grid[row, 0]), result.curves[name]
            ends = [curve.low, curve.high]
            ax.plot(ends, curve(ends), ":", color=GREY)
            self._lines[name] = [
                *ax.plot([], [], color=BLUE),
                *ax.plot([], [], "|", color=INK),
                *ax.plot([], [], "D", color=ORANGE, markeredgecolor=INK),
            ]
            label_attribute(ax, result.labels[name], ticks=4)
            ax.set(yticks=[0, 0.5, 1], ylabel="Utility")
        figure.axes[1].set_title("◆ certainty equivalent (CE);  | alternatives", size=9)

    def update(self, result: Appraisal) -> list[Artist]:
        for name, (line, marks, sure) in self._lines.items():
            curve = result.curves[name]
            line.set_data(grid := curve_grid(curve), curve(grid))
            marks.set_data(result.values[name][:500], result.ranking.utilities[name][:500])
            sure.set_data([curve.certainty_equivalent], [0.5])
        return [*self._bars.update(result), *(a for each in self._lines.values() for a in each)]


def _summary(result: Appraisal) -> str:
    found = result.ranking
    first = f"{found.scores.idxmax()} is first with {found.scores.max():.3f}."
    if found.interaction:
        first += f" The form is multiplicative, with K = {found.interaction:.3g}."
    else:
        heaviest = found.weights.idxmax()
        safe = ranking.stable_ranges(found.utilities, found.weights, top=1).loc[heaviest]
        first += (
            f" It stays first while the weight of {heaviest} is from {safe['low']:.3f} to "
            f"{safe['high']:.3f}."
        )
    attitudes = [
        f"{name} {curve.attitude} (CE {amount_text(curve.certainty_equivalent)})"
        for name, curve in result.curves.items()
    ]
    return f"{first}\nAttitudes: {'; '.join(attitudes)}."
