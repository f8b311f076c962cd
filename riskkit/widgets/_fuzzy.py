"""A fuzzy system to edit in its pictures: its terms, its surface and its table of rules."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from riskkit.fuzzy import Explanation, Rule, System, Term, Variable
from riskkit.plots.fuzzy import Memberships, SurfaceMap
from riskkit.plots.style import RED, rounded, shortened
from riskkit.widgets._cells import Cells
from riskkit.widgets._marks import Changes, Handle, Mark, Region
from riskkit.widgets._view import Panel

_MOST_TERMS = 12
_ORDERED = ("trimf", "trapmf", "linsmf", "linzmf", "smf", "zmf", "pimf")
_CENTRES = {  # for each width, the centre that it is measured from and the side on which it lies
    "gaussmf": {0: (1, 1)},
    "gbellmf": {0: (2, 1)},
    "gauss2mf": {0: (1, -1), 2: (3, 1)},
}


class TermCurves(Panel[Any]):
    """One variable's terms, with a handle on each corner, centre and width.

    Parameters
    ----------
    system
        Picks the `fuzzy.System` out of a result.
    variable
        Its key in `System.variables`, or a function of the result that gives it.
    edit
        Gives the parameters to set, from the result, the variable, the term's name and its new
        parameters.
    """

    def __init__(
        self,
        system: Callable[[Any], System],
        variable: str | Callable[[Any], str],
        edit: Callable[[Any, str, str, list[float]], Changes],
    ) -> None:
        self._system, self._edit = system, edit
        self._name = variable if callable(variable) else lambda _: variable
        self._opening: dict[object, Variable] = {}

    def _variable(self, result: Any) -> Variable:
        return self._system(result).variables[self._name(result)]

    def frame(self, result: Any) -> object:
        for name, variable in self._system(result).variables.items():
            self._opening.setdefault(_outline(name, variable), variable)
        return _outline(self._name(result), self._variable(result))

    def build_on(self, ax: Axes, result: Any) -> None:
        self._ax, self._curves = (
            ax,
            Memberships(ax, self._name(result), self._variable(result), lift=0.12),
        )
        ax.tick_params(axis="x", pad=5)

    def update(self, result: Any) -> list[Artist]:
        variable = self._variable(result)
        return self._curves.update(variable, self._opening[_outline(self._name(result), variable)])

    def marks(self, result: Any) -> Iterator[Handle]:
        name = self._name(result)

        def moved(term: Term, position: int, x: float, _: float) -> Changes:
            return self._edit(result, name, term.name, _reshaped(term, position, x))

        for term in self._variable(result).terms[:_MOST_TERMS]:
            for position, x, y in _corners(term):
                label = f"{name} is {term.name}: {term.parameter_names[position]}"
                text = rounded(term.parameters[position])
                yield Handle(label, self._ax, x, y, partial(moved, term, position), text=text)


def _outline(name: str, variable: Variable) -> object:
    return name, variable.range, tuple(variable.term_names)


def _corners(term: Term) -> Iterator[tuple[int, float, float]]:
    """Each parameter that has a place on the curve. A slope or a steepness has none."""
    for position, (name, x) in enumerate(zip(term.parameter_names, term.parameters, strict=True)):
        if term.shape in _ORDERED or term.shape == "constant":
            yield position, x, float(name not in ("left", "right", "foot"))
        elif name.endswith(("centre", "width")):
            centre, side = _CENTRES.get(term.shape, {}).get(position, (position, 0))
            place = term.parameters[centre] + side * x
            yield position, place, float(term.membership(place))


def _reshaped(term: Term, position: int, x: float) -> list[float]:
    """A corner pushes along those that it passes."""
    values = list(term.parameters)
    if term.shape in _ORDERED:
        return [
            min(p, x) if k < position else max(p, x) if k > position else x
            for k, p in enumerate(values)
        ]
    if position in _CENTRES.get(term.shape, {}):
        x = float(f"{abs(x - values[_CENTRES[term.shape][position][0]]):.6g}") or values[position]
    values[position] = x
    return values


class Surface(Panel[Any]):
    """A system's output over two inputs. A click, or a drag of the dot, moves the point explained.

    Parameters
    ----------
    surface, explanation
        Pick the `fuzzy.surface`, and the `fuzzy.Explanation` of the point, out of a result.
    edit
        Gives the parameters to set, from the result and the point's new values by input.
    """

    def __init__(
        self,
        surface: Callable[[Any], pd.DataFrame],
        explanation: Callable[[Any], Explanation],
        edit: Callable[[Any, dict[str, float]], Changes],
    ) -> None:
        self._surface, self._explanation, self._edit = surface, explanation, edit

    def frame(self, result: Any) -> object:
        surface = self._surface(result)
        axes = [(axis.name, axis[0], axis[-1]) for axis in surface.axes]
        return axes, surface.attrs["output"], surface.attrs["range"]

    def build_on(self, ax: Axes, result: Any) -> None:
        self._ax, self._map = ax, SurfaceMap(ax, self._surface(result), brief=True)

    def update(self, result: Any) -> list[Artist]:
        return self._map.update(self._surface(result), self._explanation(result))

    def marks(self, result: Any) -> Iterator[Mark]:
        surface, explained = self._surface(result), self._explanation(result)
        axes = [surface.columns, surface.index][: 1 + (len(surface) > 1)]
        output = explained.outputs[surface.attrs["output"]]

        def moved(*place: float) -> Changes:
            pairs = zip(axes, place, strict=False)
            return self._edit(result, {a.name: float(np.clip(x, a[0], a[-1])) for a, x in pairs})

        place = [explained.inputs[axis.name] for axis in axes]
        text = ", ".join(f"{axis.name} {rounded(x)}" for axis, x in zip(axes, place, strict=True))
        x, y = [*place, np.nan_to_num(output)][:2]
        box = (*self._ax.get_xlim(), *self._ax.get_ylim())
        yield Region("The surface", self._ax, box, "Click to see which rules fire there", moved)
        yield Handle("The point", self._ax, x, y, moved, "xy" if axes[1:] else "x", text)


class RuleTable(Panel[Any]):
    """The conclusion for each pair of terms of two inputs, with a menu in each cell.

    Any other input stands at its strongest term at the point explained, and the rules that fire
    there are outlined. A rule with "or", "not" or a hedge has no cell. An empty cell takes a new
    rule.

    Parameters
    ----------
    system, explanation
        Pick the `fuzzy.System`, and the `fuzzy.Explanation` of the point, out of a result.
    edit
        Gives the parameters to set, from the result, the rule's number and the new `fuzzy.Rule`.
    axes, output
        Give the inputs that run across and up, and the output; by default the first ones.
    """

    def __init__(
        self,
        system: Callable[[Any], System],
        explanation: Callable[[Any], Explanation],
        edit: Callable[[Any, int, Rule], Changes],
        axes: Callable[[Any], Sequence[str]] = lambda _: (),
        output: Callable[[Any], str | None] = lambda _: None,
    ) -> None:
        self._system, self._explanation, self._edit = system, explanation, edit
        self._axes, self._output = axes, output
        self._opening: dict[object, System] = {}

    def frame(self, result: Any) -> object:
        system = self._system(result)
        names = list(dict.fromkeys([*self._axes(result), *system.input_names]))[:2]
        self._sides = {name: system.variables[name].term_names[:_MOST_TERMS] for name in names}
        outputs = dict(zip(system.output_names, system.outputs, strict=True))
        self._then = outputs[self._output(result) or system.output_names[0]]
        return list(self._sides.items()), self._then.name, self._then.term_names

    def build_on(self, ax: Axes, result: Any) -> None:
        (across, columns), (up, rows) = [*self._sides.items(), ("", [""])][:2]
        self._cells = Cells(ax, rows[::-1], columns, self._then.term_names)
        self._shape = len(rows), len(columns)
        ax.set(xlabel=shortened(across, 36), ylabel=shortened(up, 30))
        self._firing = PolyCollection(
            [], facecolors="none", edgecolors=RED, zorder=3, clip_on=False
        )
        ax.add_collection(self._firing, autolim=False)

    def _conditions(self, result: Any) -> Iterator[tuple[int, int, dict[str, str]]]:
        degrees, inputs = (
            self._explanation(result).memberships.to_dict(),
            self._system(result).inputs,
        )
        self._held = {
            each.name: max(each.term_names, key=lambda term: degrees[each.name, term])
            for each in inputs
            if each.name not in self._sides
        }
        for places in product(*map(enumerate, self._sides.values())):
            terms = dict(zip(self._sides, (term for _, term in places), strict=True)) | self._held
            row = self._shape[0] - 1 - places[1][0] if places[1:] else 0
            yield row, places[0][0], {each.name: terms[each.name] for each in inputs}

    def update(self, result: Any) -> list[Artist]:
        system, output, terms = self._system(result), self._then.name, self._then.term_names
        key = tuple(_outline(*each) for each in system.variables.items())
        before = self._opening.setdefault(key, system).rules
        strengths = self._explanation(result).strengths.to_numpy()
        words, shades = np.full(self._shape, "", object), np.zeros(self._shape)
        edited, squares, widths = np.zeros(self._shape, bool), [], []
        self._found = []
        for i, j, when in self._conditions(result):
            number = _rule_for(system, when, output)
            was = before[number - 1].then.get(output, "") if number <= len(before) else ""
            self._found.append((i, j, when, number, was))
            if number <= len(system.rules):
                term = system.rules[number - 1].then[output]
                words[i, j], edited[i, j] = term, term != was
                place = terms.index(term) / max(len(terms) - 1, 1) if term in terms else 0.5
                shades[i, j] = 1 - 2 * place
                if strength := strengths[number - 1]:
                    squares.append([(j, i), (j + 1, i), (j + 1, i + 1), (j, i + 1)])
                    widths.append(0.8 + 3 * strength)
        self._firing.set_verts(squares)
        self._firing.set_linewidth(widths or 0)
        held = " and ".join(f"{name} is {term}" for name, term in self._held.items())
        title = shortened(f"{output}, if {held}" if held else f"The rules for {output}", 52)
        return [*self._cells.update(words.tolist(), shades, edited, title), self._firing]

    def marks(self, result: Any) -> Iterator[Region]:
        rules, output = self._system(result).rules, self._then.name
        strengths = self._explanation(result).strengths.to_numpy()

        def chosen(number: int, when: Mapping[str, str], term: str) -> Changes:
            rule = rules[number - 1] if number <= len(rules) else Rule(when, {})
            return self._edit(result, number, replace(rule, then={**rule.then, output: term}))

        for i, j, when, number, was in self._found:
            text, now = "No rule", ""
            if number <= len(rules):
                now, strength = rules[number - 1].then[output], strengths[number - 1]
                text = f"Rule {number}: {rules[number - 1]}" + f", from {was or 'none'}" * (
                    was != now
                )
                text += f"\nIt fires at {strength:.3f}" if strength else ""
            yield Region(
                " and ".join(f"{name} is {when[name]}" for name in self._sides),
                self._cells.ax,
                (j, j + 1, i, i + 1),
                text,
                choices=self._then.term_names,
                chosen=now,
                choose=partial(chosen, number, when),
            )


def _rule_for(system: System, when: Mapping[str, str], output: str) -> int:
    """The number of the most particular rule for these terms, or else that of a new one."""
    terms = when.items()
    fitting = [
        (-len(rule.when), number)
        for number, rule in enumerate(system.rules, 1)
        if rule.when.items() <= terms
        and output in rule.then
        and (rule.connective == "and" or len(rule.when) == 1)
    ]
    return min(fitting)[1] if fitting else len(system.rules) + 1
