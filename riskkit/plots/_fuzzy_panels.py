"""The parts of the fuzzy figures that explorers redraw. Each is built once, then updated."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from riskkit.fuzzy import Explanation, System, Term, Variable
from riskkit.plots.style import BLUE, COLOURS, GREY, INK, ORANGE, PALE, RED, SKY, shortened

_MOST_LABELS = 12
_MOST_COLUMNS = 12
_HALO = [withStroke(linewidth=2.5, foreground="white")]


def span_of(variable: Variable) -> tuple[float, float]:
    """A variable's range, widened if it is a single value."""
    low, high = variable.range
    return (low, high) if low < high else (low - 1, high + 1)


class Memberships:
    """One variable's terms, each named above its peak. A term as it was is dotted."""

    def __init__(
        self, ax: Axes, label: str, variable: Variable, size: float = 8.5, lift: float = 0
    ) -> None:
        self._lift = lift  # of the names, to clear any handles
        self._steps = np.linspace(*span_of(variable), 401)
        ax.set(xlim=span_of(variable), ylim=(-0.03, 1.5 + lift), yticks=[0, 1])
        ax.set_xlabel(shortened(label, 40), labelpad=1)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if all(term.shape == "linear" for term in variable.terms):
            ax.set_title("Each term is a linear function of the inputs", size=size, y=0.3, x=0.02)
        ax.spines["left"].set_bounds(0, 1)
        self._colours = [c for c, _ in zip(cycle(COLOURS[:6]), variable.terms, strict=False)]
        self._before = LineCollection([], colors=GREY, linestyles=":", linewidths=1.2)
        self._lines = LineCollection([], colors=self._colours, linewidths=1.8)
        for lines in (self._before, self._lines):
            ax.add_collection(lines, autolim=False)
        labelled = variable.terms if len(variable.terms) <= _MOST_LABELS else ()
        room = max(90 // max(len(labelled), 1), 8)
        self._labels = [
            ax.text(0, 1, shortened(term.name, min(room, 18)), size=size, in_layout=False)
            for term in labelled
        ]

    def update(self, variable: Variable, before: Variable | None = None) -> list[Artist]:
        curves = [self._curve(term) for term in variable.terms]
        self._lines.set_segments(curves)
        earlier = zip((before or variable).terms, variable.terms, strict=True)
        self._before.set_segments([self._curve(old) for old, new in earlier if old != new])
        self._place_labels(curves)
        return [self._before, self._lines, *self._labels]

    def _curve(self, term: Term) -> np.ndarray:
        if term.shape == "linear":  # it depends on the inputs, so it has no one place
            return np.empty((0, 2))
        if term.shape == "constant":
            return np.array([[term.parameters[0], 0], [term.parameters[0], 1]])
        steps = np.union1d(self._steps, np.clip(term.parameters, *self._steps[[0, -1]]))
        degrees = term.membership(steps)
        is_shown = np.convolve(degrees > 1e-3, [1, 1, 1], "same") > 0
        return np.column_stack([steps, np.where(is_shown, degrees, np.nan)])

    def _place_labels(self, curves: list[np.ndarray]) -> None:
        low, width = self._steps[0], np.ptp(self._steps)
        peaks = np.array([(_peak(curve) - low) / width for curve in curves[: len(self._labels)]])
        ends = [-np.inf, -np.inf]  # how far each of the two lines of labels is filled
        for k in np.argsort(peaks):
            label, half = self._labels[k], 0.009 * len(self._labels[k].get_text())
            centre = np.clip(peaks[k], half + 0.01, 1 - half)
            line = int(centre - half < ends[0] and ends[1] < ends[0])
            ends[line] = centre + half
            label.set(x=low + centre * width, y=1.06 + self._lift + 0.23 * line, ha="center")
            label.set_visible(bool(np.isfinite(centre)))


def _peak(curve: np.ndarray) -> float:
    heights = np.nan_to_num(curve[:, 1])
    return float(curve[heights >= heights.max() - 1e-9, 0].mean()) if heights.any() else np.nan


class RuleGrid:
    """A row for each rule that fires, a column for each variable, and the result at the foot."""

    def __init__(self, ax: Axes, system: System, rows: int) -> None:
        variables = [*system.inputs, *system.outputs]
        shown = range(len(variables))
        self._shown = shown[max(len(variables) - _MOST_COLUMNS, 0) :]
        self._system, self._variables, self._rows = system, variables, rows
        count, self._inputs = len(self._shown), len(system.inputs)
        self._room, size = 88 // count, 8.5 if count <= 6 else 7
        ax.set(xlim=(-0.11 * count, count), ylim=(rows + 1.3, -0.6))
        ax.set_axis_off()
        self._fills = PolyCollection([])
        self._curves = LineCollection([], colors=INK, linewidths=0.8)
        self._marks = LineCollection([], colors=RED, linewidths=1.4)
        for each in (self._fills, self._curves, self._marks):
            ax.add_collection(each, autolim=False)

        def text(x: float, y: float, words: str = "", **look: Any) -> Any:
            return ax.text(x, y, words, size=size, va="center", in_layout=False, **look)

        self._heads = [text(k + 0.5, -0.15, ha="center") for k in range(count)]
        self._cells = [[text(k + 0.06, r + 0.22) for k in range(count)] for r in range(rows)]
        self._sides = [text(-0.11 * count, r + 0.52) for r in range(rows)]
        self._strengths = [text(-0.11 * count, r + 0.8) for r in range(rows)]
        text(-0.11 * count, rows + 0.65, "together")
        for k, position in enumerate(self._shown):
            variable, (low, high) = variables[position], span_of(variables[position])
            word = "if" if position < self._inputs else "then"
            name = shortened(f"{word} {variable.name}", self._room)
            text(k + 0.5, -0.42, name, ha="center", weight="bold")
            ax.hlines(np.arange(rows + 1) + 0.96, k + 0.05, k + 0.95, PALE, linewidth=0.8)
            text(k + 0.05, rows + 1.15, f"{low:.4g}", color=GREY)
            text(k + 0.95, rows + 1.15, f"{high:.4g}", color=GREY, ha="right")

    def update(self, system: System, explanation: Explanation) -> list[Artist]:
        strengths = explanation.strengths[explanation.strengths > 0].nlargest(self._rows)
        texts = [*self._sides, *self._strengths, *(cell for row in self._cells for cell in row)]
        for text in texts:
            text.set_text("")
        shapes: list[tuple[np.ndarray, np.ndarray, str]] = []
        for row, (number, strength) in enumerate(strengths.items()):
            joined = " (or)" if system.rules[number - 1].connective == "or" else ""
            self._sides[row].set_text(f"rule {number}{joined}")
            self._strengths[row].set_text(f"{strength:.3f}")
            shapes += self._rule(row, system, explanation, number)
        for name, heights in explanation.output_sets.items():
            position = self._inputs + system.output_names.index(name)
            outline = self._placed(
                position, self._rows, heights.index, heights / max(heights.max(), 1)
            )
            shapes += [(outline, outline, BLUE)] if position in self._shown else []
        if strengths.empty:
            self._sides[0].set_text("No rule fires")
        self._curves.set_segments([outline for outline, _, _ in shapes])
        self._fills.set_verts([_closed(active) for _, active, _ in shapes])
        self._fills.set_color([colour for _, _, colour in shapes])
        # A Sugeno output is a spike, which only an edge can show.
        self._fills.set_linewidth([4 * (np.ptp(active[:, 0]) == 0) for _, active, _ in shapes] or 0)
        self._mark_values([*explanation.inputs, *explanation.outputs], len(strengths))
        return [self._fills, self._curves, self._marks, *self._heads, *texts]

    def _rule(
        self, row: int, system: System, explanation: Explanation, number: int
    ) -> list[tuple[np.ndarray, np.ndarray, str]]:
        rule, sets, shapes = system.rules[number - 1], explanation.rule_sets(number), []
        for cell, position in zip(self._cells[row], self._shown, strict=True):
            if (curves := sets[position]) is None:
                continue
            is_input = position < self._inputs
            phrase = (rule.when if is_input else rule.then)[self._variables[position].name]
            cell.set_text(shortened(phrase, self._room))
            outline, active = (
                self._placed(position, row, curves.index, y) for y in curves.values.T
            )
            shapes.append((outline, active, ORANGE if is_input else SKY))
        return shapes

    def _mark_values(self, values: list[float], fired: int) -> None:
        marks = []
        for head, position in zip(self._heads, self._shown, strict=True):
            value, is_input = values[position], position < self._inputs
            head.set_text("no value" if np.isnan(value) else f"{value:.4g}")
            x = self._across(position, value)
            rows = range(max(fired, 1)) if is_input else [self._rows]
            marks += [[(x, row + 0.36), (x, row + 1)] for row in rows]
        self._marks.set_segments(marks)

    def _across(self, position: int, values: Any) -> Any:
        low, high = span_of(self._variables[position])
        return position - self._shown[0] + 0.05 + 0.9 * np.clip((values - low) / (high - low), 0, 1)

    def _placed(self, position: int, row: int, values: pd.Index, heights: Any) -> np.ndarray:
        x = self._across(position, values.to_numpy())
        return np.column_stack([x, row + 0.96 - 0.56 * heights])


def _closed(outline: np.ndarray) -> np.ndarray:
    base = np.floor(outline[0, 1]) + 0.96
    return np.vstack([[outline[0, 0], base], outline, [outline[-1, 0], base]])


class SurfaceMap:
    """A surface from above with labelled contours, or a curve if there is one input."""

    def __init__(self, ax: Axes, surface: pd.DataFrame, brief: bool = False) -> None:
        across, up, (low, high) = surface.columns, surface.index, surface.attrs["range"]
        output, self._is_curve = shortened(surface.attrs["output"], 40), len(surface) == 1
        ax.set_xlabel(shortened(across.name, 40))
        ax.set_ylabel(output if self._is_curve else shortened(up.name, 40))
        (self._point,) = ax.plot([], [], "o", color=RED, mec="white", ms=9, clip_on=False, zorder=5)
        if self._is_curve:
            (self._line,) = ax.plot(across, np.linspace(low, high, len(across)), color=BLUE)
            return
        ax.patch.set(hatch="xxx", edgecolor=GREY)  # shows through where no rule fires
        ends = (*_edges(across), *_edges(up))
        look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
        self._image = ax.imshow(surface, "cividis", vmin=low, vmax=high, extent=ends, **look)
        ax.set(xlim=ends[:2], ylim=ends[2:])
        if brief:  # the contours give the scale
            ax.set_title(output, size=9)
        else:
            ax.figure.colorbar(self._image, ax=ax, label=f"{output} (hatched where no rule fires)")
        self._levels = [x for x in MaxNLocator(5).tick_values(low, high) if low < x < high]
        self._contours = LineCollection([], colors="white", linewidths=0.9, zorder=2)
        ax.add_collection(self._contours, autolim=False)
        look = {"ha": "center", "va": "center", "path_effects": _HALO, "in_layout": False}
        self._labels = [ax.text(*ends[::2], f"{level:.4g}", **look) for level in self._levels]

    def update(self, surface: pd.DataFrame, explanation: Explanation) -> list[Artist]:
        x = explanation.inputs[surface.columns.name]
        if self._is_curve:
            self._line.set_ydata(surface.iloc[0])
            self._point.set_data([x], [explanation.outputs[surface.attrs["output"]]])
            return [self._line, self._point]
        self._image.set_data(surface.to_numpy())
        self._point.set_data([x], [explanation.inputs[surface.index.name]])
        tracer = contour_generator(surface.columns, surface.index, surface.to_numpy())
        contours: list[Any] = [tracer.lines(level) for level in self._levels]
        self._contours.set_segments([line for lines in contours for line in lines])
        for label, lines in zip(self._labels, contours, strict=True):
            label.set_visible(bool(lines))
            if lines:
                longest = max(lines, key=len)
                label.set_position(longest[len(longest) // 2])
        return [self._image, self._contours, *self._labels, self._point]


def _edges(steps: pd.Index) -> tuple[float, float]:
    half = (steps[1] - steps[0]) / 2 or 0.5
    return steps[0] - half, steps[-1] + half
