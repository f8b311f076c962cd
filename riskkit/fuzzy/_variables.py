"""Linguistic variables and their terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskkit.errors import InputError, located
from riskkit.fuzzy import _shapes
from riskkit.fuzzy._names import Names, refuse_repeats, tidy_name
from riskkit.fuzzy._shapes import Floats

MAX_TERMS = 10_000
ROUNDING = 1e-9  # of a range: smaller differences come from arithmetic


@dataclass(frozen=True)
class Term:
    """A word such as "low", and the membership function that says what it means.

    Parameters
    ----------
    name
        The word, as rules use it.
    shape
        MATLAB's name: ``trimf``, ``trapmf``, ``linsmf``, ``linzmf``, ``smf``, ``zmf``, ``pimf``,
        ``gaussmf``, ``gauss2mf``, ``gbellmf``, ``sigmf``, ``dsigmf`` or ``psigmf``; for the
        output of a Sugeno system, ``constant`` or ``linear``.
    parameters
        In MATLAB's order and the variable's units.

    Examples
    --------
    >>> Term("minor", "trimf", (0.2, 0.35, 0.5)).membership([0.2, 0.275, 0.35]).round(3)
    array([0. , 0.5, 1. ])
    """

    name: str
    shape: str
    parameters: Sequence[float]

    def __post_init__(self) -> None:
        with located(f"term {self.name!r}"):
            shape, parameters = _shapes.shape_named(self.shape), as_numbers(self.parameters)
            _shapes.check_parameters(shape, parameters)
        object.__setattr__(self, "name", tidy_name(self.name))
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "parameters", parameters)

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """What each parameter is, in words."""
        slopes = (f"slope {number}" for number in range(1, len(self.parameters)))
        return _shapes.PARAMETER_NAMES.get(self.shape) or (*slopes, "constant")

    def membership(self, values: ArrayLike) -> Floats:
        """Return the degree, from 0 to 1, to which each value belongs to the term."""
        x = np.asarray(values, dtype=float)
        degrees = _shapes.membership(self.shape, self.parameters, x.ravel())
        return np.where(np.isnan(x), np.nan, degrees.reshape(x.shape))


@dataclass(frozen=True, init=False)
class Variable:
    """An input or output: its name, its range and the terms that describe it.

    Parameters
    ----------
    name
        The column that holds its values.
    range
        The lowest and highest value, in the variable's own units.
    terms
        :class:`Term` objects; or names with corners (three for a triangle, four for a trapezoid,
        one for a Sugeno constant); or names alone, for evenly spaced triangles.

    Examples
    --------
    >>> wear = Variable("wear", (0, 10), ["low", "medium", "high"])
    >>> wear.term("medium").parameters
    (0.0, 5.0, 10.0)
    >>> wear.memberships([4])
          low  medium  high
    wear
    4.0   0.2     0.8   0.0
    """

    name: str
    range: tuple[float, float]
    terms: tuple[Term, ...]

    def __init__(
        self,
        name: str,
        range: Sequence[float],
        terms: Iterable[Term] | Iterable[str] | Mapping[str, Sequence[float] | float],
    ) -> None:
        object.__setattr__(self, "name", tidy_name(name))
        with located(f"variable {self.name!r}"):
            object.__setattr__(self, "range", _as_range(range))
            object.__setattr__(self, "terms", _as_terms(terms, self.range))
            refuse_repeats(self.term_names, "term")

    @property
    def term_names(self) -> list[str]:
        """The names of the terms, in order."""
        return [term.name for term in self.terms]

    def term(self, name: str) -> Term:
        """Return the term of this name."""
        return self.terms[self._names.position(name, f"{self.name} term")]

    def memberships(self, values: ArrayLike) -> pd.DataFrame:
        """Return the degree to which each value (a row) belongs to each term (a column)."""
        x = np.atleast_1d(np.asarray(values, dtype=float))
        degrees = {term.name: term.membership(x) for term in self.terms}
        return pd.DataFrame(degrees, index=pd.Index(x, name=self.name))

    @cached_property
    def _names(self) -> Names:
        return Names(self.term_names)


def landmarks(variable: Variable) -> Floats:
    """Return the ends of the range and every corner of a term between them, in order."""
    points = [x for term in variable.terms for x in _shapes.landmarks(term.shape, term.parameters)]
    return np.unique(np.clip([*variable.range, *points], *variable.range))


def steps_through(variable: Variable, points: int) -> Floats:
    """Return even steps over the range, and the terms' corners, where a gap or peak may hide."""
    corners, even = landmarks(variable), np.linspace(*variable.range, points)
    apart = np.abs(even[:, None] - corners).min(axis=1) > ROUNDING * np.ptp(variable.range)
    return np.union1d(even[apart], corners)


def as_numbers(values: object) -> tuple[float, ...]:
    """Return one number or several as a tuple of floats."""
    try:
        return tuple(np.asarray(values, dtype=float).ravel().tolist())
    except (TypeError, ValueError):
        raise InputError(f"{values!r} is not a list of numbers") from None


def _as_range(values: Sequence[float]) -> tuple[float, float]:
    ends = as_numbers(values)
    if len(ends) != 2 or not np.isfinite(ends[1] - ends[0]) or ends[0] > ends[1]:
        raise InputError(f"the range must be two finite numbers, the lower first, not {ends}")
    return ends[0], ends[1]


def _as_terms(terms: Iterable[object], ends: tuple[float, float]) -> tuple[Term, ...]:
    given = list(terms)
    if len(given) > MAX_TERMS:
        raise InputError(f"{len(given):,} terms are more than the limit of {MAX_TERMS:,}")
    if isinstance(terms, Mapping):
        return tuple(term_from_corners(name, corners) for name, corners in terms.items())
    if len(ready := [term for term in given if isinstance(term, Term)]) == len(given):
        return tuple(ready)
    if isinstance(terms, str) or len(given) < 2 or not all(isinstance(n, str) for n in given):
        raise InputError("give Term objects, names with their corners, or two or more names")
    peaks = [ends[0], *np.linspace(*ends, len(given)), ends[1]]
    return tuple(Term(str(name), "trimf", peaks[i : i + 3]) for i, name in enumerate(given))


def term_from_corners(name: str, corners: object) -> Term:
    """Return the constant, triangle or trapezoid that has this many parameters."""
    parameters = as_numbers(corners)
    shape = {1: "constant", 3: "trimf", 4: "trapmf"}.get(len(parameters))
    if shape is None:
        raise InputError(f"term {name!r}: give three or four corners, or name the shape")
    return Term(name, shape, parameters)
