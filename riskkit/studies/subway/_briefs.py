"""The results of notebooks 02 and 03 in the words of a decision paper."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from riskkit.errors import listing
from riskkit.notebook import Brief, is_illustrative
from riskkit.planning import Comparison

if TYPE_CHECKING:
    from riskkit.studies.subway.asset_management import Assessment
    from riskkit.studies.subway.fuzzy_risk import Analysis

NEAR_CEILING = 0.89  # the top term's centroid lies between about here and 0.92
_HIGH_FROM = 0.6  # where the term "high" of consequence starts
_NAMES = {
    "probability": "probability of failure",
    "system": "risk system",
    "infer_for": "level at which risk is inferred",
    "lines_weight": "weight of the number of lines",
    "mandatory": "thresholds for mandatory work",
    "weibull": "Weibull assumptions",
    "shape": "Weibull shape",
    "appraisal_rate": "discount rate of savings",
    "emergency_factor": "factor on the cost of an emergency repair",
    "tunnels": "criticality of a tunnel",
}


def of_ranking(result: Analysis) -> Brief:
    scores, name = result.scores, result.output
    first, unscored = scores.nlargest(3).dropna(), scores.index[scores.isna()]
    leaders = ", ".join(f"{asset} ({score:.3g})" for asset, score in first.items())
    advice = [f"The highest in {name} are {leaders}." if leaders else "No asset has a score."]
    if (tied := int((scores == scores.max()).sum())) > 1:
        advice.append(f"{tied:,} assets share first place, so choose among them on other grounds.")
    caveats = []
    if len(unscored):
        caveats.append(
            f"There is no score for {listing(unscored, 5)}: an input is missing, or no rule fires. "
            "Do not take that for a low score."
        )
    if not result.settings.system_files:
        caveats += _of_rules(result.original.name, result.inputs.assign(risk=scores))
    figures = {"Assets ranked": f"{scores.count():,}"}
    if len(first):
        figures |= {"First": str(first.index[0]), f"Its {name}": f"{first.iloc[0]:.3g}"}
    return Brief(
        advice, figures, caveats=[*caveats, "This ranking takes no account of costs."], names=_NAMES
    )


def of_programme(result: Assessment, plan: Comparison) -> Brief:
    given, left, chosen = result.settings, result.unfunded(plan), plan.best.chosen["asset"]
    advice = [f"At most risk in {given.year} are {listing(result.table.index[:3])}."]
    if forced := int(chosen.isin(result.mandatory.index).sum()):
        advice.append(f"The work is mandatory on {forced:,} of the funded structures.")
    if len(left):
        advice.append(f"Of the most urgent, {len(left):,} will get no work.")
    ratios = result.benefit_and_cost()["benefit-cost ratio"].groupby("asset", sort=False).max()
    if len(paying := ratios.index[ratios > 1].intersection(left.index)):
        advice.append(
            f"Consider {listing(paying, 3)} all the same: a repair there would avoid more in "
            "expected losses than it costs."
        )
    in_money = given.benefit_rule == "money"
    told = Brief(
        advice,
        urgent=left.iloc[:, :4],
        caveats=list(_caveats(result)),
        names=_NAMES | {"benefit": "net saving" if in_money else "fall in risk index"},
    )
    return told.with_programme(
        plan,
        currency=given.currency,
        limits=result.limits,
        benefit_name="net saving" if in_money else "risk removed",
        benefit_total=None if in_money else float(result.structures["risk"].sum()),
    )


def _caveats(result: Assessment) -> Iterator[str]:
    given, elements = result.settings, result.curves.elements
    if len(stuck := result.mandatory.index.difference(result.options["asset"])):
        yield f"Past a threshold, with no repair to plan: {listing(stuck, 5)}."
    if len(unscored := result.structures.index[result.structures["risk"].isna()]):
        yield f"No rule fires for {listing(unscored, 5)}, so no work is planned there."
    for index in result.priorities:
        if is_illustrative(*getattr(given, f"{index}_questionnaire_files")):
            yield f"The weights of {index} come from illustrative answers; give your own."
    shape = f"Wear is forecast with a Weibull shape of {result.assumptions.shape:.3g}"
    if given.estimate_shape:
        yield f"{shape}, estimated from the inspections."
    else:
        yield (
            f"{shape}, which is assumed. On real bridges, a shape of 3 forecast over seven times "
            "as many becoming poor as did. Try the shape estimated from your inspections."
        )
    if unseen := len(elements.difference(result.curves.inspections.index)):
        yield f"{unseen:,} of the {len(elements):,} elements were never inspected."
    if given.benefit_rule == "money":
        yield (
            "Savings read each condition curve as a chance of failure, which it was not fitted "
            "to be. They count repairs and fares, and neither injuries nor passengers' time."
        )
    else:
        yield "Risk removed is the fall in the sum of all the risk indices. It is not money."
    if not given.system_files:
        inferred = result.elements if given.infer_for == "elements" else result.structures
        yield from _of_rules(given.system, inferred)


def _of_rules(system: str, table: pd.DataFrame) -> Iterator[str]:
    rules = "The rules are our reconstruction of the papers' system"
    if high := int((table["consequence"] > _HIGH_FROM).sum()):
        weight = "the top level, however sound" if system == "described" else "only one level more"
        yield (
            f"{rules}. Consequence is partly high for {high:,} of {len(table):,}, which no "
            f"published case tests; a high one gets {weight}."
        )
    else:
        yield f"{rules}, fitted to 16 published cases."
    if (crowded := int((table["risk"] >= NEAR_CEILING).sum())) > 1:
        yield f"{crowded:,} risk indices are near the rules' ceiling; treat them as tied."
