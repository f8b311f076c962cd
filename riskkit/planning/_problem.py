"""From options and limits to the arrays of a multiple-choice knapsack."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskkit.errors import InputError, listing
from riskkit.io import record
from riskkit.planning._knapsack import Floats, Knapsack
from riskkit.planning._options import Options, checked

Yearly: TypeAlias = "float | Sequence[float] | Mapping[int, float] | pd.Series"

MOST_YEARS = 50
MOST_CELLS = 50_000_000  # options x years x limits, which is 400 MB
NOTHING = -1  # the row of the choice to leave an asset alone


@dataclass(frozen=True)
class Problem:
    """A knapsack whose choices are traced back to a row of the options and a year."""

    options: pd.DataFrame
    budget: pd.Series
    closure_cap: pd.Series | None
    carry_over: bool
    yearly: bool
    must_do: NDArray[np.bool_]  # by asset
    row: NDArray[np.intp]  # by choice
    period: NDArray[np.intp]  # by choice
    knapsack: Knapsack

    def with_budget(self, budget: pd.Series) -> Problem:
        """Return the same problem with other amounts for the same years."""
        capacity = _capacity(budget, self.closure_cap, self.carry_over)
        return replace(self, budget=budget, knapsack=replace(self.knapsack, capacity=capacity))


def formulate(
    options: Options,
    budget: Yearly,
    must_do: Iterable[Any],
    closure_days: Yearly | None,
    discount_rate: float,
    carry_over: bool,
) -> Problem:
    """Check the inputs and list every choice worth considering, asset by asset."""
    table = checked(options)
    amounts = _by_year(budget, "budget")
    cap = None if closure_days is None else _closure_cap(closure_days, amounts.index)
    yearly = not isinstance(budget, numbers.Real)
    _check_size(len(table), len(amounts), cap is not None)
    asset, names = pd.factorize(table["asset"])
    _check_spellings(table, names)
    required = _required(table, asset, names, must_do)

    row, period = _timings(table, amounts.index, yearly)
    benefit = table["benefit"].to_numpy(float)[row] * _discounts(amounts, discount_rate)[period]
    worthwhile = (benefit > 0) | required[asset[row]]
    row, period, benefit = row[worthwhile], period[worthwhile], benefit[worthwhile]
    cost = table["cost"].to_numpy(float)[row]
    days = np.zeros(len(row)) if cap is None else _closure_days(table)[row]

    # Leaving an asset alone is a choice too, so that every asset takes exactly one.
    free = np.flatnonzero(~required)
    group = np.concatenate([free, asset[row]])
    row = np.concatenate([np.full(len(free), NOTHING), row])
    period, benefit, cost, days = (np.pad(a, (len(free), 0)) for a in (period, benefit, cost, days))

    keep = _undominated(group, period, days, cost, benefit)
    years, when = np.arange(len(amounts))[:, None], period[keep]
    use = cost[keep] * (years >= when if carry_over else years == when)
    if cap is not None:
        use = np.vstack([use, days[keep] * (years == when)])
    knapsack = Knapsack(group[keep], benefit[keep], use, _capacity(amounts, cap, carry_over))
    return Problem(table, amounts, cap, carry_over, yearly, required, row[keep], when, knapsack)


def _capacity(budget: pd.Series, cap: pd.Series | None, carry_over: bool) -> Floats:
    money = budget.to_numpy().cumsum() if carry_over else budget.to_numpy()
    return money if cap is None else np.concatenate([money, cap.to_numpy()])


def _undominated(
    group: NDArray[np.intp],
    period: NDArray[np.intp],
    days: Floats,
    cost: Floats,
    benefit: Floats,
) -> NDArray[np.intp]:
    """Order the choices by asset, without those that a like choice beats at no more cost."""
    order = np.lexsort((-benefit, cost, days, period, group))
    first = np.ones(len(order), dtype=bool)
    first[1:] = np.diff([group[order], period[order], days[order]]).any(axis=0)
    level = np.unique(benefit, return_inverse=True)[1]
    record = np.maximum.accumulate(first.cumsum() * len(order) + level[order])
    return order[np.diff(record, prepend=-1) > 0]


def _by_year(amounts: Yearly, what: str) -> pd.Series:
    if isinstance(amounts, Mapping | pd.Series):
        pairs = list(amounts.items())
    elif isinstance(amounts, Iterable) and not isinstance(amounts, str):
        pairs = list(enumerate(amounts, start=1))
    else:
        pairs = [(1, amounts)]
    if not 0 < len(pairs) <= MOST_YEARS:
        raise InputError(f"the {what} must cover 1 to {MOST_YEARS} years, not {len(pairs)}")
    for year, amount in pairs:
        if not str(year).isdecimal():
            raise InputError(f"the years of the {what} must be whole numbers, not {year!r}")
        if not isinstance(amount, numbers.Real) or not float(amount) >= 0:
            raise InputError(f"the {what} must be a number, 0 or more, not {amount!r}")
    years = pd.Index([int(str(year)) for year, _ in pairs], name="year")
    if not years.is_unique:
        raise InputError(f"the {what} gives year {years[years.duplicated()][0]} twice")
    return pd.Series([amount for _, amount in pairs], years, dtype=float).sort_index()


def _closure_cap(closure_days: Yearly, years: pd.Index) -> pd.Series:
    cap = _by_year(closure_days, "cap on closure days")
    if isinstance(closure_days, numbers.Real):
        return pd.Series(cap.iloc[0], index=years)
    named = isinstance(closure_days, Mapping | pd.Series)
    if len(cap) != len(years) or (named and not cap.index.equals(years)):
        raise InputError(
            f"the cap on closure days must be one number, or one for each year of the budget "
            f"({listing(years)})"
        )
    return cap.set_axis(years)


def _closure_days(table: pd.DataFrame) -> Floats:
    if "closure_days" not in table:
        raise InputError(f"{_source(table)}: a cap on closure days needs a column closure_days")
    blank = table["closure_days"].isna()
    if blank.any():
        raise InputError(
            f"{_source(table)}, row {blank.idxmax()}, column closure_days: is empty; "
            "write 0 for work that needs no closure"
        )
    return table["closure_days"].to_numpy(float)


def _discounts(budget: pd.Series, rate: float) -> Floats:
    if not isinstance(rate, numbers.Real) or not 0 <= rate <= 1:
        raise InputError(f"the discount rate must be from 0 to 1, such as 0.035, not {rate!r}")
    return (1.0 + rate) ** -(budget.index.to_numpy(float) - budget.index[0])


def _timings(
    table: pd.DataFrame, years: pd.Index, yearly: bool
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """List the (row, period) pairs in which an option may be done."""
    allowed = np.ones((len(table), len(years)), dtype=bool)
    if yearly and "year" in table:
        fixed = table["year"].to_numpy(dtype=float, na_value=np.nan)[:, None]
        allowed = np.isnan(fixed) | (fixed == years.to_numpy())
        for position in np.flatnonzero(~allowed.any(axis=1))[:1]:
            raise InputError(
                f"{_source(table)}, row {table.index[position]}, column year: there is no budget "
                f"for {fixed[position, 0]:g}, only for {listing(years)}"
            )
    row, period = np.nonzero(allowed)
    return row, period


def _required(
    table: pd.DataFrame, asset: NDArray[np.intp], names: pd.Index, must_do: Iterable[Any]
) -> NDArray[np.bool_]:
    required = np.zeros(len(names), dtype=bool)
    if "must_do" in table:
        required[asset[table["must_do"].to_numpy(bool)]] = True
    single = isinstance(must_do, str) or not isinstance(must_do, Iterable)
    wanted = [str(name) for name in ([must_do] if single else must_do)]
    if wanted:
        known = names.astype(str)
        if unknown := sorted(set(wanted).difference(known)):
            raise InputError(
                f"must_do names {listing(unknown)}, for which there is no option; "
                f"the assets are {listing(known)}"
            )
        required |= known.isin(wanted)
    return required


def _check_spellings(table: pd.DataFrame, names: pd.Index) -> None:
    """One asset under two spellings could be given two options."""
    if names.dtype.kind in "iuf":
        return
    keys = ["".join(str(name).casefold().split()) for name in names.tolist()]
    if len(set(keys)) < len(keys):
        alike = names[pd.Index(keys).duplicated(keep=False)]
        detail = (
            f"the assets {listing(map(repr, alike))} differ only in case or spacing, and each can "
            "get an option of its own; spell them alike if they are the same"
        )
        record(_source(table), "cell", detail, warn=True)


def _check_size(options: int, years: int, capped: bool) -> None:
    most = MOST_CELLS // (years * years * (1 + capped))
    if options > most:
        raise InputError(
            f"{options:,} options are too many to plan over {years} years; the limit is {most:,}"
        )


def _source(table: pd.DataFrame) -> str:
    return str(table.attrs.get("source", "options"))
