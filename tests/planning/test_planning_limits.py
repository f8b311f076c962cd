"""Large sums, the time limit, and one asset under two spellings."""

from itertools import count, product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

from riskkit import RiskkitWarning, planning
from riskkit.planning import _heuristics, _highs, _solver


def shortfall_of(costs, budgets, **options):
    table = pd.DataFrame({"asset": range(len(costs)), "cost": costs, "benefit": 1.0})
    with pytest.raises(planning.ShortfallError) as caught:
        planning.select(table, list(budgets), must_do=range(len(costs)), **options)
    return caught.value.shortfall


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6, 1e13])
def test_the_shortfall_is_the_least_in_any_unit_of_money(unit):
    found = shortfall_of(np.array([90, 580, 310]) * unit, np.array([300, 460]) * unit)
    assert found == pytest.approx(220 * unit, abs=0, rel=1e-9)
    generator = np.random.default_rng(0)
    for _ in range(5):
        costs = generator.uniform(1, 600, 5) * unit
        budgets = generator.dirichlet([3, 3, 3]) * costs.sum() * 0.95
        spent = (np.bincount(years, costs, 3) for years in product(range(3), repeat=5))
        least = min(np.maximum(each - budgets, 0).sum() for each in spent)
        assert shortfall_of(costs, budgets) == pytest.approx(least, abs=0, rel=1e-4)


@pytest.mark.parametrize("ticks", [0.5, 4.5])
def test_no_solver_starts_after_the_time_limit(monkeypatch, ticks):
    import scipy.optimize

    generator, now, calls = np.random.default_rng(0), SimpleNamespace(value=0), count(1)
    cost = generator.lognormal(11, 1, 200)
    benefit = cost**0.8 * generator.uniform(0.5, 1.5, 200)
    options = pd.DataFrame({"asset": range(200), "cost": cost, "benefit": benefit})
    arguments = {"budget": [cost.sum() / 15] * 5, "discount_rate": 0.035}
    best = planning.select(options, **arguments, gap=0.01)

    def one_tick(solver):
        def solve(*args, options, **kwargs):
            assert 0 < options["time_limit"] <= ticks - now.value
            now.value = next(calls)
            stop = {"time_limit": 0 if now.value > ticks else 60}
            return solver(*args, options=options | stop, **kwargs)

        return solve

    for module in (_heuristics, _highs, _solver):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now.value))
    for name in ("linprog", "milp"):
        monkeypatch.setattr(scipy.optimize, name, one_tick(getattr(scipy.optimize, name)))
    with pytest.warns(RiskkitWarning, match="time_limit"):
        hurried = planning.select(options, **arguments, gap=0, time_limit=ticks)
    assert 0.95 * best.benefit <= hurried.benefit <= best.bound
    assert hurried.bound >= best.benefit
    assert (hurried.by_year["cost"] <= hurried.by_year["budget"]).all()


def test_one_asset_under_two_spellings_is_a_warning():
    with pytest.warns(RiskkitWarning, match="'Bridge 49', 'bridge 49' differ only in case"):
        planning.select(ROOT / "tests" / "inputs" / "asset-case.csv", 400_000)
