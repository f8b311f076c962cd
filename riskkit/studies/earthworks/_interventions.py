"""From assessed slopes to priced interventions, with a reason for each slope that gets none."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskkit.errors import InputError, listing
from riskkit.io import Column, FilePath, name_key, read_columns
from riskkit.studies.earthworks._costs import Policy, restriction_cost, user_delay_cost, works_cost
from riskkit.studies.earthworks._rules import MECHANISMS, listed, mechanisms_of

OUTCOMES = SAFE, FAR, UNCOVERED, FAULTY, COVERED = (
    "reliable enough",
    "far from the track",
    "no rule",
    "missing or faulty data",
    "has an intervention",
)
_TRAFFIC = ["line_speed", "trains_per_day", "passengers_per_train"]
_COLUMNS = [
    Column("slope_id", aliases=("id", "slope", "asset"), unique=True),
    Column("type", aliases=("slope type",)),
    Column("damage", aliases=("damage description",), blanks=True),
    Column("beta", "number", aliases=("reliability index",)),
    Column("mechanism", "choice", ("failure mechanism",), required=False, choices=MECHANISMS),
    Column("length", "number", blanks=True, minimum=0, unit="m"),
    Column("height", "number", required=False, minimum=0.01, unit="m"),
    Column("angle", "number", required=False, minimum=1, maximum=90, unit="deg"),
    Column("distance", "number", ("distance from track",), required=False, minimum=0, unit="m"),
    Column("line_speed", "number", required=False, minimum=1, unit="km/h"),
    Column("trains_per_day", "number", required=False, minimum=0),
    Column("passengers_per_train", "number", required=False, minimum=0),
    Column("user_delay_cost", "number", required=False, minimum=0),
    Column(
        "permanent_speed",
        "number",
        ("permanent speed restriction",),
        required=False,
        minimum=1,
        unit="km/h",
    ),
]
_CANNOT_FAIL = 40.0  # the index beyond which a probability is 0 in floating point


@dataclass(frozen=True, repr=False, eq=False)
class Interventions:
    """What becomes of each slope of a register.

    Attributes
    ----------
    slopes
        Every row of the register, with its ``outcome`` and, if it needs work and gets none, the
        ``reason``.
    options
        A row for each slope and rule that fits it, with the ``cost`` of the works, the
        ``reliability_gain`` (Equation 12), ``annual_cost`` (13), ``user_delay_cost`` (14),
        ``failures_avoided``, which is the fall in the probability of failure, and
        ``restriction_cost``, the yearly cost of the slope's permanent speed restriction.
    """

    slopes: pd.DataFrame
    options: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """How many slopes have each outcome."""
        counts = self.slopes["outcome"].value_counts().reindex(OUTCOMES, fill_value=0)
        return counts.to_frame("slopes")

    @property
    def unresolved(self) -> pd.DataFrame:
        """The slopes that need work, or may, and get none; the least reliable first."""
        left = self.slopes[self.slopes["outcome"].isin([UNCOVERED, FAULTY])]
        columns = ["slope_id", "type", "beta", "outcome", "reason"]
        return left[columns].sort_values("beta", kind="stable").reset_index(drop=True)

    def __repr__(self) -> str:
        counts = [f"{outcome}: {n:,}" for outcome, n in self.table["slopes"].items() if n]
        return f"{len(self.slopes):,} slopes ({'; '.join(counts)})"


def propose(
    register: FilePath | pd.DataFrame,
    rules: pd.DataFrame,
    policy: Policy,
    others: Collection[str] = (),
) -> Interventions:
    """Screen a register, match the rules to what is left, and price each match.

    Parameters
    ----------
    register
        The result of `riskkit.slopes.assess_register`, or any table with ``slope_id``, ``type``,
        ``damage`` (several are separated by semicolons), ``beta``, ``mechanism`` and ``length``
        (m). Screening by ``distance`` (m) needs ``height`` (m); a slope without them is kept.
        Delay needs ``line_speed`` (km/h), ``trains_per_day`` and ``passengers_per_train``, or a
        ``user_delay_cost``, which is used as given. A ``permanent_speed`` (km/h) is a restriction
        that the slope has today.
    rules
        From `read_rules`.
    others
        Further columns that you use, so that they are not taken for misnamed ones.

    Examples
    --------
    >>> from riskkit.studies.earthworks import paper
    >>> slope = {"slope_id": "659", "type": "Soil cutting", "damage": "Oversteep asset", "beta": 0}
    >>> slope |= {"mechanism": "rotational", "length": 110, "user_delay_cost": 3365}
    >>> found = propose(pd.DataFrame([slope]), paper().rules, paper().policy)
    >>> found.options[["option", "cost", "annual_cost", "reliability_gain"]]
          option     cost  annual_cost  reliability_gain
    0  Regrading  46500.0        930.0               3.5
    """
    slopes = read_assessed(register, others)
    if policy.delay_from != "works" and slopes["permanent_speed"].isna().all():
        raise InputError(f"delay_from is {policy.delay_from}, but no slope has a permanent_speed")
    far = slopes["distance"] > policy.distance_ratio * slopes["height"] * (1 + 1e-12)
    screens = [slopes["beta"] > policy.target_beta, far, slopes["problem"] != ""]
    outcomes = np.select(screens, [SAFE, FAR, FAULTY], COVERED).astype(object)
    reasons = np.where(outcomes == FAULTY, slopes["problem"], "").astype(object)
    book, pairs = _Rulebook(rules, policy), []
    waiting = np.flatnonzero(outcomes == COVERED)
    for position, slope in zip(waiting, slopes.iloc[waiting].to_dict("records"), strict=True):
        fitting, why_not = book.match(slope)
        if lacking := _lacking(slope, policy, bool(fitting)):
            outcomes[position], reasons[position] = FAULTY, lacking
        elif not fitting:
            outcomes[position], reasons[position] = UNCOVERED, why_not
        else:
            pairs += [(int(position), rule) for rule in fitting]
    slopes = slopes.drop(columns="problem")
    options = _priced(slopes, rules, pairs, policy)
    return Interventions(slopes.assign(outcome=outcomes, reason=reasons), options)


def read_assessed(register: FilePath | pd.DataFrame, others: Collection[str] = ()) -> pd.DataFrame:
    if not (isinstance(register, pd.DataFrame) and {"beta", "problem"} <= set(register.columns)):
        return read_columns(
            register, _COLUMNS, keep_others=True, collect_problems=True, known=others
        )
    finite = register.drop(columns="problem").replace({"beta": {np.inf: _CANNOT_FAIL}})
    slopes = read_columns(finite, _COLUMNS, keep_others=True, collect_problems=True)
    # The assessment's own reason says more than that the index is missing.
    earlier = register["problem"].fillna("").to_numpy(object)
    return slopes.assign(problem=np.where(earlier != "", earlier, slopes["problem"]))


class _Rulebook:
    def __init__(self, rules: pd.DataFrame, policy: Policy) -> None:
        self._rules, self._policy = rules.to_dict("records"), policy
        self._kinds = [listed(text) for text in rules["applies_to"]]
        self._damages = [set(listed(text)) for text in rules["damage"]]
        self._mechanisms = [mechanisms_of(text) for text in rules["mechanism"]]

    def match(self, slope: dict[Any, Any]) -> tuple[list[int], str]:
        """The rules that fit a slope, or the first test that leaves none."""
        kind, damages = name_key(slope["type"]), listed(slope["damage"])
        fitting = [k for k, kinds in enumerate(self._kinds) if kind in kinds]
        if not fitting:
            return [], f"no rule applies to the type {slope['type']!r}"
        if not (fitting := [k for k in fitting if self._damages[k].intersection(damages)]):
            damage = f"the damage {slope['damage']!r}" if damages else "a blank damage"
            return [], f"no rule for {damage} on this type of slope"
        treating = [k for k in fitting if slope["mechanism"] in self._mechanisms[k]]
        if self._policy.match_mechanism and not treating:
            treated = " or ".join(dict.fromkeys(m for k in fitting for m in self._mechanisms[k]))
            governing = slope["mechanism"] or "an unrecorded mechanism"
            return [], f"the rule for {slope['damage']!r} treats {treated}, but {governing} governs"
        fitting = treating if self._policy.match_mechanism else fitting
        gaining = [k for k in fitting if self._rules[k]["beta_after"] > slope["beta"]]
        return gaining, "no rule for its damage would raise its index"


def _lacking(slope: dict[Any, Any], policy: Policy, priced: bool) -> str:
    needed = ["length", *(["height", "angle"] if policy.times_sloped_height else [])]
    needed += _TRAFFIC if pd.isna(slope["user_delay_cost"]) else []
    absent = [name for name in needed if priced and pd.isna(slope[name])]
    instead = " (or a user_delay_cost)" if set(absent) & set(_TRAFFIC) else ""
    return f"its works cannot be priced without {listing(absent)}{instead}" if absent else ""


def _priced(
    slopes: pd.DataFrame, rules: pd.DataFrame, pairs: list[tuple[int, int]], policy: Policy
) -> pd.DataFrame:
    positions, matched = np.array(pairs, dtype=int).reshape(-1, 2).T
    terms = rules.drop(columns=["applies_to", "damage"]).rename(columns={"mechanism": "treats"})
    works = slopes.iloc[positions].reset_index(drop=True)
    works = works.assign(**terms.iloc[matched].reset_index(drop=True))
    cost = works_cost(works, policy)
    return works.assign(
        cost=cost,
        reliability_gain=works["beta_after"] - works["beta"],
        annual_cost=cost / works["lifespan"],
        user_delay_cost=works["user_delay_cost"].fillna(user_delay_cost(works, policy)),
        failures_avoided=ndtr(-works["beta"]) - ndtr(-works["beta_after"]),
        restriction_cost=works.get("restriction_cost", restriction_cost(works, policy)),
    )
