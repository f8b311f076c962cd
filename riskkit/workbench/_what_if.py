"""The report's two sliders: other weights, and other budgets."""

import math
from html import escape

import pandas as pd

from riskkit.io import money_text
from riskkit.notebook import Plan
from riskkit.workbench._live_table import columns_of, data_attribute, table_figure
from riskkit.workbench._paper import Paper, assets_of, capital


def weights_panel(paper: Paper) -> str:
    """Sliders that re-rank an additive ranking. The panel is hidden until the script runs."""
    utilities, weights = paper.brief.utilities, paper.brief.weights
    if utilities is None or weights is None or utilities.shape[1] < 2:
        return ""
    shares = pd.Series(weights, dtype=float)[utilities.columns]
    assets = [str(name) for name in utilities.index]
    values = utilities.to_numpy(float, na_value=math.nan).tolist()
    planned = paper.table("programme") or paper.brief.programme
    data = {
        "assets": assets,
        "utilities": [[u if math.isfinite(u) else None for u in row] for row in values],
        "weights": (shares / shares.sum()).tolist(),
        "lowestFirst": bool(paper.brief.lowest_first),
        "funded": [int(name in paper.funded) for name in assets] if planned else None,
    }
    sliders = "".join(
        f"<label><span>{escape(capital(paper.words(str(name))))}</span><output></output>"
        '<input type="range" min="0" max="100" step="1" autocomplete="off"></label>'
        for name in utilities.columns
    )
    headings = ["rank", "asset", "score", "rank in this report", "places gained"]
    empty = pd.DataFrame(columns=[*headings, *(["funded"] if planned else [])])
    stays = " The programme stays as it is: run again to plan for other weights." * bool(planned)
    return (
        f'<div class="panel weights" hidden{data_attribute("ranking", data)}>'
        f'<h3>Try other weights</h3><p class="aside">Move a slider to rank again.{stays}</p>'
        f'<div class="beside"><div class="sliders">{sliders}'
        '<button type="button" class="reset">Back to the run\'s weights</button></div>'
        f'<div><p class="verdict" aria-live="polite"></p>'
        f"{table_figure(paper, '', empty, role='filled')}</div></div></div>"
    )


def budget_panel(paper: Paper) -> str:
    """A table of the plans that were computed ahead, and a slider that steps through them."""
    brief, chosen = paper.brief, paper.brief.programme
    if chosen is None or brief.plans is None or len(plans := list(brief.plans())) < 2:
        return ""
    own = min(range(len(plans)), key=lambda k: abs(plans[k].budget - chosen.budget))
    urgent = set(assets_of(paper.urgent))
    overview = pd.DataFrame([brief.figures_of(plan, paper.currency) for plan in plans])
    changes = [_changes(chosen, plan, urgent) for plan in plans]
    overview["Of this run's works, dropped"] = [
        f"{(each['change'] == 'dropped').sum():,}" for each in changes
    ]
    if urgent:
        left = (len(urgent.intersection(assets_of(plan.works))) for plan in plans)
        overview[f"Of the {len(urgent):,} urgent left out, added"] = [str(count) for count in left]
    together = pd.concat(changes, ignore_index=True)  # so that the plans share their formats
    columns = columns_of(paper, together, 2)
    rows = iter(zip(*(column.texts for column in columns), strict=True))
    data = [
        {
            "verdict": _verdict(paper, plan, change, k == own),
            "rows": [next(rows) for _ in change.index],
        }
        for k, (plan, change) in enumerate(zip(plans, changes, strict=True))
    ]
    return (
        f'<div class="panel budgets"{data_attribute("plans", data)}>'
        '<h3>What another budget would buy</h3><p class="aside">These plans were computed ahead, '
        "and hold for the run's weights and assumptions.</p>"
        '<label class="budget" hidden><span>Budget</span>'
        f'<input type="range" min="0" max="{len(plans) - 1}" step="1" value="{own}" '
        f'autocomplete="off"></label><div class="beside"><div class="overview">'
        f"{table_figure(paper, '', overview, role='plain')}</div>"
        '<div class="changes" hidden><p class="verdict" aria-live="polite"></p>'
        f"{table_figure(paper, '', together.iloc[:0], role='filled')}</div></div></div>"
    )


def _changes(chosen: Plan, other: Plan, urgent: set[str]) -> pd.DataFrame:
    """The works that another plan adds to the programme or drops from it, the urgent first."""
    keys = [name for name in ("asset", "option") if name in chosen.works]
    ours, theirs = (pd.MultiIndex.from_frame(plan.works[keys]) for plan in (chosen, other))
    added = other.works[~theirs.isin(ours)].assign(change="added")
    added.loc[added["asset"].astype(str).isin(urgent), "change"] = "added (urgent)"
    dropped = chosen.works[~ours.isin(theirs)].assign(change="dropped")
    changes = pd.concat([added, dropped], ignore_index=True)
    return changes.sort_values("change", key=lambda c: c != "added (urgent)", kind="stable")


def _verdict(paper: Paper, plan: Plan, changes: pd.DataFrame, own: bool) -> str:
    budget = money_text(plan.budget, paper.currency)
    if own:
        return f"{budget} is this run's budget. Move the slider to see what would change."
    if changes.empty:
        return f"{budget} buys the same works."
    dropped = int((changes["change"] == "dropped").sum())
    return f"At {budget}, works added: {len(changes) - dropped:,}; dropped: {dropped:,}."
