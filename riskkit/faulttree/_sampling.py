"""Monte Carlo and Latin hypercube sampling of a gate's probability, in batches."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from riskkit.errors import InputError, RiskkitWarning, listing, unknown_name
from riskkit.faulttree._expressions import Expression, Program
from riskkit.faulttree._operators import OPERATORS

Top = Callable[[np.ndarray, int], np.ndarray]  # a table of events by trials, and the job's size

SAMPLINGS = ("random", "latin_hypercube")
MAX_TRIALS = 10**8
_BATCH_CELLS = 2**21
_HYPERCUBES = 20  # independent ones, whose scatter gives the sampling error
_CLIPPED_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Simulation:
    """The probability of a gate in each trial.

    Attributes
    ----------
    samples
        One value for each trial.
    point
        The probability with every input at its mean.
    sampling
        ``"random"`` or ``"latin_hypercube"``.

    Examples
    --------
    >>> from riskkit.distributions import uniform
    >>> from riskkit.faulttree import FaultTree
    >>> result = FaultTree({"top": "a"}, {"a": uniform(0, 0.2)}).simulate(10_000)
    >>> round(result.mean, 2), round(result.percentile(95), 2)
    (0.1, 0.19)
    """

    gate: str
    samples: np.ndarray
    point: float
    sampling: str = "random"
    _batch_ends: tuple[int, ...] = field(default=(), repr=False)

    @property
    def mean(self) -> float:
        return float(self.samples.mean())

    @property
    def sd(self) -> float:
        return float(self.samples.std(ddof=1)) if len(self.samples) > 1 else math.nan

    @property
    def standard_error(self) -> float:
        """The sampling error of the mean."""
        return self._error_of_mean(self.samples)

    def percentile(self, level: float) -> float:
        """The value below which `level` per cent of the trials fall."""
        return float(np.percentile(self.samples, _levels([level])[0]))

    def percentiles(self, levels: Sequence[float] = (5, 50, 95)) -> pd.DataFrame:
        """Each percentile, with the standard error that the number of trials leaves in it.

        The error in the share of trials below the percentile is carried back through the
        sample's own distribution, so no shape is assumed.
        """
        ordered, shares = np.sort(self.samples), _levels(levels) / 100
        values = np.quantile(ordered, shares)
        slack = np.array([self._error_of_mean(self.samples <= value) for value in values])
        slack = np.maximum(np.nan_to_num(slack), 1 / len(ordered))
        low, high = np.clip([shares - 2 * slack, shares + 2 * slack], 0, 1)
        slope = (np.quantile(ordered, high) - np.quantile(ordered, low)) / (high - low)
        table = {"probability": values, "standard_error": slope * slack}
        return pd.DataFrame(table, index=pd.Index(levels, name="percentile"))

    def _error_of_mean(self, values: np.ndarray) -> float:
        if self.sampling == "latin_hypercube":
            values = np.array([values[a:b].mean() for a, b in pairwise(self._batch_ends)])
        return float(values.std(ddof=1) / math.sqrt(len(values))) if len(values) > 1 else math.nan

    def __repr__(self) -> str:
        return (
            f"{self.gate}: mean {self.mean:.4g}, 5th to 95th percentile {self.percentile(5):.4g} "
            f"to {self.percentile(95):.4g} ({len(self.samples):,} trials)"
        )


def _levels(levels: Sequence[float]) -> np.ndarray:
    values = np.asarray(levels, dtype=float)
    if not np.all((values >= 0) & (values <= 100)):
        raise InputError(f"percentiles must be from 0 to 100, not {listing(levels)}")
    return values


def whole(name: str, value: Any) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}")
    return int(value)


def check_trials(trials: Any, seed: Any) -> int:
    whole("the seed", seed)
    if (
        not isinstance(trials, Integral | float)
        or not 1 <= float(trials) <= MAX_TRIALS
        or trials % 1
    ):
        raise InputError(f"trials must be a whole number from 1 to {MAX_TRIALS:,}, not {trials!r}")
    return int(trials)


def batch_size(program: Program) -> int:
    return min(max(_BATCH_CELLS // (len(program.steps) + len(program.events) + 1), 64), 2**15)


def sample(
    program: Program, top: Top, trials: int, seed: int, sampling: str
) -> tuple[np.ndarray, tuple[int, ...]]:
    """The top's value in each trial, and where the batches end."""
    if sampling not in SAMPLINGS:
        raise unknown_name("sampling", sampling, SAMPLINGS)
    least = min(_HYPERCUBES, trials) if sampling == "latin_hypercube" else 1
    batches = max(least, math.ceil(trials / batch_size(program)))
    ends = tuple(trials * i // batches for i in range(batches + 1))
    # A stream for each input, by name: changing one input leaves the others' draws as they were.
    streams = {step: _stream(seed, name) for step, name in program.inputs.items()}
    samples, clipped = np.empty(trials), Counter[str]()
    for start, stop in pairwise(ends):
        values = program.run(_drawer(streams, stop - start, sampling))
        table, cut = program.table(values, stop - start)
        samples[start:stop] = top(table, trials)
        clipped.update(cut)
    if often := [name for name, count in clipped.items() if count > _CLIPPED_SHARE * trials]:
        warnings.warn(
            f"up to {max(clipped.values()) / trials:.1%} of the draws for {listing(often)} fell "
            "outside 0 to 1 and were set to the nearer bound; choose a bounded distribution",
            RiskkitWarning,
            stacklevel=3,
        )
    return samples, ends


def _stream(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([seed, int.from_bytes(name.encode("utf-8"), "little")])


def _drawer(streams: dict[Expression, np.random.Generator], size: int, sampling: str) -> Any:
    def draw(step: Expression, arguments: list[Any]) -> Any:
        operator, stream = OPERATORS[step.operator], streams[step]
        if sampling == "latin_hypercube":
            return quantile(
                step, (stream.permutation(size) + stream.random(size)) / size, arguments
            )
        if operator.draw is None:
            return quantile(step, stream.random(size), arguments)
        try:
            return operator.draw(stream, size, *arguments)
        except ValueError:  # an argument that is itself random has left its range
            return np.full(size, np.nan)

    return draw


def quantile(deviate: Expression, shares: Any, arguments: list[Any]) -> Any:
    function = OPERATORS[deviate.operator].quantile
    assert function is not None
    return function(shares, *arguments)
