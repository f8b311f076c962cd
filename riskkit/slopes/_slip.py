"""The results for one slip circle."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from riskkit.errors import InputError
from riskkit.slopes._arrays import (
    AREA,
    COS,
    LAYER,
    LEFT,
    M_ALPHA_FLOOR,
    SIN,
    THRUST,
    UPLIFT,
    WIDTH,
    Arc,
    Array,
)
from riskkit.slopes._slope import Slope
from riskkit.slopes._surface import Surface

_MOST_TRIALS = 2_000_000
_SLIVER = 1e-7


class Circle(NamedTuple):
    """A slip circle's centre and radius."""

    x: float
    y: float
    radius: float


class Crack(NamedTuple):
    """Where a tension crack stands, and the levels of its foot, its top and the water in it."""

    x: float
    foot: float
    top: float
    water: float


@dataclass(frozen=True, eq=False, repr=False)
class Slip:
    """A slip circle, and its factor of safety at the mean soil values."""

    slope: Slope
    factor_of_safety: float
    _arc: Arc
    _surface: Surface

    @property
    def circle(self) -> Circle:
        """The circle, as (x, y, radius)."""
        return Circle(*self._arc[:3])

    @property
    def ends(self) -> tuple[float, float]:
        """The x at which the sliding mass begins and ends. One may be the `crack`."""
        if not self.slope.crack_depth:
            return self._arc[3:]
        first, last = self._surface.table[[0, -1]]
        return float(first[LEFT]), float(last[LEFT] + last[WIDTH])

    @property
    def crack(self) -> Crack | None:
        """The tension crack at the slip's head, as (x, foot, top, water); None if there is none."""
        from riskkit.slopes._kernels.surfaces import levels_of_crack

        if not self.slope.crack_depth:
            return None
        x = self.ends[int(np.abs(np.subtract(self.ends, self._arc[3:])).argmax())]
        foot, top, water = levels_of_crack(self.slope._section, self._arc, x)
        return Crack(x, foot, top, min(water, top))

    @property
    def at_edge(self) -> bool:
        """Whether the slip reaches an end of the section. If so, a wider one may hold a worse."""
        x = self.slope._section.x
        return bool(min(self._arc[3] - x[0], x[-1] - self._arc[4]) < 1e-6 * (x[-1] - x[0]))

    @cached_property
    def slices(self) -> pd.DataFrame:
        """Each slice's terms in Bishop's equation: `resisting` sums to F times `driving`.

        Lengths are in m, angles in degrees, pressures in kPa and forces in kN per metre run.
        A slope with loads has a last column, `load`.
        """
        rows, soil = self._surface.table, self._surface.soils.means
        # Where a circle only touches a layer, rounding leaves a sliver inside it.
        table = rows[rows[:, WIDTH] > _SLIVER * rows[:, WIDTH].sum()].T
        layer = table[LAYER].astype(int)
        weight, load = self._forces(soil, table[AREA:])
        uplift = soil[-1] * weight + table[UPLIFT]
        tan = np.tan(np.radians(soil[3 * layer + 1]))
        strength = soil[3 * layer] * table[WIDTH] + np.maximum(weight + load - uplift, 0) * tan
        m_alpha = table[COS] + table[SIN] * tan / max(self.factor_of_safety, 1e-300)
        columns = {
            "left": table[LEFT],
            "width": table[WIDTH],
            "inclination": np.degrees(np.arctan2(table[SIN], table[COS])),
            "layer": layer + 1,
            "weight": weight,
            "pore_pressure": uplift / table[WIDTH],
            "resisting": strength / np.maximum(m_alpha, M_ALPHA_FLOOR * table[COS]),
            "driving": (weight + load) * table[SIN] + table[THRUST],
        } | ({"load": load} if self.slope.loads else {})
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(layer) + 1, name="slice"))

    def sample(self, trials: int = 20_000, seed: int = 0) -> pd.DataFrame:
        """Draw soil values and loads, and give `capacity` and `demand` in kN per metre run."""
        if not isinstance(trials, Integral) or not 1 <= trials <= _MOST_TRIALS:
            raise InputError(f"trials must be from 1 to {_MOST_TRIALS:,}, not {trials!r}")
        joint, table = self._surface.joint, self._surface.table
        values = joint.at(np.random.default_rng(seed).normal(size=(trials, len(joint.names))))
        soils = np.column_stack([values[name] for name in joint.means])
        weight, load = self._forces(soils, table[:, SIN] @ table[:, AREA:])
        demand = weight + load + table[:, THRUST].sum()
        return pd.DataFrame({"capacity": self._surface.factors(soils) * demand, "demand": demand})

    def _forces(self, soil: Array, extents: Array) -> tuple[Array, Array]:
        """Return the weight and the load, from each layer's area and each load's width."""
        n = len(self.slope.layers)
        return soil[..., 2 : 3 * n : 3] @ extents[:n], soil[..., 3 * n : -1] @ extents[n:]

    def __repr__(self) -> str:
        x, y, radius = self.circle
        text = f"F = {self.factor_of_safety:.3f} on the circle at ({x:.2f}, {y:.2f})"
        return (
            f"{text} of radius {radius:.2f}" + ", which reaches the section's edge" * self.at_edge
        )


@dataclass(frozen=True, eq=False, repr=False)
class SlipReliability(Slip):
    """A slip circle with its FORM index.

    Attributes
    ----------
    beta : float
        Negative if the circle fails at the median soil values.
    unsolved : int
        Trial circles that the search passed over because FORM did not converge on them.
    """

    beta: float
    unsolved: int

    @property
    def probability(self) -> float:
        """The probability of failure on this circle."""
        return float(special.ndtr(-self.beta))

    @cached_property
    def table(self) -> pd.DataFrame:
        """For each random variable: its mean, its value at the design point and its share."""
        return self._surface.design_table()

    @property
    def design_point(self) -> pd.Series:
        """Each random variable's value at the likeliest failure."""
        return self.table["design_point"]

    @property
    def shares(self) -> pd.Series:
        """Each random variable's share of the uncertainty. They sum to 1."""
        return self.table["share"]

    def __repr__(self) -> str:
        text = f"beta = {self.beta:.3f}, probability of failure {self.probability:.3g}; "
        unsolved = f"; FORM did not converge on {self.unsolved} trial circles"
        return text + super().__repr__() + unsolved * bool(self.unsolved)
