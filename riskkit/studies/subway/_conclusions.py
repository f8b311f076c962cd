"""The test of each conclusion in ``data/subway/conclusions.csv``."""

import pandas as pd

from riskkit.notebook import Findings, Readings
from riskkit.studies.subway._as_read import risk_of, table_4, table_4_risk
from riskkit.studies.subway.risk_system import INPUTS, infer_risk, risk_system


def _ranking(readings: Readings) -> Findings:
    risk = readings.shared(table_4_risk)
    top = risk.sort_values(ascending=False, kind="stable").head(3)
    said = ", ".join(f"{' '.join(name.split()[::-1])} {value:.3f}" for name, value in top.items())
    yield "first", top.index[0] == "4 station", f"Risk: {said}."
    yield "second", top.index[1] == "6 station", f"Risk: {said}."
    gap = (risk - readings.shared(table_4)["risk"]).abs().max(skipna=False)
    yield "fit", gap <= 0.001, f"The largest gap is {gap:.4f}."


def _extremes(readings: Readings) -> Findings:
    normal = readings.shared(table_4)["criticality"].min()
    likely, severe = risk_of(
        readings, pd.DataFrame([[1, 0, normal], [0, 1, normal]], columns=INPUTS)
    )
    said = f"They get {likely:.2f} and {severe:.2f}, but Table 4 has no high consequence to fit to."
    yield "either", min(likely, severe) > 0.75, said


def _described(readings: Readings) -> Findings:
    table, exact = readings.shared(table_4), readings["centroid"] == "exact"
    system = risk_system("described")
    gap = (infer_risk(system, table, exact=exact) - table["risk"]).abs().max()
    ends = pd.DataFrame([[1, 0, 0], [0, 1, 0], [0, 0.5, 0], [0, 0, 0]], columns=INPUTS)
    likely, severe, medium, low = infer_risk(system, ends, exact=exact)
    holds = gap <= 0.002 and min(likely, severe) > 0.75 and medium > low + 0.1
    yield "described", holds, f"They get {likely:.2f} and {severe:.2f}, with a gap of {gap:.4f}."


def _order(readings: Readings) -> Findings:
    tunnel = readings.shared(table_4).loc[["6 tunnel"]]
    sound = tunnel.assign(probability=0, consequence=0)
    least = 1 - (1 - risk_of(readings, sound).iloc[0]) ** 3  # a dome, a wall and a slab in series
    printed = tunnel["risk"].iloc[0]
    said = f"Three sound elements give {least:.2f}; Table 4 of 2019 gives tunnel 6 {printed:.2f}."
    yield "order", least <= printed, said


FINDINGS = (_ranking, _extremes, _described, _order)
