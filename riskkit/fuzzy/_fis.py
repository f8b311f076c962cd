"""MATLAB's ``.fis`` format, as MATLAB, Octave and fuzzylite write it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from riskkit.errors import InputError, RiskkitWarning, located
from riskkit.fuzzy import _shapes
from riskkit.fuzzy._fis_text import (
    MARK_AFTER_VALUE,
    Line,
    Section,
    numbers_in,
    read_fis_text,
    split_sections,
    unquoted,
)
from riskkit.fuzzy._rules import MAX_RULES, UNUSED, Clause, Rule, Side, parse_rule
from riskkit.fuzzy._system import MAX_VARIABLES, System
from riskkit.fuzzy._variables import MAX_TERMS, Term, Variable
from riskkit.io import FilePath, write_whole

_METHODS = {
    "AndMethod": "and_method",
    "OrMethod": "or_method",
    "ImpMethod": "implication",
    "AggMethod": "aggregation",
    "DefuzzMethod": "defuzzifier",
}
_KINDS = {"mamdani": "mamdani"} | dict.fromkeys(["sugeno", "tsk", "ts", "takagi-sugeno"], "sugeno")
_TERM = re.compile(r"(.*): ?['\"‘’]?([\w ]+)['\"’]? ?,? ?(\[[^\[\]]*\])")
_RULE = re.compile(r"([^():]+)(?:\(([^()]+)\))? ?(?:: ?(\S+))?")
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
    >>> x, y = Variable("x", (0, 1), ["low", "high"]), Variable("y", (0, 1), ["low", "high"])
    >>> _ = write_fis("demo.fis", System([x], [y], ["if x is low then y is high"], name="demo"))
    >>> read_fis("demo.fis")
    Mamdani system 'demo': x -> y; 1 rule, centroid
    """
    text, names_are_sound = read_fis_text(path, encoding)
    reader = _Reader(text, Path(path).name)
    system = reader.system()
    if not names_are_sound:
        reader.remarks.append(
            "some names are in an unknown code page and were replaced by their positions; "
            "to keep them, name the encoding, such as encoding='cp1251'"
        )
    if reader.remarks:
        warnings.warn(f"{reader.source}: {'; '.join(reader.remarks)}", RiskkitWarning, stacklevel=2)
    return system


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.remarks: list[str] = []
        self.sections = split_sections(text, source)
        self.header = self.sections["system", 0].entries()
        self.input_count = sum(role == "input" for role, _ in self.sections)

    def system(self) -> System:
        said = {key: unquoted(line.text) for key, line in self.header.items()}
        kind = _KINDS.get(said.get("type", "").lower())
        if "typereductionmethod" in said or (said.get("type") and not kind):
            raise InputError(f"{self.source}: only type-1 Mamdani and Sugeno systems are supported")
        methods = {
            word: said[key.lower()] for key, word in _METHODS.items() if said.get(key.lower())
        }
        inputs, outputs = self._variables("input"), self._variables("output")
        rules, title = self._rules(inputs, outputs), self.header.get("name")
        name = _fresh_name(title.text if title else "", Path(self.source).stem, set())
        with located(self.source):
            system = System(inputs, outputs, rules, name=name, **methods)
        if kind not in (None, system.kind):
            raise InputError(f"{self.source}: Type is {kind}, but the outputs are {system.kind}")
        return system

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
        terms, term_names = [], set[str]()
        for key in (f"mf{number}" for number in range(1, count + 1)):
            if key not in entries:
                raise InputError(f"{heading.place}: {heading.text} has no {key.upper()}")
            with located(entries[key].place):
                terms.append(self._term(entries[key].text, key, term_names))
        name = _fresh_name(entries["name"].text if "name" in entries else "", fallback, taken)
        with located(entries["range"].place):
            return Variable(name, numbers_in(entries["range"].text), terms)

    def _term(self, text: str, fallback: str, taken: set[str]) -> Term:
        if not (parts := _TERM.fullmatch(text)):
            raise InputError(f"expected a term like 'low':'trimf',[0 1 2], not {text[:80]}")
        shape, parameters = _shapes.shape_named(parts[2]), numbers_in(parts[3])
        needed = len(_shapes.PARAMETER_NAMES.get(shape, ())) or self.input_count + 1
        # MATLAB leaves spare parameters behind and ignores them. For a Sugeno term, a spare one
        # that is not zero could be the constant, so it is refused.
        if shape not in _shapes.SUGENO_SHAPES or not any(parameters[needed:]):
            parameters = parameters[:needed]
        return Term(_fresh_name(parts[1].strip(), fallback, taken), shape, parameters)

    def _rules(self, inputs: list[Variable], outputs: list[Variable]) -> list[Rule]:
        if ("rules", 0) not in self.sections:
            raise InputError(f"{self.source} has no [Rules] section; is the file cut short?")
        lines, rules = self.sections["rules", 0].lines, []
        if len(lines) > MAX_RULES:
            raise InputError(f"{self.source} has more than the limit of {MAX_RULES:,} rules")
        self._compare_count(self.header.get("numrules"), len(lines), "rules")
        when, then = _Numbering(inputs), _Numbering(outputs)
        for line in lines:
            with located(line.place):
                rules.append(_rule(line.text, when, then))
        return rules


def _fresh_name(text: str, fallback: str, taken: set[str]) -> str:
    stem = unquoted(text)
    name = stem = stem if stem and "\ufffd" not in stem else fallback
    repeat = 1
    while name in taken:
        repeat += 1
        name = f"{stem} ({repeat})"
    taken.add(name)
    return name


class _Numbering:
    """Turns a rule's numbers into words: 0 is unused, -2 is "not", and 2.20 is Octave's hedge."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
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
        clause = Clause(position, int(term) - 1, number < 0, round(10 * fraction, 6) or 1.0)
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
    conditions, conclusions = when.terms(numbers[:inputs]), then.terms(numbers[inputs:])
    return Rule(conditions, conclusions, weight[0], _CONNECTIVES[int(connective[0])])


def write_fis(path: FilePath, system: System) -> Path:
    """Write a system as a ``.fis`` file in UTF-8, which :func:`read_fis` reads back unchanged.

    Hedges and the operators that only Octave has are written as Octave writes them.

    Examples
    --------
    >>> x, y = Variable("x", (0, 1), ["low", "high"]), Variable("y", (0, 1), ["low", "high"])
    >>> path = write_fis("demo.fis", System([x], [y], ["if x is not low then y is high"]))
    >>> path.read_text().splitlines()[-2:]
    ['[Rules]', '-1, 2 (1) : 1']
    """
    variables = system.variables.values()
    for name in (system.name, *(n for v in variables for n in (v.name, *v.term_names))):
        if MARK_AFTER_VALUE.search(name):
            raise InputError(f"in a .fis file the name {name!r} would start a comment; change it")
    return write_whole(path, "\n".join(_lines(system)) + "\n")


def _lines(system: System) -> Iterator[str]:
    yield from ("[System]", f"Name='{system.name}'", f"Type='{system.kind}'", "Version=2.0")
    yield from (f"NumInputs={len(system.inputs)}", f"NumOutputs={len(system.outputs)}")
    yield f"NumRules={len(system.rules)}"
    yield from (f"{key}='{getattr(system, word)}'" for key, word in _METHODS.items())
    for role, variables in (("Input", system.inputs), ("Output", system.outputs)):
        for number, variable in enumerate(variables, start=1):
            yield from ("", f"[{role}{number}]", f"Name='{variable.name}'")
            yield from (f"Range=[{_spaced(variable.range)}]", f"NumMFs={len(variable.terms)}")
            for place, term in enumerate(variable.terms, start=1):
                yield f"MF{place}='{term.name}':'{term.shape}',[{_spaced(term.parameters)}]"
    yield from ("", "[Rules]")
    base = system._engine.base
    for rule, when, then in zip(
        base.rules, _numbered(base.when), _numbered(base.then), strict=True
    ):
        yield f"{when}, {then} ({_spaced([rule.weight])}) : {1 + (rule.connective == 'or')}"


def _spaced(values: Sequence[float]) -> str:
    return " ".join(repr(value).removesuffix(".0").replace("inf", "Inf") for value in values)


def _numbered(side: Side) -> list[str]:
    words = {UNUSED: "0"}
    for position, clause in enumerate(side.clauses):
        number = clause.term + 1 + (0 if clause.power == 1 else clause.power / 10)
        words[position] = f"{-number if clause.negated else number:.12g}"
    return [" ".join(words[choice] for choice in choices) for choices in side.choices.tolist()]
