"""Evaluation of any number of rows, block by block, with an account of the doubtful ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.fuzzy._exact import Exact
from riskkit.fuzzy._inference import Engine, Sampled, Sugeno
from riskkit.fuzzy._operators import SUGENO_DEFUZZIFIERS
from riskkit.fuzzy._rows import Rows
from riskkit.fuzzy._shapes import Floats
from riskkit.fuzzy._straight import Straight, is_straight

MAX_POINTS = 100_001
# Rows x (clauses of all rules + grid points) from which loading the compiled loops pays off.
COMPILED_FROM = 50_000_000
_ROWS_NAMED = 5

Evaluator = Sampled | Sugeno | Exact | Straight


def choose_evaluator(engine: Engine, row_count: int, points: int, exact: bool) -> Evaluator:
    """Return the quickest way to get the answer asked for."""
    if not isinstance(points, int | np.integer) or not 2 <= points <= MAX_POINTS:
        raise InputError(f"points must be a whole number from 2 to {MAX_POINTS:,}, not {points!r}")
    if engine.defuzzifier in SUGENO_DEFUZZIFIERS:
        return Sugeno(engine)
    if exact and engine.defuzzifier != "centroid":
        raise InputError(f"only the centroid can be exact; for {engine.defuzzifier}, raise points")
    if exact:
        return Straight(engine) if is_straight(engine) else Exact(engine)
    if (
        _can_compile(engine)
        and row_count * (engine.base.when.choices.size + points) > COMPILED_FROM
    ):
        from riskkit.fuzzy._compiled import Compiled

        return Compiled(engine, points)
    return Sampled(engine, points)


def _can_compile(engine: Engine) -> bool:
    return (
        (engine.aggregation, engine.defuzzifier) == ("max", "centroid")
        and {engine.and_method, engine.implication} <= {"min", "prod"}
        and engine.or_method in ("max", "probor")
    )


@dataclass
class _Tally:
    """How many rows have one kind of trouble, and the first few."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, start: int, troubled: NDArray[np.bool_]) -> None:
        positions = np.flatnonzero(troubled)
        self.count += positions.size
        self.first += (start + positions[: _ROWS_NAMED - len(self.first)]).tolist()


class Evaluation:
    """The outputs (outputs x rows) for some rows, and what a user should be told about them."""

    def __init__(self, evaluator: Evaluator, rows: Rows) -> None:
        self._rows = rows
        self._inputs = evaluator.engine.base.when.variables
        self._outputs = evaluator.engine.base.then.variables
        self._troubles: dict[str, _Tally] = {}
        self.values = np.empty((len(self._outputs), len(rows.index)))
        for start in range(0, len(rows.index), evaluator.block_rows):
            block = slice(start, start + evaluator.block_rows)
            columns = [np.array(column[block], dtype=float) for column in rows.columns]
            missing = self._screen(start, columns)
            for output, values in enumerate(evaluator(columns)):
                self._note(self._gap(output), start, np.isnan(values) & ~missing)
                values[missing] = np.nan
                self.values[output, block] = values

    def remarks(self) -> list[str]:
        """Return a sentence for each kind of trouble, naming the first rows."""
        return [kind.replace("\n", self._name(tally)) for kind, tally in self._troubles.items()]

    def _screen(self, start: int, columns: Sequence[Floats]) -> NDArray[np.bool_]:
        """Note values out of range, blank out the missing ones and return which rows have any."""
        missing = np.zeros(len(columns[0]), dtype=bool)
        for variable, values in zip(self._inputs, columns, strict=True):
            low, high = variable.range
            if low <= values.min() and values.max() <= high:
                continue
            absent = ~np.isfinite(values)
            values[absent] = low
            missing |= absent
            name = variable.name
            self._note(f"{name} is missing or infinite in \n, so the result is NaN.", start, absent)
            outside = (
                f"{name} is outside its range of {low:g} to {high:g} in \n, and used as given."
            )
            self._note(outside, start, (values < low) | (values > high))
        return missing

    def _gap(self, output: int) -> str:
        return (
            f"No rule fires within the range of {self._outputs[output].name} in \n, so it is NaN."
        )

    def _note(self, sentence: str, start: int, troubled: NDArray[np.bool_]) -> None:
        """Count rows under a sentence, in which a line break marks the place for their names."""
        if troubled.any():
            self._troubles.setdefault(sentence, _Tally()).add(start, troubled)

    def _name(self, tally: _Tally) -> str:
        first = tally.first[0]
        pairs = zip(self._inputs, self._rows.columns, strict=True)
        values = ", ".join(f"{variable.name} = {column[first]:g}" for variable, column in pairs)
        labels = [str(self._rows.index[position]) for position in tally.first]
        labels[0] += f" ({values})"
        more = f" and {tally.count - len(labels):,} more" if tally.count > len(labels) else ""
        return f"{'row' if tally.count == 1 else 'rows'} {', '.join(labels)}{more}"
