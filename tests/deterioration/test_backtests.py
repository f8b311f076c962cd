"""Back-tests: their scores by hand, and that the future never reaches a forecast."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from riskkit import InputError, RiskkitWarning
from riskkit.deterioration import (
    backtest,
    count_history,
    fit_elements,
    fit_states,
    latest_states,
    read_history,
)
from tools.invent.histories import massachusetts, simulate

STATES, POOR = [9, 8, 7, 6, 5, 4, 3], [4, 3]


@pytest.fixture(scope="module")
def chain():
    return massachusetts()


@pytest.fixture(scope="module")
def history(chain):
    seen = simulate(chain, 1500, range(2000, 2017), seed=0)
    return read_history(seen.assign(built=1990 - seen["asset"] % 60), STATES)


@pytest.fixture(scope="module")
def result(history):
    return backtest(history, STATES, 2011, 5, POOR)


@pytest.mark.filterwarnings("ignore:.*explains nothing")
def test_nothing_after_the_origin_reaches_a_forecast(history):
    rng, later = np.random.default_rng(0), history["time"] > 2011
    spoilt = history.copy()
    spoilt.loc[later, "state"] = rng.choice(STATES, later.sum())
    spoilt.loc[later, ["age", "built"]] = 999
    true, false = (backtest(h, STATES, 2011, 5, POOR, ["age"]) for h in (history, spoilt))
    cut = fit_states(history[~later], STATES, covariates=["age"])
    for model in (true.model, false.model):
        assert model.rates.equals(cut.rates) and model.effects.equals(cut.effects)
    assert true.table["expected"].equals(false.table["expected"])
    assert true.interval == false.interval
    assert false.table.at["markov", "observed"] > 3 * true.table.at["markov", "observed"]


def test_the_scores_by_hand(history, result):
    wide = history.pivot(index="asset", columns="time", values="state").loc[lambda w: w[2011] > 4]
    fell = wide.loc[:, 2012:].min(axis=1) <= 4
    step = result.model.probabilities(1).loc[9:5, 9:5]
    chance = wide[2011].map(pd.Series(1 - np.linalg.matrix_power(step, 5).sum(axis=1), step.index))
    auc = mannwhitneyu(chance[fell], chance[~fell]).statistic / fell.sum() / (~fell).sum()
    by_hand = [((chance - fell) ** 2).mean(), auc, chance.sum(), fell.sum()]
    assert result.table.loc["markov"].tolist() == pytest.approx(by_hand)
    assert result.table.loc["no change"].tolist() == pytest.approx(
        [fell.mean(), 0.5, 0, fell.sum()]
    )
    assert result.calibration.sum().tolist() == pytest.approx([len(wide), chance.sum(), fell.sum()])


def test_the_present_state_alone_is_its_share_in_past_windows(history, result):
    wide = history.pivot(index="asset", columns="time", values="state")
    starts = pd.concat([wide[year] for year in range(2000, 2007)]).to_numpy()
    fell = pd.concat(
        [wide.loc[:, year + 1 : year + 5].min(axis=1) <= 4 for year in range(2000, 2007)]
    )
    expected = wide[2011][wide[2011] > 4].map(fell.groupby(starts).mean()).sum()
    assert result.table.at["present state", "expected"] == pytest.approx(expected)


def test_the_weibull_forecast_is_the_default_curve_through_the_last_inspection(history, result):
    now = history.query("time == 2011 and state > 4").rename(columns={"asset": "element"})
    scores = pd.DataFrame({"element": now["element"], "year": 2011, "score": now["state"] / 9})
    index = fit_elements(now[["element", "built"]], scores).failure_index(2016)
    assert result.table.at["weibull curve", "expected"] == (index > 0.5).sum() > 0


def test_counts_give_the_same_test(history, result):
    counts = count_history(history, range(2000, 2012), 5)
    again = backtest(counts, STATES, 2011, 5, POOR)
    assert np.allclose(again.table, result.table, rtol=1e-6)
    assert again.interval == pytest.approx(result.interval)
    with pytest.raises(InputError, match="hold outcomes for 2000 to 2005"):
        backtest(counts, STATES, 2011, 3, POOR)


def test_the_interval_covers_a_steady_network_and_widens_for_a_drifting_one(chain):
    tests = [
        backtest(simulate(chain, 800, range(2000, 2017), seed), STATES, 2011, 5, POOR)
        for seed in range(12)
    ]
    assert sum(test.covered for test in tests) >= 10
    years = 2000 + np.cumsum([0, *np.linspace(2, 0.4, 16)])  # the chain's clock slows down
    drifting = simulate(chain, 3000, years, 0)
    test = backtest(drifting.assign(time=np.tile(range(2000, 2017), 3000)), STATES, 2011, 5, POOR)
    assert np.ptp(test.interval) > 3 * np.ptp(test.sampling_interval)
    assert test.drift["ratio"].iloc[0] > 1 > test.drift["ratio"].iloc[-1]


def test_a_short_past_says_that_drift_is_unknown(history):
    with pytest.warns(RiskkitWarning, match="cannot allow for drift"):
        test = backtest(history, STATES, "2002-01-01", 5, POOR)
    assert test.interval == test.sampling_interval
    assert test.table.at["present state", "expected"] > 0


@pytest.mark.parametrize(
    ("origin", "horizon", "poor", "message"),
    [
        (2000, 5, POOR, "inspected twice by 2000"),
        (2014, 5, POOR, "the history runs from 2000 to 2016"),
        ("soon", 5, POOR, "a year or a date"),
        (2011, 0, POOR, "horizon above 0"),
        (2011, 5, [4], "the worst of the states"),
        (2011, 5, [2], "unknown poor state"),
    ],
)
def test_bad_input_is_refused(history, origin, horizon, poor, message):
    with pytest.raises(InputError, match=message):
        backtest(history, STATES, origin, horizon, poor)


@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
def test_inspecting_poor_assets_more_often_gives_no_skill_and_loses_no_asset():
    rows, falls = [], 2000 + np.random.default_rng(2).exponential(30, 1000)
    for asset, fall in enumerate(falls):
        year = 2000 + asset % 4
        while year <= 2024:
            rows.append((asset, year, "poor" if year >= fall else "good"))
            year += 1 if year >= fall else 4
    alike = read_history(pd.DataFrame(rows, columns=["asset", "time", "state"]))
    assert backtest(alike, None, 2015, 9, ["poor"]).table.at["markov", "auc"] == 0.5
    assert len(latest_states(alike, "usual")) == 1000
