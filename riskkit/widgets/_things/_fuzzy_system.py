"""The explorer of a fuzzy system."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import ipywidgets as w
import pandas as pd

from riskkit import fuzzy
from riskkit.plots.fuzzy import span_of
from riskkit.plots.style import rounded
from riskkit.widgets._controls import Control, Pick, labelled
from riskkit.widgets._fuzzy import RuleTable, Surface, TermCurves
from riskkit.widgets._things._base import Edited, Edits, ThingExplorer
from riskkit.widgets._view import Panels

_SIDE = 41


@dataclass(frozen=True)
class SystemEdits(Edits):
    terms: dict[str, dict[str, list[float]]]
    rules: dict[int, dict[str, Any]]  # the arguments of `fuzzy.Rule`, by number
    point: dict[str, float]


def explore_system(given: fuzzy.System) -> ThingExplorer:
    inputs = given.input_names
    variable = Pick("variable", "Terms of", lambda _: list(given.variables))
    across = Pick("across", "Across", lambda _: inputs)
    up = Pick("up", "Up", lambda result: [n for n in inputs if n != across.chosen(result)])
    output = Pick("output", "Output", lambda _: given.output_names)

    def compute(edits: SystemEdits) -> Edited:
        system = given
        for name, terms in edits.terms.items():
            for term, parameters in terms.items():
                system = system.with_term(name, term, parameters)
        for number, rule in sorted(edits.rules.items()):
            system = system.with_rule(number, fuzzy.Rule(**rule))
        point = {each.name: sum(each.range) / 2 for each in given.inputs} | edits.point

        @lru_cache(maxsize=1)
        def surface(axes: tuple[str, ...], output: str) -> pd.DataFrame:
            return fuzzy.surface(system, axes, point, output=output, side=_SIDE)

        explanation = system.explain(pd.Series(point))
        return Edited(settings=edits, value=system, explanation=explanation, surface=surface)

    def axes(result: Edited) -> tuple[str, ...]:
        return tuple(filter(None, (across.chosen(result), up.chosen(result))))

    terms = TermCurves(lambda result: result.value, variable.chosen, _with_term)
    surface = Surface(
        lambda result: result.surface(axes(result), output.chosen(result)),
        lambda result: result.explanation,
        lambda result, point: {"point": result.settings.point | point},
    )
    rules = RuleTable(
        lambda result: result.value, lambda r: r.explanation, _with_rule, axes, output.chosen
    )
    return ThingExplorer(
        SystemEdits({}, {}, {}),
        compute,
        question="Why this answer? Drag a corner, or click the surface or a rule.",
        controls=[variable, *[output] * (len(given.outputs) > 1), _Point(given)],
        more=[across, up] * (len(inputs) > 1),
        view=Panels([[terms, terms], [surface, rules]], heights=(1, 2), widths=(4, 5)),
        summary=_summary,
        table=lambda result: result.explanation.table,
    )


def _with_term(result: Edited, name: str, term: str, parameters: list[float]) -> dict[str, Any]:
    terms = result.settings.terms
    return {"terms": terms | {name: terms.get(name, {}) | {term: parameters}}}


def _with_rule(result: Edited, number: int, rule: fuzzy.Rule) -> dict[str, Any]:
    return {"rules": result.settings.rules | {number: vars(rule)}}


class _Point(Control):
    """A slider for each input."""

    def __init__(self, system: fuzzy.System) -> None:
        self.sliders = {}
        for variable in system.inputs:
            low, high = span_of(variable)
            step = (high - low) / 200
            readout = f".{max(-math.floor(math.log10(step)), 0)}f"
            steps = {"min": low, "max": high, "step": step, "readout_format": readout}
            self.sliders[variable.name] = w.FloatSlider(**steps, **labelled(variable.name))
        super().__init__("point", w.VBox(list(self.sliders.values())))
        for name, slider in self.sliders.items():
            self.listen(slider, partial(self._moved, name))

    def _moved(self, name: str, value: float) -> dict[str, Any]:
        return {"point": self.settings.point | {name: value}}

    def show(self, settings: SystemEdits, result: Edited) -> None:
        for name, slider in self.sliders.items():
            slider.value = result.explanation.inputs[name]


def _summary(result: Edited) -> str:
    found = result.explanation
    inputs = ", ".join(f"{name} {rounded(x)}" for name, x in found.inputs.items())
    outputs = ", ".join(
        f"no {n}" if pd.isna(x) else f"{n} {rounded(x)}" for n, x in found.outputs.items()
    )
    fired = found.strengths[found.strengths > 0].sort_values(ascending=False, kind="stable")
    rules = [
        f"{strength:.3f}  rule {n}: {found.rules[n]}" for n, strength in fired.iloc[:8].items()
    ]
    return "\n".join(
        [f"{inputs}: {outputs}. Rules that fire: {len(fired)}.", *found.remarks, *rules]
    )
