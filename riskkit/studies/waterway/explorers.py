"""Explorers of an AHP hierarchy."""

from typing import Any

import ipywidgets as w

from riskkit import ahp, ranking
from riskkit.studies import waterway
from riskkit.widgets import (
    Choice,
    Control,
    Explorer,
    JudgmentGrid,
    Judgments,
    Panels,
    RankingBars,
    Upload,
    View,
    WeightBars,
    Weights,
    labelled,
    offer,
)

__all__ = ["judgment_explorer", "weight_explorer"]

WaterwayExplorer = Explorer[waterway.Settings, waterway.Analysis]
_METHODS = [
    ("column mean (as published)", "column_mean"),
    ("eigenvector (exact)", "eigenvector"),
    ("geometric mean", "geometric_mean"),
]
_ACCEPTABLE_RATIO = 0.1


def weight_explorer(settings: waterway.Settings) -> WaterwayExplorer:
    """Drag or type the criteria's weights, with the ranking and how far its leader is safe."""
    weights = Weights("weights", lambda result: result.ranking.weights)
    view = Panels[Any]([[WeightBars(weights)], [_bars()]], heights=(1, 3))
    question = "How far can a weight move before the first choice changes?"
    return _explorer(settings, question, [weights, _Reversal()], view, _leader_summary)


def judgment_explorer(settings: waterway.Settings) -> WaterwayExplorer:
    """Edit any judgment in its matrix, with the ranking, the consistency ratios and advice."""
    judgments = Judgments(
        "judgments",
        lambda result: {name: each.matrix for name, each in result.synthesis.matrices.items()},
        also={"weights": None},
    )
    question = "Which single judgment decides the ranking, and at what cost in consistency?"
    view = Panels([[JudgmentGrid(judgments), _bars()]], widths=(8, 5))
    return _explorer(settings, question, [judgments], view, _consistency_summary)


def _bars() -> RankingBars[waterway.Analysis]:
    return RankingBars(
        lambda result: result.ranking.scores,
        "Global priority",
        digits=4,
        parts=lambda result: result.ranking.values * result.ranking.weights,
    )


def _explorer(
    settings: waterway.Settings,
    question: str,
    controls: list[Control],
    view: View[waterway.Analysis],
    summary: Any,
) -> WaterwayExplorer:
    clears: dict[str, Any] = {"weights": None, "judgments": [], "reverse": []}
    return Explorer(
        settings,
        waterway.analyse,
        question=question,
        controls=[*controls, Upload("matrix_files", "Upload your matrices", clears=clears)],
        more=[Choice("method", "Priorities by", _METHODS)],
        view=view,
        summary=summary,
        table=lambda result: result.table,
        illustrative=lambda _, result: result.illustrative,
    )


class _Reversal(Control):
    """Which criterion's matrix is read the other way round."""

    def __init__(self) -> None:
        super().__init__("reverse", w.Dropdown(**labelled("Reverse the sense of")))
        self.listen(self.widget, lambda names: {"reverse": list(names)})

    def show(self, settings: waterway.Settings, result: waterway.Analysis) -> None:
        options = [("nothing", ()), *((name, (name,)) for name in result.ranking.weights.index)]
        offer(self.widget, options, tuple(settings.reverse))


def _leader_summary(result: waterway.Analysis) -> str:
    scores, weights = result.ranking.scores, result.ranking.weights
    heaviest = weights.idxmax()
    safe = ranking.stable_ranges(result.ranking.values, weights, top=1).loc[heaviest]
    return (
        f"{scores.idxmax()} is first with {scores.max():.4f}. It stays first while the weight of "
        f"{heaviest} (now {safe['weight']:.3f}) is from {safe['low']:.4f} to {safe['high']:.4f}."
    )


def _consistency_summary(result: waterway.Analysis) -> str:
    found, settings = result.synthesis, result.settings
    ratios = {name: each.consistency_ratio for name, each in found.matrices.items()}
    lines = [
        f"{result.ranking.scores.idxmax()} is first. Consistency ratios: "
        + ", ".join(f"{name} {ratio:.4f}" for name, ratio in ratios.items())
        + f"; whole hierarchy {found.consistency_ratio:.4f}."
    ]
    if settings.judgments:
        name, first, second, value = settings.judgments[-1]
        lines.append(f"Last edit: for {name}, {first} matters {value} times as much as {second}.")
    if ratios[worst := max(ratios, key=ratios.__getitem__)] > _ACCEPTABLE_RATIO:
        matrix = found.matrices[worst].matrix
        for row in ahp.advise(matrix, settings.method, settings.random_indices, 1).itertuples():
            lines.append(
                f"{worst} is above 0.1. Revisit {row.first} against {row.second}: "
                f"{ahp.format_judgment(row.suggested)} would give {row.consistency_ratio:.4f}."
            )
    return "\n".join(lines)
