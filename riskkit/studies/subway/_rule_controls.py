"""Controls for a fuzzy system's rules and operators, and for the point that it explains."""

from functools import partial
from typing import Any

import ipywidgets as w

from riskkit.fuzzy import System
from riskkit.plots.fuzzy import span_of
from riskkit.studies.subway._term_controls import show_slider
from riskkit.studies.subway.fuzzy_risk import Analysis, Settings
from riskkit.widgets import Control, labelled, offer, wrapping_row

_MOST_LISTED = 500
_DEFUZZIFIERS: dict[str, list[Any]] = {
    "mamdani": [
        "centroid",
        "bisector",
        ("mean of maximum", "mom"),
        ("smallest of maximum", "som"),
        ("largest of maximum", "lom"),
    ],
    "sugeno": [("weighted average", "wtaver"), ("weighted sum", "wtsum")],
}


class RuleEditor(Control):
    """Pick a rule or start a new one, then change its terms, its weight or its connective."""

    def __init__(self) -> None:
        self.rule = w.Dropdown(**labelled("Rule", "804px"))
        self.weight = w.FloatSlider(min=0, max=1, step=0.01, **labelled("with weight"))
        self.connective = w.Dropdown(options=["and", "or"], **labelled("joined by"))
        self.terms: dict[str, w.Dropdown] = {}
        self._roles: list[tuple[str, bool]] = []
        super().__init__("rule_changes", wrapping_row([]))
        self.rule.observe(self.refresh, "value")
        self.listen(self.weight, lambda weight: self._changes(self._columns[-2], weight))
        self.listen(self.connective, lambda word: self._changes(self._columns[-1], word))

    def show(self, settings: Settings, result: Analysis) -> None:
        system, count = result.system, len(result.system.rules)
        self._lay_out(system)
        strongest = int(result.explanation.strengths.idxmax()) if count else 1
        number = self.rule.value if self.rule.value in range(1, count + 2) else strongest
        labels = map(str, system.rules) if count <= _MOST_LISTED else [""] * count
        options = [(f"{n}. {label}", n) for n, label in enumerate([*labels, "a new rule"], 1)]
        offer(self.rule, options, number)
        rule = system.rules[number - 1] if number <= count else None
        for (label, is_input), variable in zip(self._roles, system.variables.values(), strict=True):
            names = variable.term_names
            said = (
                (rule.when if is_input else rule.then).get(variable.name, "") if rule else names[0]
            )
            negated = [f"not {name}" for name in names if is_input and f"not {name}" not in names]
            offer(self.terms[label], [*names, *negated, ("(anything)", "")], said)
        # A new rule is switched off until it is given a weight.
        self.weight.value, self.connective.value = (
            (rule.weight, rule.connective) if rule else (0, "and")
        )

    def _lay_out(self, system: System) -> None:
        roles = [(label, k < len(system.inputs)) for k, label in enumerate(system.variables)]
        if roles == self._roles:
            return
        self._roles, self._columns, self.terms = roles, list(system.table.columns), {}
        for (label, is_input), variable in zip(roles, system.variables.values(), strict=True):
            word = "if" if is_input else "then"
            self.terms[label] = w.Dropdown(**labelled(f"{word} {variable.name} is"))
            self.listen(self.terms[label], partial(self._changes, label))
        self.widget.children = [self.rule, *self.terms.values(), self.weight, self.connective]

    def _changes(self, column: str, value: object) -> dict[str, Any]:
        number, changes = str(self.rule.value), self.settings.rule_changes
        cells = changes.get(number, {})
        if self.rule.value > len(self.result.system.rules):
            cells = {label: menu.value for label, menu in self.terms.items()}
            cells[self._columns[-2]] = 0
        return {self.name: changes | {number: cells | {column: value}}}


class Methods(Control):
    """The AND operator and the defuzzifier."""

    def __init__(self) -> None:
        labels = {"and_method": "AND is the", "defuzzifier": "Defuzzify by"}
        self.menus = {name: w.Dropdown(**labelled(label)) for name, label in labels.items()}
        super().__init__("methods", wrapping_row(list(self.menus.values())))
        for name, menu in self.menus.items():
            self.listen(menu, partial(self._changes, name))

    def show(self, settings: Settings, result: Analysis) -> None:
        system = result.system
        offer(
            self.menus["and_method"], [("minimum", "min"), ("product", "prod")], system.and_method
        )
        offer(self.menus["defuzzifier"], _DEFUZZIFIERS[system.kind], system.defuzzifier)

    def _changes(self, name: str, method: str) -> dict[str, Any]:
        return {self.name: self.settings.methods | {name: method}}


class Point(Control):
    """Start from an asset, then slide any of its inputs."""

    def __init__(self) -> None:
        self.asset = w.Dropdown(**labelled("Start from"))
        self.sliders: dict[str, w.FloatSlider] = {}
        super().__init__("point", wrapping_row([]))
        self.listen(self.asset, lambda asset: {"asset": asset, "point": {}})

    def show(self, settings: Settings, result: Analysis) -> None:
        assets = result.inputs if len(result.inputs) <= _MOST_LISTED else result.table
        offer(self.asset, list(assets.index[:_MOST_LISTED]), result.asset)
        if list(self.sliders) != result.system.input_names:
            self.sliders = {name: self._slider(name) for name in result.system.input_names}
            self.widget.children = [self.asset, *self.sliders.values()]
        for variable, value in zip(result.system.inputs, result.explanation.inputs, strict=True):
            show_slider(self.sliders[variable.name], variable.name, value, *span_of(variable), 3)

    def _slider(self, name: str) -> w.FloatSlider:
        slider = w.FloatSlider(**labelled(name))
        self.listen(slider, lambda value: {self.name: self.settings.point | {name: value}})
        return slider


class SurfaceAxes(Control):
    """The two inputs of the surface. Choosing the other axis's input swaps them."""

    def __init__(self) -> None:
        self.menus = [w.Dropdown(**labelled(label)) for label in ("Across", "Up")]
        super().__init__("surface_axes", wrapping_row([]))
        for position, menu in enumerate(self.menus):
            self.listen(menu, partial(self._changes, position))

    def show(self, settings: Settings, result: Analysis) -> None:
        self._axes = [axis.name for axis in result.surface.axes[::-1] if axis.name is not None]
        for menu, name in zip(self.menus, self._axes, strict=False):
            offer(menu, result.system.input_names, name)
        self.widget.children = self.menus[: len(self._axes)]

    def _changes(self, position: int, name: str) -> dict[str, Any]:
        swaps = {self._axes[position]: name, name: self._axes[position]}
        return {self.name: [swaps.get(axis, axis) for axis in self._axes]}
