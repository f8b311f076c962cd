"""What a study tells the reader of its report: the advice, and what the page needs to be alive."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskkit.errors import InputError, RiskkitWarning
from riskkit.io import amount_text, money_text

if TYPE_CHECKING:
    from riskkit.planning import Comparison, Programme

_BUDGET_STEPS = (0.25, 0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 2, 3)  # times the run's budget
_QUICK_SEARCH: dict[str, Any] = {"gap": None, "time_limit": 5.0}


@dataclass(frozen=True, eq=False)
class Plan:
    """What one budget buys. `works` has the columns asset and cost, and any option and year."""

    budget: float
    cost: float
    benefit: float
    works: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Brief:
    """The decision that a run supports. Every part is optional.

    Attributes
    ----------
    recommendation, caveats : sequence of str
        Whole sentences, the most important first.
    figures : mapping
        A few key figures, each as text under its label.
    urgent : pandas.DataFrame
        Urgent assets left unfunded, indexed by asset, most urgent first, with a few columns.
    own_data : bool
        Whether the run is on the user's data. By default the run's files decide.
    utilities, weights, lowest_first
        An additive ranking: assets by criteria, and a weight for each criterion. A score is the
        weighted mean of the cells that are not NaN.
    coordinates : pandas.DataFrame
        By asset, ``longitude`` and ``latitude`` in degrees, or ``x`` and ``y`` on a grid.
    names : mapping
        Words for any column, criterion or parameter whose own name will not do.
    programme, plans, benefit_name, benefit_total
        The funded plan; a function that gives plans for other budgets, called only for a report;
        what the benefit is; and the whole of which it is a share. `with_programme` fills them.
    """

    recommendation: Sequence[str] = ()
    figures: Mapping[str, str] = field(default_factory=dict)
    urgent: pd.DataFrame | None = None
    caveats: Sequence[str] = ()
    own_data: bool | None = None
    utilities: pd.DataFrame | None = None
    weights: pd.Series | None = None
    lowest_first: bool = False
    coordinates: pd.DataFrame | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    programme: Plan | None = None
    plans: Callable[[], Sequence[Plan]] | None = None
    benefit_name: str = "benefit"
    benefit_total: float | None = None

    def __post_init__(self) -> None:
        for name in ("recommendation", "caveats"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        weighed = set() if self.weights is None else set(self.weights.keys())
        if weighed != (set() if self.utilities is None else set(self.utilities.columns)):
            raise InputError("a brief needs one weight for each column of its utilities")
        axes = {"x", "y"} if self.coordinates is None else set(self.coordinates.columns)
        if not (axes >= {"longitude", "latitude"} or axes >= {"x", "y"}):
            raise InputError("a brief's coordinates need longitude and latitude, or x and y")

    def with_programme(
        self,
        comparison: Comparison,
        *,
        currency: str = "",
        limits: Mapping[str, Any] | None = None,
        benefit_name: str = "risk removed",
        benefit_total: float | None = None,
    ) -> Brief:
        """This brief, led by the best programme of a `riskkit.planning.compare`.

        `limits` are the keyword arguments that the comparison was made with. With a
        `benefit_total`, such as all the risk there is, the benefit is given as a share of it.
        """
        plan = _plan(comparison.best)
        brief = replace(
            self,
            programme=plan,
            plans=partial(_plans, comparison, dict(limits or {})),
            benefit_name=benefit_name,
            benefit_total=benefit_total,
        )
        advice = _advice(comparison, currency, benefit_name)
        return replace(
            brief,
            recommendation=(*advice, *self.recommendation),
            figures={**brief.figures_of(plan, currency), **self.figures},
        )

    def figures_of(self, plan: Plan, currency: str) -> dict[str, str]:
        """The key figures of a plan."""
        total = self.benefit_total
        benefit = f"{plan.benefit / total:.1%}" if total else amount_text(plan.benefit)
        return {
            "Budget": money_text(plan.budget, currency),
            "Spend": money_text(plan.cost, currency),
            "Assets funded": f"{plan.works['asset'].nunique():,}",
            self.benefit_name[:1].upper() + self.benefit_name[1:]: benefit,
        }


def _plan(programme: Programme) -> Plan:
    works = programme.chosen.filter(["asset", "option", "year", "cost"])
    return Plan(float(programme.by_year["budget"].sum()), programme.cost, programme.benefit, works)


def _plans(comparison: Comparison, limits: dict[str, Any]) -> list[Plan]:
    from riskkit.planning import ShortfallError, select

    best, by_year = comparison.best, comparison.best.by_year["budget"]
    if not 0 < comparison.budget < math.inf:
        return [_plan(best)]
    yearly = len(by_year) > 1 or "year" in best.chosen
    plans = []
    for step in _BUDGET_STEPS:
        budget = by_year * step if yearly else comparison.budget * step
        # A budget may be too little for the must-do work, and a warning would seem to be the run's.
        with suppress(ShortfallError), warnings.catch_warnings():
            warnings.simplefilter("ignore", RiskkitWarning)
            arguments: dict[str, Any] = limits | _QUICK_SEARCH
            found = best if step == 1 else select(comparison.options, budget, **arguments)
            plans.append(_plan(found))
    return plans


def _advice(comparison: Comparison, currency: str, benefit_name: str) -> list[str]:
    best, budget = comparison.best, money_text(comparison.budget, currency)
    if not (count := len(best.chosen)):
        return [f"No work is funded from the budget of {budget}."]
    years = f" over {len(best.by_year)} years" if len(best.by_year) > 1 else ""
    advice = [
        f"Fund work on {count:,} asset{'s' * (count != 1)}{years}, for "
        f"{money_text(best.cost, currency)} of the budget of {budget}."
    ]
    if 0.005 <= comparison.gain < math.inf:
        advice.append(
            f"The {benefit_name} is {comparison.gain:.0%} more than if the same budget went down "
            "the ranking from the top."
        )
    return advice
