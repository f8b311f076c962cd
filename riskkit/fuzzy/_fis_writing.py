"""Writing a ``.fis`` file that MATLAB and Octave's stricter toolkit both run."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from riskkit.errors import InputError, listing, warn
from riskkit.fuzzy import _shapes
from riskkit.fuzzy._fis import METHODS
from riskkit.fuzzy._fis_text import FUZZYLITE_HEDGES, MARK_AFTER_VALUE, NOTE, STANDS_FOR
from riskkit.fuzzy._rules import UNUSED, Side
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import Term, Variable
from riskkit.io import FilePath, write_whole

_STEP = 1e-9  # the share of a range over which a vertical side is made to rise
_DECIMALS = {hedge: decimals for decimals, hedge in FUZZYLITE_HEDGES.items()}


def write_fis(path: FilePath, system: System, *, octave: bool = False) -> Path:
    """Write a system as a ``.fis`` file in UTF-8, which :func:`read_fis` reads back unchanged.

    Octave's toolkit takes no spaces in names and no equal corners, so those lines are respelt,
    with the exact line in a comment. What it still cannot run brings a warning.

    Parameters
    ----------
    octave
        Write ``probor`` as ``algebraic_sum``. Octave knows only that name, and MATLAB the other.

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
    written = write_whole(path, "\n".join(_lines(system, octave)) + "\n")
    if obstacles := list(_obstacles(system, octave)):
        warn(f"{written.name}: Octave's toolkit cannot run {listing(obstacles)}")
    return written


def _obstacles(system: System, octave: bool) -> Iterator[str]:
    uses_or = any(rule.connective == "or" for rule in system.rules)
    used = [system.or_method] * uses_or + [system.aggregation] * (system.kind == "mamdani")
    if "probor" in used and not octave:
        yield "probor (pass octave=True to write its own name for it)"
    for power in _hedges(system):
        if isinstance(power, str) or round(power, 1) != power:
            yield f"the hedge ^{power}"
    for variable in system.variables.values():
        for term in variable.terms:
            if term.shape == "gbellmf" and term.parameters[1] % 1:
                yield f"the bell {term.name!r}, whose steepness is not a whole number"
            if term.shape == "pimf" and term.parameters[1] > term.parameters[2]:
                yield f"the term {term.name!r}, whose sides overlap"


def _hedges(system: System) -> list[float | str]:
    base = system._engine.base
    return list(dict.fromkeys(each.power for each in (*base.when.clauses, *base.then.clauses)))


def _lines(system: System, octave: bool) -> Iterator[str]:
    as_fuzzylite = any(isinstance(power, str) for power in _hedges(system))
    if as_fuzzylite:
        if odd := [power for power in _hedges(system) if power not in _DECIMALS]:
            raise InputError(f"no .fis file holds both fuzzylite's hedges and ^{odd[0]:g}")
        yield "% The decimals in the rules are fuzzylite's hedges."
    yield from ("[System]", *_named(system.name), f"Type='{system.kind}'", "Version=2.0")
    yield from (f"NumInputs={len(system.inputs)}", f"NumOutputs={len(system.outputs)}")
    yield f"NumRules={len(system.rules)}"
    for key, word in METHODS.items():
        exact = getattr(system, word)
        method = "algebraic_sum" if octave and exact == "probor" else exact
        if (system.kind, word) == ("sugeno", "aggregation"):
            method = "sum"  # Octave alone uses it, for rules that conclude the same number
        yield from _respelt(f"{key}='{method}'", f"{key}='{exact}'")
    for role, variables in (("Input", system.inputs), ("Output", system.outputs)):
        for number, variable in enumerate(variables, start=1):
            yield from ("", f"[{role}{number}]", *_named(variable.name))
            yield from (f"Range=[{_spaced(variable.range)}]", f"NumMFs={len(variable.terms)}")
            for place, term in enumerate(variable.terms, start=1):
                name = re.sub(r"[ =':,\[\]]", "_", term.name)
                shape, parameters = _without_steps(term, variable)
                yield from _respelt(
                    f"MF{place}='{name}':'{shape}',[{_spaced(parameters)}]",
                    f"MF{place}='{term.name}':'{term.shape}',[{_spaced(term.parameters)}]",
                )
    yield from ("", "[Rules]")
    base = system._engine.base
    sides = (_numbered(side, as_fuzzylite) for side in (base.when, base.then))
    for rule, when, then in zip(base.rules, *sides, strict=True):
        yield f"{when}, {then} ({_spaced([rule.weight])}) : {1 + (rule.connective == 'or')}"


def _named(name: str) -> list[str]:
    return _respelt(f"Name='{name.replace(' ', '_')}'", f"Name='{name}'")


def _respelt(written: str, exact: str) -> list[str]:
    return [exact] if written == exact else [f"{NOTE}{written}{STANDS_FOR}{exact}", written]


def _without_steps(term: Term, variable: Variable) -> tuple[str, Sequence[float]]:
    """Return a shape that Octave has, with sloping sides, and the same within the range."""
    low, high = variable.range
    span = high - low or 1.0

    def rising(foot: float, top: float) -> tuple[float, float]:
        top = top if foot < top else (foot + top) / 2
        step = span if top <= low else max(span * _STEP, math.ulp(top))
        return foot if foot < top else top - step, top

    def falling(top: float, foot: float) -> tuple[float, float]:
        top = top if top < foot else (foot + top) / 2
        step = span if top >= high else max(span * _STEP, math.ulp(top))
        return top, foot if top < foot else top + step

    p = term.parameters
    if corners := _shapes.corners(term.shape, p):
        a, b, c, d = corners
        if a <= -_shapes.FAR:
            a = b = min(low, c)
        if d >= _shapes.FAR:
            c = d = max(high, b)
        (a, b), (c, d) = rising(a, b), falling(c, d)
        return (
            ("trimf", (a, b, d)) if term.shape == "trimf" and b == c else ("trapmf", (a, b, c, d))
        )
    if term.shape == "pimf":
        return term.shape, (*rising(*p[:2]), *falling(*p[2:]))
    if term.shape in ("smf", "zmf"):
        return term.shape, rising(*p) if term.shape == "smf" else falling(*p)
    return term.shape, p


def _spaced(values: Sequence[float]) -> str:
    return " ".join(repr(value).removesuffix(".0").replace("inf", "Inf") for value in values)


def _numbered(side: Side, as_fuzzylite: bool) -> list[str]:
    words = {UNUSED: "0"}
    for position, clause in enumerate(side.clauses):
        plain = as_fuzzylite or clause.power == 1
        number = clause.term + 1 + (_DECIMALS[clause.power] if plain else float(clause.power) / 10)
        words[position] = f"{-number if clause.negated else number:.12g}"
    return [" ".join(words[choice] for choice in choices) for choices in side.choices.tolist()]
