"""What an intervention costs its owner and the railway's users."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from riskkit.errors import InputError, unknown_name

_DAYS_A_YEAR = 365
_DELAYS = ("works", "permanent_restriction")


@dataclass(frozen=True)
class Policy:
    """How slopes are screened and priced.

    Attributes
    ----------
    target_beta
        A slope with a higher reliability index needs no work.
    distance_ratio
        A slope further from the track than this many times its height is left out.
    value_of_time
        Money for each passenger and hour.
    match_mechanism
        Whether a rule must treat the slope's governing mechanism, as well as its damage.
    times_sloped_height
        Multiply unit costs by the height along the face, as the footnote to Tables 1 and 2 says.
        Equation 13 and the paper's results do not.
    working_hours
        The hours a day in which trains run.
    restriction_hours
        The working hours for which a speed restriction lasts. At 1, Equation 14 is as printed.
    closure_delay
        The hours that each passenger loses while the line is closed.
    delay_from
        What the attribute ``user_delay_cost`` prices: the works, or the permanent speed
        restriction that the slope has today, as in Section 3.2.3.
    """

    target_beta: float
    distance_ratio: float
    value_of_time: float
    match_mechanism: bool = True
    times_sloped_height: bool = False
    working_hours: float = 18.0
    restriction_hours: float = 18.0
    closure_delay: float = 0.5
    delay_from: Literal["works", "permanent_restriction"] = "works"

    def __post_init__(self) -> None:
        if self.delay_from not in _DELAYS:
            raise unknown_name("delay_from", self.delay_from, _DELAYS)
        for name in ("distance_ratio", "value_of_time", "restriction_hours", "closure_delay"):
            value = getattr(self, name)
            finite = name == "distance_ratio" or value != math.inf
            if not (isinstance(value, Real) and float(value) >= 0 and finite):
                raise InputError(f"{name} must be a number, 0 or more, not {value!r}")
        if not (isinstance(self.working_hours, Real) and 0 < self.working_hours <= 24):
            raise InputError(
                f"working_hours must be above 0 and at most 24: {self.working_hours!r}"
            )
        if not isinstance(self.target_beta, Real) or math.isnan(self.target_beta):
            raise InputError(f"target_beta must be a number, not {self.target_beta!r}")


def user_delay_cost(works: Any, policy: Policy) -> Any:
    """Equation 14 for a speed restriction, plus a fixed delay for each passenger of a closed line.

    With lengths in km, speeds in km/h and n passengers a train, Equation 14 is a cost an hour.
    """
    share_of_a_day = policy.restriction_hours / policy.working_hours
    if policy.delay_from == "permanent_restriction":
        return _daily_cost(works, works["permanent_speed"], policy) * share_of_a_day
    closure = works["closure_days"] * policy.closure_delay * passengers_a_day(works)
    restriction = _daily_cost(works, works["reduced_speed"], policy) * share_of_a_day
    return restriction + closure * policy.value_of_time


def restriction_cost(slopes: Any, policy: Policy) -> Any:
    """What each slope's permanent speed restriction costs its passengers in a year."""
    return _DAYS_A_YEAR * _daily_cost(slopes, slopes["permanent_speed"], policy)


def passengers_a_day(slopes: Any) -> Any:
    return slopes["trains_per_day"] * slopes["passengers_per_train"]


def _daily_cost(slopes: Any, speed: Any, policy: Policy) -> Any:
    """Equation 14 over a day's working hours. A blank speed, or 0, is no restriction."""
    hours_a_train = slopes["length"] / 1000 * (1 / speed - 1 / slopes["line_speed"]).clip(lower=0)
    return (hours_a_train * passengers_a_day(slopes) * policy.value_of_time).where(speed > 0, 0.0)


def works_cost(works: Any, policy: Policy) -> Any:
    """The numerator of Equation 13."""
    extent = works["length"]
    if policy.times_sloped_height:
        extent = extent * works["height"] / np.sin(np.radians(works["angle"]))
    return works["mobilisation"] + works["unit_cost"] * extent
