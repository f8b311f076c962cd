"""Where a circle meets the lines of a cross-section."""

import math

import numpy as np

from riskkit.slopes._arrays import Arc, Array, Section
from riskkit.slopes._kernels import inner

LEAST_RELIEF = 0.02  # of a loaded slip, as a share of the section's height


@inner
def interval(x: Array, position: float) -> int:
    """Return k such that x[k] <= position < x[k + 1], or the nearest such interval."""
    low, high = 0, len(x) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if x[middle] <= position else (low, middle)
    return low


@inner
def level(x: Array, line: Array, position: float) -> float:
    """Return the height of a line."""
    k = interval(x, position)
    return line[k] + (line[k + 1] - line[k]) * (position - x[k]) / (x[k + 1] - x[k])


@inner
def sag(radius: float, offset: float) -> float:
    """Return how far a circle lies below its centre, `offset` to one side of it."""
    return math.sqrt(max(radius * radius - offset * offset, 0.0))


@inner
def crossings(x0: float, y0: float, x1: float, y1: float, radius: float) -> tuple[float, float]:
    """Return where a segment meets the lower half of a circle at the origin; NaN for a miss."""
    dx, dy = x1 - x0, y1 - y0
    squared = dx * dx + dy * dy
    nearest, offset = -(x0 * dx + y0 * dy) / squared, x0 * dy - y0 * dx
    reach = radius * radius * squared - offset * offset
    if reach <= 0:
        return np.nan, np.nan
    half = math.sqrt(reach) / squared
    s, t, slack = nearest - half, nearest + half, 1e-9
    return (
        x0 + s * dx if -slack <= s <= 1 + slack and y0 + s * dy <= 0 else np.nan,
        x0 + t * dx if -slack <= t <= 1 + slack and y0 + t * dy <= 0 else np.nan,
    )


@inner
def sliding_mass(section: Section, xc: float, yc: float, radius: float) -> Arc:
    """Return the arc under the mass that a circle cuts out. Its ends are NaN if there is none.

    A circle may pass in and out of the ground; the mass whose ends differ most in height is meant.
    """
    x, ground = section.x, section.tops[0]
    start, stop = max(xc - radius, x[0]), min(xc + radius, x[-1])
    left, right, tallest = np.nan, np.nan, -1.0
    for k in range(interval(x, start), interval(x, stop) + 2):
        if k < len(x) - 1 and x[k] <= stop:
            cuts = crossings(x[k] - xc, ground[k] - yc, x[k + 1] - xc, ground[k + 1] - yc, radius)
        else:
            cuts = (stop - xc, np.nan)
        for cut in cuts:
            if not xc + cut > start + 1e-9 * radius:
                continue
            before, start = start, xc + cut
            middle = (before + start) / 2
            fall = abs(level(x, ground, start) - level(x, ground, before))
            if fall > tallest and level(x, ground, middle) > yc - sag(radius, middle - xc):
                left, right, tallest = before, start, fall
    return xc, yc, radius, left, right


@inner
def ends_underground(section: Section, arc: Arc) -> bool:
    """Say whether an arc is still buried where the section ends, or where it turns vertical."""
    xc, yc, radius, left, right = arc
    for end in (left, right):
        ground = level(section.x, section.tops[0], end)
        if yc - sag(radius, end - xc) < ground - 1e-3 * (right - left):
            return True
    return False


@inner
def only_bears(section: Section, arc: Arc) -> bool:
    """Say whether an arc lies under a load on level ground: a failure of bearing, not of a slope.

    At the edge of a strip such arcs grow weaker as they shrink, so a search would end on a speck.
    """
    x, ground, left, right = section.x, section.tops[0], arc[3], arc[4]
    loaded = False
    for j in range(len(section.strips)):
        loaded |= section.strips[j, 0] < right and left < section.strips[j, 1]
    if not loaded:
        return False
    first, last = level(x, ground, left), level(x, ground, right)
    low, high, toe, crest = min(first, last), max(first, last), first, first
    for k in range(len(x)):
        toe, crest = min(toe, ground[k]), max(crest, ground[k])
        if left < x[k] < right:
            low, high = min(low, ground[k]), max(high, ground[k])
    return high - low < LEAST_RELIEF * (crest - toe)


@inner
def cuts_base(section: Section, arc: Arc) -> bool:
    """Say whether an arc dips into the rigid floor."""
    xc, yc, radius, left, right = arc
    lowest = yc - sag(radius, min(max(xc, left), right) - xc)
    return lowest < section.base - 1e-4 * (right - left)
