"""The work that could be done on a register's assets, and the work that must be."""

import numpy as np
import pandas as pd

from riskkit import planning
from riskkit.errors import InputError, listing
from riskkit.io import cached_reader, record
from riskkit.studies.assets._analysis import Analysis
from riskkit.studies.assets._costs import cost_column, read_costs
from riskkit.studies.assets._places import place_columns
from riskkit.studies.assets._repairs import Repair, risk_removed

_read_options = cached_reader(planning.read_options)


def find_options(analysis: Analysis, repairs: list[Repair]) -> tuple[pd.DataFrame, pd.Series]:
    """The options, and for each asset the reason why it has none, if so."""
    from_file = analysis.settings.options_file
    cost = None if from_file else cost_column(analysis)
    options, reasons = (
        _from_file(analysis) if from_file else _from_register(analysis, repairs, cost)
    )
    _check_must_do(analysis, reasons)
    _record_columns(analysis, cost)
    return options, reasons


def find_mandatory(analysis: Analysis) -> pd.Series:
    """The assets past a threshold, each with the reason. A guess for a gap obliges nothing."""
    found: dict[str, str] = {}
    for name, threshold in analysis.settings.mandatory.items():
        each = analysis.criterion(name, "mandatory")
        values = analysis.known(each)
        limit = each.number(threshold, "mandatory")
        past = planning.past_threshold(values, limit, "high" if each.maximise else "low")
        if each.reading.grades:
            past = f"{each.name} " + analysis.as_given(each)[past.index]
        found = past.to_dict() | found
    return pd.Series(found, dtype="str")


def _from_register(
    analysis: Analysis, repairs: list[Repair], cost: str | None
) -> tuple[pd.DataFrame, pd.Series]:
    register, settings = analysis.register, analysis.settings
    costs = read_costs(analysis, cost)
    reasons = ("its cost is " + costs.gaps.astype("str")).reindex(register.rows)
    reasons = reasons.where(costs.values.isna(), "")
    worth = risk_removed(analysis, repairs)["benefit"] if repairs else analysis.scores
    benefits = worth.set_axis(register.rows)
    reasons = reasons.mask(benefits.isna(), "its condition is not known")
    reasons = reasons.mask(analysis.scores.isna().to_numpy(), "not ranked")
    if settings.benefit_column:
        reading = analysis.read(register.column(settings.benefit_column, "benefit_column"))
        benefits = reading.values
        reasons.loc[reading.gaps.index] = "its benefit is " + reading.gaps.astype("str")
    options = pd.DataFrame({"asset": analysis.values.index.array}, register.rows)
    options = options.assign(rank=analysis.ranks.to_numpy(float, na_value=np.nan))
    options = options.assign(cost=costs.values, benefit=benefits)
    if costs.values.loc[costs.gaps.index].notna().any():
        options["cost_assumed"] = register.rows.isin(costs.gaps.index)
    if days := register.find("closure days"):
        options["closure_days"] = analysis.read(days).values
    if marks := register.find("must do"):
        options["must_do"] = register.truths(marks)
    if costs.estimated.any():
        options["cost_estimated"] = costs.estimated
    options = options[reasons == ""]
    options.attrs = {"source": register.source}
    return options, reasons.set_axis(analysis.values.index)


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


def _record_columns(analysis: Analysis, cost: str | None) -> None:
    """Account for each column. The user chose a few of many, so the rest draw no warning."""
    register, settings = analysis.register, analysis.settings
    planned = [] if settings.options_file else [settings.benefit_column, "closure days"]
    titled = [] if analysis.titles is None else [str(analysis.titles.name)]
    uses = {
        "names the assets": [settings.identifier or register.names_column],
        "criteria": list(analysis.values.columns),
        "labels": [*settings.labels, *titled],
        "cost": [cost],
        "size": settings.size_columns,
        "for the programme": [*planned, "must do"],
    }
    used = set(place_columns(register).values())
    for use, names in uses.items():
        if found := [column for name in names if name and (column := register.find(name))]:
            record(register.source, "column", f"{use}: {listing(dict.fromkeys(found), 30)}")
            used.update(found)
    if others := [name for name in register.columns if name not in used]:
        record(register.source, "not used", f"columns {listing(others, 30)}")
