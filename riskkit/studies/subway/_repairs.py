"""What could be done to each structure, at what cost, and what it would be worth."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from riskkit import planning
from riskkit.errors import InputError, unknown_name
from riskkit.studies.subway._money import loss_avoided

if TYPE_CHECKING:
    from riskkit.studies.subway.asset_management import Assessment

_LEAST_BENEFIT = 1e-6  # below this, a fall in risk is rounding error on a plateau
_LOWERED = ("probability", "risk")
_PLANNED = ["asset", "option", "elements", "cost", "closure_days", "benefit", "rank"]


def governing(parts: pd.DataFrame) -> pd.Series:
    """By structure, the element likeliest to fail, among those that close something if any do."""
    urgency = parts["probability"] + 2 * (parts["service"] != "none")
    return urgency.groupby(parts["asset"]).idxmax()


def appraise(result: Assessment) -> pd.DataFrame:
    """Ever wider repairs of each structure, with the indices that each leaves and its worth."""
    parts, restored = result.parts, 1 - result.settings.repaired_performance
    parts, systems = parts.assign(avoided=loss_avoided(result)), result.network.systems
    worn = parts["probability"] > restored
    scopes = {
        "governing element": worn & parts.index.isin(governing(parts)),
        "worn elements that close it": worn & (parts["service"] != "none"),
        "all worn elements": worn,
    }
    if systems.nunique() > 1:
        scopes |= {f"worn {name} elements": worn & (systems == name) for name in systems.unique()}
    tables, before = [], result.structures
    for name, repaired in scopes.items():
        after = result.structures_with(parts["probability"].mask(repaired, restored))
        effects = after[list(_LOWERED)].add_suffix(" after")
        effects = effects.assign(fall=before["risk"] - after["risk"], rank=before["rank"])
        tables.append(_work(parts[repaired]).join(effects).assign(option=name))
    table = pd.concat(tables).reset_index().drop_duplicates(["asset", "elements", "cost"])
    table = table.dropna(subset="fall").sort_values(["rank", "asset", "cost"])
    return table.astype({"rank": int}).reset_index(drop=True)


def mandatory(result: Assessment) -> pd.Series:
    """By structure, the threshold that it has reached."""
    reasons: dict[str, str] = {}
    for index, threshold in result.settings.mandatory.items():
        if index not in _LOWERED:
            raise unknown_name("index in mandatory", index, _LOWERED)
        if not 0 < threshold <= 1:
            raise InputError(f"mandatory: {index} runs from 0 to 1, so {threshold:g} will not do")
        reasons |= planning.past_threshold(result.structures[index], threshold, "high").to_dict()
    return pd.Series(reasons, dtype="str")


def worth_planning(result: Assessment, table: pd.DataFrame) -> pd.DataFrame:
    """The options with a benefit, and those of structures that must be repaired anyway."""
    given, assets, forced = result.settings, result.structures.index, result.mandatory.index
    for asset in given.must_do:
        if asset not in assets:
            raise unknown_name("must-do structure", asset, assets)
        if asset not in table["asset"].array:
            raise InputError(f"must_do: {asset} has nothing to repair, or no risk index")
    in_money = given.benefit_rule == "money"
    table = table.assign(
        benefit=table["loss avoided"] - table["cost"] if in_money else table["fall"]
    )
    wanted = (table["benefit"] > _LEAST_BENEFIT) | table["asset"].isin(given.must_do)
    # Mandatory work brings a structure back within its thresholds, or as near as any option does.
    excess = pd.Series(0.0, table.index)
    for index, threshold in given.mandatory.items():
        excess += (table[f"{index} after"] - threshold + _LEAST_BENEFIT).clip(lower=0)
    enough = excess <= excess.groupby(table["asset"]).transform("min") + _LEAST_BENEFIT / 2
    wanted = wanted.mask(table["asset"].isin(forced), enough)
    return table.loc[wanted, _PLANNED].reset_index(drop=True)


def unfunded(result: Assessment, plan: planning.Comparison, top: int = 10) -> pd.DataFrame:
    """The structures that lead in risk or in probability, are worn, and get no work."""
    table, given = result.table, result.settings
    likely = table["probability"].round(2).rename("failure index")
    urgent = planning.most_urgent(table["rank"], likely, "high", top)
    urgent = urgent[urgent.index.isin(result.appraisal["asset"])]
    left = planning.unfunded(plan, urgent, currency=given.currency)
    idle = ~left.index.isin(plan.options["asset"])
    gain = "pays for itself" if given.benefit_rule == "money" else "lowers its risk index"
    left.loc[idle, ["reason", "to include it"]] = f"no repair {gain}", "make it must-do"
    return left.fillna({"cost": result.appraisal.groupby("asset")["cost"].min()})


def _work(repaired: pd.DataFrame) -> pd.DataFrame:
    """Costs add up. Repairs run side by side, so the closure is that of the longest."""
    closed = repaired["repair days"] * repaired["service continuation"]
    sums = {"cost": ("repair cost", "sum"), "loss avoided": ("avoided", "sum")}
    return (
        repaired.assign(closed=closed)
        .groupby("asset")
        .agg(elements=("closed", "size"), closure_days=("closed", "max"), **sums)
    )
