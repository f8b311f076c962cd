"""The ways to say how likely an event is: failure models, shared parameters, common causes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from riskkit.errors import InputError, unknown_name
from riskkit.faulttree._expressions import MISSION_TIME, Expression, Program, apply, as_value

OCCURRENCE_MODELS = ("poisson", "exactly_one", "bernoulli", "binomial", "geometric")
COMMON_CAUSE_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MAX_GROUP_EVENTS = 4096


def parameter(name: str, value: Any) -> Expression:
    """A named quantity that is drawn once in each trial, however many events use it.

    Any other distribution is drawn anew for each event.

    >>> from riskkit.distributions import uniform
    >>> wear = parameter("wear", uniform(0.01, 0.03))
    >>> occurrence(wear)
    exponential(wear, mission time)
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a parameter needs a name, not {name!r}")
    return Expression("parameter", (as_value(value),), name)


def occurrence(
    rate: Any, time: Any = None, *, model: str = "poisson", demands: float = 12
) -> Expression:
    """The probability that an event with a constant rate occurs within a time.

    Parameters
    ----------
    rate
        Mean occurrences per unit of time: a number, a distribution or an expression.
    time
        By default the tree's mission time.
    model
        With m = rate x time: ``"poisson"``, 1 - exp(-m); ``"exactly_one"``, m exp(-m), which is
        Equation 3 of Usman et al. (2021) at one occurrence; ``"bernoulli"``, m, for a single
        trial; ``"binomial"``, 1 - (1 - rate / demands) ** (demands x time); ``"geometric"``,
        m / (1 + m), for a geometric count, as when occurrences cluster.
    demands
        For the binomial model, the chances to occur in each unit of time.

    Examples
    --------
    >>> from riskkit.faulttree import FaultTree
    >>> round(FaultTree({"wet": "flood"}, {"flood": occurrence(0.4)}).probability(), 4)
    0.3297
    """
    time = _time(time)
    if model == "poisson":
        return apply("exponential", rate, time)
    if model == "binomial":
        return apply("binomial", apply("div", rate, demands), apply("mul", demands, time))
    if model not in OCCURRENCE_MODELS:
        raise unknown_name("occurrence model", model, OCCURRENCE_MODELS)
    return apply(model, rate, time)


def weibull(scale: Any, shape: Any, *, shift: Any = 0.0, time: Any = None) -> Expression:
    """The probability of wearing out by a time t: 1 - exp(-((t - shift) / scale) ** shape).

    >>> from riskkit.faulttree import FaultTree
    >>> round(FaultTree({"leak": "pipe"}, {"pipe": weibull(60, 2, time=30)}).probability(), 4)
    0.2212
    """
    return apply("Weibull", scale, shape, shift, _time(time))


def repairable(
    rate: Any, repair_rate: Any, *, on_demand: Any = 0.0, time: Any = None
) -> Expression:
    """The unavailability of a component that is repaired as it fails: Open-PSA's GLM.

    It moves from `on_demand` at time 0 towards rate / (rate + repair_rate).

    >>> from riskkit.faulttree import FaultTree
    >>> round(FaultTree({"dry": "pump"}, {"pump": repairable(2, 98)}).probability(), 4)
    0.02
    """
    return apply("GLM", on_demand, rate, repair_rate, _time(time))


def periodic_test(
    rate: Any, interval: Any, *, first: Any = 0.0, repair_rate: Any = None, time: Any = None
) -> Expression:
    """The unavailability of a component whose failures stay hidden until it is tested.

    Tests are at `first` and every `interval` after it. Without `repair_rate`, repair is instant.

    >>> from riskkit.faulttree import FaultTree
    >>> valve = periodic_test(0.1, interval=2, time=5)
    >>> round(FaultTree({"stuck": "valve"}, {"valve": valve}).probability(), 4)
    0.0952
    """
    repair = () if repair_rate is None else (repair_rate,)
    return apply("periodic-test", rate, *repair, interval, first, _time(time))


def _time(time: Any) -> Any:
    return MISSION_TIME if time is None else time


@dataclass(frozen=True)
class CommonCause:
    """Like components that can fail together.

    Each member becomes an OR of events named ``[a]``, ``[a b]`` and so on, one for each set of
    members that a single cause can fail.

    Attributes
    ----------
    members
        Names that the gates use. They take their probability from the group.
    probability
        Of one member failing from any cause, except in the phi-factor model. There, as in SCRAM,
        each set of k members fails with this times the k-th factor. A member is in several sets,
        so it can fail more often: in a group of three with the factors 0.5, 0.5 and 0, 0.01
        gives it 0.015.
    factors
        Beta alone; the Greek letters from level 2; or the alphas or phis from level 1.
    model
        ``"beta-factor"``, ``"MGL"``, ``"alpha-factor"`` (tests not staggered) or
        ``"phi-factor"``.

    Examples
    --------
    >>> from riskkit.faulttree import FaultTree
    >>> pumps = CommonCause(["a", "b"], 0.1, [0.2])
    >>> tree = FaultTree({"dry": "a and b"}, {}, common_causes={"pumps": pumps})
    >>> round(tree.probability(), 6)
    0.026272
    """

    members: Sequence[str]
    probability: Any
    factors: Sequence[Any]
    model: str = "beta-factor"

    def __post_init__(self) -> None:
        if self.model not in COMMON_CAUSE_MODELS:
            raise unknown_name("common-cause model", self.model, COMMON_CAUSE_MODELS)
        if isinstance(self.members, str) or not 2 <= len(set(self.members)) == len(self.members):
            raise InputError("a common-cause group needs a list of two or more different members")
        factors = self.factors if isinstance(self.factors, Sequence) else [self.factors]
        vars(self).update(members=tuple(self.members), factors=tuple(map(as_value, factors)))
        size = len(self.members)
        least, most = {"beta-factor": (1, 1), "MGL": (1, size - 1)}.get(self.model, (2, size))
        if not least <= len(factors) <= most:
            allowed = str(most) if least == most else f"{least} to {most}"
            raise InputError(
                f"the {self.model} model of {size} members takes {allowed} factors, "
                f"not {len(factors)}"
            )


def first_level(model: str, members: int) -> int:
    """The number of members that a group's first factor is about."""
    return {"beta-factor": members, "MGL": 2}.get(model, 1)


def group_events(
    name: str, group: CommonCause, mission_time: float
) -> dict[tuple[str, ...], Expression]:
    """The probability of each set of members failing from one cause."""
    total = parameter(name, group.probability)
    factors = [parameter(f"{name} factor {i}", value) for i, value in enumerate(group.factors, 1)]
    values = Program({item.name: item for item in (total, *factors)}, mission_time).point_values()
    if not all(0 <= value <= 1 for value in values):
        raise InputError(f"common-cause group {name!r}: probability and factors must be 0 to 1")
    if group.model == "phi-factor" and abs(sum(values[1:]) - 1) > 1e-4:
        raise InputError(f"common-cause group {name!r}: the phi factors must add up to 1")
    shares = _shares(group.model, len(group.members), factors)
    if sum(math.comb(len(group.members), level) for level in shares) > MAX_GROUP_EVENTS:
        raise InputError(
            f"common-cause group {name!r} needs more than {MAX_GROUP_EVENTS:,} events; "
            "give fewer factors or use the beta-factor model"
        )
    return {
        members: share * total
        for level, share in shares.items()
        for members in combinations(group.members, level)
    }


def _shares(model: str, size: int, factors: list[Expression]) -> dict[int, Expression]:
    """By level, the share of a member's probability that one set of that many members takes."""
    if model == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "phi-factor":
        return dict(enumerate(factors, 1))
    if model == "MGL":
        stops = [1 - factor for factor in factors]
        shares = [apply("mul", *factors[:i], stop) for i, stop in enumerate([*stops, 1.0])]
    else:
        weighted = [level * factor for level, factor in enumerate(factors, 1)]
        shares = [item / apply("add", *weighted) for item in weighted]
    return {i + 1: share / math.comb(size - 1, i) for i, share in enumerate(shares)}
