"""Slip surfaces that are given, not searched for."""

import math

import numpy as np

from riskkit.slopes._arrays import NORMAL, Arc, Array, Section, Soils
from riskkit.slopes._kernels import entry, inner
from riskkit.slopes._kernels.bishop import factor_of_safety
from riskkit.slopes._kernels.crack import crack_levels
from riskkit.slopes._kernels.form import distance_along, form_index
from riskkit.slopes._kernels.geometry import cuts_base, ends_underground, only_bears, sliding_mass
from riskkit.slopes._kernels.slices import cut_slices

TOLERANCE = 1e-7  # of the squared distance to the design point, and so about that of the index


@entry
def locate(section: Section, xc: float, yc: float, radius: float) -> tuple[Arc, bool, bool]:
    """Return a circle's arc, and whether it ends underground, and whether it cuts the floor."""
    arc = sliding_mass(section, xc, yc, radius)
    return arc, ends_underground(section, arc), cuts_base(section, arc)


@entry
def slice_arc(section: Section, arc: Arc, count: int, soil: Array, table: Array) -> int:
    """Fill `table`, and return the number of slices."""
    return cut_slices(section, arc, count, soil, table)


@entry
def levels_of_crack(section: Section, arc: Arc, at: float) -> tuple[float, float, float]:
    """Return the levels of a crack's foot, its top and its water."""
    return crack_levels(section, arc, at)


@entry
def solve_for_soils(table: Array, soil_vectors: Array, factors: Array) -> None:
    """Solve Bishop's equation on one surface for each row of soil values."""
    for row in range(len(factors)):
        factors[row] = factor_of_safety(table, len(table), soil_vectors[row])


@entry
def solve_for_circles(
    section: Section, circles: Array, count: int, soil: Array, table: Array, factors: Array
) -> None:
    """Solve Bishop's equation on each circle; NaN for one that is no slip surface."""
    for row in range(len(factors)):
        n = _slice_circle(section, circles[row], count, soil, table)
        factors[row] = factor_of_safety(table, n, soil) if n else np.nan


@entry
def index_circles(
    section: Section,
    circles: Array,
    count: int,
    soils: Soils,
    table: Array,
    work: Array,
    betas: Array,
) -> None:
    """Find FORM's index on each circle; NaN for one that is no slip surface."""
    for row in range(len(betas)):
        n = _slice_circle(section, circles[row], count, soils.means, table)
        betas[row] = form_index(table, n, soils, work, TOLERANCE, np.inf) if n else np.nan


@entry
def distances_to_failure(
    section: Section,
    members: Array,
    count: int,
    soils: Soils,
    table: Array,
    work: Array,
    distances: Array,
) -> None:
    """Score each row: a circle, then a unit vector. NaN for one that is no slip surface."""
    for row in range(len(distances)):
        n = _slice_circle(section, members[row], count, soils.means, table)
        arc = sliding_mass(section, members[row, 0], members[row, 1], members[row, 2])
        n = 0 if n and only_bears(section, arc) else n
        for w in range(len(soils.positions)):
            work[NORMAL, w] = members[row, 3 + w]
        distances[row] = distance_along(table, n, soils, work) if n else np.nan


@entry
def index_of(table: Array, soils: Soils, work: Array) -> float:
    """Return FORM's index on one surface, leaving the design point in `work`."""
    return form_index(table, len(table), soils, work, TOLERANCE, np.inf)


@inner
def _slice_circle(section: Section, circle: Array, count: int, soil: Array, table: Array) -> int:
    arc = sliding_mass(section, circle[0], circle[1], circle[2])
    if math.isnan(arc[3]) or ends_underground(section, arc) or cuts_base(section, arc):
        return 0
    return cut_slices(section, arc, count, soil, table)
