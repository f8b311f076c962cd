"""Drawings of slopes whose artists can be updated, for figures and explorers alike."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Polygon

from riskkit.distributions import is_distribution
from riskkit.plots.style import BLUE, GREY, INK, ORANGE, RED, SKY, shortened
from riskkit.slopes import Earthwork, Slip, Slope

Box = tuple[float, float, float, float]  # left, right, bottom, top

_EARTHS = ("#F3E3C3", "#CFC3B0", "#E3EBD3", "#D8D8E4", "#EBD3CB")
_TEXTURES = ("", "..", "//", "--", "\\\\", "oo", "xx")
_LOAD_HEIGHT = 0.16  # of the slope's height, for the heaviest load
_NOWHERE = np.zeros((1, 2))


class SectionDrawing:
    """Layers, water, loads, and a slip circle with its slices.

    Attributes
    ----------
    keys : dict
        What a legend should show, by label.
    metres_per_kpa : float
        How tall a load is drawn.
    """

    def __init__(self, ax: Axes, slope: Slope) -> None:
        self._layers = [_add_earth(ax, number) for number in range(len(slope.layers))]
        (self._ground,) = ax.plot([], [], color=INK, linewidth=1.3)
        (self._water,) = ax.plot([], [], "-.", color=BLUE, linewidth=1.4)
        (self._arc,) = ax.plot([], [], color=RED, linewidth=2.2, zorder=3)
        self._slices = LineCollection([], colors=GREY, linewidths=0.4)
        ax.add_collection(self._slices)
        names = (
            f"{k}. {shortened(each.name or 'soil', 22)}" for k, each in enumerate(slope.layers, 1)
        )
        self.keys: dict[str, Artist] = dict(zip(names, self._layers, strict=True))
        if slope.water_table is not None:
            self.keys["water table"] = self._water
        self.circle = self._arc
        self._loads = PolyCollection([], facecolors="#FBE7BC", edgecolors=ORANGE, hatch="|||")
        ax.add_collection(self._loads, autolim=False)
        look: dict[str, Any] = {"ha": "center", "va": "bottom", "size": 8.5, "in_layout": False}
        self._pressures = [ax.text(0, 0, "", **look) for _ in slope.loads]
        height = np.ptp(slope.outline["tops"][0])
        self._gap = 0.06 * height
        self.metres_per_kpa = _LOAD_HEIGHT * height / (max(_pressures(slope), default=0) or 20)

    def update(self, slip: Slip, floor: float | None = None) -> list[Artist]:
        """Show this slip on its slope, down to a level."""
        lines = slip.slope.outline
        x, tops = lines["x"], lines["tops"]
        floor = section_box(slip)[2] if floor is None else floor
        levels = np.vstack([tops, np.full(len(x), floor)]).clip(floor)
        for layer, top, bottom in zip(self._layers, levels[:-1], levels[1:], strict=True):
            layer.set_xy(np.column_stack([np.append(x, x[::-1]), np.append(top, bottom[::-1])]))
        self._ground.set_data(x, tops[0])
        self._water.set_data(x[: len(lines["water"])], lines["water"])
        arc = np.transpose(arc_points(slip))
        if slip.slope.crack_depth:
            mouths = np.column_stack([slip.ends, np.interp(slip.ends, x, tops[0])])
            arc = np.vstack([mouths[0], arc, mouths[1]])
        self._arc.set_data(*arc.T)
        edges = slip.slices["left"].to_numpy()
        ends = [[edges, _arc_level(slip, edges)], [edges, np.interp(edges, x, tops[0])]]
        self._slices.set_segments(list(np.transpose(ends, (2, 0, 1))))
        loads = self._update_loads(slip.slope, x, tops[0])
        return [*self._layers, *loads, self._slices, self._ground, self._water, self._arc]

    def _update_loads(self, slope: Slope, x: np.ndarray, ground: np.ndarray) -> list[Artist]:
        strips = []
        loads = list(zip(slope.loads, _pressures(slope), self._pressures, strict=False))
        for (start, stop, _), pressure, label in loads:
            along = np.array([start, *x[(start < x) & (x < stop)], stop])
            foot = np.column_stack([along, np.interp(along, x, ground)])
            rise, middle = self.metres_per_kpa * pressure, (start + stop) / 2
            strips.append(np.vstack([foot, foot[::-1] + np.array([0, rise])]))
            hidden = any(a < middle < b and p > pressure for (a, b, _), p, _ in loads)
            place, side = (start, "right") if hidden else (middle, "center")
            label.set(text=f"{pressure:.3g} kPa", x=place, ha=side)
            label.set_y(np.interp(place, x, ground) + rise + self._gap)
        self._loads.set_verts(strips)
        return [self._loads, *self._pressures]


def _pressures(slope: Slope) -> list[float]:
    return [float(each.mean() if is_distribution(each) else each) for *_, each in slope.loads]


class WedgeDrawing:
    """A rock face, its wedge, and the water in the crack."""

    def __init__(self, ax: Axes) -> None:
        self._rock, self._wedge = _add_earth(ax, 3), _add_earth(ax, 2)
        self._rock.set_hatch("")
        (self._ground,) = ax.plot([], [], color=INK, linewidth=1.3)
        (self._joint,) = ax.plot([], [], color=RED, linewidth=2.2)
        (self._crack,) = ax.plot([], [], "--", color=INK, linewidth=1.2, zorder=3)
        (self._water,) = ax.plot([], [], color=SKY, linewidth=7, solid_capstyle="butt")
        self.keys: dict[str, Artist] = {
            "wedge": self._wedge,
            "joint": self._joint,
            "tension crack": self._crack,
            "water": self._water,
        }

    def update(self, cutting: Earthwork) -> list[Artist]:
        """Show this cutting."""
        left, right, bottom, _ = wedge_box(cutting)
        height, (crest, run, rise) = cutting.height, wedge_corners(cutting)
        ground = np.array([(left, 0), (0, 0), (crest, height), (right, height)])
        top = max(float(np.interp(run, *ground.T)), rise)
        self._ground.set_data(*ground.T)
        self._rock.set_xy(np.vstack([ground, (right, bottom), (left, bottom)]))
        corners = [(0, 0), (run, rise), (run, top), (min(crest, run), top)]
        self._wedge.set_xy(corners if top > rise or run > crest else _NOWHERE)
        self._joint.set_data([0, run], [0, rise])
        self._crack.set_data([run, run], [rise, top])
        self._water.set_data([run, run], [rise, rise + cutting.crack_filling * (top - rise)])
        return [self._rock, self._wedge, self._ground, self._water, self._joint, self._crack]


class Viewport:
    """Fits a box into Axes of a fixed size without distortion, with a scale bar for the axes."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax
        ax.set_axis_off()
        place: dict[str, Any] = {"transform": ax.transAxes, "color": INK}
        (self._bar,) = ax.plot([], [], marker="|", linewidth=1.2, **place)
        self._label = ax.text(0.02, 0.985, "", va="top", **place)

    def update(self, box: Box) -> list[Artist]:
        """Show this box."""
        left, right, bottom, top = box
        shape = self._ax.bbox.height / self._ax.bbox.width
        width = max(right - left, 1.1 * (top - bottom) / shape)
        self._ax.set_xlim((left + right - width) / 2, (left + right + width) / 2)
        foot = bottom - 0.01 * width * shape  # room for a line that runs along the floor
        self._ax.set_ylim(foot, foot + width * shape)
        power = 10 ** math.floor(math.log10(width / 5))
        length = max(step * power for step in (1, 2, 5) if step * power <= width / 5)
        self._bar.set_data([0.02, 0.02 + length / width], [0.91, 0.91])
        self._label.set_text(f"{length:g} m")
        return [self._bar, self._label]


def section_box(slip: Slip, others: Sequence[Slip] = ()) -> Box:
    """The part of a section worth showing: its faces and its slips."""
    lines, slips = slip.slope.outline, [slip, *others]
    x, ground = lines["x"], lines["tops"][0]
    height = float(np.ptp(ground))
    steep = np.flatnonzero(abs(np.gradient(ground, x)) >= 0.2 * abs(np.gradient(ground, x)).max())
    corners = x[steep[(steep > 0) & (steep < len(x) - 1)]]
    loaded = np.ravel([load[:2] for load in slip.slope.loads])
    ends = np.concatenate([corners, loaded, *(each.ends for each in slips)])
    lowest = min(ground.min(), *(arc_points(each)[1].min() for each in slips)) - 0.3 * height
    base = slip.slope.base
    bottom = base if base is not None and lowest - 2 * height < base < ground.min() else lowest
    top = max(ground.max(), lines["water"].max(initial=-np.inf)) + 0.15 * height
    top += (_LOAD_HEIGHT + 0.05) * height * bool(slip.slope.loads)
    return max(ends.min() - height, x[0]), min(ends.max() + height, x[-1]), bottom, top


def wedge_box(cutting: Earthwork) -> Box:
    """The part of a rock cutting worth showing."""
    height, (crest, run, _) = cutting.height, wedge_corners(cutting)
    return -0.4 * height, max(crest, run) + 0.4 * height, -0.15 * height, 1.1 * height


def arc_points(slip: Slip) -> tuple[np.ndarray, np.ndarray]:
    """Points along a slip surface."""
    left, right = slip.ends
    x = left + (right - left) * (1 - np.cos(np.linspace(0, np.pi, 80))) / 2
    return x, _arc_level(slip, x)


def wetting_front(earthwork: Earthwork) -> tuple[list[float], list[float]]:
    """The ends of the plane on which a shallow slide moves."""
    run, depth = earthwork.height / math.tan(math.radians(earthwork.angle)), earthwork.wetting_depth
    return [0, run], [-depth, earthwork.height - depth]


def _arc_level(slip: Slip, x: np.ndarray) -> np.ndarray:
    circle = slip.circle
    return circle.y - np.sqrt((circle.radius**2 - (x - circle.x) ** 2).clip(0))


def wedge_corners(cutting: Earthwork) -> tuple[float, float, float]:
    """The x of the crest, and the x and y of the foot of the crack."""
    rise = cutting.height - cutting.crack_depth
    face, joint = (math.tan(math.radians(dip or 90)) for dip in (cutting.angle, cutting.joint_dip))
    return cutting.height / face, rise / joint, rise


def _add_earth(ax: Axes, number: int) -> Polygon:
    colour, texture = _EARTHS[number % len(_EARTHS)], _TEXTURES[number % len(_TEXTURES)]
    earth = Polygon(_NOWHERE, facecolor=colour, hatch=texture, edgecolor="#A39A8A", linewidth=0.6)
    ax.add_patch(earth)
    return earth
