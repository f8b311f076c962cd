"""Dynamic programming for each asset alone, and the prices that make the assets share budgets.

Money in year t is charged at 1 + price[t]. The last price is that of all years after the plan.
Tables have a row for each state or option, and a column for each asset.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskkit.planning._network import SLACK, Floats, Network

_GROUPS = 96
_SMOOTHING = (0.3, 0.03, 0.005, 0.001)  # as shares of a typical job's cost
_STEPS, _ROUNDS = 50, 8
_SETTLED = 1e-3  # a round that raises the bound by less than this share is the last at its blur
_LOG_PRICE_LIMIT = 30.0


@dataclass(frozen=True, eq=False)
class Valuation:
    """The least cost from each year and state onwards at some prices, in that year's money."""

    network: Network
    prices: Floats
    values: Floats

    @property
    def bound(self) -> float:
        """No way of keeping to the budgets has a lower expected cost, whatever the prices."""
        net = self.network
        today = self.values[0, net.state, np.arange(len(net.state))].sum()
        return float(today - net.discounts @ (self.prices * net.allowances))

    def options(self, year: int, price: float | None = None) -> Floats:
        """The cost from a year onwards of taking each option in it, perhaps at another price."""
        charged = self.prices[year] if price is None else price
        later = self.values[year + 1] / (1 + self.network.rate)
        return _option_costs(self.network, year, charged, later)


def valuation(net: Network, prices: Floats) -> Valuation:
    values = np.zeros((net.years + 1, len(net.states), len(net.size)))
    if net.terminal:
        values[-1] = _for_ever(net, prices[-1], None, values[-1])[0]
    done = Valuation(net, prices, values)
    for year in reversed(range(net.years)):
        values[year] = np.minimum.reduceat(done.options(year), net.idle)
    return done


def _option_costs(net: Network, year: int, price: float, later: Floats) -> Floats:
    after_works = net.loss[:, None] * net.exposure + net.yearly @ later
    works = net.unit_cost[:, None] * net.size
    # No run can afford a job that is larger than the year's whole budget.
    affordable = works <= net.budgets[year] * SLACK
    return np.where(affordable, (1 + price) * works + after_works[net.target], np.inf)


def _work_back(
    net: Network, values: Floats, budgets: Floats, prices: Floats, blurs: Floats, rate: float
) -> tuple[Floats, Floats]:
    """Today's values, and each option's chance by year, which those near the best share."""
    from riskkit.planning._demand import work_back  # numba is slow to import

    return work_back(
        np.ascontiguousarray(values),
        net.loss[:, None] * net.exposure,
        net.unit_cost[:, None] * net.size,
        np.array(net.yearly, order="C"),
        np.append(net.idle, len(net.source)),
        np.array(net.target),
        budgets * SLACK,
        prices,
        blurs,
        rate,
    )


def _for_ever(
    net: Network, price: float, blur: Floats | None, values: Floats
) -> tuple[Floats, Floats]:
    """By policy iteration, each state's cost for ever at one price, and the spending in it."""
    from riskkit.planning._demand import solve_dominant

    count, discount = len(net.states), net.later_discount
    belongs = np.eye(count)[:, net.source]
    moves = (belongs[:, None] * net.yearly[net.target].T).reshape(count * count, -1)
    blurs = np.zeros((1, len(net.size))) if blur is None else blur[None]
    year = (net.budgets[-1:], np.array([price]), blurs, 1 / discount - 1)
    tolerance = 1e-11 if blur is None else 1e-7
    for _ in range(100):
        better, (chances,) = _work_back(net, values, *year)
        systems = np.eye(count)[:, :, None] - discount * (moves @ chances).reshape(count, count, -1)
        sides = np.array([better - values, (belongs * net.unit_cost) @ chances * net.size])
        solve_dominant(systems, sides)
        change, spending = sides
        values = values + change
        if (np.abs(change) <= tolerance * np.abs(values).max(axis=0)).all():
            break
    return values, spending


def find_prices(net: Network, bar: Any) -> Floats:
    """The prices that give nearly the highest bound, at which expected spending meets the budgets.

    The bound has corners wherever a choice switches, so the choices are blurred, less and less.
    """
    demand = _Demand(net)
    logs = np.zeros(net.years + 1)  # of 1 + price
    if (demand(logs, None)[1] <= 0).all():
        return logs
    low, high = 0.0, _LOG_PRICE_LIMIT
    for _ in range(8):  # one price for all years, to start from
        middle = (low + high) / 2
        low, high = (middle, high) if demand(logs + middle, None)[1].sum() > 0 else (low, middle)
    logs += low
    bound = demand(logs, None)[0]
    for share in _SMOOTHING:
        for _ in range(_ROUNDS):
            tried, settled = _climb(demand, logs, share, bar)
            # Too coarse a blur spends more than a tight budget at any price, and prices run away.
            if (reached := demand(tried, None)[0]) < bound:
                break
            logs, bound = tried, reached
            if settled:
                break
    return np.expm1(logs)


def _climb(demand: _Demand, logs: Floats, share: float, bar: Any) -> tuple[Floats, bool]:
    """Better prices at one blur, and whether they have stopped improving."""
    from scipy.optimize import minimize

    net = demand.groups
    typical = np.exp(np.log(net.unit_cost[net.unit_cost > 0]).mean())
    blurs = share * typical * np.exp(logs)[:, None] * net.size
    # Scaled so that a step of the search means much the same in any year and any money.
    weight = net.discounts
    weight[-1] /= 1 - net.later_discount
    stretch = np.sqrt(np.maximum(weight, 1e-8))
    unit = np.exp(logs) @ (net.discounts * demand.allowances) / weight.sum() / share**0.5
    bounds = []

    def lowered(x: Floats) -> tuple[float, Floats]:
        bar.update()
        bound, overspend = demand(x / stretch, blurs)
        bounds.append(bound)
        return -bound / unit, -overspend * np.exp(x / stretch) / stretch / unit

    found = minimize(
        lowered,
        logs * stretch,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, _LOG_PRICE_LIMIT * each) for each in stretch],
        options={"maxfun": _STEPS, "maxcor": 30, "ftol": 1e-13, "gtol": 1e-5},
    )
    return found.x / stretch, max(bounds) - bounds[0] <= _SETTLED * abs(bounds[0])


class _Demand:
    """The bound and the discounted overspend of each year, with like assets taken together.

    Only the search for prices uses groups. The bound that is reported values every asset.
    """

    def __init__(self, net: Network) -> None:
        group = _like_assets(net)
        total = np.bincount(group, net.size)
        size = np.bincount(group, net.size**2) / total
        exposure = np.bincount(group, net.exposure) / total * size
        self.groups = replace(net, size=size, exposure=exposure)
        self.counts = np.zeros((len(net.states), len(size)))
        np.add.at(self.counts, (net.state, group), net.size / size[group])
        self.allowances = net.allowances
        self.later = np.zeros_like(self.counts)

    def __call__(self, logs: Floats, blurs: Floats | None) -> tuple[float, Floats]:
        from riskkit.planning._demand import work_forward

        net, prices = self.groups, np.expm1(logs)
        values = later_spending = np.zeros_like(self.counts)
        if net.terminal:
            blur = None if blurs is None else blurs[-1]
            values, later_spending = _for_ever(net, prices[-1], blur, self.later)
            self.later = values
        works, yearly = net.unit_cost[:, None] * net.size, np.array(net.yearly, order="C")
        source, target = np.array(net.source), np.array(net.target)
        blurs = np.zeros((len(logs), len(net.size))) if blurs is None else blurs
        values, chances = _work_back(net, values, net.budgets, prices, blurs, net.rate)
        counts, spending = work_forward(self.counts, chances, works, yearly, source, target)
        spending = np.append(spending, (counts * later_spending).sum())
        bound = (self.counts * values).sum() - net.discounts @ (prices * self.allowances)
        return bound, net.discounts * (spending - self.allowances)


def _like_assets(net: Network) -> Any:
    """Groups with much the same exposure for their size, and the same jobs within the budgets."""
    ratio = net.exposure / net.size
    order = ratio.argsort(kind="stable")
    shares = np.cumsum(net.size[order]) / net.size.sum() + np.linspace(0, 1, len(order)) / 2
    band = np.empty(len(order), dtype=np.intp)
    band[order] = shares * _GROUPS / 1.5
    budgets = np.quantile(net.budgets, [0, 0.5, 1], method="nearest")[:, None] * SLACK
    within = np.searchsorted(np.unique(net.unit_cost), budgets / net.size, "right").sum(axis=0)
    return np.unique(band * (within.max() + 1) + within, return_inverse=True)[1]
