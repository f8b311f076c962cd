"""Explorers of a user's own register: its ranking, and the programme that follows."""

from functools import lru_cache
from typing import Any

import pandas as pd

from riskkit.errors import InputError
from riskkit.io import money_text
from riskkit.planning import Comparison
from riskkit.studies import assets
from riskkit.studies.assets._controls import PROGRAMME, Criteria, Explain, Optional, Words
from riskkit.studies.assets._table_controls import PREVIEW, Preview, SortedResult
from riskkit.studies.assets._views import Chart
from riskkit.widgets import (
    Action,
    Choice,
    Control,
    Explorer,
    Judgments,
    Slider,
    Steps,
    Upload,
    Weights,
)
from riskkit.widgets.planning import Budget, budget_explorer

__all__ = ["programme_explorer", "ranking_explorer"]

RankingExplorer = Explorer[assets.Settings, assets.Analysis]

_METHODS = [("MAUT", "maut"), ("TOPSIS", "topsis"), ("fuzzy rules", "fuzzy")]
_COST_RULES = [("leave the asset out", "leave out"), ("take the median", "median")]
_COLUMNS, _WORDS, _WEIGHTS = "3 Columns", "4 Words", "5 Weights"
_BUDGET, _RESULT = "6 Budget", "7 Result"
_MOST_LIVE_SCORES = 2_000_000


def ranking_explorer(settings: assets.Settings) -> RankingExplorer:
    """From an upload to a funded ranking, step by step, with each asset's reasons."""

    @lru_cache(maxsize=1)
    def attempt(result: assets.Analysis) -> assets.Plan | InputError:
        try:
            return assets.plan(result, quiet=True)
        except InputError as error:  # a ranking stands without a programme
            return error

    def outcome(result: assets.Analysis) -> assets.Plan | InputError | None:
        """A programme takes longer than a ranking, so only the last steps have one."""
        return attempt(result) if steps.current in (_BUDGET, _RESULT) else None

    def planned(result: assets.Analysis) -> assets.Plan | None:
        return found if isinstance(found := outcome(result), assets.Plan) else None

    def funded(result: assets.Analysis) -> pd.Index:
        return pd.Index(plan.comparison.best.chosen["asset"] if (plan := planned(result)) else [])

    def columns(result: assets.Analysis) -> list[str]:
        return result.register.columns

    def numeric(result: assets.Analysis) -> list[str]:
        return result.register.numeric_columns

    def named(column: str | None) -> dict[str, Any]:
        return {"identifier": column, "explain": None, "must_do": []}

    preview, weights = Preview(), Weights("weights", lambda result: result.weights)
    pairs = Judgments("judgments", lambda result: result.weighing.matrix, also={"weights": None})
    weights.caption.value += " Or judge them in pairs:"
    roles = [
        Optional("identifier", "Identifier", "the first column", columns, named),
        _cost_column(numeric),
        Criteria(),
    ]
    money = [
        Budget(
            lambda result: plan.currency if (plan := planned(result)) else "",
            lambda result: plan.comparison if (plan := planned(result)) else None,
        ),
        Choice("missing_cost", "Without a cost", _COST_RULES),
        Optional("benefit_column", "Column of benefits", "none: the risk removed", numeric),
    ]
    pages: dict[str, tuple[str, list[Control]]] = {
        PREVIEW: (
            "Check the reading. Shaded rows hold no asset.",
            [preview.sheet, preview.header, preview.decimal],
        ),
        _COLUMNS: ("Say what each column is for.", roles),
        _WORDS: ("Give each word a score. A blank is a gap.", [Words()]),
        _WEIGHTS: ("", [Choice("method", "Rank by", _METHODS), weights, pairs]),
        _BUDGET: ("A tick marks an asset that is funded.", money),
        _RESULT: (
            "",
            [SortedResult(planned), Explain(), Slider("top", "Size of the top", 1, 50, 1)],
        ),
    }
    preview.steps = steps = Steps(pages, _WEIGHTS)
    return Explorer(
        settings,
        assets.analyse,
        question="Which of your assets come first, and why?",
        controls=[steps, preview],
        view=Chart(funded),
        summary=lambda result: _summary(result, outcome(result)),
        table=lambda result: result.table,
        illustrative=lambda _, result: result.illustrative,
    )


def programme_explorer(
    settings: assets.Settings, ranked: RankingExplorer | None = None
) -> Explorer[assets.Settings, Comparison]:
    """A budget slider over the register.

    It follows a `ranking_explorer` of the same `settings`. Given one as `ranked`, it also has a
    button that takes over that one's choices.
    """
    plan: assets.Plan

    def compare(changed: assets.Settings) -> Comparison:
        nonlocal plan
        plan = assets.plan(assets.analyse(changed), quiet=True)
        return plan.comparison

    def taken_over(other: RankingExplorer) -> dict[str, Any]:
        theirs, ours = other.settings.parameters, plan.analysis.settings.parameters
        same = all(theirs[name] == ours[name] for name in ("register_file", "sheet", "identifier"))
        return theirs | {name: ours[name] for name in PROGRAMME if same}

    controls: list[Control] = [
        _cost_column(lambda _: plan.analysis.register.numeric_columns),
        Choice("missing_cost", "Without a cost", _COST_RULES),
        Upload("options_file", "Upload repair options"),
    ]
    if ranked is not None:
        words = "Use the register and ranking chosen above"
        controls.append(Action("take_over", words, lambda _: taken_over(ranked)))
    return budget_explorer(
        settings,
        compare,
        benefit=lambda _: plan.benefit_label,
        currency=lambda _: plan.currency,
        controls=controls,
        illustrative=lambda *_: plan.analysis.illustrative,
    )


def _cost_column(options: Any) -> Optional:
    def changes(column: str | None) -> dict[str, Any]:
        return {"cost_column": column, "budget": None}

    return Optional("cost_column", "Column of costs", "the one named like a cost", options, changes)


def _summary(result: assets.Analysis, plan: assets.Plan | InputError | None) -> str:
    asset, settings = result.explained, result.settings
    lines = [repr(result) if plan is None else _funding(plan)]
    if (why := result.why(asset)) == "not ranked":
        return f"{lines[0]}\n{result.called(asset)} is not ranked."
    lines.append(f"{result.called(asset)} has rank {result.ranks[asset]:,}: {why}.")
    if isinstance(plan, assets.Plan) and plan.possible:
        is_funded = plan.comparison.best.chosen["asset"].eq(asset).any()
        lines[-1] += " It is funded." if is_funded else " It is not funded."
    elif result.uses_weights and len(result.scores) * settings.trials <= _MOST_LIVE_SCORES:
        chance = result.chances[asset]
        lines.append(
            f"As the weights vary, it is in the top {settings.top} in {chance:.0%} of trials."
        )
    return "\n".join(lines)


def _funding(plan: assets.Plan | InputError) -> str:
    if isinstance(plan, InputError):
        return f"There is no programme: {plan}."
    if not plan.possible:
        return repr(plan)
    best = plan.comparison.best
    return (
        f"{best.chosen['asset'].nunique():,} assets are funded, for "
        f"{money_text(best.cost, plan.currency)}. {plan.benefit_label}: {best.benefit:,.1f}."
    )
