"""A plan in the words of a decision paper."""

import pandas as pd

from riskkit.errors import listing
from riskkit.io import money_text
from riskkit.notebook import Brief
from riskkit.studies.assets._methods import additive_parts
from riskkit.studies.assets._places import find_places
from riskkit.studies.assets._programme import Plan

_AN_INDEX = "Risk is an index, in per cent of all that repairs could remove. It is not money."
_NAMES = {
    "cost_assumed": "cost is assumed",
    "cost_estimated": "cost is estimated",
    "why": "reasons for the rank",
    "gaps": "gaps in the data",
    "top": "places that count as the top",
    "missing": "rule for gaps",
    "missing_cost": "rule for a missing cost",
    "repairs": "what a repair restores",
    "mandatory": "thresholds for mandatory work",
    "cost_factor": "factor on the register's costs",
}


def brief(plan: Plan) -> Brief:
    """The recommendation, the urgent work left out and the caveats, for the top of a report."""
    analysis, settings = plan.analysis, plan.analysis.settings
    parts = additive_parts(settings, analysis.values, analysis.criteria)
    places = find_places(analysis.register)
    columns = plan.unfunded.columns  # the brief has room for one label, and not for the prices
    shown = columns[:-2].delete(slice(1, max(1, list(columns).index("urgent because"))))
    caveats = [f"{each[0].upper()}{each[1:]}." for each in plan.caveats]
    told = Brief(
        recommendation=_advice(plan),
        urgent=plan.unfunded[shown] if plan.possible else None,
        caveats=[*caveats, _AN_INDEX] if plan.repairs and plan.possible else caveats,
        utilities=parts,
        weights=None if parts is None else analysis.weights,
        coordinates=None if places is None else places.set_axis(analysis.values.index).dropna(),
        names=_NAMES | ({"benefit": "risk removed (%)"} if plan.repairs else {}),
    )
    if not plan.possible:
        return told
    return told.with_programme(
        plan.comparison,
        currency=plan.currency,
        limits=plan.limits,
        benefit_name="risk removed" if plan.repairs else "benefit",
        benefit_total=100 if plan.repairs else None,
    )


def _advice(plan: Plan) -> list[str]:
    analysis, chosen = plan.analysis, plan.comparison.best.chosen
    ranked = analysis.order[: analysis.scores.count()]
    if not plan.possible:
        first = listing(map(analysis.called, ranked[:3]))
        return [
            f"Of {len(ranked):,} assets ranked, the most urgent are {first}.",
            "No asset has a cost, so there is no programme yet.",
        ]

    def spent(rows: pd.Series) -> str:
        return money_text(float(chosen.loc[rows, "cost"].sum()), plan.currency)

    advice = []
    if plan.repairs and not (plan.risks["benefit"] > 0).any():
        advice.append("No asset is in a worse state than a repair would leave it in.")
    if (forced := chosen["asset"].isin(plan.mandatory.index)).any():
        advice.append(f"The work is mandatory on {forced.sum():,} of them, at {spent(forced)}.")
    if len(chosen):
        greatest = chosen.nlargest(3, "benefit")["asset"]
        advice.append(f"The work that does most is on {listing(map(analysis.called, greatest))}.")
    guessed = chosen.filter(["cost_estimated", "cost_assumed"]).any(axis=1)
    if guessed.any():
        advice.append(
            f"Confirm the costs of {guessed.sum():,} of the jobs before committing: they are "
            f"estimated, and come to {spent(guessed)}."
        )
    if left := len(plan.unfunded):
        advice.append(
            f"Of the {len(plan.urgent):,} most urgent assets, {left:,} "
            f"{'is' if left == 1 else 'are'} left unfunded and should have a decision of "
            f"{'its' if left == 1 else 'their'} own."
        )
    if more := len(plan.unlisted):
        advice.append(
            f"{'A further' if left else 'Lower in the ranking,'} {more:,} "
            f"{'goes' if more == 1 else 'go'} unfunded in a state as bad as "
            f"{plan.state_of(plan.unlisted[-1])}: {listing(plan.unlisted, 3)}."
        )
    return advice
