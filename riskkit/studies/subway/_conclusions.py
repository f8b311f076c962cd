"""The test of each conclusion in ``data/subway/conclusions.csv``."""

import pandas as pd

from riskkit.notebook import Findings, Readings
from riskkit.studies.subway._as_read import risk_of, table_4, table_4_risk
from riskkit.studies.subway.risk_system import INPUTS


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


FINDINGS = (_ranking, _extremes)
