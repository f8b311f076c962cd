"""Lifetimes against SciPy and by hand, and a network's shape against the curves that made it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskkit import InputError, RiskkitWarning
from riskkit.deterioration import FAMILIES, estimate_shape, fit_lifetimes, read_lifetimes


@pytest.mark.parametrize("family", FAMILIES)
def test_censored_lifetimes_agree_with_scipy(family):
    life = 30 * np.random.default_rng(0).weibull(3, 150)
    time, failed = np.minimum(life, 32), life < 32
    ours, law = fit_lifetimes(time, failed, family=family), getattr(stats, FAMILIES[family])
    data = stats.CensoredData.right_censored(time, ~failed)
    shape, _, scale = law.fit(data, ours.shape * 1.2, floc=0, scale=ours.scale * 1.2)
    assert (ours.shape, ours.scale) == pytest.approx((shape, scale), 1e-3)
    steps = ours.kaplan_meier["surviving"]
    assert steps.tolist() == pytest.approx(stats.ecdf(data).sf.evaluate(steps.index))


def test_the_interval_of_a_lognormal_median_is_the_textbook_one():
    logs = np.random.default_rng(0).normal(3, 0.5, 100)
    table = fit_lifetimes(np.exp(logs), np.ones(100), family="lognormal").table
    ends = np.exp(logs.mean() + np.array([0, -1, 1]) * 1.959964 * logs.std() / 10)
    assert table.loc["scale"].tolist() == pytest.approx(ends, 1e-4)


def test_late_entry_by_hand():
    with pytest.warns(RiskkitWarning, match="too little data: 3 failures"):
        life = fit_lifetimes([4, 6, 7, 9, 10], [1, 1, 0, 1, 0], [0, 0, 4, 5, 8])
    assert life.kaplan_meier["at_risk"].tolist() == [2, 3, 2]
    assert life.kaplan_meier["surviving"].tolist() == pytest.approx([1 / 2, 1 / 3, 1 / 6])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([5, 6], [0, 0]), "failures at two or more ages"),
        (([5, -6], [1, 1]), "lifetime 2.*negative"),
        (([5, 6], [1, 2]), "1 or 0"),
        (([5, 6], [1, 1], [7, 0]), "after its entry"),
        (([5, 6], [1]), "same length"),
        ((["old"], [1]), "must be numbers"),
        (([5, 6], [1, 1], None, "gamma"), "unknown family"),
    ],
)
def test_bad_lifetimes_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_lifetimes(*arguments)


def test_failures_are_read_as_words_or_numbers():
    table = read_lifetimes(
        pd.DataFrame({"Age": [1, 2, 3], "Event": ["Yes", "0.0", "1"], "entry": 0})
    )
    assert table["failed"].tolist() == [True, False, True]
    with pytest.raises(InputError, match="'10' is not yes or no"):
        read_lifetimes(pd.DataFrame({"time": [1], "failed": ["10"], "entry": 0}))


def network(years, count=200):
    rng = np.random.default_rng(0)
    elements = pd.DataFrame({"element": range(count), "built": rng.integers(1920, 1990, count)})
    seen = elements.assign(scale=rng.lognormal(4.7, 0.2, count)).merge(
        pd.Series(years, name="year"), how="cross"
    )
    wear = ((seen["year"] - seen["built"]) / seen["scale"]) ** 1.6 * rng.lognormal(
        0, 0.1, len(seen)
    )
    return elements, seen[["element", "year"]].assign(score=9 * np.exp(-wear))


def test_a_network_gives_back_its_shape_and_repaired_scores_are_left_out():
    elements, seen = network([2000, 2010, 2020])
    seen.loc[(seen["element"] < 80) & (seen["year"] == 2020), "score"] = 8.5
    found = estimate_shape(elements, seen, pd.DataFrame({"element": range(80), "year": 2015}), 9)
    assert 1.4 < found.low < 1.6 < found.high < 1.8


def test_one_round_of_inspections_gives_a_shape_with_a_warning_and_three_elements_none():
    with pytest.warns(RiskkitWarning, match="old elements with young"):
        found = estimate_shape(*network([2020]), best_score=9)
    assert found.low < 1.6 < found.high
    with pytest.raises(InputError, match="too little data"):
        estimate_shape(*network([2000, 2020], 3), best_score=9)
