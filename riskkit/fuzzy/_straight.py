"""The centroid in closed form, for straight-sided terms that are clipped and joined by max.

Between corners and crossings the terms are lines, one above another. Going down through them, each
adds only the band between the highest level of those above it and its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from riskkit.fuzzy import _shapes
from riskkit.fuzzy._inference import Engine, term_of
from riskkit.fuzzy._operators import ratio
from riskkit.fuzzy._shapes import Floats
from riskkit.fuzzy._variables import landmarks

Line = tuple[int, float, float]  # a consequent, and its heights at a panel's two ends
Panel = tuple[float, float, list[Line]]  # its start and width in units of the range; highest first


def is_straight(engine: Engine) -> bool:
    """Say whether :class:`Straight` can evaluate a Mamdani system."""
    then = engine.base.then
    terms = (term_of(then, clause) for clause in then.clauses)
    return (
        (engine.implication, engine.aggregation) == ("min", "max")
        and all(clause.power == 1 for clause in then.clauses)
        and all(_shapes.corners(term.shape, term.parameters) for term in terms)
    )


class Straight:
    """Evaluates blocks by adding up the areas and moments of clipped lines."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.block_rows = engine.block_rows(16)
        self.panels = [_panels(engine, o) for o in range(len(engine.base.then.variables))]

    def __call__(self, columns: Sequence[Floats]) -> list[Floats]:
        strengths = self.engine.strengths(columns)
        return [self._centroids(output, strengths) for output in range(len(self.panels))]

    def _centroids(self, output: int, strengths: Floats) -> Floats:
        levels = dict(zip(*self.engine.activations(output, strengths), strict=True))
        area, moment = np.zeros((2, strengths.shape[1]))
        for start, width, lines in self.panels[output]:
            covered = None
            for consequent, left, right in lines:
                if consequent not in levels:
                    continue
                level = levels[consequent]
                level = level if covered is None else np.maximum(level, covered)
                band, lean = _clipped(left, right, level)
                if covered is not None:
                    hidden, hidden_lean = _clipped(left, right, covered)
                    band, lean = band - hidden, lean - hidden_lean
                area += width * band
                moment += width * (start + width / 2) * band + width * width * lean
                covered = level
        low, high = self.engine.base.then.variables[output].range
        return low + (high - low) * ratio(moment, area)


def _clipped(left: float, right: float, level: Floats) -> tuple[Floats, Floats]:
    """Return the area under a line clipped at `level`, on a width of 1, and its central moment."""
    low, high = sorted((left, right))
    top = np.minimum(level, high)
    rise = np.maximum(top - low, 0.0)
    run = rise / (right - left or 1.0)  # negative if the line falls
    missing = rise * run  # twice the triangle between the line and its top
    return top - np.abs(missing) / 2, missing * (1 / 4 - np.abs(run) / 6)


def _panels(engine: Engine, output: int) -> list[Panel]:
    def ends(edges: Floats) -> dict[int, Floats]:
        # A term may jump at a panel's end, so the ends are sampled from just inside.
        inside = np.nextafter([edges[:-1], edges[1:]], [edges[1:], edges[:-1]]).ravel()
        return {n: curve.reshape(2, -1) for n, curve in engine.curves(output, inside).items()}

    corners = landmarks(engine.base.then.variables[output])
    found = [corners]
    for one, other in combinations(ends(corners).values(), 2):
        before, after = one - other
        at = np.flatnonzero(before * after < 0)
        found.append(corners[at] + np.diff(corners)[at] * before[at] / (before - after)[at])
    edges = np.unique(np.concatenate(found))
    heights, span, panels = ends(edges), edges[-1] - edges[0], []
    for k, width in enumerate(np.diff(edges)):
        lines = [(n, pair[0, k], pair[1, k]) for n, pair in heights.items() if pair[:, k].any()]
        lines.sort(key=lambda line: -line[1] - line[2])
        panels.append(((edges[k] - edges[0]) / span, width / span, lines))
    return panels
