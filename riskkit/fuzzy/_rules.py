"""Rules in words, and the same rules as arrays."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskkit.errors import InputError, located
from riskkit.fuzzy._names import Names
from riskkit.fuzzy._shapes import Floats
from riskkit.fuzzy._variables import Variable, as_numbers

MAX_RULES = 200_000
UNUSED = -1

_NEGATION = re.compile(r"not\s+(.+)|not(\(.+)", re.IGNORECASE)
#: fuzzylite's hedges that are not powers. Each is the other's inverse.
CURVES: dict[str, Callable[[Floats], Floats]] = {
    "extremely": lambda x: np.where(x <= 0.5, 2 * x**2, 1 - 2 * (1 - x) ** 2),
    "seldom": lambda x: np.where(x <= 0.5, np.sqrt(x / 2), 1 - np.sqrt((1 - x) / 2)),
}
_POWER = re.compile(rf"(.+)\^\s*(\d+(?:\.\d+)?|{'|'.join(CURVES)})")
_WEIGHT = re.compile(r"\((?:weight )?([\d.]+)\)$")


@dataclass(frozen=True)
class Rule:
    """One if-then rule.

    Parameters
    ----------
    when
        A term for each input that matters. ``"not low"`` negates a term, and ``"low^2"`` raises
        its membership to a power (the hedge "very"). ``"low^extremely"`` and ``"low^seldom"`` are
        fuzzylite's hedges of those names.
    then
        A term for each output that the rule speaks of.
    weight
        From 0 to 1; multiplies the rule's strength.
    connective
        ``"and"`` or ``"or"``, between the inputs.

    Examples
    --------
    >>> print(Rule({"wear": "high", "traffic": "not light"}, {"risk": "high"}, weight=0.5))
    if wear is high and traffic is not light then risk is high (weight 0.5)
    """

    when: Mapping[str, str]
    then: Mapping[str, str]
    weight: float = 1.0
    connective: str = "and"

    def __post_init__(self) -> None:
        weight, connective = as_numbers(self.weight), str(self.connective).strip().lower()
        if len(weight) != 1 or not 0 <= weight[0] <= 1:
            raise InputError(f"a rule's weight must be from 0 to 1, not {self.weight}")
        if connective not in ("and", "or"):
            raise InputError(f"a rule's connective is 'and' or 'or', not {self.connective!r}")
        if not isinstance(self.when, Mapping) or not isinstance(self.then, Mapping):
            raise InputError("a rule's 'when' and 'then' each map variables to terms")
        object.__setattr__(self, "when", dict(self.when))
        object.__setattr__(self, "then", dict(self.then))
        object.__setattr__(self, "weight", weight[0])
        object.__setattr__(self, "connective", connective)

    def __hash__(self) -> int:
        return hash((frozenset(self.when.items()), frozenset(self.then.items())))

    def __str__(self) -> str:
        when = f" {self.connective} ".join(f"{n} is {term}" for n, term in self.when.items())
        then = " and ".join(f"{name} is {term}" for name, term in self.then.items())
        weight = "" if self.weight == 1 else f" (weight {self.weight:g})"
        return f"if {when or 'anything'} then {then or 'nothing'}{weight}"


def parse_rule(sentence: str) -> Rule:
    """Read "if a is low and b is not high then c is low (weight 0.5)"."""
    text, weight = " ".join(sentence.split()), 1.0
    if ending := _WEIGHT.search(text):
        text, weight = text[: ending.start()].strip(), as_numbers(ending[1])[0]
    halves = re.split(r"(?i) then ", text)
    if len(halves) != 2 or not halves[0].lower().startswith("if "):
        raise InputError(f"{sentence!r} should read like 'if wear is high then risk is high'")
    when, connectives = _parse_half(halves[0][3:])
    then, joins = _parse_half(halves[1])
    if len(connectives) > 1 or "or" in joins:
        raise InputError(f"{sentence!r} mixes 'and' with 'or'; write it as several rules")
    return Rule(when, then, weight, connectives.pop() if connectives else "and")


def _parse_half(text: str) -> tuple[dict[str, str], set[str]]:
    parts = re.split(r"(?i) (and|or) ", text)
    terms: dict[str, str] = {}
    for part in parts[::2]:
        words = re.split(r"(?i) is ", _unbracketed(part), maxsplit=1)
        if len(words) != 2:
            raise InputError(f"{part!r} should read like 'wear is high'")
        if words[0] in terms:
            raise InputError(f"{words[0]!r} is named twice; write it as several rules")
        terms[words[0]] = words[1]
    return terms, {word.lower() for word in parts[1::2]}


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text.startswith("(") and text.endswith(")") else text


class Clause(NamedTuple):
    """What a rule says of one variable: positions of the variable and term, and any modifier."""

    variable: int
    term: int
    negated: bool = False
    power: float | str = 1.0  # or the name of a curve

    def modify(self, degrees: Floats) -> Floats:
        """Apply the hedge, then the negation, to the term's membership."""
        if isinstance(self.power, str):
            hedged = CURVES[self.power](degrees)
        else:
            hedged = degrees if self.power == 1 else degrees**self.power
        return 1 - hedged if self.negated else hedged

    def phrase(self, variables: Sequence[Variable]) -> str:
        """Return words that :func:`parse_clause` reads back as this clause."""
        variable = variables[self.variable]
        name = variable.terms[self.term].name
        if not self.negated and self.power == 1:
            return name
        form = ("not " if self.negated else "") + "{}"
        if self.power != 1:
            form += f"^{self.power}" if isinstance(self.power, str) else f"^{self.power:g}"
        # Brackets tell the negation of "safe" from a term that is called "not safe".
        words = form.format(name)
        return form.format(f"({name})") if words in variable._names else words


def parse_clause(phrase: object, variables: Sequence[Variable], position: int) -> Clause:
    """Read "low", "not low" or "not low^2". A term's own name always comes first."""
    names, text = variables[position]._names, str(phrase).strip()
    negated = False
    power: float | str = 1.0
    if text not in names and (negation := _NEGATION.fullmatch(text)):
        text, negated = negation[1] or negation[2], True
    if text not in names and (hedge := _POWER.fullmatch(text)):
        text, power = hedge[1].strip(), hedge[2] if hedge[2] in CURVES else float(hedge[2])
        if not isinstance(power, str) and not 0 < power < 10:
            raise InputError(f"the power in {phrase!r} must be above 0 and below 10")
    if text not in names:
        text = _unbracketed(text)
    term = names.position(text, f"{variables[position].name} term")
    return Clause(position, term, negated, power)


class Side:
    """The "if" or the "then" side of every rule.

    ``choices[rule, variable]`` is a position in ``clauses``, or ``UNUSED``.
    """

    def __init__(self, variables: Sequence[Variable], role: str, rule_count: int) -> None:
        self.variables = variables
        self.clauses: list[Clause] = []
        self.choices: NDArray[np.int32] = np.full((rule_count, len(variables)), UNUSED, np.int32)
        self._role = role
        self._names = Names(variable.name for variable in variables)
        self._numbers: dict[Clause, int] = {}
        self._known: dict[tuple[str, str], tuple[int, int, str]] = {}

    def record(self, rule: int, terms: Mapping[str, str]) -> dict[str, str]:
        """Store one rule's terms, and return them in the system's own order and spelling."""
        found = sorted(self._look_up(name, str(phrase)) for name, phrase in terms.items())
        spelt = {self.variables[variable].name: phrase for variable, _, phrase in found}
        if len(spelt) < len(found):
            raise InputError(f"one {self._role} is named twice among {', '.join(terms)}")
        for variable, number, _ in found:
            self.choices[rule, variable] = number
        return spelt

    def of(self, rule: int) -> list[Clause]:
        """Return one rule's clauses."""
        return [self.clauses[number] for number in self.choices[rule] if number != UNUSED]

    def _look_up(self, name: str, phrase: str) -> tuple[int, int, str]:
        # Thousands of rules share a few dozen phrases, so each is parsed once.
        if (name, phrase) not in self._known:
            variable = self._names.position(name, self._role)
            clause = parse_clause(phrase, self.variables, variable)
            if clause not in self._numbers:
                self._numbers[clause] = len(self.clauses)
                self.clauses.append(clause)
            entry = variable, self._numbers[clause], clause.phrase(self.variables)
            self._known[name, phrase] = entry
        return self._known[name, phrase]


class RuleBase:
    """Rules checked against the variables, and laid out as arrays."""

    def __init__(
        self, inputs: Sequence[Variable], outputs: Sequence[Variable], rules: Sequence[Rule | str]
    ) -> None:
        if len(rules) > MAX_RULES:
            raise InputError(f"{len(rules):,} rules are more than the limit of {MAX_RULES:,}")
        self.when = Side(inputs, "input", len(rules))
        self.then = Side(outputs, "output", len(rules))
        self.rules = tuple(self._record(position, rule) for position, rule in enumerate(rules))
        self.weights = np.array([rule.weight for rule in self.rules], dtype=float)
        self.is_or = np.array([rule.connective == "or" for rule in self.rules], dtype=bool)

    def _record(self, position: int, given: Rule | str) -> Rule:
        with located(f"rule {position + 1}"):
            rule = parse_rule(given) if isinstance(given, str) else given
            if not isinstance(rule, Rule):
                raise InputError(f"{rule!r} is neither a Rule nor a sentence")
            when = self.when.record(position, rule.when)
            return Rule(when, self.then.record(position, rule.then), rule.weight, rule.connective)
