"""The test of each conclusion in ``data/earthworks/conclusions.csv``."""

import numpy as np

from riskkit.notebook import Findings, Readings
from riskkit.studies.earthworks._as_read import as_read, follows_within_rounding
from riskkit.studies.earthworks._paper import paper


def _ranking(readings: Readings) -> Findings:
    case = readings.shared(as_read)
    printed, ours = case.slopes["rank"].sort_values(), case.recomputed()["rank"].sort_values()
    yield "first", ours.index[0] == printed.index[0], f"First: {', '.join(ours.index[:3])}."
    best = case.slopes.index[case.slopes["table"] == 4]
    kept = ours.index[: len(best)].isin(best).sum()
    yield "ten", kept == len(best), f"{kept} of them do, among the {len(ours)} that are published."
    moved = (ours.index != printed.index).sum()
    said = f"From the rounded inputs, {moved} of {len(ours)} slopes change place."
    yield "order", follows_within_rounding(case), said


def _tolerances(readings: Readings) -> Findings:
    implied = readings.shared(as_read).by_lottery.preferences["risk_tolerance"].abs()
    printed = paper().tolerances["printed RT"]
    pairs = (f"{float(f'{implied[name]:.3g}'):,g} for {printed[name]:,g}" for name in printed.index)
    apart = not np.allclose(implied, printed, rtol=0.05)
    yield "tolerances", apart, f"Equation 9 gives {'; '.join(pairs)}."


FINDINGS = (_ranking, _tolerances)
