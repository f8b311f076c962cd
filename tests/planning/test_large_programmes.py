"""The short cuts for large programmes, made to act on small ones and held against plain HiGHS."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from riskkit import planning
from riskkit.planning import _blocks, _heuristics, _solver

ASSETS, YEARS, RATE = 240, 3, 0.05


@pytest.mark.parametrize("seed", range(3))
def test_blocks_and_a_partial_dive_keep_the_budgets_and_a_sound_bound(seed, monkeypatch):
    generator = np.random.default_rng(seed)
    cost = generator.uniform(10, 30, ASSETS)
    benefit = cost * generator.uniform(0.5, 1.5, ASSETS)
    budget = [cost.sum() / 9] * YEARS
    monkeypatch.setattr(_blocks, "_BLOCK_CHOICES", ASSETS)
    monkeypatch.setattr(_blocks, "_TIGHT", 0.02)
    monkeypatch.setattr(_heuristics, "_DIVE_CHOICES", 120)
    monkeypatch.setattr(_solver, "relax", lambda *_: pytest.fail("the blocks were not used"))

    options = pd.DataFrame({"asset": range(ASSETS), "cost": cost, "benefit": benefit})
    programme = planning.select(options, budget, discount_rate=RATE)

    worth = np.outer((1 + RATE) ** -np.arange(YEARS), benefit).ravel()
    rules = np.vstack([np.kron(np.eye(YEARS), cost), np.tile(np.eye(ASSETS), YEARS)])
    relaxed = -linprog(-worth, rules, [*budget, *np.ones(ASSETS)]).fun
    assert programme.chosen["asset"].is_unique
    assert (programme.chosen.groupby("year")["cost"].sum() <= budget[0]).all()
    assert 0.995 * relaxed <= programme.benefit <= relaxed <= programme.bound * 1.001
