"""The six segments under any choice of the readings in ``data/subway/readings.csv``."""

import pandas as pd

from riskkit import fuzzy
from riskkit.notebook import Readings, input_path
from riskkit.studies.subway import case
from riskkit.studies.subway.risk_system import INPUTS, infer_risk


def fuzzy_system(readings: Readings) -> fuzzy.System:
    """Each value names files under ``data/subway``; a later term replaces an earlier one."""
    stems = ["table-3", *readings["terms"].split(), readings["rules"]]
    return fuzzy.read_system([input_path(f"subway/{stem}.csv") for stem in stems])


def risk_of(readings: Readings, indices: pd.DataFrame) -> pd.Series:
    if readings["risk formula"] == "product":
        return indices[INPUTS].prod(axis=1)
    exact = readings["centroid"] == "exact"
    return infer_risk(readings.shared(fuzzy_system), indices, exact=exact)


def table_4(_: Readings) -> pd.DataFrame:
    return case.table_4()


def tunnel_criticality(readings: Readings) -> pd.Series:
    """The higher of each tunnel's two stations."""
    if not (order := readings["order of segments"]):
        return case.tunnel_criticality()["higher station"]
    own = readings.shared(table_4)["criticality"]
    higher = own[own.index.str.endswith("tunnel")].copy()
    for start, end in (pair.split(">") for pair in order.split()):
        higher[f"{start} tunnel"] = max(own[f"{start} station"], own[f"{end} station"])
    return higher


def table_4_risk(readings: Readings) -> pd.Series:
    table = readings.shared(table_4).copy()
    if readings["tunnel's criticality"] == "higher":
        table.update(readings.shared(tunnel_criticality).rename("criticality"))
    return risk_of(readings, table)
