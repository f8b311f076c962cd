"""Every result that the paper prints, recomputed."""

from typing import Any

import numpy as np
import pandas as pd

from riskkit import ahp, fmea, ranking
from riskkit.notebook import Claims, claims_from
from riskkit.studies.waterway._paper import GOAL, Paper, paper


def recompute_claims() -> dict[tuple[str, str], Any]:
    """The value of each claim in ``data/waterway/claims.csv``, by item and claim."""
    case = paper()
    parts = (_inputs, _matrices, _rankings, _local_statements, _global_statements, _groups)
    return claims_from(*(part(case) for part in parts))


def _inputs(case: Paper) -> Claims:
    ratings = pd.DataFrame({"severity": [1, 10], "occurrence": [1, 10], "detection": [1, 10]})
    least, greatest = fmea.read_worksheet(ratings)["rpn"]
    yield "Section 3.1", "least RPN", least
    yield "Section 3.1", "greatest RPN", greatest
    cells = np.concatenate([matrix.to_numpy().ravel() for matrix in case.printed.values()])
    off_scale = ~np.isclose(cells[:, None], ahp.SCALE).any(axis=1)
    yield "Table 1", "judgments in the four matrices that are off the scale", off_scale.sum()
    yield "Figure 4", "criteria", len(case.synthesis.weights)
    yield "Figure 4", "failure modes", len(case.synthesis.scores)
    mirror = case.printed["Detection"].loc["FM8", "FM11"]
    yield "Table 5", "judgment of FM11 against FM8", 1 / mirror


def _matrices(case: Paper) -> Claims:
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


def _rankings(case: Paper) -> Claims:
    yield "Table 6", "CR of the hierarchy", case.synthesis.consistency_ratio
    for item, found in {"Table 6": case.synthesis, **case.scenarios}.items():
        for criterion, weight in found.weights.items():
            yield item, f"weight of {criterion}", weight
            for mode, priority in found.values[criterion].items():
                yield item, f"{criterion} of {mode}", priority
        for mode, priority in found.scores.items():
            yield item, f"priority of {mode}", priority
            yield item, f"rank of {mode}", found.ranks[mode]


def _local_statements(case: Paper) -> Claims:
    local, ratios = case.synthesis.values, case.synthesis.consistency["consistency_ratio"]
    yield "Section 4.2", "CR of the criteria", ratios[GOAL]
    item = "Section 4.3"
    yield item, "largest CR of the three matrices", ratios.drop(GOAL).max()
    yield item, "three most severe", _order(local["Severity"], 3)
    for mode in ("FM7", "FM6", "FM9"):
        yield item, f"severity of {mode}", local.loc[mode, "Severity"]
    yield item, "four most frequent", _order(local["Occurrence"], 4)
    yield item, "three easiest to detect", _order(local["Detection"], 3)
    hardest = set(local["Detection"].nsmallest(3).index)
    yield item, "FM9 and FM10 are among the three hardest to detect", {"FM9", "FM10"} <= hardest


def _global_statements(case: Paper) -> Claims:
    base, equal, cut = case.synthesis, case.scenarios["Table 7"], case.scenarios["Table 8"]
    matrices = {name: found.matrix for name, found in base.matrices.items()}
    exact = ahp.synthesise(matrices.pop(GOAL), matrices)
    yield (
        "Section 4.1",
        "weight of Severity by the principal eigenvector",
        exact.weights["Severity"],
    )
    yield "Section 4.4", "first by the principal eigenvector", _order(exact.scores, 1)
    yield "Section 4.4", "CR of the hierarchy", base.consistency_ratio
    yield "Section 4.4", "first three", _order(base.scores, 3)
    for item, scenario in (("Section 4.5.1", equal), ("Section 4.5.2", cut)):
        falls = -_change(base.weights, scenario.weights)
        yield item, "cut in the weight of Severity (%)", falls["Severity"]
    item, moved = "Section 4.5.1", (equal.ranks != base.ranks)[["FM8", "FM10", "FM12", "FM13"]]
    as_quoted = _change(base.scores.round(3), equal.scores.round(4))
    yield item, "fall in the priority of FM7 (%)", -as_quoted["FM7"]
    yield item, "FM8, FM10, FM12 and FM13 change rank", moved.all()
    yield item, "first two", _order(equal.scores, 2)
    item, unmoved = "Section 4.5.2", (cut.ranks == base.ranks)[["FM2", "FM3", "FM4", "FM5", "FM11"]]
    yield item, "largest change in a priority (%)", _change(base.scores, cut.scores).abs().max()
    yield item, "FM2, FM3, FM4, FM5 and FM11 keep their rank", unmoved.all()
    yield item, "first three", _order(cut.scores, 3)
    yield "Section 5", "final order", _order(cut.scores, len(cut.scores))
    yield "Section 5", "criterion with most weight", base.weights.idxmax()


def _groups(case: Paper) -> Claims:
    members = case.modes.groupby("group")["group"].transform(lambda g: ", ".join(g.index))
    means = case.synthesis.table.groupby(members, sort=False).mean()
    yield "Figure 5", "group with the highest mean priority", means["score"].idxmax()
    yield "Figure 5", "group with the lowest mean occurrence", means["Occurrence"].idxmin()
    yield "Figure 5", "group that is hardest to detect", means["Detection"].idxmin()
    yield "Figure 5", "group that is easiest to detect", means["Detection"].idxmax()
    local = case.synthesis.values
    above = means[local.columns] > local.mean()
    for criterion in ("Severity", "Occurrence"):
        groups = "; ".join(above.index[above[criterion]])
        yield "Figure 5", f"groups above the average in {criterion.lower()}", groups
    for first, last in (("FM1", "FM4"), ("FM5", "FM7")):
        easier = above.at[members[first], "Detection"]
        yield "Figure 5", f"{first} to {last} are easier to detect than the average", easier


def _order(scores: pd.Series, count: int) -> str:
    return " > ".join(ranking.ranks(scores).sort_values(kind="stable").index[:count])


def _change(before: pd.Series, after: pd.Series) -> pd.Series:
    """In per cent."""
    return 100 * (after / before - 1)
