import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

from riskkit import InputError, planning


def jobs(costs, benefits, **others):
    names = list("abcdefghijkl"[: len(costs)])
    return pd.DataFrame({"asset": names, "cost": costs, "benefit": benefits, **others})


def test_a_threshold_includes_its_value_and_no_blank():
    index = pd.Series({"a": 0.0, "b": math.nan, "c": -1.25, "d": 2}, name="reliability_index")
    assert planning.past_threshold(index, 0).to_dict() == {
        "c": "reliability index -1.25, at or below 0",
        "a": "reliability index 0, at or below 0",
    }
    assert list(planning.past_threshold(index, 0, "high").index) == ["d", "a"]
    assert planning.past_threshold(index, -9).empty
    with pytest.raises(InputError, match="'low' or 'high'"):
        planning.past_threshold(index, 0, "down")


def test_ties_in_condition_go_to_the_better_rank():
    ranks, wear = pd.Series({"a": 3, "b": 2, "c": 1}), pd.Series({"a": 9, "b": 9}, name="wear")
    assert planning.most_urgent(ranks, wear, "high", 1).to_dict() == {"c": "rank 1", "b": "wear 9"}


@pytest.mark.parametrize("seed", range(3))
def test_what_it_takes_to_include_an_asset_equals_brute_force(seed):
    cost, benefit = np.random.default_rng(seed).integers(5, 40, (2, 8))
    options = jobs(cost, benefit)
    comparison = planning.compare(options, 70)
    table = planning.unfunded(comparison, dict.fromkeys(options["asset"], "urgent"))
    sets = np.array(list(product([0, 1], repeat=8)))
    sets = sets[sets @ cost <= 70]
    assert len(table) == 8 - len(comparison.best.chosen)
    for asset, row in table.iterrows():
        k = "abcdefgh".index(asset)
        forced = (sets[sets[:, k] == 1] @ benefit).max()
        assert row["benefit lost (%)"] == pytest.approx(100 - 100 * forced / max(sets @ benefit))
        assert row["extra budget"] == comparison.best.cost + cost[k] - 70


def test_each_reason_for_being_left_out():
    options = jobs([10, 500, 10, 10], [9, 99, 0, 1], closure_days=[5, 0, 0, 3])
    comparison = planning.compare(options, [30, 20], closure_days=[5, 2])
    table = planning.unfunded(comparison, dict.fromkeys("abcdz", ""), {"z": "its cost is blank"})
    assert table["reason"].to_dict() == {
        "b": "it costs more than any year's budget",
        "c": "the work has no benefit",
        "d": "too few closure days are left for it",
        "z": "its cost is blank",
    }
    assert table.loc["b", "extra budget"] == 480
    carried = planning.compare(options, [30, 20], closure_days=[5, 2], carry_over=True)
    assert planning.unfunded(carried, {"b": ""}).loc["b", "extra budget"] == 460


@pytest.mark.parametrize("seed", range(4))
def test_of_like_jobs_the_greater_benefit_is_done_no_later(seed):
    random = np.random.default_rng(seed)
    options = jobs(random.choice([10, 20], 12), random.uniform(1, 2, 12))
    years = planning.select(options, [40, 40, 40]).chosen["year"]
    ordered = options.assign(year=years).fillna({"year": 9}).sort_values("benefit")
    assert ordered.groupby("cost")["year"].is_monotonic_decreasing.all()


def test_the_fine_curve_shows_every_step_of_a_few_jobs():
    curve = planning.compare(jobs([60, 50, 50, 15], [9, 7, 6, 1]), 100, must_do=["d"]).fine_curve
    assert curve["best"].unique().tolist() == [1, 8, 10, 14, 17, 23]
