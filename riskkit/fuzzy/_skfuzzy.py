"""Export to scikit-fuzzy's control API."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

from riskkit.errors import InputError
from riskkit.fuzzy._inference import degree_of
from riskkit.fuzzy._operators import CONJUNCTIONS, DISJUNCTIONS
from riskkit.fuzzy._rules import UNUSED, Side
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import steps_through


def to_skfuzzy(system: System, points: int = 101) -> Any:
    """Return a Mamdani system as a ``skfuzzy.control.ControlSystem``.

    scikit-fuzzy holds each variable on a grid and integrates between its points, so its centroid
    is close to ``evaluate(exact=True)``, not to MATLAB's plain sum. It also clips inputs to their
    range, and takes ``som`` and ``lom`` by signed value.

    Parameters
    ----------
    system
        With min implication and max aggregation, which is all that scikit-fuzzy computes.
    points
        The size of each variable's grid. The corners of its terms are added to it.

    Examples
    --------
    >>> from riskkit.fuzzy import Variable
    >>> x, y = Variable("x", (0, 1), ["low", "high"]), Variable("y", (0, 1), ["low", "high"])
    >>> exported = to_skfuzzy(System([x], [y], ["if x is low then y is high"]))
    >>> list(exported.antecedents), list(exported.consequents)
    ([Antecedent: x], [Consequent: y])
    """
    from skfuzzy import control

    if (system.kind, system.implication, system.aggregation) != ("mamdani", "min", "max"):
        raise InputError(
            "scikit-fuzzy computes only Mamdani systems with min implication and max aggregation, "
            f"but this is a {system.kind} system with {system.implication} and {system.aggregation}"
        )
    base, labels = system._engine.base, list(system.variables)
    when = _terms(base.when, labels, points, control.Antecedent)
    then = _terms(base.then, labels[len(system.inputs) :], points, control.Consequent)
    for term in then:
        term.parent.defuzzify_method = system.defuzzifier
    rules = []
    for position, rule in enumerate(system.rules):
        if not rule.when:
            raise InputError(f"rule {position + 1} has no condition, which scikit-fuzzy requires")
        conditions = [when[n] for n in base.when.choices[position] if n != UNUSED]
        conclusions = [then[n] % rule.weight for n in base.then.choices[position] if n != UNUSED]
        join = operator.or_ if rule.connective == "or" else operator.and_
        if conclusions:
            exported = control.Rule(reduce(join, conditions), conclusions, f"rule {position + 1}")
            exported.and_func = CONJUNCTIONS[system.and_method]
            exported.or_func = DISJUNCTIONS[system.or_method]
            rules.append(exported)
    return control.ControlSystem(rules)


def _terms(side: Side, labels: list[str], points: int, kind: Any) -> list[Any]:
    """Return a scikit-fuzzy term for each clause; a negated or hedged one is a term of its own."""
    pairs = zip(side.variables, labels, strict=False)
    exported = [kind(steps_through(variable, points), label) for variable, label in pairs]
    terms = []
    for clause in side.clauses:
        target, phrase = exported[clause.variable], clause.phrase(side.variables)
        target[phrase] = degree_of(side, clause, target.universe)
        terms.append(target[phrase])
    return terms
