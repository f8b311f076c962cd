"""What repairing an element saves in money, if its Weibull curve is read as its chance to last."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError
from riskkit.studies.subway import _wear

if TYPE_CHECKING:
    from riskkit.studies.subway.asset_management import Assessment

_LONGEST = 200  # years of appraisal


def loss_avoided(result: Assessment) -> pd.Series:
    """By element, the fall in the discounted cost of its next failure if it is repaired now."""
    given, parts = result.settings, result.parts
    if not 1 <= given.appraisal_years <= _LONGEST:
        raise InputError(f"appraisal_years must be from 1 to {_LONGEST}")
    if not 0 <= given.appraisal_rate < 1:
        raise InputError("appraisal_rate must be from 0 to below 1, such as 0.035")
    if not 0 <= given.emergency_factor < np.inf:
        raise InputError("emergency_factor must be zero or more")
    ahead = np.arange(given.appraisal_years + 1)
    left = 1 - result.curves.failure_index(given.year + ahead).loc[parts.index].to_numpy()
    before, after = (
        _discounted_chance(each, given.appraisal_rate) for each in (left, _repaired(result, ahead))
    )
    return (given.emergency_factor * parts["repair cost"] + parts["revenue loss"]) * (
        before - after
    )


def _repaired(result: Assessment, ahead: NDArray[np.int_]) -> NDArray[np.float64]:
    """Performance after a repair, which lasts no longer than the element would have when new."""
    assumed = result.assumptions
    new = _wear.curves((result.settings.elements_file, None, None), assumed)
    lives = new.year_reaching(1 - assumed.end_performance) - new.table["start"]
    life = lives[result.parts.index].clip(upper=assumed.remaining_life).to_numpy()[:, None]
    ends = assumed.repaired_performance, assumed.end_performance
    first, last = np.abs(np.log(ends)) ** (1 / assumed.shape)
    return np.exp(-((first + (last - first) * ahead / life) ** assumed.shape))


def _discounted_chance(performance: NDArray[np.float64], rate: float) -> NDArray[np.float64]:
    """The sum of each year's chance of a first failure, discounted, for a part that stands now."""
    now, then = performance[:, :-1], performance[:, 1:]
    lasts = np.divide(then, now, out=np.zeros_like(now), where=now > 0).clip(0, 1)
    fails = -np.diff(lasts.cumprod(axis=1), prepend=1)
    return fails @ (1 + rate) ** -np.arange(fails.shape[1], dtype=float)
