"""Checks of a rule base: gaps, conflicts, and places where an output falls as an input rises."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskkit.errors import InputError
from riskkit.fuzzy._names import described
from riskkit.fuzzy._rules import UNUSED, RuleBase
from riskkit.fuzzy._search import Search
from riskkit.fuzzy._system import System
from riskkit.fuzzy._variables import ROUNDING

MAX_TRIED = 20_000_000
MAX_COMBINATIONS = 1_000_000
_LISTED = 1_000
_FALL_COLUMNS = ["output", "input", "fall", "from", "to", "where"]


@dataclass(frozen=True, eq=False, repr=False)
class Review:
    """What :func:`check` found.

    Attributes
    ----------
    gaps
        Inputs for which some output has no value: up to 1,000 of those found.
    gap_share
        The share of all the points tried that are gaps.
    missing_rules
        Combinations of terms that no rule names (up to 1,000), or None if there are more than
        a million combinations to look through.
    conflicts
        Rules with the same conditions and different conclusions.
    falls
        For each output and input, the largest ``fall`` of the output while that input alone rises
        ``from`` one value ``to`` another, and ``where`` the other inputs stand. 0 if none.
    unused_terms
        Terms that no rule names.
    """

    gaps: pd.DataFrame
    gap_share: float
    missing_rules: pd.DataFrame | None
    conflicts: pd.DataFrame
    falls: pd.DataFrame
    unused_terms: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """Each check, with its finding in words."""
        return pd.DataFrame(self._findings(), columns=["check", "finding"]).set_index("check")

    def __repr__(self) -> str:
        return "\n".join(f"{subject}: {finding}" for subject, finding in self._findings())

    def _findings(self) -> Iterator[tuple[str, str]]:
        gaps = f"no value at {100 * self.gap_share:.3g}% of the points tried"
        yield "gaps", _with_example(gaps, self.gaps)
        if self.missing_rules is None:
            yield "missing rules", "too many combinations of terms to look through"
        else:
            count = len(self.missing_rules)
            missing = f"{count:,}{' or more' if count == _LISTED else ''} missing"
            yield "missing rules", _with_example(missing, self.missing_rules)
        yield "conflicts", _with_example(f"{len(self.conflicts):,} found", self.conflicts)
        yield "unused terms", "; ".join(self.unused_terms[:10]) or "none"
        for output, name, fall, start, end, where in self.falls.itertuples(index=False):
            place = f"from {start:.4g} to {end:.4g}" + (f", at {where}" if where else "")
            finding = f"falls by {fall:.3g} {place}" if fall else "never falls"
            yield f"{output} as {name} rises", finding


def _with_example(finding: str, cases: pd.DataFrame) -> str:
    return f"{finding}, such as {described(cases.iloc[0].items())}" if len(cases) else "none"


def check(system: System, *, points: int = 101, lines: int = 2_601, seed: int = 0) -> Review:
    """Look through a rule base for gaps, conflicts and outputs that fall as an input rises.

    Conflicts, missing rules and unused terms are read from the rules. Gaps and falls are searched
    for: each input in turn runs through its range while the others stand still, and the largest
    fall is then followed to nearby lines. What is reported is real; a finer search may find more.

    Parameters
    ----------
    points
        Evenly spaced values along each line. The corners of the input's terms are added.
    lines
        The most lines for each input. The other inputs stand on the finest even grid that this
        allows or, if that would be too coarse, at random values.
    seed
        For those random values.

    Examples
    --------
    >>> from riskkit.fuzzy import Variable
    >>> x = Variable("x", (0, 10), {"low": (0, 0, 4), "high": (6, 10, 10)})
    >>> y = Variable("y", (0, 10), {"low": (0, 2, 4), "high": (6, 8, 10)})
    >>> review = check(System([x], [y], ["if x is low then y is low"]))
    >>> review.table.loc[["gaps", "missing rules"], "finding"].tolist()
    ['no value at 60.4% of the points tried, such as x = 4', '1 missing, such as x = high']
    """
    if points < 2 or lines < 1 or points * lines > MAX_TRIED:
        raise InputError(f"give 2 or more points, on 1 or more lines, and {MAX_TRIED:,} at most")
    generator = np.random.default_rng(seed)
    gaps, falls, gap_count, tried = [], [], 0, 0
    for variable in system.inputs:
        search = Search(system, variable, points)
        stations = search.stations(lines, generator)
        rows, results = search.along(stations)
        empty = np.flatnonzero(results.isna().any(axis=1))
        gaps.append(rows.iloc[empty[:_LISTED]])
        gap_count, tried = gap_count + len(empty), tried + len(rows)
        for output in system.outputs:
            fall = search.deepest(stations, results[output.name])
            if fall.size <= ROUNDING * np.ptp(output.range):
                falls.append((output.name, variable.name, 0.0, np.nan, np.nan, ""))
                continue
            fall = search.deepened(fall, output.name, lines)
            where = described(zip((v.name for v in search.others), fall.station, strict=True))
            falls.append((output.name, variable.name, fall.size, fall.start, fall.end, where))
    base = system._engine.base
    return Review(
        gaps=pd.concat(gaps).drop_duplicates().head(_LISTED).reset_index(drop=True),
        gap_share=gap_count / tried,
        missing_rules=_missing_rules(base),
        conflicts=_conflicts(base),
        falls=pd.DataFrame(falls, columns=_FALL_COLUMNS).astype({"fall": float}),
        unused_terms=_unused_terms(base),
    )


def _conflicts(base: RuleBase) -> pd.DataFrame:
    alike: dict[tuple[bytes, bool], list[int]] = {}
    for position, rule in enumerate(base.rules):
        if rule.weight > 0:
            conditions = base.when.choices[position].tobytes()
            is_or = rule.connective == "or" and len(rule.when) > 1
            alike.setdefault((conditions, is_or), []).append(position)
    found = []
    for group in alike.values():
        for output in base.then.variables:
            said = {n + 1: t for n in group if (t := base.rules[n].then.get(output.name))}
            if len(set(said.values())) > 1:
                found.append((", ".join(map(str, said)), output.name, ", ".join(said.values())))
    return pd.DataFrame(found, columns=["rules", "output", "conclusions"])


def _missing_rules(base: RuleBase) -> pd.DataFrame | None:
    inputs = base.when.variables
    divided = [i for i, variable in enumerate(inputs) if len(variable.terms) > 1]
    sizes = [len(inputs[i].terms) for i in divided]
    if math.prod(sizes) > MAX_COMBINATIONS:
        return None
    covered = np.zeros(sizes, dtype=bool)
    for position, rule in enumerate(base.rules):
        if rule.weight == 0 or (base.then.choices[position] == UNUSED).all():
            continue
        clauses = base.when.of(position)
        for together in [[c] for c in clauses] if rule.connective == "or" else [clauses]:
            terms = [np.arange(size) for size in sizes]
            for clause in (c for c in together if c.variable in divided):
                axis = divided.index(clause.variable)
                terms[axis] = terms[axis][(terms[axis] == clause.term) != clause.negated]
            covered[np.ix_(*terms)] = True
    missing = np.argwhere(~covered)[:_LISTED].T
    pairs = zip((inputs[i] for i in divided), missing, strict=True)
    return pd.DataFrame({v.name: np.array(v.term_names)[terms] for v, terms in pairs})


def _unused_terms(base: RuleBase) -> tuple[str, ...]:
    unused = []
    for side in (base.when, base.then):
        used = {(clause.variable, clause.term) for clause in side.clauses}
        for i, variable in enumerate(side.variables):
            names = [name for j, name in enumerate(variable.term_names) if (i, j) not in used]
            unused += [f"{variable.name} is {name}" for name in names]
    return tuple(unused)
