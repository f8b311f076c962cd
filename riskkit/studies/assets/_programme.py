"""From a ranked register to the work that a budget buys."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskkit import planning
from riskkit.errors import InputError, listing, warn
from riskkit.io import cached_reader
from riskkit.studies.assets._analysis import Analysis, with_labels
from riskkit.studies.assets._register import Reading

_DEFAULT_SHARE = 0.2
_read_options = cached_reader(planning.read_options)


@dataclass(frozen=True, repr=False, eq=False)
class Plan:
    """The best programme for a register, and the assets that could not be considered.

    Attributes
    ----------
    comparison
        The best programme beside funding the ranking from the top.
    unplanned
        The assets with no option, most urgent first, each with its rank and the reason.
    """

    analysis: Analysis
    comparison: planning.Comparison
    unplanned: pd.DataFrame

    @property
    def scores_are_benefits(self) -> bool:
        settings = self.analysis.settings
        return not (settings.benefit_column or settings.options_file)

    @property
    def without_benefit(self) -> list[str]:
        """The assets that no budget would fund, because their work is worth nothing."""
        options = self.comparison.options
        useful = options.loc[options["benefit"] > 0, "asset"]
        left = ~options["asset"].isin(pd.concat([useful, self.comparison.best.chosen["asset"]]))
        return options.loc[left, "asset"].unique().tolist()

    @property
    def table(self) -> pd.DataFrame:
        """The funded work, by year and then by rank."""
        chosen = self.comparison.best.chosen
        chosen = chosen.sort_values([name for name in ("year", "rank") if name in chosen])
        return with_labels(chosen.astype({"rank": "Int64"}).set_index("asset"), self.analysis)

    def __repr__(self) -> str:
        if self.comparison.options.empty:
            return "No asset has both a cost and a rank, so there is nothing to plan."
        left = f"\nAssets that could not be planned: {len(self.unplanned):,}."
        return repr(self.comparison) + (left if len(self.unplanned) else "")


def plan(analysis: Analysis) -> Plan:
    """Choose the work that gives most benefit for the budget in the analysis's settings.

    Unless the settings name other benefits, work on an asset is worth the asset's score.

    Examples
    --------
    >>> from pathlib import Path
    >>> from riskkit.studies.assets import Settings, analyse
    >>> _ = Path("locks.csv").write_text("lock,wear,cost\\nA,9,60\\nB,7,50\\nC,6,50\\nD,0,5\\n")
    >>> settings = Settings.default(register_file="locks.csv", criteria={"wear": "high"})
    >>> plan(analyse(settings.replace(budget=100))).table.index.tolist()
    ['B', 'C']
    """
    settings = analysis.settings
    options, reasons = _from_file(analysis) if settings.options_file else _from_register(analysis)
    _check_must_do(analysis, reasons)
    budget = (
        _default_budget(options, settings.must_do) if settings.budget is None else settings.budget
    )
    comparison = planning.compare(options, budget, **settings.limits)
    unplanned = pd.DataFrame({"rank": analysis.ranks, "reason": reasons}).loc[analysis.order]
    unplanned = unplanned[unplanned["reason"] != ""]
    if len(urgent := unplanned.index[unplanned["rank"].astype(float) <= settings.top]):
        if len(options):
            warn(f"in the top {settings.top}, but with no cost or option: {listing(urgent, 5)}")
    return Plan(analysis, comparison, with_labels(unplanned, analysis))


def _from_register(analysis: Analysis) -> tuple[pd.DataFrame, pd.Series]:
    """One option for each asset, and for each asset the reason why it has none, if so."""
    register, settings = analysis.register, analysis.settings
    costs, gaps = _costs(analysis)
    reasons = ("its cost is " + gaps.astype("str")).reindex(register.rows).where(costs.isna(), "")
    benefits = pd.Series(analysis.scores.to_numpy(), register.rows)
    reasons = reasons.mask(benefits.isna(), "not ranked")
    if settings.benefit_column:
        reading = _read(analysis, register.column(settings.benefit_column, "benefit_column"))
        benefits = reading.values
        reasons.loc[reading.gaps.index] = "its benefit is " + reading.gaps.astype("str")
    options = pd.DataFrame({"asset": analysis.values.index.array}, register.rows)
    options = options.assign(rank=analysis.ranks.to_numpy(float, na_value=np.nan))
    options = options.assign(cost=costs, benefit=benefits)
    if costs.loc[gaps.index].notna().any():
        options["cost_assumed"] = costs.index.isin(gaps.index)
    if days := register.find("closure days"):
        options["closure_days"] = _read(analysis, days).values
    if marks := register.find("must do"):
        options["must_do"] = register.truths(marks)
    options = options[reasons == ""]
    options.attrs = {"source": register.source}
    return options, reasons.set_axis(analysis.values.index)


def _read(analysis: Analysis, column: str, zero_is_gap: bool = False) -> Reading:
    codes = analysis.register.by_column(analysis.settings.codes, "codes").get(column, {})
    return analysis.register.read(column, {"0": None, **codes} if zero_is_gap else codes)


def _costs(analysis: Analysis) -> tuple[pd.Series, pd.Series]:
    """Each row's cost, after the rule for gaps, and what stood in each gap."""
    register, rule = analysis.register, analysis.settings.missing_cost
    named = analysis.settings.cost_column
    column = register.column(named, "cost_column") if named else register.find("cost")
    if isinstance(rule, float) and not 0 < rule < math.inf:
        raise InputError(f"parameter missing_cost must be a cost above 0, not {rule:g}")
    if column is None:
        if isinstance(rule, str):
            warn(f"{register.source} has no column named cost; set cost_column for a programme")
        costs = pd.Series(np.nan if isinstance(rule, str) else rule, register.rows)
        return costs, pd.Series("not given", register.rows)
    # Registers write 0 where nobody has made an estimate, and free work would all be funded.
    reading = _read(analysis, column, zero_is_gap=True)
    for row, cost in reading.values[reading.values < 0].iloc[:1].items():
        raise register.refusal(row, column, f"a cost cannot be negative, as {cost:g} is")
    gaps, found = reading.gaps, reading.describe_gaps()
    if rule == "refuse" and len(gaps):
        raise register.refusal(gaps.index[0], column, f"there is no cost; the column has {found}")
    filler = reading.values.median() if rule == "median" else rule
    filler = float(filler) if isinstance(filler, float) else math.nan
    if len(gaps):
        outcome = "left out of the programme" if math.isnan(filler) else f"taken as {filler:,.10g}"
        warn(f"assets without a cost ({found}) are {outcome}")
    return reading.values.fillna(filler), gaps


def _from_file(analysis: Analysis) -> tuple[pd.DataFrame, pd.Series]:
    options, assets = _read_options(str(analysis.settings.options_file)), analysis.values.index
    for row, asset in options.loc[~options["asset"].isin(assets), "asset"].iloc[:1].items():
        raise InputError(
            f"{options.attrs['source']}, row {row}, column asset: {asset!r} is not in "
            f"{analysis.register.source}"
        )
    ranks = analysis.ranks.loc[options["asset"]].to_numpy(float, na_value=np.nan)
    options = options.assign(rank=ranks)
    if marked := _marked(analysis):
        options["must_do"] = options["asset"].isin(marked) | options.get("must_do", False)
    reasons = np.where(assets.isin(options["asset"]), "", "it has no option")
    return options, pd.Series(reasons, assets, dtype="str")


def _marked(analysis: Analysis) -> list[str]:
    """The assets that the register marks as must do."""
    column = analysis.register.find("must do")
    return list(analysis.values.index[analysis.register.truths(column)]) if column else []


def _check_must_do(analysis: Analysis, reasons: pd.Series) -> None:
    for asset in [*_marked(analysis), *analysis.settings.must_do]:
        if reason := reasons.get(asset):
            raise InputError(f"{asset} must be done, but cannot be planned: {reason}")


def _default_budget(options: pd.DataFrame, must_do: list[str]) -> float:
    """The must-do work, and a fifth of the rest, at each asset's cheapest option."""
    costs = options.groupby("asset")["cost"].min()
    marked = options.loc[options["must_do"], "asset"] if "must_do" in options else []
    required = costs.index.isin([*marked, *must_do])
    return float(costs[required].sum() + _DEFAULT_SHARE * costs[~required].sum())
