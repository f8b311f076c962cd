"""Every result that the paper prints, recomputed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from riskkit import ahp, fmea, ranking
from riskkit.io import parse_number
from riskkit.notebook import Claims, Readings, recompute
from riskkit.studies.waterway._paper import GOAL, Paper, paper


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/waterway/claims.csv``, by item and claim."""
    return recompute("waterway", CHECKS)


def _printed(_: Readings) -> Paper:
    return paper()


def as_read(readings: Readings) -> Paper:
    """The paper's case, with the chosen method, random indices and reading of Table 5's slip."""
    case = readings.shared(_printed)
    matrices = {name: found.matrix.copy() for name, found in case.synthesis.matrices.items()}
    if readings["cell of Table 5"] == "printed":
        for fix in case.corrections.itertuples():
            matrices[fix.Index].loc[fix.row, fix.column] = parse_number(fix.printed)
            matrices[fix.Index].loc[fix.column, fix.row] = 1 / parse_number(fix.printed)
    method, indices = readings["method"], readings["random indices"]
    found = ahp.synthesise(matrices.pop(GOAL), matrices, method, indices)
    scenarios = {
        name: ranking.weighted_sum(found.values, each.weights)
        for name, each in case.scenarios.items()
    }
    return replace(case, synthesis=found, scenarios=scenarios)


def _hierarchy_ratio(readings: Readings) -> float:
    found = readings.shared(as_read).synthesis
    if readings["CR of the hierarchy"] == "indices":
        return found.consistency_ratio
    return found.consistency["consistency_ratio"][found.weights.index] @ found.weights


def _inputs(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    ratings = pd.DataFrame({"severity": [1, 10], "occurrence": [1, 10], "detection": [1, 10]})
    least, greatest = fmea.read_worksheet(ratings)["rpn"]
    yield "Section 3.1", "least RPN", least
    yield "Section 3.1", "greatest RPN", greatest
    cells = np.concatenate([matrix.to_numpy().ravel() for matrix in case.printed.values()])
    off_scale = ~np.isclose(cells[:, None], ahp.SCALE).any(axis=1)
    yield "Table 1", "every judgment is on the scale", not off_scale.any()
    yield "Text on Figure 4", "criteria", len(case.synthesis.weights)
    yield "Text on Figure 4", "failure modes", len(case.synthesis.scores)
    mirror = case.printed["Detection"].loc["FM8", "FM11"]
    yield "Table 5", "judgment of FM11 against FM8", 1 / mirror


def _matrices(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    for number, (name, found) in enumerate(case.synthesis.matrices.items(), 2):
        item = f"Table {number}"
        yield item, "lambda-max", found.lambda_max
        yield item, "CI", found.consistency_index
        yield item, "CR", found.consistency_ratio
        for label, priority, idealised, rank in found.table.itertuples():
            if name == GOAL:
                yield item, f"weight of {label}", priority
                yield item, f"idealised weight of {label} (%)", 100 * idealised
            else:
                yield item, f"priority of {label}", priority
                yield item, f"rank of {label}", rank


def _rankings(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    yield "Table 6", "CR of the hierarchy", _hierarchy_ratio(readings)
    for item, found in {"Table 6": case.synthesis, **case.scenarios}.items():
        for criterion, weight in found.weights.items():
            yield item, f"weight of {criterion}", weight
            for mode, priority in found.values[criterion].items():
                yield item, f"{criterion} of {mode}", priority
        for mode, priority in found.scores.items():
            yield item, f"priority of {mode}", priority
            yield item, f"rank of {mode}", found.ranks[mode]


def _local_statements(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    local, ratios = case.synthesis.values, case.synthesis.consistency["consistency_ratio"]
    yield "Section 4.2", "CR of the criteria", ratios[GOAL]
    item = "Section 4.3"
    yield item, "largest CR of the three matrices", ratios.drop(GOAL).max()
    yield item, "three most severe", order(local["Severity"], 3)
    for mode in ("FM7", "FM6", "FM9"):
        yield item, f"severity of {mode}", local.loc[mode, "Severity"]
    yield item, "four most frequent", order(local["Occurrence"], 4)
    yield item, "three easiest to detect", order(local["Detection"], 3)
    hardest = set(local["Detection"].nsmallest(int(readings["hard to detect"])).index)
    yield item, "FM9 and FM10 are among the three hardest to detect", {"FM9", "FM10"} <= hardest


def _global_statements(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    base, equal, cut = case.synthesis, case.scenarios["Table 7"], case.scenarios["Table 8"]
    exact = ahp.priorities(base.matrices[GOAL].matrix).table.iloc[:, 0]
    same = np.allclose(exact, base.weights, rtol=0, atol=5e-5)
    yield "Section 4.1", "the weights are the principal eigenvector", same
    yield "Section 4.4", "CR of the hierarchy", _hierarchy_ratio(readings)
    yield "Section 4.4", "first three", order(base.scores, 3)
    for item, scenario in (("Section 4.5.1", equal), ("Section 4.5.2", cut)):
        falls = -change(base.weights, scenario.weights)
        yield item, "cut in the weight of Severity (%)", falls["Severity"]
    item, moved = "Section 4.5.1", (equal.ranks != base.ranks)[["FM8", "FM10", "FM12", "FM13"]]
    digits = int(readings["rounding of FM7"])
    as_quoted = change(base.scores.round(digits), equal.scores.round(digits + 1))
    yield item, "fall in the priority of FM7 (%)", -as_quoted["FM7"]
    yield item, "FM8, FM10, FM12 and FM13 change rank", moved.all()
    yield item, "first two", order(equal.scores, 2)
    item, unmoved = "Section 4.5.2", (cut.ranks == base.ranks)[["FM2", "FM3", "FM4", "FM5", "FM11"]]
    moves = change(base.scores, cut.scores).abs()
    yield item, "largest change in a priority (%)", moves.agg(readings["change in priorities"])
    yield item, "FM2, FM3, FM4, FM5 and FM11 keep their rank", unmoved.all()
    yield item, "first three", order(cut.scores, 3)
    yield "Section 5", "final order", order(cut.scores, len(cut.scores))
    yield "Section 5", "criterion with most weight", base.weights.idxmax()


def _groups(readings: Readings) -> Claims:
    case = readings.shared(as_read)
    members = case.modes.groupby("group")["group"].transform(lambda g: ", ".join(g.index))
    means = case.synthesis.table.groupby(members, sort=False).agg(readings["groups"])
    yield "Text on Figure 5", "group with the highest mean priority", means["score"].idxmax()
    yield "Text on Figure 5", "group with the lowest mean occurrence", means["Occurrence"].idxmin()
    yield "Text on Figure 5", "group that is hardest to detect", means["Detection"].idxmin()
    yield "Text on Figure 5", "group that is easiest to detect", means["Detection"].idxmax()
    local = case.synthesis.values
    above = means[local.columns] > local.mean()
    for criterion in ("Severity", "Occurrence"):
        groups = "; ".join(above.index[above[criterion]])
        yield "Text on Figure 5", f"groups above the average in {criterion.lower()}", groups
    for first, last in (("FM1", "FM4"), ("FM5", "FM7")):
        easier = above.at[members[first], "Detection"]
        yield "Text on Figure 5", f"{first} to {last} are easier to detect than the average", easier


def order(scores: pd.Series, count: int) -> str:
    return " > ".join(ranking.ranks(scores).sort_values(kind="stable").index[:count])


def change(before: pd.Series, after: pd.Series) -> pd.Series:
    """In per cent."""
    return 100 * (after / before - 1)


CHECKS = (_inputs, _matrices, _rankings, _local_statements, _global_statements, _groups)
