"""Explorers of the earthworks' preferences and programme."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import ipywidgets as w
from matplotlib.artist import Artist
from matplotlib.axes import Axes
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
    Handle,
    Panel,
    RankingBars,
    Slider,
    SortedUpload,
    View,
    WeightBars,
    Weights,
    labelled,
    wrapping_row,
)
from riskkit.widgets.planning import budget_explorer

__all__ = ["preference_explorer", "programme_explorer"]

_MOST_CURVES = 3
_SOURCES = [
    ("the stated risk tolerances", "risk_tolerance"),
    ("the stated lotteries (Equation 9)", "certainty_equivalent"),
]
_BENEFITS = [
    (name.replace("_", " "), name)
    for name in ("risk_removed", "failures_avoided", "reliability_gain", "utility")
]
_MANDATORY = [("never", None), *((f"at an index of {n} or less", float(n)) for n in (-1, 0, 1))]


def preference_explorer(settings: Settings) -> Explorer[Settings, Appraisal]:
    """Drag each certainty equivalent and each share of the weight, and watch the ranking."""
    answers = _CertaintyEquivalents()
    weights = Weights("weights", lambda result: result.ranking.weights)
    return Explorer(
        settings,
        earthworks.analyse,
        question="Which moves the ranking more: the attitude to risk, or the weights?",
        controls=[weights, Choice("curve_from", "Other curves from", _SOURCES)],
        more=[
            answers,
            Slider("weight_sum", "Constants sum to", 0.3, 1.9, 0.05),
            SortedUpload("files", "Upload attributes and preferences", _attribute_inputs),
        ],
        view=_PreferenceView(answers, weights),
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
        currency=settings.currency,
        controls=[
            Choice("benefit", "Benefit", _BENEFITS),
            Choice("mandatory_beta", "Work is mandatory", _MANDATORY),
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
        least, most, step = _answers(low, high)
        slider = w.FloatSlider(
            min=least,
            max=most,
            step=step,
            readout_format=f",.{max(0, -round(math.log10(step)))}f",
            **labelled(f"Sure {_words(name)}"),
        )
        self.listen(slider, partial(self.answered, name))
        return slider

    def answered(self, name: str, sure: float) -> dict[str, Any]:
        return {self.name: getattr(self.settings, self.name) | {name: sure}}


def _answers(low: float, high: float) -> tuple[float, float, float]:
    """The least and greatest certainty equivalents on offer, and the step between them."""
    step = 10.0 ** math.floor(math.log10(high - low) - 2)
    return (
        (math.floor(low / step + 0.5) + 1) * step,
        (math.ceil(high / step - 0.5) - 1) * step,
        step,
    )


def _words(name: str) -> str:
    return name.replace("_", " ")


class _Curve(Panel[Appraisal]):
    """One attribute's utility, with a handle on its certainty equivalent."""

    def __init__(self, name: str, answers: _CertaintyEquivalents) -> None:
        self._name, self._answers = name, answers
        self._opening: dict[object, Any] = {}

    def frame(self, result: Appraisal) -> object:
        curve = result.curves[self._name]
        return curve.low, curve.high, curve.maximise, result.labels[self._name]

    def build_on(self, ax: Axes, result: Appraisal) -> None:
        opening = self._opening.setdefault(self.frame(result), result.curves[self._name])
        ax.plot(grid := curve_grid(opening), opening(grid), ":", color=GREY)
        self._ax = ax
        self._lines = [*ax.plot([], [], color=BLUE), *ax.plot([], [], "|", color=INK)]
        self._lines += ax.plot([], [], "D", color=ORANGE, markeredgecolor=INK)
        label_attribute(ax, result.labels[self._name], ticks=3)
        ax.set(yticks=[0, 0.5, 1], ylabel="Utility")

    def update(self, result: Appraisal) -> list[Any]:
        (line, marks, sure), curve = self._lines, result.curves[self._name]
        line.set_data(grid := curve_grid(curve), curve(grid))
        marks.set_data(result.values[self._name][:500], result.ranking.utilities[self._name][:500])
        sure.set_data([curve.certainty_equivalent], [0.5])
        return self._lines

    def marks(self, result: Appraisal) -> Iterator[Handle]:
        curve = result.curves[self._name]
        least, most, _ = _answers(curve.low, curve.high)

        def moved(x: float, _: float) -> dict[str, Any]:
            return self._answers.answered(self._name, min(max(x, least), most))

        label, sure = f"Certainty equivalent of {_words(self._name)}", curve.certainty_equivalent
        text = f"{amount_text(sure)}: {curve.attitude}"
        yield Handle(label, self._ax, sure, 0.5, moved, text=text)


class _PreferenceView(View[Appraisal]):
    """The curves of the first few attributes, beside the weights and the ranking."""

    size = (6.6, 4.4)

    def __init__(self, answers: _CertaintyEquivalents, weights: Weights) -> None:
        self._curve = cache(partial(_Curve, answers=answers))
        self._weights = WeightBars(weights)
        self._bars: RankingBars[Appraisal] = RankingBars(
            lambda result: result.ranking.scores,
            "Utility (1 is best)",
            most=12,
            parts=lambda result: result.ranking.utilities,
        )

    def _panels(self, result: Appraisal) -> list[Panel[Any]]:
        return [self._weights, self._bars, *map(self._curve, list(result.curves)[:_MOST_CURVES])]

    def frame(self, result: Appraisal) -> object:
        return [panel.frame(result) for panel in self._panels(result)]

    def build(self, figure: Figure, result: Appraisal) -> None:
        panels, halves = self._panels(result), figure.add_gridspec(1, 2, width_ratios=[2, 3])
        left, right = (figure.add_subfigure(halves[k]) for k in range(2))
        axes = [*right.subplots(2, height_ratios=[1, 3.5])]
        axes += [*left.subplots(len(panels) - 2, squeeze=False).flat]
        for panel, ax in zip(panels, axes, strict=True):
            panel.build_on(ax, result)

    def update(self, result: Appraisal) -> list[Artist]:
        return [artist for panel in self._panels(result) for artist in panel.update(result)]

    def marks(self, result: Appraisal) -> list[Any]:
        return [mark for panel in self._panels(result) for mark in panel.marks(result)]


def _summary(result: Appraisal) -> str:
    found = result.ranking
    first = f"{found.scores.idxmax()} is first with {found.scores.max():.3f}."
    if found.interaction:
        first += f" The form is multiplicative, with K = {found.interaction:.3g}."
    else:
        heaviest = found.weights.idxmax()
        safe = ranking.stable_ranges(found.utilities, found.weights, top=1).loc[heaviest]
        first += (
            f" It stays first while the weight of {_words(heaviest)} is from {safe['low']:.3f} to "
            f"{safe['high']:.3f}."
        )
    attitudes = [
        f"{_words(name)} {curve.attitude} ({amount_text(curve.certainty_equivalent)})"
        for name, curve in result.curves.items()
    ]
    return f"{first}\nAttitudes, with the certainty equivalents: {'; '.join(attitudes)}."
