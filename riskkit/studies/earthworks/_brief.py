"""Notebook 06's programme in the words of a decision paper."""

from typing import Any

import pandas as pd

from riskkit import planning
from riskkit.errors import listing
from riskkit.io import money_text, name_key, read_bytes
from riskkit.notebook import Brief
from riskkit.studies.earthworks._analysis import AXES, Network, analyse
from riskkit.studies.earthworks._interventions import FAR
from riskkit.studies.earthworks._preferences import Appraisal

_MOST_LISTED = 30  # of the worst slopes; each needs a search of its own
_NAMES = {
    "slope_id": "slope",
    "option": "work",
    "beta": "reliability index",
    "target_beta": "target reliability index",
    "mandatory_beta": "index at or below which work is mandatory",
    "reliability_gain": "gain in reliability",
    "distance_ratio": "greatest distance from the track, in heights",
    "weight_sum": "sum of the scaling constants",
    "curve_from": "source of the utility curves",
    "delay_from": "source of the delay cost",
    "top": "places that count as the top",
}


def unfunded(network: Network, plan: planning.Comparison) -> pd.DataFrame:
    """The urgent slopes that the programme leaves out, the least reliable first.

    Urgent are the ``top`` by rank, the ``top`` least reliable, and up to thirty with an index at
    or below 0 or ``mandatory_beta``. The columns are those of `riskkit.planning.unfunded`, after
    the slope's index.
    """
    settings, betas = network.settings, network.risks.betas
    ranks = plan.options.groupby("asset")["rank"].min().reindex(betas.index)
    urgent = planning.most_urgent(ranks, betas.round(2), top=settings.top)
    left = betas.drop(plan.best.chosen["asset"])
    worst = planning.past_threshold(left.round(2), max(settings.mandatory_beta or 0, 0))
    urgent = worst.iloc[:_MOST_LISTED].combine_first(urgent)
    why = network.interventions.unresolved.drop_duplicates("slope_id").set_index("slope_id")
    table = planning.unfunded(plan, urgent, why["reason"], currency=settings.currency)
    no_option = ~table.index.isin(plan.options["asset"])
    table.loc[no_option, "to include it"] = "inspect it, then mend its record or add a rule"
    table.insert(0, "beta", betas)
    return table.sort_values("beta", kind="stable")


def brief(network: Network, plan: planning.Comparison, left_out: pd.DataFrame) -> Brief:
    """The top of the report, from the programme and the table of `unfunded`."""
    settings = network.settings
    if settings.report_part("register", "programme") != "programme":
        return _of_attributes(analyse(settings))
    is_risk = (
        settings.benefit == "risk_removed" and settings.benefit not in network.interventions.options
    )
    words = settings.benefit.replace("_", " ")
    told = Brief(
        recommendation=_advice(network, plan, left_out),
        figures={} if len(plan.options) else {"Slopes": f"{len(network.interventions.slopes):,}"},
        urgent=left_out[["beta", "cost", "reason", "to include it"]],
        caveats=_caveats(network, is_risk),
        coordinates=_places(network),
        names=_NAMES | {"benefit": words + " (%)" * is_risk},
        **_sliders(network.appraisal),
    )
    if plan.options.empty:
        return told
    return told.with_programme(
        plan,
        currency=settings.currency,
        limits=settings.limits,
        benefit_name=words,
        benefit_total=100 if is_risk else None,
    )


def _of_attributes(ranked: Appraisal) -> Brief:
    order = ranked.table.index
    return Brief(
        recommendation=f"Of {len(order):,} alternatives, the first are {listing(order[:3])}.",
        figures={"First": str(order[0]), "Its utility": f"{ranked.ranking.scores.max():.3f}"},
        caveats="There is no programme, since that needs a register and the rules for its works.",
        names=_NAMES,
    )


def _sliders(ranked: Appraisal) -> dict[str, Any]:
    found = ranked.ranking
    additive = len(found.scores) and not found.interaction
    return {"utilities": found.utilities, "weights": found.weights} if additive else {}


def _advice(network: Network, plan: planning.Comparison, left_out: pd.DataFrame) -> list[str]:
    settings, chosen, betas = network.settings, plan.best.chosen, network.risks.betas
    unresolved, advice = len(network.interventions.unresolved), []
    if plan.options.empty and not unresolved:
        return [
            "No slope needs work: each has a reliability index above "
            f"{settings.target_beta:g} or stands far from the track."
        ]
    if plan.options.empty:
        advice.append("No work can be proposed, so there is no programme yet.")
    if (forced := chosen["asset"].isin(network.mandatory.index)).any():
        spent = money_text(float(chosen.loc[forced, "cost"].sum()), settings.currency)
        advice.append(f"The work is mandatory on {forced.sum():,} of them, at {spent}.")
    if len(waiting := (failing := betas[betas < 0]).drop(chosen["asset"], errors="ignore")):
        advice.append(
            f"Slopes with a negative reliability index are likelier to fail than to stand. Of "
            f"{len(failing):,}, the programme leaves {len(waiting):,} unfunded "
            f"({listing(waiting.sort_values().index, 5)}): decide on each separately."
        )
        advice += _price_of_funding(network, plan, failing.index)
    elif left := len(left_out):
        advice.append(f"Decide separately on the urgent slopes left unfunded: {left:,} in all.")
    if unresolved:
        advice.append(
            f"Have an engineer look at {unresolved:,} slope{'s' * (unresolved > 1)} that may need "
            "work, for which there is no rule or too little data."
        )
    return advice


def _price_of_funding(network: Network, plan: planning.Comparison, slopes: pd.Index) -> list[str]:
    """What it would take to fund all of these slopes that have an option."""
    given, possible = network.settings, slopes.intersection(pd.Index(plan.options["asset"]))
    if possible.isin(plan.best.chosen["asset"]).all() or plan.best.benefit <= 0:
        return []
    limits: dict[str, Any] = {
        **given.limits,
        "must_do": sorted({*given.must_do, *possible}),
        "time_limit": 5.0,
    }
    start = "Making work mandatory on all those for which there is a rule"
    try:
        bound = planning.select(plan.options, given.budget, **limits)
    except planning.ShortfallError:
        return [f"{start} does not fit within this run's limits."]
    lost = max(1 - bound.benefit / plan.best.benefit, 0)
    return [f"{start} fits the budget, and gives up {lost:.1%} of the programme's benefit."]


def _caveats(network: Network, is_risk: bool) -> list[str]:
    slopes, risks, caveats = network.interventions.slopes, network.risks, []
    unplanned = network.mandatory.index.difference(network.interventions.options["slope_id"])
    if len(unplanned):
        caveats.append(f"Work is mandatory on {listing(unplanned)}, but none can be proposed.")
    if len(far := slopes.loc[(slopes["outcome"] == FAR) & (slopes["beta"] < 0), "slope_id"]):
        caveats.append(f"Left out as far from the track, despite a negative index: {listing(far)}.")
    if network.interventions.options.empty:
        return caveats
    if is_risk:
        times = f" times the {risks.basis}" if risks.basis else " alone, as no traffic is recorded"
        caveats += risks.caveats
        caveats.append(
            f"Risk is the probability of failure{times}, as a share of the total over the slopes "
            "that need work. It is not money."
        )
    elif network.settings.benefit in ("reliability_gain", "utility"):
        caveats.append(
            "The benefit is not risk: it takes no account of how much a failure matters, and can "
            "pass over the least reliable slopes."
        )
    if _papers_rates(network):
        currency = network.settings.currency
        unconverted = f", shown as {currency} without conversion" * (currency not in ("€", "EUR"))
        words = f"Costs are the paper's unit rates in euros{unconverted}; rule_files takes yours."
        caveats.insert(0 if unconverted else len(caveats), words)
    return [*caveats, "A repaired slope is taken to reach its rule's index, whatever its soil."]


def _papers_rates(network: Network) -> bool:
    given, papers = network.settings.rule_files, network.settings.default().rule_files
    return not set(map(read_bytes, given)).isdisjoint(map(read_bytes, papers))


def _places(network: Network) -> pd.DataFrame | None:
    """Coordinates by slope, and by the name of each of a slope's several options."""
    found = network.interventions
    options = found.options.set_axis(network.appraisal.values.index)
    both = pd.concat([options, found.slopes.set_index("slope_id")])
    numbers = both[~both.index.duplicated()].select_dtypes("number").rename(columns=name_key)
    for axes in AXES:
        if set(axes) <= set(numbers.columns):
            return numbers[list(axes)].rename(columns=axes).dropna()
    return None
