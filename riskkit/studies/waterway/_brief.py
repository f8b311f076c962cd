"""What a report on a hierarchy, or on an FMEA worksheet alone, opens with."""

import pandas as pd

from riskkit import ranking
from riskkit.errors import listing
from riskkit.notebook import Brief
from riskkit.studies.waterway._analysis import Analysis

_ACCEPTABLE_RATIO = 0.1
_LEADING_SHARE = 0.8


def hierarchy_brief(result: Analysis) -> Brief:
    """The first choices by AHP, how far the first is safe, and any inconsistent matrices."""
    values, weights = result.ranking.values, result.ranking.weights
    scores = result.table["priority"].rename(index=result.labels)
    first, *following = scores.index[:3]
    then = f" Next: {listing(following)}." if following else ""
    advice = [f"Put {first} first, with a priority of {scores[first]:.3f}.{then}"]
    if len(weights) > 1:
        safe = ranking.stable_ranges(values, weights, top=1).loc[weights.idxmax()]
        advice.append(
            f"It stays first while the weight of {safe.name}, which is {safe['weight']:.2f}, lies "
            f"between {safe['low']:.2f} and {safe['high']:.2f}."
        )
    ratios = result.synthesis.consistency["consistency_ratio"]
    caveats = [
        f"The judgments under {name} contradict each other (a consistency ratio of {ratio:.2f}, "
        f"where {_ACCEPTABLE_RATIO} is accepted): revisit them."
        for name, ratio in ratios[ratios > _ACCEPTABLE_RATIO].items()
    ]
    caveats.append(
        "Priorities rest on judgments, and adding or removing an item can reorder others."
    )
    figures = {
        "First": str(first),
        "Its priority": f"{scores[first]:.3f}",
        "Items ranked": f"{len(scores):,}",
        "Consistency ratio": f"{result.synthesis.consistency_ratio:.3f}",
    }
    return Brief(advice, figures, caveats=caveats, utilities=values, weights=weights)


def worksheet_brief(modes: pd.DataFrame) -> Brief:
    """The first modes of a `riskkit.fmea.rank_modes`, and severe ones that the RPN puts low."""
    is_leading = modes["cumulative_share"] - modes["share"] < _LEADING_SHARE - 1e-9
    leading, firsts = modes[is_leading], modes.index[modes["rank"] == 1]
    highest = f"{modes['rpn'].iloc[0]:,.6g}"
    advice = [
        f"Start with {listing(firsts, 3)}, at a risk priority number (RPN) of {highest}.",
        f"The first {len(leading):,} of the {len(modes):,} failure modes hold "
        f"{leading['share'].sum():.0%} of the total RPN.",
    ][: len(modes)]
    severe = 0.8 * modes.attrs["scales"]["severity"][1]
    if len(hidden := modes.index[~is_leading & (modes["severity"] > severe)]):
        advice.append(
            f"Whatever their RPN, also review those with a severity above {severe:g}: "
            f"{listing(hidden, 3)}."
        )
    caveats = [
        "Ratings are steps on a scale and not measurements, so an RPN orders the modes but does "
        "not measure their risk, and one step in one rating can change the order."
    ]
    if "detection" not in modes:
        caveats.append("Detection is not rated, so the RPN is severity × occurrence.")
    figures = {
        "Failure modes": f"{len(modes):,}",
        "Highest RPN": highest,
        f"Modes that reach {_LEADING_SHARE:.0%} of the total": f"{len(leading):,}",
        f"Severity above {severe:g}": f"{(modes['severity'] > severe).sum():,}",
    }
    return Brief(advice, figures, caveats=caveats, names={"rpn": "RPN"})
