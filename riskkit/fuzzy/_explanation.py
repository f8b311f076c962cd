"""Why a system gives the answer it does for one row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.fuzzy._evaluation import Evaluation, choose_evaluator
from riskkit.fuzzy._inference import Engine, Sampled, Sugeno, degree_of, term_of
from riskkit.fuzzy._names import described
from riskkit.fuzzy._operators import CONJUNCTIONS, Operator
from riskkit.fuzzy._rows import Rows
from riskkit.fuzzy._rules import Clause, Side
from riskkit.fuzzy._shapes import Floats
from riskkit.fuzzy._variables import Term, Variable, steps_through

_RULES_SHOWN = 10
_CURVES = pd.Index(["term", "active"])


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Every step of the inference for one row, from :meth:`System.explain`.

    Attributes
    ----------
    inputs, outputs
        The values, by variable.
    memberships
        The degree of each term, by input and term.
    rules, strengths
        Each rule in words, and how strongly it fires, by rule number from 1.
    output_sets
        For each Mamdani output, the aggregated membership, by value of the output.
    remarks
        Any gap, missing value or value out of range.
    """

    inputs: pd.Series
    memberships: pd.Series
    rules: pd.Series
    strengths: pd.Series
    output_sets: Mapping[str, pd.Series]
    outputs: pd.Series
    remarks: tuple[str, ...]
    _engine: Engine

    @property
    def table(self) -> pd.DataFrame:
        """Every rule with its strength, in the system's order."""
        return pd.DataFrame({"says": self.rules, "strength": self.strengths})

    @property
    def fired(self) -> pd.DataFrame:
        """The rules that fire, strongest first."""
        firing = self.table[self.strengths > 0]
        return firing.sort_values("strength", ascending=False, kind="stable")

    def rule_sets(self, number: int, points: int = 101) -> list[pd.DataFrame | None]:
        """Return the curves of one rule for each input, then each output; None where it is silent.

        ``term`` is the membership of the rule's term. ``active`` is what this row leaves of it:
        cut at the input's degree, or implied by the rule's strength. A Sugeno output is a spike.
        """
        if number not in self.rules.index:
            raise InputError(f"there is no rule {number}; the rules are 1 to {len(self.rules)}")
        when, then = self._engine.base.when, self._engine.base.then
        sets: list[pd.DataFrame | None] = [None] * (len(when.variables) + len(then.variables))
        for clause in when.of(number - 1):
            degree = degree_of(when, clause, self.inputs.to_numpy()[[clause.variable]])
            sets[clause.variable] = _cut(when, clause, points, np.minimum, degree)
        imply, strength = CONJUNCTIONS[self._engine.implication], self.strengths[number]
        for clause in then.of(number - 1):
            sets[len(when.variables) + clause.variable] = (
                _cut(then, clause, points, imply, strength)
                if self.output_sets
                else _spike(term_of(then, clause), self.inputs.to_numpy(), strength)
            )
        return sets

    def __repr__(self) -> str:
        fired = self.fired
        lines = [f"{described(self.inputs.items())} gives {described(self.outputs.items())}"]
        for number, says, strength in fired.head(_RULES_SHOWN).itertuples():
            lines.append(f"  {strength:.3f}  rule {number}: {says}")
        if len(fired) > _RULES_SHOWN:
            lines.append(f"  and {len(fired) - _RULES_SHOWN:,} weaker rules")
        return "\n".join([*lines, *self.remarks])


def _cut(side: Side, clause: Clause, points: int, cut: Operator, level: Floats) -> pd.DataFrame:
    values, degrees = _outline(side.variables[clause.variable], clause.term, points)
    curve = clause.modify(degrees)
    return pd.DataFrame(np.column_stack([curve, cut(curve, level)]), values.view(), _CURVES)


@lru_cache(maxsize=256)
def _outline(variable: Variable, term: int, points: int) -> tuple[pd.Index, Floats]:
    """A viewer asks for the same few terms at every move of a slider."""
    values = steps_through(variable, points)
    return pd.Index(values), variable.terms[term].membership(values)


def _spike(term: Term, inputs: Floats, strength: float) -> pd.DataFrame:
    *slopes, constant = term.parameters
    value = constant + np.dot(slopes, inputs[: len(slopes)])
    return pd.DataFrame([[0.0, 0.0], [1.0, strength]], [value, value], _CURVES)


def explain_row(engine: Engine, row: Rows, points: int, exact: bool) -> Explanation:
    """Run the inference on one complete row, keeping every step."""
    inputs, outputs = engine.base.when.variables, engine.base.then.variables
    columns = [column.astype(float) for column in row.columns]
    evaluator = choose_evaluator(engine, 1, points, exact)
    evaluation, strengths = Evaluation(evaluator, row), engine.strengths(columns)
    degrees = {
        (variable.name, term.name): term.membership(x)[0]
        for variable, x in zip(inputs, columns, strict=True)
        for term in variable.terms
    }
    sets = {}
    if not isinstance(evaluator, Sugeno):
        sampled = Sampled(engine, points)
        for output, variable in enumerate(outputs):
            heights = engine.output_sets(output, strengths, sampled.curves[output], points)
            grid = pd.Index(sampled.grids[output], name=variable.name)
            sets[variable.name] = pd.Series(heights[:, 0], grid, name="membership")
    numbers = pd.RangeIndex(1, len(strengths) + 1, name="rule")
    terms = pd.MultiIndex.from_tuples(list(degrees), names=["input", "term"])
    return Explanation(
        inputs=pd.Series(np.concatenate(columns), [variable.name for variable in inputs]),
        memberships=pd.Series(list(degrees.values()), terms, name="membership"),
        rules=pd.Series([str(rule) for rule in engine.base.rules], numbers, name="says"),
        strengths=pd.Series(strengths[:, 0], numbers, name="strength"),
        output_sets=sets,
        outputs=pd.Series(evaluation.values[:, 0], [variable.name for variable in outputs]),
        remarks=(*row.remarks, *evaluation.remarks()),
        _engine=engine,
    )
