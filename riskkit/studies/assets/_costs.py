"""The cost of each asset's repair: as the register gives it, estimated from a size, or assumed."""

import math
from dataclasses import dataclass

import pandas as pd

from riskkit.errors import listing, warn
from riskkit.io import held_back, read_number, record, split_unit
from riskkit.studies.assets._analysis import Analysis
from riskkit.studies.assets._names import role_of
from riskkit.studies.assets._register import Reading

_LEAST_PLAUSIBLE = 0.1
_CELLS_SAMPLED = 500


@dataclass(frozen=True)
class Costs:
    """By row of the register: the cost, what stood in each gap, and which gaps a size filled."""

    values: pd.Series
    gaps: pd.Series
    estimated: pd.Series


def read_costs(analysis: Analysis, column: str | None) -> Costs:
    register, settings = analysis.register, analysis.settings
    rule = settings.missing_cost
    if column is None:
        if isinstance(rule, str) and settings.unit_cost is None:
            named = [name for name in register.numeric_columns if role_of(name) == "money"]
            warn(
                f"{register.source} has no column named cost; for a programme, set cost_column"
                f"{f' ({listing(named, 5)}?)' if named else ''}, or unit_cost and size_column"
            )
        given = Reading(pd.Series(math.nan, register.rows), pd.Series("not given", register.rows))
    else:
        given = _amounts(analysis, column, "cost")
    known = given.values * settings.cost_factor
    estimates = _estimates(analysis)
    costs = known.fillna(estimates)
    if tokens := int((known < _LEAST_PLAUSIBLE * estimates).sum()):
        warn(
            f"{tokens:,} costs in {column} are under a tenth of the estimate from their size, and "
            "cheap work is favoured; check them, and cost_factor if they are in thousands"
        )
    estimated = costs.notna() & known.isna()
    if estimated.any():
        warn(
            f"the costs of {estimated.sum():,} assets are estimated, as {settings.unit_cost:,.10g} "
            f"times {' times '.join(settings.size_columns)}"
        )
    left = Reading(costs, given.gaps[costs.loc[given.gaps.index].isna()])
    if rule == "refuse" and len(left.gaps) and (column or estimated.any()):
        why = f"there is no cost; the column has {left.describe_gaps()}"
        raise register.refusal(left.gaps.index[0], column or settings.size_columns[0], why)
    filler = costs.dropna().median() if rule == "median" else rule
    filler = float(filler) if isinstance(filler, float) else math.nan
    if len(left.gaps) and (column or estimated.any()):
        outcome = "left out of the programme" if math.isnan(filler) else f"taken as {filler:,.10g}"
        warn(f"assets without a cost ({left.describe_gaps()}) are {outcome}")
    return Costs(costs.fillna(filler), left.gaps, estimated)


def cost_column(analysis: Analysis) -> str | None:
    """The column that the settings name, or "cost", or the only one named like a repair's cost."""
    register, settings = analysis.register, analysis.settings
    if settings.cost_column:
        return register.column(settings.cost_column, "cost_column")
    if found := register.find("cost"):
        return found
    taken = [*analysis.values.columns, register.find(settings.benefit_column or "cost")]
    named = [c for c in register.numeric_columns if role_of(c) == "money" and c not in taken]
    if len(named) != 1 or settings.unit_cost or isinstance(settings.missing_cost, float):
        return None
    detail = f"{named[0]} is taken as the cost of each repair; set cost_column to confirm or change"
    record(register.source, "column", f"{detail} that", warn=True)
    return named[0]


def stated_currency(analysis: Analysis) -> str:
    """The one currency that the cost column's header or cells state, if any."""
    with held_back():
        column = None if analysis.settings.options_file else cost_column(analysis)
    if column is None:
        return ""
    unit = split_unit(column)[1] or column.replace("_", " ").split()[-1]
    cells = analysis.register.texts(column).unique()[:_CELLS_SAMPLED]
    # Only a bare currency stands before a number, so "k£" and "£000" are none.
    readings = map(read_number, [f"{unit} 1" * (not any(map(str.isdigit, unit))), *cells])
    stated = {reading.suffix for reading in readings if reading and reading.is_money}
    return stated.pop() if len(stated) == 1 else ""


def _estimates(analysis: Analysis) -> pd.Series:
    register, settings = analysis.register, analysis.settings
    estimates = pd.Series(settings.unit_cost or math.nan, register.rows)
    for name in settings.size_columns:
        estimates *= _amounts(analysis, register.column(name, "size_column"), "size").values
    return estimates


def _amounts(analysis: Analysis, column: str, what: str) -> Reading:
    # Registers write 0 where nobody has made an estimate, and free work would all be funded.
    reading = analysis.read(column, {"0": None})
    for row, amount in reading.values[reading.values < 0].iloc[:1].items():
        why = f"a {what} cannot be negative, as {amount:g} is"
        raise analysis.register.refusal(row, column, why)
    return reading
