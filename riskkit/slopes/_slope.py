"""A cross-section: its ground, its layers of soil, its water and its loads."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskkit.errors import InputError
from riskkit.reliability import Variables
from riskkit.slopes._arrays import Array, Section, Soils, lay_out, pack_soils
from riskkit.slopes._limits import checked
from riskkit.slopes._loads import checked_loads, named_pressures

PROPERTIES = ("cohesion", "friction_angle", "unit_weight")
MAX_POINTS, MAX_LAYERS = 5_000, 30
_BATTER = 1e-6  # the run given to a vertical face, as a share of its line's length


@dataclass(frozen=True, eq=False)
class Layer:
    """One soil, from its top down to the next layer.

    Each property is a number or a frozen SciPy distribution.

    Attributes
    ----------
    top : sequence of (x, y), float or None
        A line, or a level. None stands for the ground.
    cohesion : kPa
    friction_angle : degrees
    unit_weight : kN/m3
    name : str, optional
        For figures.
    """

    top: ArrayLike | None
    cohesion: Any
    friction_angle: Any
    unit_weight: Any
    name: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Slope:
    """A cross-section, facing either way or both. Any consistent units serve; angles are degrees.

    Attributes
    ----------
    ground : sequence of (x, y)
        The surface in m, far enough each way to hold the slip circles.
    layers : sequence of Layer
        From the top down. A line that stops short of the ground's ends is continued level.
    water_table : sequence of (x, y) or float, optional
        Pore pressure is `water_unit_weight` times the head. Water above the ground loads it.
    ru : float or distribution, optional
        Pore pressure as a share of the overburden, instead of a water table.
    base : float, optional
        The level of a rigid floor.
    water_unit_weight : float
        In kN/m3.
    correlation : mapping, optional
        Pearson's correlations between `variables`, such as
        ``{("cohesion_1", "friction_angle_1"): -0.3}``.
    loads : sequence of (x_from, x_to, pressure)
        Vertical strips, in m and kPa. A pressure may be a distribution. Strips that overlap add.
    crack_depth : float
        Of a vertical tension crack at the head of each slip, in m.
    crack_filling : float
        The share of the crack's depth that holds water.

    Examples
    --------
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> Slope(ground, [Layer(ground, 10, 30, 20), Layer(-2, 40, 0, 18)], ru=0.2)
    Slope of height 10 in 2 layers
    >>> Slope(ground, [Layer(ground, 10, 30, 20)], loads=[(22, 25, 50)], crack_depth=1.5)
    Slope of height 10 in 1 layer, with 1 load and a tension crack
    """

    ground: ArrayLike
    layers: Sequence[Layer]
    water_table: ArrayLike | None = None
    ru: Any = None
    base: float | None = None
    water_unit_weight: float = 9.81
    _: KW_ONLY
    correlation: Any = None
    loads: Sequence[tuple[float, float, Any]] = ()
    crack_depth: float = 0.0
    crack_filling: float = 0.0
    _section: Section = field(init=False)
    _joint: Variables = field(init=False)
    _soils: Soils = field(init=False)

    def __post_init__(self) -> None:
        _check_layers(self.layers)
        object.__setattr__(self, "layers", tuple(self.layers))
        object.__setattr__(self, "loads", checked_loads(self.loads))
        joint = Variables(self.variables, self.correlation)
        for name, mean in joint.means.items():
            checked(name.rstrip("_0123456789"), mean, name)
        if self.water_table is not None and joint.means["ru"]:
            raise InputError("give a water table or ru, not both: each is the whole pore pressure")
        object.__setattr__(self, "_joint", joint)
        object.__setattr__(self, "_soils", pack_soils(joint))
        object.__setattr__(self, "_section", _section_of(self))

    @property
    def variables(self) -> dict[str, Any]:
        """The values by name: ``cohesion_1`` and so on, ``load_1`` and so on, then ``ru``."""
        values = {
            f"{name}_{number}": getattr(layer, name)
            for number, layer in enumerate(self.layers, 1)
            for name in PROPERTIES
        }
        return values | named_pressures(self.loads) | {"ru": 0.0 if self.ru is None else self.ru}

    @property
    def labels(self) -> dict[str, str]:
        """Each of the `variables` in words, such as ``Soft clay cohesion``."""
        words = {
            f"{name}_{number}": f"{layer.name or f'layer {number}'} {name.replace('_', ' ')}"
            for number, layer in enumerate(self.layers, 1)
            for name in PROPERTIES
        }
        loads = {name: name.replace("_", " ") for name in named_pressures(self.loads)}
        return words | loads | {"ru": "pore pressure ratio"}

    @property
    def outline(self) -> dict[str, Array]:
        """The lines as analysed: ``x``, ``tops`` (a row a layer) and ``water`` (empty if none)."""
        return {name: getattr(self._section, name).copy() for name in ("x", "tops", "water")}

    def __repr__(self) -> str:
        layers = f"{len(self.layers)} layer{'s' * (len(self.layers) > 1)}"
        extras = [f"{len(self.loads)} load{'s' * (len(self.loads) > 1)}"] * bool(self.loads)
        extras += ["a tension crack"] * bool(self.crack_depth)
        text = f"Slope of height {np.ptp(self._section.tops[0]):.4g} in {layers}"
        return f"{text}, with {' and '.join(extras)}" if extras else text


def _check_layers(layers: Any) -> None:
    if not isinstance(layers, Sequence) or not all(isinstance(each, Layer) for each in layers):
        raise InputError("layers must be a list of Layer, from the top down")
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"a slope has from 1 to {MAX_LAYERS} layers, not {len(layers)}")


def _section_of(slope: Slope) -> Section:
    ground = _line(slope.ground, "the ground")
    lowest, height = ground[:, 1].min(), np.ptp(ground[:, 1])
    if height == 0:
        raise InputError("the ground is level, so nothing can slide")
    first, *tops = (
        _line_over(ground, layer.top, f"the top of layer {number}")
        for number, layer in enumerate(slope.layers, 1)
    )
    water = slope.water_table
    section = lay_out(
        ground,
        tops,
        None if water is None else _line_over(ground, water, "the water table"),
        _floor(slope.base, lowest),
        checked("water_unit_weight", slope.water_unit_weight),
        _strips(slope, ground[0, 0], ground[-1, 0]),
        _crack(slope, height),
    )
    if first is not ground:
        _check_reaches_ground(section, first, height)
    for number, thickness in enumerate((section.tops[:-1] - section.tops[1:]).max(axis=1), 1):
        if thickness <= 0:
            raise InputError(f"layer {number} is nowhere to be seen: list layers from the top down")
    return section


def _strips(slope: Slope, start: float, stop: float) -> Array:
    for number, (left, right, _) in enumerate(slope.loads, 1):
        if left >= stop or right <= start:
            raise InputError(
                f"load {number}, from {left:g} to {right:g}, misses the ground, which runs from "
                f"{start:g} to {stop:g}"
            )
    return np.array([load[:2] for load in slope.loads]).reshape(-1, 2).clip(start, stop)


def _crack(slope: Slope, height: float) -> tuple[float, float]:
    depth = checked("crack_depth", slope.crack_depth)
    if depth >= height:
        raise InputError(f"crack_depth is {depth:g}; it must be less than the height, {height:g}")
    return depth, checked("crack_filling", slope.crack_filling)


def _floor(base: Any, lowest: float) -> float:
    if base is None:
        return -math.inf
    if not isinstance(base, Real) or not float(base) <= lowest:
        raise InputError(f"base is {base!r}; it must be a level no higher than the toe, {lowest:g}")
    return float(base)


def _check_reaches_ground(section: Section, first: Array, height: float) -> None:
    highest = np.vstack([np.interp(section.x, *first.T), section.tops[1:]]).max(axis=0)
    if (gap := section.tops[0] - highest).max() > 1e-3 * height:
        raise InputError(
            f"no layer reaches the ground at x = {section.x[gap.argmax()]:g}: list layers from "
            "the top down, with the ground as the top of the first"
        )


def _line_over(ground: Array, points: Any, name: str) -> Array:
    if points is None:
        return ground
    if isinstance(points, Real):
        points = [(ground[0, 0], points), (ground[-1, 0], points)]
    line = _line(points, name)
    if line[0, 0] >= ground[-1, 0] or line[-1, 0] <= ground[0, 0]:
        raise InputError(f"{name} lies wholly to one side of the ground")
    return line


def _line(points: Any, name: str) -> Array:
    """Return a line's points from left to right, with no two at the same x."""
    try:
        line = np.array(points, dtype=float)
    except (TypeError, ValueError):
        line = np.empty(0)
    if line.ndim != 2 or line.shape[1] != 2 or not 2 <= len(line) <= MAX_POINTS:
        raise InputError(f"{name} must be a list of 2 to {MAX_POINTS:,} points (x, y)")
    if not np.isfinite(line).all():
        raise InputError(
            f"{name}: point {np.isfinite(line).all(axis=1).argmin() + 1} is not finite"
        )
    width = line[-1, 0] - line[0, 0]
    runs = (line[1:, 0] - line[:-1, 0]) * np.sign(width)
    if runs.min() < 0 or width == 0:
        raise InputError(f"{name} turns back at point {runs.argmin() + 2}: x must run one way")
    line = line if width > 0 else line[::-1]
    if runs.min() < _BATTER * abs(width):
        lean = _BATTER * abs(width) * np.arange(len(line))
        line[:, 0] = np.maximum.accumulate(line[:, 0] - lean) + lean
    return line
