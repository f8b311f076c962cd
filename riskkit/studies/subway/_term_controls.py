"""A control that reshapes any membership function."""

import math
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from riskkit.fuzzy import Term, Variable
from riskkit.plots.fuzzy import span_of
from riskkit.studies.subway.fuzzy_risk import Analysis, Settings
from riskkit.widgets import Control, labelled, offer, plain_label, wrapping_row

_SHAPES = {
    "trimf": "triangle",
    "trapmf": "trapezoid",
    "gaussmf": "Gaussian",
    "gauss2mf": "two-sided Gaussian",
    "gbellmf": "bell",
    "pimf": "smooth trapezoid",
    "linsmf": "rising line",
    "linzmf": "falling line",
    "smf": "rising curve",
    "zmf": "falling curve",
    "sigmf": "sigmoid",
    "dsigmf": "difference of sigmoids",
    "psigmf": "product of sigmoids",
}
_ORDERED = ("trimf", "trapmf", "pimf", "linsmf", "linzmf", "smf", "zmf")


class TermEditor(Control):
    """Pick a term, then change its shape or slide its parameters."""

    def __init__(self) -> None:
        self.term, self.shape = w.Dropdown(**labelled("Term")), w.Dropdown(**labelled("Shape"))
        self.sliders: list[w.FloatSlider] = []
        super().__init__("term_changes", wrapping_row([]))
        self.term.observe(self.refresh, "value")
        self.listen(self.shape, self._reshaped)

    def show(self, settings: Settings, result: Analysis) -> None:
        variables = result.system.variables
        pairs = [(label, name) for label, v in variables.items() for name in v.term_names]
        chosen = self.term.value if self.term.value in pairs else _leading_term(result)
        offer(self.term, [(" is ".join(pair), pair) for pair in pairs], chosen)
        variable, term = self._chosen()
        shapes = [(f"{words} ({shape})", shape) for shape, words in _SHAPES.items()]
        offer(self.shape, shapes if term.shape in _SHAPES else [], term.shape)
        while len(self.sliders) < len(term.parameters):
            self.sliders.append(w.FloatSlider(**labelled("parameter")))
            self.listen(self.sliders[-1], partial(self._moved, len(self.sliders) - 1))
        sliders = self.sliders[: len(term.parameters)]
        for slider, name, value in zip(sliders, term.parameter_names, term.parameters, strict=True):
            show_slider(slider, name, value, *_reach(name, variable))
        self.widget.children = [self.term, self.shape, *sliders]

    def _chosen(self) -> tuple[Variable, Term]:
        variable = self.result.system.variables[self.term.value[0]]
        return variable, variable.term(self.term.value[1])

    def _moved(self, position: int, value: float) -> dict[str, Any]:
        term = self._chosen()[1]
        before, after = term.parameters[:position], term.parameters[position + 1 :]
        if term.shape in _ORDERED:  # a corner pushes its neighbours along
            before, after = [min(x, value) for x in before], [max(x, value) for x in after]
        return self._changes(term.shape, [*before, value, *after])

    def _reshaped(self, shape: str) -> dict[str, Any]:
        variable, term = self._chosen()
        return self._changes(shape, [float(f"{x:.6g}") for x in _similar(term, variable)[shape]])

    def _changes(self, shape: str, parameters: list[float]) -> dict[str, Any]:
        (label, name), changes = self.term.value, self.settings.term_changes
        return {self.name: changes | {label: changes.get(label, {}) | {name: [shape, *parameters]}}}


def show_slider(
    slider: w.FloatSlider, name: str, value: float, low: float, high: float, digits: int = 2
) -> None:
    """Give a slider a new name and range, wide enough for its value, in round steps."""
    decimals = digits - math.floor(math.log10(high - low))
    step = 10.0**-decimals
    shown = value if math.isfinite(value) else min(max(value, low), high)
    ends = math.floor(min(low, shown) / step), math.ceil(max(high, shown) / step)
    with slider.hold_trait_notifications():
        slider.min, slider.max = (round(end * step, decimals) for end in ends)
        slider.value, slider.step = shown, step
    slider.description, slider.tooltip = plain_label(name), name
    slider.readout_format = f".{max(decimals, 0)}f"


def _leading_term(result: Analysis) -> tuple[str, str]:
    """The term that best describes the explained asset, so that the first move shows something."""
    return result.explanation.memberships.iloc[: len(result.system.inputs[0].terms)].idxmax()


def _reach(parameter: str, variable: Variable) -> tuple[float, float]:
    low, high = span_of(variable)
    span = high - low
    if parameter.endswith("width"):
        return span / 100, span * 1.01
    if parameter.endswith("slope"):
        return -100 / span, 100 / span
    if parameter.startswith("slope"):
        return -span, span
    return (0.5, 10) if parameter == "steepness" else (low - span / 2, high + span / 2)


def _similar(term: Term, variable: Variable) -> dict[str, tuple[float, ...]]:
    """Parameters of each shape that put it roughly where the term is."""
    low, high = span_of(variable)
    span = high - low
    steps = np.linspace(low - span / 2, high + span / 2, 401)
    degrees = term.membership(steps)
    a, d = steps[degrees >= 0.01 * degrees.max()][[0, -1]]
    b, c = steps[degrees >= 0.99 * degrees.max()][[0, -1]]
    rise, fall, middle = b - a + span / 200, d - c + span / 200, (b + c) / 2
    a, d, width = b - rise, c + fall, (c - b + (rise + fall) / 2) / 2
    rising, falling = (8 / rise, (a + b) / 2), (8 / fall, (c + d) / 2)
    return {
        "trimf": (a, middle, d),
        **dict.fromkeys(["trapmf", "pimf"], (a, b, c, d)),
        **dict.fromkeys(["linsmf", "smf"], (a, b)),
        **dict.fromkeys(["linzmf", "zmf"], (c, d)),
        "gaussmf": (0.85 * width, middle),
        "gauss2mf": (0.42 * rise, b, 0.42 * fall, c),
        "gbellmf": (width, 2, middle),
        "sigmf": rising,
        "dsigmf": (*rising, *falling),
        "psigmf": (*rising, -falling[0], falling[1]),
    }
