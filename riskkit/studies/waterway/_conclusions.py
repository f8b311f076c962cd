"""The test of each conclusion in ``data/waterway/conclusions.csv``."""

from riskkit.notebook import Findings, Readings
from riskkit.studies.waterway._claims import as_read, change, order


def _rankings(readings: Readings) -> Findings:
    case = readings.shared(as_read)
    base, cut = case.synthesis, case.scenarios["Table 8"]
    leaders = base.scores.nlargest(2)
    said = ", ".join(f"{mode} {score:.4f}" for mode, score in leaders.items())
    yield "first", leaders.index[0] == "FM7", f"{said}."
    lead = 100 * (leaders.iloc[0] / leaders.iloc[1] - 1)
    yield "tie", lead < 2, f"{leaders.index[0]} leads by {lead:.1f}%."
    tops = base.scores, cut.scores
    same = all(set(scores.nlargest(3).index) == {"FM5", "FM6", "FM7"} for scores in tops)
    yield "three", same, f"Tables 6 and 8: {'; '.join(order(scores, 3) for scores in tops)}."
    moves = change(base.scores, cut.scores)
    said = f"They change by {moves.min():+.0f}% to {moves.max():+.0f}%"
    yield (
        "robust",
        5 <= round(moves.abs().agg(readings["change in priorities"])) <= 8,
        f"{said}; the median is {moves.abs().median():.1f}%.",
    )
    ratio = base.consistency["consistency_ratio"].max()
    yield "consistent", ratio < 0.1, f"The largest consistency ratio is {ratio:.3f}."


FINDINGS = (_rankings,)
