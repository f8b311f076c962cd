"""Which parameters an answer hangs on: a tornado and Sobol indices, for any notebook."""

import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing, warn
from riskkit.io import held_back
from riskkit.notebook._ranges import Range, range_of, with_values
from riskkit.notebook._settings import NotebookSettings

Settings = TypeVar("Settings", bound=NotebookSettings)

_SIZES = [2**power for power in range(4, 17)]
_RESAMPLES, _AT_ONCE = 500, 20
_ROUNDING = 1e-12  # an output that varies by less than this share of itself does not move


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """How an output follows the parameters. Each table has a row for each parameter.

    Attributes
    ----------
    label : str
        The output's name.
    base : float
        The output at the settings.
    tornado : pandas.DataFrame
        One parameter at a time, widest first: its ``base``, ``low`` and ``high`` values, the
        output ``at_low`` and ``at_high``, and the ``swing`` between them.
    sobol : pandas.DataFrame
        All at once, largest first: the share of the output's variance that a parameter causes
        alone (``first_order``) and with others (``total``), each with the ``_low`` and ``_high``
        ends of a 95% interval. They are NaN if the output does not move.
    samples : pandas.DataFrame
        The independent draws of the parameters.
    outputs : pandas.Series
        The output for each of those draws.
    unset : tuple of str
        Parameters that have no value in the settings. Their medians stand in, in `base`.
    """

    label: str
    base: float
    tornado: pd.DataFrame
    sobol: pd.DataFrame
    samples: pd.DataFrame
    outputs: pd.Series
    unset: tuple[str, ...]

    @property
    def moves(self) -> bool:
        """Whether the output varies among the samples."""
        return bool(self.sobol["total"].notna().any())

    @property
    def table(self) -> pd.DataFrame:
        """The tornado beside the indices, with the largest total index first."""
        return self.tornado.join(self.sobol).loc[self.sobol.index]

    def __repr__(self) -> str:
        if not self.moves:
            where = "among the samples" if self.tornado["swing"].any() else "over these ranges"
            return f"{self.label} does not move {where}: it stays at {self.outputs.iloc[0]:.4g}."
        low, high = self.outputs.quantile([0.05, 0.95])
        leaders = (
            f"{name} {row['total']:.2f} ({row['total_low']:.2f} to {row['total_high']:.2f})"
            for name, row in self.sobol.iterrows()
        )
        medians = f" (with the median for {listing(self.unset)})" * bool(self.unset)
        return (
            f"{self.label} is {self.base:.4g} at the settings{medians}, and from {low:.4g} to "
            f"{high:.4g} in 90% of samples.\n"
            f"Total Sobol indices, with 95% intervals: {listing(leaders, most=3)}."
        )


def sensitivity(
    settings: Settings,
    ranges: Mapping[str, Any],
    output: Callable[[Settings], float],
    *,
    label: str = "Output",
    samples: int = 256,
    seed: int = 0,
    progress: bool = True,
) -> Sensitivity:
    """Find which parameters move an output: one at a time, and all at once.

    Parameters
    ----------
    settings
        Any notebook's. Parameters without a range keep these values.
    ranges
        For each parameter, or entry of one such as ``"weights.Severity"``: a pair (low, high),
        within which every value is as likely, or a frozen SciPy distribution. Whole-number
        parameters stay whole.
    output
        A function that takes settings and returns one number.
    label
        The output's name, for the text and the figure.
    samples
        A power of 2. The output is found about ``samples * (len(ranges) + 2)`` times.

    Examples
    --------
    >>> from riskkit.studies.waterway import Settings, analyse
    >>> settings = Settings.default(weights={"Severity": 0.6, "Occurrence": 0.3, "Detection": 0.1})
    >>> ranges = {"weights.Severity": (0.3, 0.8), "weights.Detection": (0.09, 0.11)}
    >>> def score(settings):
    ...     return analyse(settings).ranking.scores["FM7"]
    >>> sensitivity(settings, ranges, score, samples=16).sobol.index[0]
    'weights.Severity'
    """
    from scipy.stats import qmc

    _check(settings, ranges, output, samples, seed)
    varied = {name: range_of(settings, name, given) for name, given in ranges.items()}
    each, count, rng = list(varied.values()), len(varied), np.random.default_rng(seed)
    if len({one.path for one in each}) < count:
        raise InputError(f"two of the ranges name the same parameter: {listing(varied)}")
    shares = qmc.Sobol(2 * count, bits=64, rng=rng).random(samples).T
    a, b = np.split(np.array([r.at(s) for r, s in zip(each * 2, shares, strict=True)]).T, 2, axis=1)
    base, low, high = np.array([(one.base, one.low, one.high) for one in each]).T
    alone = np.eye(count, dtype=bool)
    ends = [base, np.where(alone, low, base), np.where(alone, high, base)]
    rows = np.vstack([*ends, a, b, *(np.where(swapped, b, a) for swapped in alone)])
    found = _evaluate(settings, varied, output, rows, progress)

    index = pd.Index(list(varied), name="parameter")
    at_low, at_high = found[1 : 1 + 2 * count].reshape(2, count)
    columns = {"base": base, "low": low, "high": high, "at_low": at_low, "at_high": at_high}
    swing = np.abs(at_high - at_low)
    swing[swing <= _ROUNDING * np.abs(at_low)] = 0
    tornado = pd.DataFrame(columns | {"swing": swing}, index)
    sampled = found[1 + 2 * count :].reshape(count + 2, samples)
    draws = pd.DataFrame(np.vstack([a, b]), columns=index)
    return Sensitivity(
        label,
        float(found[0]),
        tornado.sort_values("swing", ascending=False, kind="stable"),
        _sobol(sampled, index, rng).sort_values("total", ascending=False, kind="stable"),
        draws.astype({name: int for name, one in varied.items() if one.whole}),
        pd.Series(sampled[:2].ravel(), name=label),
        tuple(name for name, one in varied.items() if one.unset),
    )


def _check(settings: Any, ranges: Any, output: Any, samples: Any, seed: Any) -> None:
    if not isinstance(settings, NotebookSettings):
        raise InputError(f"settings must be a notebook's Settings, not {settings!r:.60}")
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError('ranges must name at least one parameter, as in {"height": (4, 8)}')
    if not callable(output):
        raise InputError("output must be a function that takes settings and returns one number")
    if not isinstance(samples, Integral) or samples not in _SIZES:
        raise InputError(f"samples must be a power of 2 from 16 to 65,536, not {samples!r}")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")


def _evaluate(
    settings: Any,
    varied: Mapping[str, Range],
    output: Callable[[Any], Any],
    rows: np.ndarray,
    progress: bool,
) -> np.ndarray:
    """Return the output for each row of values, with one warning for all that they raise."""
    keys = [tuple(row) for row in rows.tolist()]
    found, warned = dict.fromkeys(keys, math.nan), []
    with _progress(list(found), progress) as distinct:
        for values in distinct:
            place = ", ".join(f"{n} = {v:.10g}" for n, v in zip(varied, values, strict=True))
            with warnings.catch_warnings(record=True) as caught, held_back() as entries:
                warnings.simplefilter("always")
                try:
                    changed = with_values(settings, list(varied.values()), values)
                    found[values] = _number(output(changed))
                except InputError as error:
                    hint = "" if values == keys[0] else ". Narrow the ranges to leave this out"
                    raise InputError(f"with {place}: {str(error).rstrip('.')}{hint}") from None
                except Exception as error:
                    error.add_note(f"The output failed with {place}")
                    raise
            messages = [str(each.message) for each in caught]
            messages += [f"{source}: {detail}" for source, _, detail, loud in entries if loud]
            if messages:
                warned.append((place, messages))
    if warned:
        different = dict.fromkeys(message for _, messages in warned for message in messages)
        warn(
            f"{len(warned):,} of {len(found):,} evaluations gave warnings, first with "
            f"{warned[0][0]}: {listing(different, most=3)}"
        )
    return np.array([found[key] for key in keys])


def _number(value: Any) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real):
        raise InputError(f"the output must be one number, not a {type(value).__name__}")
    if not math.isfinite(value):
        raise InputError(f"the output is {value}, and must be a finite number")
    return float(value)


def _sobol(sampled: np.ndarray, index: pd.Index, rng: np.random.Generator) -> pd.DataFrame:
    """Return the indices from the outputs on A, on B, and on A with each column from B."""
    from scipy.stats import sobol_indices

    names = [order + end for order in ("first_order", "total") for end in ("", "_low", "_high")]
    if np.ptp(sampled[:2]) <= _ROUNDING * np.abs(sampled).max():
        return pd.DataFrame(math.nan, index, names)
    size, batches = sampled.shape[1], []
    # SciPy's own bootstrap takes no seed, so the resamples go in as further outputs.
    for batch in range(_RESAMPLES // _AT_ONCE):
        picks = rng.integers(size, size=(_AT_ONCE, size))
        if not batch:
            picks[0] = np.arange(size)
        f = sampled[:, picks]
        found = sobol_indices(func={"f_A": f[0], "f_B": f[1], "f_AB": f[2:]}, n=size)
        batches.append(np.reshape([found.first_order, found.total_order], (2, _AT_ONCE, -1)))
    columns = [
        column
        for order in np.concatenate(batches, axis=1)
        for column in (order[0], *np.quantile(order[1:], [0.025, 0.975], axis=0))
    ]
    return pd.DataFrame(np.transpose(columns) + 0.0, index, names)  # adding 0 clears a -0


@contextmanager
def _progress(steps: Sequence[Any], shown: bool) -> Iterator[Any]:
    """Count the steps off. In a notebook the bar gives way to a line that is always the same."""
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not shown or not hasattr(shell, "kernel"):
        with tqdm(steps, leave=False, disable=None if shown else True) as bar:
            yield bar
        return
    from IPython.display import DisplayHandle

    line, still = DisplayHandle(), f"{len(steps):,} evaluations"

    def show(text: str) -> None:
        if text.strip():
            line.update({"text/plain": text.strip()}, raw=True)

    line.display({"text/plain": still}, raw=True)
    try:
        file = SimpleNamespace(write=show, flush=lambda: None)
        with tqdm(steps, file=file, leave=False, mininterval=0.3, ascii=False) as bar:
            yield bar
    finally:
        show(still)
