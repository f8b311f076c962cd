"""How the explorers of slopes draw their results."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskkit.distributions import is_distribution
from riskkit.plots.slopes import (
    Box,
    SectionDrawing,
    Viewport,
    WedgeDrawing,
    section_box,
    wedge_box,
    wedge_corners,
    wetting_front,
)
from riskkit.plots.style import BLUE, GREY, RED, shortened
from riskkit.slopes import Slope
from riskkit.studies.earthworks._sections import load_strip, water_levels
from riskkit.studies.earthworks.stability import Stability
from riskkit.widgets import Handle, Panel, Section, Span, View

_KPA_A_HEIGHT = 300  # a load of this pressure is drawn as tall as the slope
_LOWEST, _HIGHEST = -2.0, 8.0  # indices on show; one beyond fills its bar, and its label tells


class _Bars:
    """A few labelled bars on a fixed scale."""

    def __init__(self, ax: Axes, names: Sequence[str], low: float, high: float, label: str) -> None:
        self._range = low, high
        self._bars = list(ax.barh(range(len(names)), 0, 0.55, color=BLUE))
        self._texts = [ax.text(0, row, "", va="center", zorder=4) for row in range(len(names))]
        ax.set_yticks(range(len(names)), names)
        ax.set(xlim=(low, high + 0.25 * (high - low)), ylim=(len(names) - 0.4, -0.6), xlabel=label)
        ax.tick_params(axis="y", length=0)

    def update(self, values: Iterable[float], form: str, alarming: float = -np.inf) -> list[Artist]:
        for bar, text, value in zip(self._bars, self._texts, values, strict=True):
            width, low = float(np.clip(value, *self._range)), value < alarming
            bar.set(width=width, facecolor=RED if low else BLUE)
            text.set(x=max(width, 0, alarming), text=f"  {value:{form}}{' low' * low}")
        return [*self._bars, *self._texts]


class _Scene(View[Stability]):
    """A drawing to scale, over its reliability indices. Its shape changes without a rebuild."""

    size = (6.6, 4.4)

    def __init__(self) -> None:
        self._across, self._up = Span(0.04), Span(0.08)

    def _lay_out(self, figure: Figure, mechanisms: Sequence[str], target: float) -> Axes:
        # The drawing's scale follows from the size of its Axes, so that must be known at once.
        figure.set_layout_engine("none")
        below = figure.add_axes((0.14, 0.155, 0.82, 0.11))
        label = f"Reliability index β (the target of {target:g} is dashed)"
        self._bars = _Bars(below, mechanisms, _LOWEST, _HIGHEST, label)
        self._target = below.axvline(target, color=GREY, linestyle="--", zorder=3)
        self._ax = figure.add_axes((0.01, 0.35, 0.98, 0.64))
        self._viewport = Viewport(self._ax)
        return self._ax

    def _legend(self, figure: Figure, keys: Mapping[str, Artist]) -> None:
        place: dict[str, Any] = {"loc": "center", "bbox_to_anchor": (0.5, 0.31)}
        figure.legend(keys.values(), keys, ncols=4, fontsize=8.5, columnspacing=1, **place)

    def _around(self, box: Box, betas: Iterable[float], result: Stability) -> list[Artist]:
        scale = self._viewport.update((*self._across.fit(*box[:2]), *self._up.fit(*box[2:])))
        return [*scale, *self._bars.update(betas, ".2f", result.settings.target_beta), self._target]


class SlopeView(_Scene):
    """The soil slope, with handles on its crest, its wetting front and its load."""

    def frame(self, result: Stability) -> object:
        slope = result.slip.slope
        return [each.name for each in slope.layers], len(slope.loads), result.settings.target_beta

    def build(self, figure: Figure, result: Stability) -> None:
        ax = self._lay_out(figure, list(result.slope.betas), result.settings.target_beta)
        self._drawing = SectionDrawing(ax, result.slip.slope)
        (self._front,) = ax.plot([], [], "--", color=BLUE, linewidth=2, zorder=3)
        slips = {"least reliable circle": self._drawing.circle, "wetting front": self._front}
        self._legend(figure, self._drawing.keys | slips)

    def update(self, result: Stability) -> Iterable[Artist]:
        self._front.set_data(*wetting_front(result.earthwork))
        self._drawing.metres_per_kpa = result.earthwork.height / _KPA_A_HEIGHT
        around = self._around(section_box(result.slip), result.slope.betas.values(), result)
        return [*self._drawing.update(result.slip), self._front, *around]

    def marks(self, result: Stability) -> Iterator[Handle]:
        given, scale = result.settings, self._drawing.metres_per_kpa
        height, run = given.height, wetting_front(result.earthwork)[0][1]
        widest = given.crest_width if given.slope_type == "Embankment" else math.inf

        def shaped(x: float, y: float) -> dict[str, float]:
            return {"height": round(max(y, 1), 1), "angle": _dip(x, max(y, 1), 10, 60)}

        def wetted(_: float, y: float) -> dict[str, float]:
            return {"wetting_depth": round(max(height / 2 - y, 0), 2)}

        def loaded(x: float, y: float) -> dict[str, float]:
            offset = np.clip(round(x - run - given.load_width / 2, 1), 0, widest - given.load_width)
            return {"crest_load": round(max(y - height, 0) / scale), "load_offset": offset}

        text = f"{height:g} m at {given.angle:g}°"
        yield Handle("Edge of the crest", self._ax, run, height, shaped, "xy", text)
        y, text = height / 2 - given.wetting_depth, f"{given.wetting_depth:g} m deep"
        yield Handle("Wetting front", self._ax, run / 2, y, wetted, "y", text)
        x, y = run + sum(load_strip(given)) / 2, height + scale * given.crest_load
        yield Handle("Load", self._ax, x, y, loaded, "xy", f"{given.crest_load:g} kPa")


class RockView(_Scene):
    """The rock cutting, with handles on the foot of its crack and on the water in it."""

    def frame(self, result: Stability) -> object:
        return result.settings.target_beta

    def build(self, figure: Figure, result: Stability) -> None:
        self._drawing = WedgeDrawing(self._lay_out(figure, ["wedge"], result.settings.target_beta))
        self._legend(figure, self._drawing.keys)

    def update(self, result: Stability) -> Iterable[Artist]:
        cutting = result.rock_cutting
        around = self._around(wedge_box(cutting), [result.rock.beta], result)
        return self._drawing.update(cutting) + around

    def marks(self, result: Stability) -> Iterator[Handle]:
        given, (crest, run, rise) = result.settings, wedge_corners(result.rock_cutting)
        depth = given.rock_height * min(run / crest, 1) - rise

        def cracked(x: float, y: float) -> dict[str, float]:
            share = np.clip(round(1 - y / given.rock_height, 2), 0, 0.9)
            return {"crack_share": share, "joint_dip": _dip(x, y, 10, 80)}

        def filled(_: float, y: float) -> dict[str, float]:
            return {"crack_filling": np.clip(round((y - rise) / depth, 2), 0, 1)}

        text = f"the joint dips at {given.joint_dip:g}°"
        yield Handle("Foot of the crack", self._ax, run, rise, cracked, "xy", text)
        if depth > 0:
            y, text = rise + given.crack_filling * depth, f"{given.crack_filling:.0%} full"
            yield Handle("Water in the crack", self._ax, run, y, filled, "y", text)


class SurveyedSection(Section):
    """The kit's section, whose moves set the parameters of notebook 05."""

    def __init__(self) -> None:
        super().__init__(
            lambda result: result.section,
            circle=lambda _, circle: {"section_circle": circle},
            water=lambda *_: {},
            loads=lambda result, loads: {"section_loads": _with_spreads(result, loads)},
            water_points=False,
        )

    def marks(self, result: Stability) -> Iterator[Handle]:
        for mark in super().marks(result):
            if "water" not in mark.label:
                yield mark
                continue
            # The water stops at the ground, so its rise is measured from the survey.
            level = np.interp(mark.x, result.surveyed.outline["x"], water_levels(result.surveyed))
            yield replace(mark, move=lambda _, y, at=level: {"water_rise": round(y - at, 2)})  # type: ignore[misc]


def loads_of(slope: Slope) -> list[list[float]]:
    """A slope's loads in the form of ``section_loads``."""
    rows = (
        (a, b, p.mean(), p.std() / p.mean()) if is_distribution(p) else (a, b, p, 0)
        for a, b, p in slope.loads
    )
    return [[round(float(value), 6) for value in row] for row in rows]


def _with_spreads(result: Stability, loads: list[list[float]]) -> list[list[float]]:
    before = result.settings.section_loads or loads_of(result.surveyed)
    return [[*new, *old[3:]] for new, old in zip(loads, before, strict=True)]


def _dip(x: float, y: float, least: float, most: float) -> float:
    return float(np.clip(round(math.degrees(math.atan2(y, x)), 1), least, most))


class Factors(Panel[Stability]):
    """The spread of the factor of safety on the critical circle, over that which it opened with."""

    _EDGES = np.linspace(0, 4, 65)
    _TRIALS = 4000
    _opening: Any = None

    def build_on(self, ax: Axes, result: Stability) -> None:
        none = np.zeros(len(self._EDGES) - 1)
        self._stands = ax.stairs(none, self._EDGES, fill=True, color=BLUE)
        self._fails = ax.stairs(none, self._EDGES, fill=True, color=RED)
        self._ghost = ax.stairs(none, self._EDGES, linestyle=":", color=GREY)
        ax.axvline(1, color=GREY, linestyle="--")
        ax.text(0.95, 1.08, "fails", ha="right", color=RED)
        ax.text(1.05, 1.08, "stands", color=BLUE)
        ax.set(xlim=(0, 4), ylim=(0, 1.22), yticks=[], xlabel="Factor of safety on the circle")
        ax.spines["left"].set_visible(False)

    def update(self, result: Stability) -> Iterable[Artist]:
        samples = result.slip.sample(self._TRIALS, result.settings.seed)
        counts = np.histogram(samples["capacity"] / samples["demand"], self._EDGES)[0]
        heights, failing = counts / max(counts.max(), 1), self._EDGES[:-1] < 1
        self._opening = heights if self._opening is None else self._opening
        self._stands.set_data(heights * ~failing)
        self._fails.set_data(heights * failing)
        self._ghost.set_data(self._opening)
        return [self._stands, self._fails, self._ghost]


class Shares(Panel[Stability]):
    """Each variable's share of the uncertainty on the critical circle."""

    def frame(self, result: Stability) -> list[str]:
        return [shortened(result.slip.slope.labels[name], 34) for name in result.slip.shares.index]

    def build_on(self, ax: Axes, result: Stability) -> None:
        names = self.frame(result)
        self._bars = _Bars(ax, names, 0, 1, "Share of the uncertainty")
        # Names inside the Axes leave the panels above their whole width.
        for row, name in enumerate(names):
            ax.text(-0.02, row, name, ha="right", va="center", size=9)
        ax.set_xticks([0, 0.5, 1], ["0%", "50%", "100%"])
        ax.set(xlim=(-0.8, 1.15), yticks=[])
        ax.spines["left"].set_visible(False)
        ax.spines["bottom"].set_bounds(0, 1)

    def update(self, result: Stability) -> Iterable[Artist]:
        return self._bars.update(result.slip.shares, ".0%")
