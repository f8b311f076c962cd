"""The paper's way to the least reliable circle: a genetic algorithm."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import optimize

from riskkit.errors import warn
from riskkit.reliability import NoDesignPointError
from riskkit.slopes._arrays import OUT_OF_REACH, Array, Section
from riskkit.slopes._rotational import SLICES, arc_of, require_uncertainty, slice_count, sliced
from riskkit.slopes._slip import SlipReliability
from riskkit.slopes._slope import Slope
from riskkit.slopes._surface import warn_of_negatives

_MEMBERS, _GENERATIONS = 120, 3000
_BREEDING_SLICES = 16  # the winner is then measured with the full number


def genetic_search(slope: Slope, *, slices: int = SLICES, seed: int = 0) -> SlipReliability:
    """Evolve the slip circle and the design point together (Stipanovic et al. 2021, Section 2.2).

    Each member of the population is a centre, a radius and a direction in standard normal space.
    The fittest is the one whose direction makes its circle fail soonest. The paper gives no
    settings, so SciPy's differential evolution breeds them. It uses neither FORM nor the search
    of `reliability`, and so checks both; it is slower, and may settle on a lesser hollow.

    Raises
    ------
    riskkit.reliability.NoDesignPointError
        If no circle fails within reach, or one fails at the median values.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> from riskkit.slopes import Layer, Slope
    >>> ground = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    >>> slope = Slope(ground, [Layer(ground, norm(10, 2), norm(30, 3), 20)], ru=0.3)
    >>> round(genetic_search(slope, seed=1).beta, 2)
    2.75
    """
    from riskkit.slopes._kernels.surfaces import distances_to_failure

    section, soils, count = slope._section, slope._soils, slice_count(slices)
    require_uncertainty(soils)
    table, work = section.slice_table(count), soils.form_space()

    def distances(genes: Array, count: int = min(count, _BREEDING_SLICES)) -> Array:
        members, found = _members(section, genes), np.empty(genes.shape[1])
        distances_to_failure(section, members, count, soils, table, work, found)
        if (found < 0).any():
            raise NoDesignPointError(
                "No design point: a circle fails at the median values, so the index is negative "
                "and no distance to failure can be bred. Use reliability()"
            )
        return np.fmin(found, 3 * OUT_OF_REACH)

    bounds = _circle_bounds(section) + [(-1.0, 1.0)] * len(soils.positions)
    try:
        evolved = optimize.differential_evolution(
            distances,
            bounds,
            strategy="randtobest1bin",
            recombination=0.9,
            popsize=max(_MEMBERS // len(bounds), 5),
            maxiter=_GENERATIONS,
            tol=1e-4,
            atol=1e-4,
            rng=np.random.default_rng(seed),
            polish=False,
            vectorized=True,
            updating="deferred",
        )
    except RuntimeError as error:  # SciPy wraps what the function raises
        raise error.__cause__ or error from None
    winner = evolved.x[:, None]
    beta = float(distances(winner, count)[0])  # which leaves its design point in `work`
    if beta >= OUT_OF_REACH:
        raise NoDesignPointError(
            f"No design point: no circle bred fails within {OUT_OF_REACH:g} standard deviations"
        )
    if not evolved.success:
        warn("the population did not settle, so the index may be too high. Use reliability()")
    arc = arc_of(slope, _members(section, winner)[0, :3])
    surface = replace(sliced(slope, arc, count), solved=(beta, work))
    warn_of_negatives(surface.negatives())
    return SlipReliability(slope, surface.factor_of_safety(), arc, surface, beta, 0)


def _circle_bounds(section: Section) -> list[tuple[float, float]]:
    """Return the ranges of a centre's x and y, and of how far its circle reaches underground."""
    x, ground = section.x, section.tops[0]
    toe, crest, width = ground.min(), ground.max(), x[-1] - x[0]
    deepest = crest - max(section.base, toe - width / 2)
    return [(x[0], x[-1]), (toe, crest + width / 2 + 2 * (crest - toe)), (0.01 * deepest, deepest)]


def _members(section: Section, genes: Array) -> Array:
    """Return a row for each column of genes: x, y, radius and a unit vector."""
    points = section.x + 1j * section.tops[0]
    centres, sides = (genes[0] + 1j * genes[1])[:, None] - points[:-1], np.diff(points)
    to_ground = np.abs(centres - (centres / sides).real.clip(0, 1) * sides).min(axis=1)
    directions = genes[3:] / np.linalg.norm(genes[3:], axis=0)
    return np.ascontiguousarray(np.vstack([genes[:2], to_ground + genes[2], directions]).T)
