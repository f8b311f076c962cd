"""What the methods give for each claim in ``data/subway/claims.csv``."""

from typing import Any

import numpy as np
import pandas as pd

from riskkit import ahp, anp
from riskkit.hierarchy import read_network
from riskkit.notebook import Claims, Readings, input_path, recompute
from riskkit.studies.subway import case
from riskkit.studies.subway._as_read import (
    fuzzy_system,
    risk_of,
    table_4,
    table_4_risk,
    tunnel_criticality,
)
from riskkit.studies.subway.indices import INDICES, read_attributes, revenue_loss
from riskkit.studies.subway.risk_system import INPUTS


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The recomputed value of each claim of both papers, by item and claim.

    Examples
    --------
    >>> round(recompute_claims()["Table 5", "station 6, revenue loss"])
    526706
    """
    return recompute("subway", CHECKS)


def _framework(readings: Readings) -> Claims:
    attributes = read_attributes(input_path("subway/attributes.csv"))
    for index in INDICES:
        if index == "criticality" and readings["attributes of criticality"] == "unknown":
            continue
        owners = attributes.loc[index, "cluster"]
        clusters = {name: list(owners.index[owners == name]) for name in owners.unique()}
        form = anp.blank_questionnaire(clusters)
        matrices = form.groupby(["with_respect_to", form["first"].isin(clusters)]).ngroups
        yield "Text", f"attributes of {index}", len(owners)
        yield "Text", f"clusters of {index}", len(clusters)
        yield "Text", f"comparison matrices for {index}", matrices


def _case(_: Readings) -> Claims:
    network, table = case.case_network(), case.table_4()
    yield "Text", "segments in the case", len(network.segments)
    yield "Text", "lines that meet at segment 2", len(network.segments.at["2", "lines"])
    spread = table["criticality"].groupby(network.structures["segment"]).agg(np.ptp)
    yield "Text on Table 4", "criticality is constant over a segment", spread.max() == 0
    sound = table.loc[table["probability"] == 0, "consequence"]
    yield "Text on Table 4", "consequence is proportional to the failure index", sound.max() == 0


def _equations(_: Readings) -> Claims:
    printed, described = case.equation_3(0)
    yield "Equation 3", "it gives the station that the text describes", printed == described
    state = {"wall": 0, "top slab": 1, "bottom slab": 0}
    parts = pd.DataFrame({"element": list(state), "kind": list(state)})
    auxiliary = read_network(parts.assign(segment="1", structure="auxiliary"))
    failure = auxiliary.failure(state).structures.iloc[0]
    yield "Equation 5", "any component fails an auxiliary structure", failure == 1


def _table_2(_: Readings) -> Claims:
    table = case.table_2()
    for term, reciprocal in zip(table.index, 1 / table.to_numpy()[:, 2::-1], strict=True):
        triangle = ", ".join(map(ahp.format_judgment, reciprocal))
        yield "Table 2", f"reciprocal of {term}", f"({triangle})"


def _tunnels(readings: Readings) -> Claims:
    higher = readings.shared(tunnel_criticality)
    for segment in ("1", "2", "4"):  # those that lead to another segment of the case
        value = higher[f"{segment} tunnel"]
        yield "Table 4", f"tunnel {segment}, criticality of the higher station", value


def _system(readings: Readings) -> Claims:
    yield "Table 3", "Terms for the probability of failure", len(case.table_3())
    if readings["risk formula"] == "product":
        return
    system, item = readings.shared(fuzzy_system), "Risk system"
    for variable in system.inputs[1:]:
        yield item, f"Terms for {variable.name}", len(variable.terms)
    yield item, "Terms of the three inputs", sum(len(each.terms) for each in system.inputs)
    yield item, "Terms of the risk index", len(system.outputs[0].terms)
    rules = system.table[INPUTS].drop_duplicates()
    yield item, "Rules, one for each combination of terms", len(rules)


def _risk(readings: Readings) -> Claims:
    risk, item = readings.shared(table_4_risk), "Text on Table 4"
    for name, value in risk.items():
        yield "Table 4", f"Risk index, segment {name}", value
    ranked = risk.sort_values(ascending=False, kind="stable")
    yield item, "Highest risk", ranked.index[0]
    yield item, "Second highest risk", ranked.index[1]
    yield item, "Highest risk of the remaining elements", ranked.iloc[2]
    yield "2015, text", "risk index of station 6", risk["6 station"]
    table = readings.shared(table_4)
    ends = {"criticality": table["criticality"].agg(["min", "max"])}
    low, high = risk_of(readings, pd.DataFrame(table[INPUTS].min().to_dict() | ends))
    yield item, "criticality counts only with a high probability or consequence", high - low < 0.001


def _table_5(readings: Readings) -> Claims:
    table, reported = readings.shared(table_4), case.table_5()
    fare = float(readings["fare"] or case.fare())
    losses = revenue_loss(reported["traffic"], fare, reported["repair_days"])
    for asset, risk in risk_of(readings, reported).items():
        station = f"station {asset.split()[0]}"
        yield "Table 5", f"{station}, risk index", risk
        yield "Table 5", f"{station}, revenue loss", losses[asset]
        for name in INPUTS:
            yield "Table 5", f"{station}, {name} from Table 4", table.at[asset, name]


RISK_CHECKS = (_system, _risk)
CHECKS = (_framework, _case, _equations, _table_2, _tunnels, *RISK_CHECKS, _table_5)
