"""Reading MATLAB's ``.fis`` format, as MATLAB, Octave and fuzzylite write it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from riskkit.errors import InputError, located
from riskkit.fuzzy import _shapes
from riskkit.fuzzy._fis_text import (
    FUZZYLITE_HEDGES,
    Line,
    Section,
    numbers_in,
    read_fis_text,
    refuse_other_formats,
    split_sections,
    unquoted,
)
from riskkit.fuzzy._rules import MAX_RULES, Clause, Rule, parse_rule
from riskkit.fuzzy._system import MAX_VARIABLES, System
from riskkit.fuzzy._variables import MAX_TERMS, Term, Variable
from riskkit.io import FilePath, choices_of, file_of, record

METHODS = {
    "AndMethod": "and_method",
    "OrMethod": "or_method",
    "ImpMethod": "implication",
    "AggMethod": "aggregation",
    "DefuzzMethod": "defuzzifier",
}
_KINDS = {"mamdani": "mamdani"} | dict.fromkeys(["sugeno", "tsk", "ts", "takagi-sugeno"], "sugeno")
_TERM = re.compile(r"(.*): ?['\"‘’]?([\w ]+)['\"’]? ?,? ?(\[[^\[\]]*\])")
_RULE = re.compile(r"([^():]+)(?:\(([^()]+)\))? ?(?:: ?(\S+))?")
_FROM_FUZZYLITE = re.compile(r"^[#%/].*fuzzylite|^Lock\w+ *=|'(ramp|rect)mf'", re.M | re.I)
_ANY = 0.99  # fuzzylite's number for "is any"
_KNOWN_KEYS = re.compile(r"name|type|version|range|num(input|output|rule|mf)s|mf\d+")
_NO_EFFECT = ("", "0", "nan", "false")
_CONNECTIVES = {1: "and", 2: "or"}


def read_fis(path: FilePath, *, encoding: str | None = None) -> System:
    """Read a fuzzy system saved by MATLAB, Octave or fuzzylite.

    A count such as ``NumRules`` that disagrees with the contents gives a warning, and the contents
    are used. A name that is repeated gains a number: ``low``, ``low (2)``.

    Parameters
    ----------
    path
        The ``.fis`` file.
    encoding
        Needed only for names in a code page other than Unicode or Windows-1252. Without it such
        names become ``input1``, ``mf2`` and so on, with a warning; results are not affected.

    Examples
    --------
    >>> from riskkit.fuzzy import write_fis
    >>> x, y = Variable("x", (0, 1), ["low", "high"]), Variable("y", (0, 1), ["low", "high"])
    >>> _ = write_fis("demo.fis", System([x], [y], ["if x is low then y is high"], name="demo"))
    >>> read_fis("demo.fis")
    Mamdani system 'demo': x -> y; 1 rule, centroid
    """
    refuse_other_formats(path)
    text, names_are_sound = read_fis_text(path, encoding or choices_of(path).encoding)
    reader = _Reader(text, file_of(path).name)
    system = reader.system()
    if not names_are_sound:
        reader.remarks.append(
            "some names are in an unknown code page and were replaced by their positions; "
            "to keep them, name the encoding, such as encoding='cp1251'"
        )
    if reader.remarks:
        record(reader.source, "form", "; ".join(reader.remarks), warn=True)
    return system


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.remarks: list[str] = []
        self.sections = split_sections(text, source)
        self.header = self.sections["system", 0].entries()
        self.from_fuzzylite = bool(_FROM_FUZZYLITE.search(text))
        self.input_count = sum(role == "input" for role, _ in self.sections)

    def system(self) -> System:
        said = {key: unquoted(line.text) for key, line in self.header.items()}
        kind = _KINDS.get(said.get("type", "").lower())
        if "typereductionmethod" in said or (said.get("type") and not kind):
            raise InputError(f"{self.source}: only type-1 Mamdani and Sugeno systems are supported")
        methods = {
            word: said[key.lower()] for key, word in METHODS.items() if said.get(key.lower())
        }
        inputs, outputs = self._variables("input"), self._variables("output")
        rules, title = self._rules(inputs, outputs), self.header.get("name")
        name = self._fresh_name(title.text if title else "", Path(self.source).stem, set())
        with located(self.source):
            system = System(inputs, outputs, rules, name=name, **methods)
        if kind not in (None, system.kind):
            raise InputError(f"{self.source}: Type is {kind}, but the outputs are {system.kind}")
        self._account_for_keys(self.sections["system", 0])
        for key, word in METHODS.items():
            if word not in methods:
                record(self.source, "default", f"{key} is not given, so is {getattr(system, word)}")
        self._account_for_hedges(system)
        return system

    def _account_for_keys(self, section: Section) -> None:
        for key, line in section.entries().items():
            if not _KNOWN_KEYS.fullmatch(key) and key not in map(str.lower, METHODS):
                harmless = ("1", "true") if key == "enabled" else _NO_EFFECT
                matters = unquoted(line.text).lower() not in harmless
                detail = f"{key}={line.text[:40]} in {section.heading.text} is not used"
                advice = "; results may differ from the other tool's. Correct it or remove it"
                record(self.source, "not used", detail + advice * matters, warn=matters)

    def _account_for_hedges(self, system: System) -> None:
        base = system._engine.base
        if any(clause.power != 1 for clause in (*base.when.clauses, *base.then.clauses)):
            whose = "fuzzylite's hedges" if self.from_fuzzylite else "Octave's hedges, or powers"
            record(self.source, "form", f"the decimals in the rules are read as {whose}")
        if self.from_fuzzylite and any(c.negated or c.power != 1 for c in base.then.clauses):
            self.remarks.append(
                "a hedge or 'not' in a conclusion changes the term, as in Octave, where fuzzylite "
                "changes the rule's strength; conclude a plain term to get the same from both"
            )

    def _fresh_name(self, text: str, fallback: str, taken: set[str]) -> str:
        stem = unquoted(text)
        name = stem = stem if stem and "\ufffd" not in stem else fallback
        repeat = 1
        while name in taken:
            repeat += 1
            name = f"{stem} ({repeat})"
        if repeat > 1:
            record(self.source, "cell", f"the name {stem!r} is repeated, and is read as {name!r}")
        taken.add(name)
        return name

    def _compare_count(self, stated: Line | None, found: int, what: str) -> None:
        if stated and unquoted(stated.text).removesuffix(".0") != str(found):
            self.remarks.append(f"{stated.text} {what} are announced, but {found} were found")

    def _variables(self, role: str) -> list[Variable]:
        numbers = sorted(number for kind, number in self.sections if kind == role)
        if len(numbers) > MAX_VARIABLES:
            raise InputError(f"{self.source} has more than the limit of {MAX_VARIABLES} {role}s")
        if missing := set(range(1, max(len(numbers), 1) + 1)) - set(numbers):
            raise InputError(f"{self.source} has no [{role.capitalize()}{min(missing)}] section")
        self._compare_count(self.header.get(f"num{role}s"), len(numbers), f"{role}s")
        taken: set[str] = set()
        return [self._variable(self.sections[role, n], f"{role}{n}", taken) for n in numbers]

    def _variable(self, section: Section, fallback: str, taken: set[str]) -> Variable:
        entries, heading = section.entries(), section.heading
        if "range" not in entries:
            raise InputError(f"{heading.place}: {heading.text} has no Range")
        count = sum(bool(re.fullmatch(r"mf\d+", key)) for key in entries)
        if count > MAX_TERMS:
            raise InputError(f"{heading.place}: more than the limit of {MAX_TERMS:,} terms")
        self._compare_count(entries.get("nummfs"), count, f"terms of {heading.text}")
        self._account_for_keys(section)
        terms, term_names = [], set[str]()
        for key in (f"mf{number}" for number in range(1, count + 1)):
            if key not in entries:
                raise InputError(f"{heading.place}: {heading.text} has no {key.upper()}")
            with located(entries[key].place):
                terms.append(self._term(entries[key].text, key, term_names))
        name = self._fresh_name(entries["name"].text if "name" in entries else "", fallback, taken)
        with located(entries["range"].place):
            return Variable(name, numbers_in(entries["range"].text), terms)

    def _term(self, text: str, fallback: str, taken: set[str]) -> Term:
        if not (parts := _TERM.fullmatch(text)):
            raise InputError(f"expected a term like 'low':'trimf',[0 1 2], not {text[:80]}")
        shape, parameters = _as_matlab_has_it(parts[2], numbers_in(parts[3]))
        needed = len(_shapes.PARAMETER_NAMES.get(shape, ())) or self.input_count + 1
        # MATLAB leaves spare parameters behind and ignores them. For a Sugeno term, a spare one
        # that is not zero could be the constant, so it is refused.
        if shape not in _shapes.SUGENO_SHAPES or not any(parameters[needed:]):
            if parameters[needed:]:
                record(self.source, "not used", f"the spare parameters of {text[:80]}")
            parameters = parameters[:needed]
        return Term(self._fresh_name(parts[1].strip(), fallback, taken), shape, parameters)

    def _rules(self, inputs: list[Variable], outputs: list[Variable]) -> list[Rule]:
        if ("rules", 0) not in self.sections:
            raise InputError(f"{self.source} has no [Rules] section; is the file cut short?")
        lines, rules = self.sections["rules", 0].lines, []
        if len(lines) > MAX_RULES:
            raise InputError(f"{self.source} has more than the limit of {MAX_RULES:,} rules")
        self._compare_count(self.header.get("numrules"), len(lines), "rules")
        when, then = (_Numbering(side, self.from_fuzzylite) for side in (inputs, outputs))
        for line in lines:
            with located(line.place):
                rules.append(_rule(line.text, when, then))
        return rules


def _as_matlab_has_it(shape: str, p: list[float]) -> tuple[str, list[float]]:
    """Return a shape's name and parameters, with fuzzylite's ramp and rectangle translated."""
    if shape == "rampmf" and len(p) == 2 and p[0] != p[1]:
        return "linsmf" if p[0] < p[1] else "linzmf", sorted(p)
    if shape == "rectmf" and len(p) == 2:
        return "trapmf", sorted(p * 2)
    return _shapes.shape_named(shape), p


class _Numbering:
    """Turns a rule's numbers into words: 0 is unused, -2 is "not", and 2.20 is Octave's hedge."""

    def __init__(self, variables: Sequence[Variable], from_fuzzylite: bool) -> None:
        self.variables = variables
        self.from_fuzzylite = from_fuzzylite
        self._phrases: dict[tuple[int, float], str] = {}

    def terms(self, numbers: Sequence[float]) -> dict[str, str]:
        used = (key for key in enumerate(numbers) if key[1] != 0)
        return {
            self.variables[key[0]].name: self._phrases.get(key) or self._add(*key) for key in used
        }

    def _add(self, position: int, number: float) -> str:
        variable = self.variables[position]
        term, fraction = divmod(abs(number), 1)
        if not 1 <= term <= len(variable.terms):
            count = len(variable.terms)
            raise InputError(f"{variable.name!r} has {count} terms, so there is no term {number:g}")
        power: float | str | None = round(10 * fraction, 6) or 1.0
        if self.from_fuzzylite:
            power = FUZZYLITE_HEDGES.get(round(fraction, 6))
        if power is None:
            raise InputError(f"{number:g} is not one of fuzzylite's hedges; use one at a time")
        clause = Clause(position, int(term) - 1, number < 0, power)
        return self._phrases.setdefault((position, number), clause.phrase(self.variables))


def _rule(text: str, when: _Numbering, then: _Numbering) -> Rule:
    if sentence := re.fullmatch(r"(?:\d+\. ?)?(if .*)", text, re.IGNORECASE):
        return parse_rule(sentence[1])
    if not (parts := _RULE.fullmatch(text)):
        raise InputError(f"expected a rule like 1 2, 3 (1) : 1, not {text[:80]!r}")
    groups = [numbers_in(group) for group in parts[1].split(",")]
    numbers, inputs = [n for group in groups for n in group], len(when.variables)
    if len(numbers) != inputs + len(then.variables) or (
        len(groups) == 2 and len(groups[0]) != inputs
    ):
        raise InputError(
            f"the rule {text[:80]!r} should have {inputs} numbers for the inputs, "
            f"then {len(then.variables)} for the outputs"
        )
    weight, connective = numbers_in(parts[2] or "1"), numbers_in(parts[3] or "1")
    if len(weight) != 1 or len(connective) != 1 or connective[0] not in _CONNECTIVES:
        raise InputError(f"the rule {text[:80]!r} should end (weight) : 1 for AND, or : 2 for OR")
    if _ANY in numbers[:inputs]:
        if _CONNECTIVES[int(connective[0])] == "or":  # it always holds, so the rule does
            numbers[:inputs], connective = [0] * inputs, [1]
        numbers[:inputs] = [0 if number == _ANY else number for number in numbers[:inputs]]
    conditions, conclusions = when.terms(numbers[:inputs]), then.terms(numbers[inputs:])
    return Rule(conditions, conclusions, weight[0], _CONNECTIVES[int(connective[0])])
