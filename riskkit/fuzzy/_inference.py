"""Inference on a block of rows, in NumPy.

Every array has the rows along its last axis, so each step is a few long, contiguous operations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from riskkit.fuzzy import _shapes
from riskkit.fuzzy._operators import CONJUNCTIONS, DISJUNCTIONS, defuzzify, ratio
from riskkit.fuzzy._rules import UNUSED, Clause, RuleBase, Side
from riskkit.fuzzy._shapes import Floats
from riskkit.fuzzy._variables import Term

# Numbers in the largest working array: small enough to stay in the processor's cache.
BLOCK_NUMBERS = 2**18
_CACHED_CELLS = 2**14  # rules are combined in blocks that stay in the processor's cache


def term_of(side: Side, clause: Clause) -> Term:
    """Return the term that a clause names."""
    return side.variables[clause.variable].terms[clause.term]


def degree_of(side: Side, clause: Clause, values: Floats) -> Floats:
    """Return how true a clause is of each value in a vector."""
    term = term_of(side, clause)
    return clause.modify(_shapes.membership(term.shape, term.parameters, values))


@dataclass(frozen=True)
class Engine:
    """A rule base with its operators."""

    base: RuleBase
    and_method: str
    or_method: str
    implication: str
    aggregation: str
    defuzzifier: str

    def strengths(self, columns: Sequence[Floats]) -> Floats:
        """Return how strongly each rule fires (rules x rows), its weight included."""
        base, when = self.base, self.base.when
        degrees = np.empty((len(when.clauses) + 1, len(columns[0])))
        for number, clause in enumerate(when.clauses):
            degrees[number] = degree_of(when, clause, columns[clause.variable])
        strengths = np.empty((len(base.rules), len(columns[0])))
        step = _CACHED_CELLS // (len(columns[0]) or 1) + 1
        for rules, combine, neutral in (
            (~base.is_or, CONJUNCTIONS[self.and_method], 1.0),
            (base.is_or, DISJUNCTIONS[self.or_method], 0.0),
        ):
            degrees[UNUSED] = neutral
            for start in range(0, len(chosen := np.flatnonzero(rules)), step):
                some = chosen[start : start + step]
                strengths[some] = reduce(combine, (degrees[of] for of in when.choices[some].T))
        strengths *= base.weights[:, None]
        return strengths

    def activations(self, output: int, strengths: Floats) -> tuple[NDArray[np.int32], Floats]:
        """Return the consequents that fire for an output, and the level (x rows) of each.

        Under max aggregation only a consequent's strongest rule matters, so rules are merged.
        """
        consequents = self.base.then.choices[:, output]
        firing = (consequents != UNUSED) & strengths.any(axis=1)
        consequents, levels = consequents[firing], strengths[firing]
        if self.aggregation != "max" or not firing.any():
            return consequents, levels
        merged = np.unique(consequents)
        return merged, np.array([levels[consequents == number].max(axis=0) for number in merged])

    def curves(self, output: int, values: Floats) -> dict[int, Floats]:
        """Return the membership of each of an output's consequents at a vector of values."""
        then = self.base.then
        return {
            number: degree_of(then, clause, values)
            for number, clause in enumerate(then.clauses)
            if clause.variable == output
        }

    def output_sets(
        self, output: int, strengths: Floats, curves: dict[int, Floats], points: int
    ) -> Floats:
        """Return the aggregated fuzzy set (grid points x rows) of a Mamdani output."""
        imply, aggregate = CONJUNCTIONS[self.implication], DISJUNCTIONS[self.aggregation]
        sets = np.zeros((points, strengths.shape[1]))
        for consequent, level in zip(*self.activations(output, strengths), strict=True):
            curve = curves[consequent]
            if (support := np.flatnonzero(curve)).size:
                span = slice(support[0], support[-1] + 1)
                sets[span] = aggregate(sets[span], imply(curve[span, None], level))
        return sets

    def block_rows(self, points: int) -> int:
        """Return how many rows to take at once."""
        widest = max(len(self.base.rules), len(self.base.when.clauses), points)
        return max(BLOCK_NUMBERS // widest, 8)


class Sampled:
    """Evaluates blocks with Mamdani outputs sampled on a grid, as MATLAB does."""

    def __init__(self, engine: Engine, points: int) -> None:
        self.engine = engine
        self.block_rows = engine.block_rows(points)
        self.grids = [np.linspace(*output.range, points) for output in engine.base.then.variables]
        self.curves = [engine.curves(output, grid) for output, grid in enumerate(self.grids)]

    def __call__(self, columns: Sequence[Floats]) -> list[Floats]:
        engine, strengths = self.engine, self.engine.strengths(columns)
        return [
            defuzzify(engine.defuzzifier, grid, engine.output_sets(o, strengths, curves, grid.size))
            for o, (grid, curves) in enumerate(zip(self.grids, self.curves, strict=True))
        ]


class Sugeno:
    """Evaluates blocks for a Sugeno system: the weighted average, or sum, of the rules' outputs."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.block_rows = engine.block_rows(16)
        then, width = engine.base.then, len(engine.base.when.variables) + 1
        # A row for each consequent: its slopes, its constant, and a 1 that adds up the strengths.
        # The last row, of zeros, serves the rules that say nothing of an output.
        table = np.zeros((len(then.clauses) + 1, width + 1))
        for row, clause in zip(table, then.clauses, strict=False):
            parameters = term_of(then, clause).parameters
            row[width - len(parameters) :] = *parameters, 1
        self._coefficients = [table[choices].T for choices in then.choices.T]

    def __call__(self, columns: Sequence[Floats]) -> list[Floats]:
        strengths = self.engine.strengths(columns)
        return [self._output(table @ strengths, columns) for table in self._coefficients]

    def _output(self, sums: Floats, columns: Sequence[Floats]) -> Floats:
        *slopes, constant, weight = sums
        total = sum((slope * x for slope, x in zip(slopes, columns, strict=True)), constant)
        if self.engine.defuzzifier == "wtaver":
            return ratio(total, weight)
        return np.where(weight > 0, total, np.nan)
