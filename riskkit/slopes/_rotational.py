"""Rotational failure: Bishop's simplified method, and the circle of least reliability."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from riskkit.errors import InputError, unknown_name
from riskkit.reliability import NoDesignPointError
from riskkit.slopes._arrays import OUT_OF_REACH, Arc, Array, Soils
from riskkit.slopes._limits import checked
from riskkit.slopes._search import THOROUGH, Effort, critical_arc
from riskkit.slopes._slip import Slip, SlipReliability
from riskkit.slopes._slope import Slope
from riskkit.slopes._surface import Surface, warn_of_negatives

SLICES, MAX_SLICES = 50, 10_000


def bishop(
    slope: Slope,
    circle: ArrayLike | None = None,
    *,
    slices: int = SLICES,
    minimum_depth: float = 0.0,
) -> Slip:
    """Find the factor of safety at the mean soil values (Stipanovic et al. 2021, Equation 2).

    Parameters
    ----------
    slope : Slope
    circle : (x, y, radius), optional
        By default every face is searched for the circle of least safety.
    slices : int
        Slices are also cut at each corner of the ground, each change of layer and
        each end of a load.
    minimum_depth : float
        The search ignores slips that are nowhere this far below the ground.

    Examples
    --------
    >>> from riskkit.slopes import Layer, Slope
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> bishop(Slope(ground, [Layer(ground, 10, 30, 20)]), circle=(5, 20, 22))
    F = 2.109 on the circle at (5.00, 20.00) of radius 22.00
    """
    if circle is not None:
        arc: Arc | None = arc_of(slope, circle)
    else:
        depth = checked("minimum_depth", minimum_depth)
        arc, _ = critical_arc(slope._section, slope._soils.at_means(), THOROUGH, depth)
    if arc is None:
        raise InputError("no slip circle fits: widen the ground, or lessen minimum_depth")
    surface = sliced(slope, arc, slices)
    return Slip(slope, surface.factor_of_safety(), arc, surface)


def reliability(
    slope: Slope,
    circle: ArrayLike | None = None,
    *,
    slices: int = SLICES,
    minimum_depth: float = 0.0,
) -> SlipReliability:
    """Find the least FORM index of any circle, or the index of the one given.

    The circle of least reliability is not in general the circle of least safety. The arguments
    are those of `bishop`.

    Raises
    ------
    riskkit.reliability.NoDesignPointError
        If no soil values within reach change the outcome, or FORM does not converge.

    Warns
    -----
    RiskkitWarning
        If a soil value is negative at the design point, as a normal cohesion may be.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> from riskkit.slopes import Layer, Slope
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> slope = Slope(ground, [Layer(ground, norm(10, 2), norm(30, 3), 20)], ru=0.3)
    >>> round(reliability(slope).beta, 2)
    2.75
    """
    require_uncertainty(slope._soils)
    if circle is None:
        found = least_reliable(slope, THOROUGH, slices, checked("minimum_depth", minimum_depth))
    else:
        found = _reliability_on(slope, arc_of(slope, circle), slices)
    if found is None or found.beta == math.inf:
        raise NoDesignPointError(
            f"No design point: no circle tried fails within {OUT_OF_REACH:g} standard deviations"
        )
    warn_of_negatives(found._surface.negatives())
    return found


def limit_state(slope: Slope, circle: ArrayLike, *, slices: int = SLICES) -> Callable[..., Array]:
    """Return g = F - 1 on one circle, for any method of `riskkit.reliability`.

    It takes arrays named as in `slope.variables`; any left out are at their means.

    Examples
    --------
    >>> from riskkit.slopes import Layer, Slope
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> g = limit_state(Slope(ground, [Layer(ground, 10, 30, 20)]), (5, 20, 22))
    >>> g(cohesion_1=[10, 0]).round(2)
    array([1.11, 0.72])
    """
    return sliced(slope, arc_of(slope, circle), slices).limit_state()


def try_circles(
    slope: Slope, circles: ArrayLike, *, measure: str = "factor_of_safety", slices: int = SLICES
) -> Array:
    """Return the ``"factor_of_safety"`` or the ``"beta"`` of each row (x, y, radius).

    It is NaN for a circle that misses the ground, leaves the section or is driven by nothing, and
    where the solver does not converge.

    Examples
    --------
    >>> from riskkit.slopes import Layer, Slope
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> try_circles(Slope(ground, [Layer(ground, 10, 30, 20)]), [(5, 20, 22), (5, 20, 2)]).round(3)
    array([2.109,   nan])
    """
    from riskkit.slopes._kernels.surfaces import index_circles, solve_for_circles

    rows, section, count = _circles(circles), slope._section, slice_count(slices)
    soils, table, values = slope._soils, section.slice_table(count), np.empty(len(rows))
    if measure == "factor_of_safety":
        solve_for_circles(section, rows, count, soils.means, table, values)
    elif measure == "beta":
        require_uncertainty(slope._soils)
        index_circles(section, rows, count, soils, table, soils.form_space(), values)
    else:
        raise unknown_name("measure", measure, ["factor_of_safety", "beta"])
    return values


def require_uncertainty(soils: Soils) -> None:
    """Refuse soils that give a factor of safety but no index."""
    if not len(soils.positions):
        raise InputError("nothing is uncertain: give at least one soil value a distribution")


def least_reliable(
    slope: Slope, effort: Effort, slices: int = SLICES, minimum_depth: float = 0.0
) -> SlipReliability | None:
    """Search for the least index; None if no circle can fail."""
    arc, unsolved = critical_arc(slope._section, slope._soils, effort, minimum_depth)
    if arc is None and unsolved:
        raise NoDesignPointError("No design point: FORM did not converge on the trial circles")
    return None if arc is None else _reliability_on(slope, arc, slices, unsolved)


def _reliability_on(slope: Slope, arc: Arc, slices: int, unsolved: int = 0) -> SlipReliability:
    surface = sliced(slope, arc, slices)
    return SlipReliability(
        slope, surface.factor_of_safety(), arc, surface, surface.index(), unsolved
    )


def sliced(slope: Slope, arc: Arc, slices: int) -> Surface:
    from riskkit.slopes._kernels.surfaces import slice_arc

    count = slice_count(slices)
    table = slope._section.slice_table(count)
    rows = slice_arc(slope._section, arc, count, slope._soils.means, table)
    if not rows:
        raise InputError("the mass above the circle is balanced, so nothing drives it")
    return Surface(table[:rows], slope._soils, slope._joint)


def arc_of(slope: Slope, circle: ArrayLike) -> Arc:
    from riskkit.slopes._kernels.surfaces import locate

    ((x, y, radius),) = _circles([circle])
    arc, buried, through_base = locate(slope._section, x, y, radius)
    name = f"the circle at ({x:g}, {y:g}) of radius {radius:g}"
    if math.isnan(arc[3]):
        raise InputError(f"{name} does not cut the ground")
    if buried:
        raise InputError(
            f"{name} does not come out of the ground: widen the section, or raise the centre"
        )
    if through_base:
        raise InputError(f"{name} passes below the base, {slope.base:g}")
    return arc


def _circles(circles: object) -> Array:
    try:
        rows = np.array(circles, dtype=float, order="C")
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.shape[1:] != (3,) or not np.isfinite(rows).all() or (rows[:, 2] <= 0).any():
        raise InputError("a circle is three numbers, (x, y, radius), with a positive radius")
    return rows


def slice_count(slices: int) -> int:
    if not isinstance(slices, Integral) or not 4 <= slices <= MAX_SLICES:
        raise InputError(f"slices must be a whole number from 4 to {MAX_SLICES:,}, not {slices!r}")
    return int(slices)
