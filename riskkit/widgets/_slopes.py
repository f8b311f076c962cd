"""A cross-section whose slip circle, water table and loads are dragged."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from riskkit.errors import InputError
from riskkit.plots.slopes import SectionDrawing, arc_points, section_box
from riskkit.plots.style import GREY, rounded
from riskkit.slopes import Slip, Slope
from riskkit.widgets._distributions import moments
from riskkit.widgets._marks import Changes, Handle
from riskkit.widgets._view import DRAGGING, Panel

Edit = Callable[[Any, list[Any]], Changes]
_MOST_WATER_POINTS = 8


class Section(Panel[Any]):
    """A slope to scale, with its slip. The opening circle and water table stay, dotted.

    Parameters
    ----------
    slip
        Picks the `slopes.Slip` out of a result.
    circle, water, loads
        Each gives the parameters to set, from the result and the new ``[x, y, radius]``, water
        table ``[[x, y], ...]`` or ``[[x_from, x_to, mean pressure], ...]``. One that is left out
        has no handles.
    water_points
        Whether the water table's corners move singly, as well as all together.
    """

    def __init__(
        self,
        slip: Callable[[Any], Slip],
        *,
        circle: Edit | None = None,
        water: Edit | None = None,
        loads: Edit | None = None,
        water_points: bool = True,
    ) -> None:
        self._slip, self._circle, self._water, self._loads = slip, circle, water, loads
        self._water_points = water_points
        self._ground: object = None

    def frame(self, result: Any) -> object:
        slip = self._slip(result)
        slope = slip.slope
        if (ground := np.asarray(slope.ground, dtype=float).tobytes()) != self._ground:
            self._ground, self._opening, self._box = ground, slip, section_box(slip)
        elif not DRAGGING.get():
            (x, y), (left, right, bottom, top) = arc_points(slip), self._box
            wanted = section_box(slip, [self._opening])
            if x[0] < left or x[-1] > right or y.min() < bottom or wanted[3] > top:
                self._box = wanted
        layers = [layer.name for layer in slope.layers]
        return ground, self._box, layers, slope.water_table is None, len(slope.loads)

    def build_on(self, ax: Axes, result: Any) -> None:
        self._ax, self._drawing = ax, SectionDrawing(ax, self._slip(result).slope)
        left, right, bottom, top = self._box
        ax.set(xlim=(left, right), ylim=(bottom, top + 0.1 * (top - bottom)), aspect="equal")
        ax.set(xlabel="Distance (m)", ylabel="Level (m)")
        keys = dict(list(self._drawing.keys.items())[:8])
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        ax.legend(keys.values(), keys, ncols=4, fontsize=8.5, columnspacing=1, **place)
        lines = self._opening.slope.outline
        water = lines["x"][: len(lines["water"])], lines["water"]
        self._ghosts = ax.plot(*arc_points(self._opening), ":", *water, ":", color=GREY, zorder=1.5)

    def update(self, result: Any) -> list[Artist]:
        return [*self._drawing.update(self._slip(result), self._box[2]), *self._ghosts]

    def marks(self, result: Any) -> Iterator[Handle]:
        slip = self._slip(result)
        if self._circle:
            yield from self._circle_handles(slip, partial(self._circle, result))
        if self._water and slip.slope.water_table is not None:
            yield from self._water_handles(slip.slope, partial(self._water, result))
        if self._loads:
            yield from self._load_handles(slip.slope, partial(self._loads, result))

    def _circle_handles(self, slip: Slip, edit: Callable[[Any], Changes]) -> Iterator[Handle]:
        """The ends slide along the ground, and the middle sets how far the arc sags."""
        lines, (cx, cy, radius) = slip.slope.outline, slip.circle
        ground = partial(np.interp, xp=lines["x"], fp=lines["tops"][0])
        ends = np.transpose(arc_points(slip))[[0, -1]]
        half = math.dist(*ends) / 2
        sag = radius - math.sqrt(max(radius**2 - half**2, 0))
        middle, down = ends.mean(axis=0), _normal(ends)

        def slid(end: int, x: float, _: float) -> Changes:
            moved = ends.copy()
            moved[end] = x, ends[end, 1] + ground(x) - ground(ends[end, 0])
            if moved[0, 0] >= moved[1, 0]:
                raise InputError("the ends of the slip cannot pass each other")
            return edit(_circle_through(moved, sag / half))

        def sagged(x: float, y: float) -> Changes:
            return edit(_circle_through(ends, float((np.array([x, y]) - middle) @ down) / half))

        text = f"centre ({cx:.2f}, {cy:.2f}), radius {radius:.2f} m"
        for end, name in enumerate(("Left", "Right")):
            x, y = ends[end]
            yield Handle(f"{name} end of the slip", self._ax, x, y, partial(slid, end), "x", text)
        x, y = middle + sag * down
        yield Handle("Depth of the slip", self._ax, x, y, sagged, "xy", text)

    def _water_handles(self, slope: Slope, edit: Callable[[Any], Changes]) -> Iterator[Handle]:
        lines, (left, right, *_) = slope.outline, self._box
        points = np.array(slope.water_table, dtype=float)
        if not points.ndim:
            points = np.column_stack([lines["x"][[0, -1]], [points, points]])

        def raised(rows: Any, level: float, _: float, y: float) -> Changes:
            moved = points.copy()
            moved[rows, 1] += y - level
            return edit(moved.round(6).tolist())

        x = right - 0.05 * (right - left)
        y = float(np.interp(x, lines["x"], lines["water"]))
        move = partial(raised, slice(None), y)
        yield Handle("The whole water table", self._ax, x, y, move, "y", f"{y:.2f} m here")
        inside = np.flatnonzero((left < points[:, 0]) & (points[:, 0] < right))
        for k in inside if self._water_points and len(inside) <= _MOST_WATER_POINTS else ():
            (x, y), label = points[k], f"Water table, point {k + 1}"
            yield Handle(label, self._ax, x, y, partial(raised, k, y), "y", f"{y:.2f} m")

    def _load_handles(self, slope: Slope, edit: Callable[[Any], Changes]) -> Iterator[Handle]:
        loads = [[start, stop, moments(pressure)[0]] for start, stop, pressure in slope.loads]
        lines, scale = slope.outline, self._drawing.metres_per_kpa
        ground = partial(np.interp, xp=lines["x"], fp=lines["tops"][0])

        def changed(k: int, load: list[float]) -> Changes:
            return edit([*loads[:k], [round(float(value), 6) for value in load], *loads[k + 1 :]])

        def edge(k: int, side: int, x: float, _: float) -> Changes:
            return changed(k, [*sorted([x, loads[k][1 - side]]), loads[k][2]])

        def carried(k: int, x: float, y: float) -> Changes:
            half, pressure = (loads[k][1] - loads[k][0]) / 2, max((y - ground(x)) / scale, 0)
            return changed(k, [x - half, x + half, float(f"{pressure:.3g}")])

        for k, (start, stop, pressure) in enumerate(loads):
            text = f"{rounded(pressure)} kPa from {rounded(start)} to {rounded(stop)} m"
            x = (start + stop) / 2
            y = ground(x) + scale * pressure
            yield Handle(f"Load {k + 1}", self._ax, x, y, partial(carried, k), "xy", text)
            for side, (name, x) in enumerate([("left", start), ("right", stop)]):
                label, y = f"Load {k + 1}, {name} edge", ground(x) + scale * pressure / 2
                yield Handle(label, self._ax, x, y, partial(edge, k, side), "x", text)


def _normal(ends: np.ndarray) -> np.ndarray:
    """The unit vector that points down from a chord."""
    run, rise = ends[1] - ends[0]
    return np.array([rise, -run]) / math.hypot(run, rise)


def _circle_through(ends: np.ndarray, bulge: float) -> list[float]:
    """The circle that sags by `bulge` half chords, but never so far that it overhangs."""
    half, down = math.dist(*ends) / 2, _normal(ends)
    sag = half * min(max(bulge, 0.02), 0.995 * math.tan(math.acos(abs(down[0])) / 2))
    radius = (half**2 + sag**2) / (2 * sag)
    return [
        round(float(value), 3) for value in (*ends.mean(axis=0) - (radius - sag) * down, radius)
    ]
