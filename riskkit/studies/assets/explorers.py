"""Explorers of a user's own register: its ranking, and the programme that follows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as w

from riskkit.planning import Comparison
from riskkit.studies import assets
from riskkit.studies.assets._controls import Criteria
from riskkit.widgets import (
    Choice,
    Control,
    Explorer,
    Judgments,
    RankingBars,
    Slider,
    Upload,
    Weights,
    labelled,
    offer,
)
from riskkit.widgets.planning import budget_explorer

__all__ = ["programme_explorer", "ranking_explorer"]

RankingExplorer = Explorer[assets.Settings, assets.Analysis]

_METHODS = [("MAUT", "maut"), ("TOPSIS", "topsis"), ("fuzzy rules", "fuzzy")]
_DECIMALS = [("point: 1,234.5", "."), ("comma: 1.234,5", ",")]
_COST_RULES = [("leave the asset out", "leave out"), ("take the median", "median")]
_PROGRAMME: dict[str, Any] = {
    **dict.fromkeys(["cost_column", "benefit_column", "options_file", "budget", "closure_days"]),
    "missing_cost": "leave out",
    "must_do": [],
    **dict.fromkeys(["repairs", "unit_cost", "size_column"]),
    "mandatory": {},
    "cost_factor": 1.0,
}
_ASSET_NAMES: dict[str, Any] = {"explain": None, "must_do": []}
# What belongs to one table, and means nothing for the next.
_TABLE: dict[str, Any] = {
    **dict.fromkeys(["identifier", "weights", "matrix_file", "explain"]),
    **{name: {} for name in ("criteria", "codes", "ranges", "midpoints")},
    **{name: [] for name in ("labels", "judgments", "system_files")},
    "missing": "median",
    **_PROGRAMME,
}
_MOST_LIVE_SCORES = 2_000_000
_MOST_SUGGESTED = 200


def ranking_explorer(settings: assets.Settings) -> RankingExplorer:
    """Upload a register, choose its criteria and their weights, and see why each asset ranks."""
    new_file = _TABLE | dict.fromkeys(["sheet", "encoding", "decimal"])
    controls = [
        Upload("register_file", "Upload your register", clears=new_file),
        _Heading("The table"),
        _Optional("sheet", "Sheet", "the first table", _sheets, _TABLE),
        _Optional("identifier", "Identifier", "the first column", _columns, _ASSET_NAMES),
        _Optional("decimal", "Decimal mark", "as the file shows", lambda _: _DECIMALS),
        _Heading("The criteria"),
        Criteria(),
        _Heading("Weigh them directly"),
        Weights("weights", lambda result: result.weights),
        _Heading("Or weigh them in pairs"),
        Judgments("judgments", lambda result: result.weighing.matrix, also={"weights": None}),
        _Heading("The ranking"),
        Choice("method", "Rank by", _METHODS),
        Slider("top", "Size of the top", 1, 50, 1),
        _Explain(),
    ]
    return Explorer(
        settings,
        assets.analyse,
        question="Which of your assets come first, and why?",
        controls=controls,
        view=RankingBars(lambda result: result.scores, "Score (higher is more urgent)", most=12),
        summary=_summary,
        table=lambda result: result.table,
        illustrative=lambda _, result: result.illustrative,
    )


def programme_explorer(
    settings: assets.Settings, ranked: RankingExplorer | None = None
) -> Explorer[assets.Settings, Comparison]:
    """A budget slider over the register. A button takes over the choices made in `ranked`."""
    analysis: assets.Analysis

    def compare(changed: assets.Settings) -> Comparison:
        nonlocal analysis
        latest = assets.analyse(changed)
        comparison = assets.plan(latest, quiet=True).comparison
        analysis = latest  # only now, as a refused change must leave the controls as they were
        return comparison

    def numeric(_: Comparison) -> list[str]:
        return analysis.register.numeric_columns

    controls: list[Control] = [
        _Optional(
            "cost_column", "Column of costs", 'the one named "cost"', numeric, {"budget": None}
        ),
        Choice("missing_cost", "Without a cost", _COST_RULES),
        Upload("options_file", "Upload several options per asset"),
    ]
    if ranked is not None:
        controls.append(_TakeOver(ranked))
    return budget_explorer(
        settings, compare, controls=controls, illustrative=lambda *_: analysis.illustrative
    )


class _Heading(Control):
    """A line of words that starts a new group of controls."""

    def __init__(self, words: str) -> None:
        super().__init__(words, w.HTML(f"<i>{words}</i>", layout=w.Layout(width="100%")))

    def show(self, settings: Any, result: Any) -> None:
        """A heading does not change."""


class _Optional(Control):
    """A choice with a default of None, which is hidden while there is nothing to choose.

    Parameters
    ----------
    default
        The words for None.
    options
        Gives the other options from a result.
    clears
        Values for the parameters that make sense only under the previous choice.
    """

    def __init__(
        self,
        name: str,
        label: str,
        default: str,
        options: Callable[[Any], Sequence[Any]],
        clears: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(name, w.Dropdown(**labelled(label)))
        self._default, self._options = default, options
        # A dropdown shows a value of None as a blank, so "" stands for it.
        self.listen(self.widget, lambda value: {**(clears or {}), name: value or None})

    def show(self, settings: Any, result: Any) -> None:
        options = self._options(result)
        offer(self.widget, [(self._default, ""), *options], getattr(settings, self.name) or "")
        self.widget.layout.display = None if options else "none"


def _columns(result: assets.Analysis) -> list[str]:
    return result.register.columns


def _sheets(result: assets.Analysis) -> list[str]:
    return result.register.sheets if len(result.register.sheets) > 1 else []


class _Explain(Control):
    """The asset whose place is explained: typed, or picked from the leaders."""

    def __init__(self) -> None:
        look = labelled("Explain the asset")
        box = w.Combobox(placeholder="the first", continuous_update=False, **look)
        super().__init__("explain", box)
        self.listen(box, lambda asset: {"explain": asset.strip() or None})

    def show(self, settings: assets.Settings, result: assets.Analysis) -> None:
        self.widget.options = tuple(sorted(result.order[:_MOST_SUGGESTED]))
        self.widget.value = settings.explain or ""


class _TakeOver(Control):
    """A button that brings the ranking explorer's register and choices here."""

    def __init__(self, ranked: RankingExplorer) -> None:
        words = "Use the register and ranking chosen above"
        button = w.Button(description=words, icon="arrow-down", layout=w.Layout(width="auto"))
        super().__init__("take_over", button)
        self._ranked = ranked
        button.on_click(lambda _: self.send(self._changes))

    def show(self, settings: Any, result: Any) -> None:
        """A button has nothing to show."""

    def _changes(self) -> dict[str, Any]:
        theirs, ours = self._ranked.settings.parameters, self.settings.parameters
        same = all(theirs[name] == ours[name] for name in ("register_file", "sheet", "identifier"))
        return theirs | {name: ours[name] for name in _PROGRAMME if same}


def _summary(result: assets.Analysis) -> str:
    asset, settings = result.explained, result.settings
    if (why := result.why(asset)) == "not ranked":
        return f"{result!r}\n{asset} is not ranked."
    lines = [repr(result), f"{asset} has rank {result.ranks[asset]:,}: {why}."]
    if result.uses_weights and len(result.scores) * settings.trials <= _MOST_LIVE_SCORES:
        chance = result.chances[asset]
        lines.append(
            f"As the weights vary, it is in the top {settings.top} in {chance:.0%} of trials."
        )
    return "\n".join(lines)
