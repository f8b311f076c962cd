"""What the methods give for each claim in ``data/subway/claims.csv``."""

from typing import Any

import numpy as np
import pandas as pd

from riskkit import ahp, anp
from riskkit.hierarchy import read_network
from riskkit.notebook import Claims, claims_from, data_path
from riskkit.studies.subway import case, risk_system
from riskkit.studies.subway.indices import INDICES, read_attributes


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The recomputed value of each claim of both papers, by item and claim.

    Examples
    --------
    >>> round(recompute_claims()["Table 5", "station 6, revenue loss"])
    526706
    """
    groups = (_framework(), _risk(), _equations(), _table_2(), _table_4(), _table_5())
    return claims_from(*groups) | risk_system.recompute_claims()


def _framework() -> Claims:
    attributes = read_attributes(data_path("subway/attributes.csv"))
    for index in INDICES:
        owners = attributes.loc[index, "cluster"]
        clusters = {name: list(owners.index[owners == name]) for name in owners.unique()}
        form = anp.blank_questionnaire(clusters)
        matrices = form.groupby(["with_respect_to", form["first"].isin(clusters)]).ngroups
        yield "Text", f"attributes of {index}", len(owners)
        yield "Text", f"clusters of {index}", len(clusters)
        yield "Text", f"comparison matrices for {index}", matrices
    network = case.case_network()
    yield "Text", "segments in the case", len(network.segments)
    yield "Text", "lines that meet at segment 2", len(network.segments.at["2", "lines"])


def _risk() -> Claims:
    for variable in risk_system.risk_system("reconstructed").inputs[1:]:
        yield "Risk system", f"Terms for {variable.name}", len(variable.terms)
    risk = case.compare_table_5().at[("6 station", "risk index"), "recomputed"]
    yield "2015, text", "risk index of station 6", risk


def _equations() -> Claims:
    yield "Equation 3", "failure index of a new station", case.equation_3(0)["as described"]
    state = {"wall": 0, "top slab": 1, "bottom slab": 0}
    parts = pd.DataFrame({"element": list(state), "kind": list(state)})
    auxiliary = read_network(parts.assign(segment="1", structure="auxiliary"))
    failure = auxiliary.failure(state).structures.iloc[0]
    yield "Equation 5", "failure index once the top slab alone has failed", failure


def _table_2() -> Claims:
    table = case.table_2()
    triangles, printed = np.hsplit(table.to_numpy(), 2)
    reciprocals = 1 / triangles[:, ::-1]
    for term, reciprocal in zip(table.index, reciprocals, strict=True):
        yield (
            "Table 2",
            f"reciprocal of {term}",
            f"({', '.join(map(ahp.format_judgment, reciprocal))})",
        )
    is_ours = dict(zip(table.index, map(tuple, triangles), strict=True)) == dict(anp.SCALE)
    agrees = is_ours and np.allclose(printed, reciprocals)
    yield "Table 2", "both scales are those of riskkit.anp", agrees


def _table_4() -> Claims:
    table, network = case.table_4(), case.case_network()
    tunnels = case.tunnel_criticality()
    for segment in network.segments.index[network.segments["next"].map(len) > 0]:
        higher = tunnels.at[f"{segment} tunnel", "higher station"]
        yield "Table 4", f"tunnel {segment}, criticality of the higher station", higher
    spread = table["criticality"].groupby(network.structures["segment"]).agg(np.ptp)
    yield "Table 4", "largest difference in criticality within a segment", spread.max()
    sound = table[table["probability"] == 0]
    yield "Table 4", "largest consequence where the failure index is 0", sound["consequence"].max()


def _table_5() -> Claims:
    for (asset, result), value in case.compare_table_5()["recomputed"].items():
        yield "Table 5", f"station {asset.split()[0]}, {result}", value
    reported, table = case.table_5(), case.table_4()
    for asset in reported.index:
        for name in risk_system.INPUTS:
            yield (
                "Table 5",
                f"station {asset.split()[0]}, {name} from Table 4",
                table.at[asset, name],
            )
