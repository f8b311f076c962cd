"""A vertical tension crack at the head of a slip."""

import math

from riskkit.slopes._arrays import Arc, Section
from riskkit.slopes._kernels import inner
from riskkit.slopes._kernels.geometry import crossings, interval, level, sag


@inner
def crack_x(section: Section, arc: Arc, side: float) -> float:
    """Return where an arc, followed from its head, is first as deep as the crack, or else deepest.

    `side` is 1 if the head is at the right, and -1 if at the left.
    """
    xc, yc, radius, left, right = arc
    x, ground = section.x, section.tops[0]
    drop, found, deepest, most = yc + section.crack_depth, -math.inf, left, -math.inf
    for k in range(interval(x, left), interval(x, right) + 1):
        for cut in crossings(
            x[k] - xc, ground[k] - drop, x[k + 1] - xc, ground[k + 1] - drop, radius
        ):
            if left <= xc + cut <= right:
                found = max(found, side * (xc + cut))
        run, rise = x[k + 1] - x[k], ground[k + 1] - ground[k]
        parallel = xc + radius * rise / math.sqrt(run * run + rise * rise)
        at = min(max(parallel, x[k], left), x[k + 1], right)
        depth = ground[k] + rise * (at - x[k]) / run - yc + sag(radius, at - xc)
        if depth > most:
            deepest, most = at, depth
    return side * found if found > -math.inf else deepest


@inner
def crack_levels(section: Section, arc: Arc, at: float) -> tuple[float, float, float]:
    """Return the levels of a crack's foot, its top and its water, which a water table may raise."""
    foot, top = arc[1] - sag(arc[2], at - arc[0]), level(section.x, section.tops[0], at)
    water = foot + section.crack_filling * (top - foot)
    if len(section.water):
        water = max(water, level(section.x, section.water, at))
    return foot, top, water


@inner
def crack_thrust(section: Section, arc: Arc, at: float) -> float:
    """Return the moment of the water in a crack, over the radius."""
    foot, top, water = crack_levels(section, arc, at)
    head, arm, wet = water - foot, arc[1] - foot, min(water, top) - foot
    moment = wet * (head * arm - (head + arm) * wet / 2 + wet * wet / 3)
    return section.water_unit_weight * moment / arc[2]
