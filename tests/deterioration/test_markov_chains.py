"""The chain's fit, against closed forms, SciPy's matrix exponential and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.optimize import approx_fprime

from riskkit import InputError, RiskkitWarning
from riskkit.deterioration import _likelihood, _markov, fit_states

STATES = ["good", "fair", "poor"]
RATES = np.array([[-0.2, 0.2, 0], [0.05, -0.2, 0.15], [0.3, 0, -0.3]])
MOVES = [("good", "fair"), ("fair", "good"), ("fair", "poor"), ("poor", "good")]


def pairs(*groups):
    """A history from (first state, second state, years between, how many)."""
    rows = [(a, b, t) for a, b, t, count in groups for _ in range(count)]
    seen = [(k, t * j, s) for k, (*ends, t) in enumerate(rows) for j, s in enumerate(ends)]
    return pd.DataFrame(seen, columns=["asset", "time", "state"])


def simulated(assets=600, seed=0, ratio=1.0):
    """Assets that jump at exponential times, seen at irregular ones. Steel wears faster."""
    rng, rows = np.random.default_rng(seed), []
    for asset in range(assets):
        steel = asset % 3 == 0
        moves = np.triu(RATES, 1) * (ratio if steel else 1) + np.tril(RATES, -1)
        state, jump = 0, rng.exponential(1 / moves[0].sum())
        for time in rng.integers(1, 9, 6).cumsum() / 2:
            while jump < time:
                state = int(
                    np.searchsorted(moves[state].cumsum(), rng.random() * moves[state].sum())
                )
                jump += rng.exponential(1 / moves[state].sum())
            rows.append(
                (asset, 2000 + time, STATES[state], "steel" if steel else "iron", asset % 2)
            )
    return pd.DataFrame(rows, columns=["asset", "time", "state", "material", "side"])


@pytest.fixture(scope="module")
def history():
    return simulated()


@pytest.fixture(scope="module")
def model(history):
    return fit_states(history, STATES, MOVES)


def test_two_states_have_a_closed_form():
    fitted = fit_states(pairs(("a", "a", 2, 60), ("a", "b", 2, 40)), ["a", "b"])
    rate, error = -np.log(0.6) / 2, np.sqrt(0.4 / 60) / 2
    margin = np.exp(1.959964 * error / rate)
    assert fitted.table.iloc[0].tolist() == pytest.approx(
        [40, rate, rate / margin, rate * margin], 1e-4
    )
    assert fitted.log_likelihood == pytest.approx(60 * np.log(0.6) + 40 * np.log(0.4))
    assert fitted.time_in_states(2).at["a", "a"] == pytest.approx(0.4 / rate, 1e-5)
    assert fitted.stays.at["a", "years"] == pytest.approx(1 / rate, 1e-5)


def test_an_exact_state_gives_failures_over_years_watched():
    history = pairs(("a", "a", 5, 50), ("a", "b", 1, 20), ("a", "b", 3, 20))
    assert fit_states(history, ["a", "b"], exact="b").rates.at["a", "b"] == pytest.approx(
        40 / 330, 1e-5
    )


def test_true_rates_are_recovered_from_irregular_inspections(model):
    truth = RATES[RATES > 0]
    assert (abs(model.table["rate"] - truth) < (model.table["high"] - model.table["low"])).all()
    assert (model.table["high"] / model.table["low"] < 2.5).all()


def test_the_likelihood_is_that_of_the_matrix_exponential(history, model):
    codes, same = history["state"].map(STATES.index).to_numpy(), history["asset"].duplicated()
    gaps = history["time"].diff()
    chance = {gap: expm(model.rates.to_numpy() * gap) for gap in set(gaps[same])}
    total = sum(np.log(chance[gaps[k]][codes[k - 1], codes[k]]) for k in np.flatnonzero(same))
    assert model.log_likelihood == pytest.approx(total, abs=1e-7)


def test_the_gradient_holds_with_covariates_and_an_exact_state():
    rng, off = np.random.default_rng(1), ~np.eye(4, dtype=bool)
    data = rng.integers(4, size=9), rng.uniform(0.1, 6, 9), rng.normal(size=(9, 2))
    panel = _likelihood.Panel(*data, rng.integers(5, size=(9, 4)), np.arange(4) == 2)

    def at(x):
        rates = np.zeros((4, 4))
        rates[off] = x[:12]
        return _likelihood.log_likelihood(rates, x[12:], panel)

    x = rng.uniform(0.05, 0.5, 14)
    _, by_rate, by_effect = at(x)
    assert np.r_[by_rate[off], by_effect] == pytest.approx(
        approx_fprime(x, lambda x: at(x)[0]), 1e-4
    )


def test_order_dates_and_the_unit_of_time_do_not_matter(history, model):
    shuffled = history.sample(frac=1, random_state=0)
    assert fit_states(shuffled, STATES, MOVES).log_likelihood == pytest.approx(model.log_likelihood)
    days = (history["time"] - 2000) * 365.25
    dated = history.assign(time=pd.Timestamp("2000-01-01") + pd.to_timedelta(days, "D"))
    assert np.allclose(fit_states(dated, STATES, MOVES).rates, model.rates, rtol=0.002)
    months = history.assign(time=(history["time"] - 2000) * 12)
    assert np.allclose(fit_states(months, STATES, MOVES).rates * 12, model.rates, rtol=1e-4)


def test_a_real_covariate_is_measured_and_a_useless_one_is_named():
    with pytest.warns(RiskkitWarning, match="side explains nothing") as caught:
        fitted = fit_states(simulated(ratio=2), STATES, MOVES, ["material", "side"])
    assert len(caught) == 1
    assert (
        1.5
        < fitted.effects.at["material: steel", "low"]
        < 2
        < fitted.effects.at["material: steel", "high"]
    )
    steel = pd.DataFrame({"state": ["good"], "material": ["steel"], "side": [0]})
    by_matrix = fitted.probabilities(3, at={"material": "steel", "side": 0}).loc["good"]
    assert fitted.forecast(steel, 3).iloc[0].tolist() == pytest.approx(by_matrix.tolist())
    assert by_matrix["good"] < fitted.probabilities(3).at["good", "good"]


def test_pooling_close_intervals_in_a_large_history_hardly_moves_a_rate(history, monkeypatch):
    jittered = history.assign(
        time=history["time"] + np.random.default_rng(0).uniform(0, 0.3, len(history))
    )
    exact = fit_states(jittered, STATES, MOVES)
    monkeypatch.setattr(_markov, "_MANY_PAIRS", 100)
    pooled = fit_states(jittered, STATES, MOVES)
    assert pooled.log_likelihood != exact.log_likelihood
    assert np.allclose(pooled.rates, exact.rates, rtol=0.002)


def test_the_chance_of_being_found_poor_is_that_of_an_absorbing_chain(model):
    step = model.probabilities(2).to_numpy()[:2, :2]
    found = model.chance_of(["poor"], pd.DataFrame({"state": STATES[:2]}), 6, every=2)
    assert found.tolist() == pytest.approx(1 - np.linalg.matrix_power(step, 3).sum(axis=1))


def test_a_chain_without_repairs_never_improves(model):
    alone = model.scaled(repairs=0)
    assert not np.tril(alone.probabilities(7), -1).any()
    assert alone.probabilities(7).at["good", "good"] == pytest.approx(
        np.exp(7 * model.rates.iat[0, 0])
    )
    assert alone.outlook({"fair": 10}, 3).sum(axis=1).tolist() == pytest.approx([10] * 4)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (
            [("good", "good", 1, 9), ("good", "fair", 1, 2), ("fair", "poor", 1, 1)],
            "only 3 changes",
        ),
        (
            [
                ("good", "good", 1, 99),
                ("good", "fair", 1, 40),
                ("fair", "fair", 1, 9),
                ("fair", "poor", 1, 1),
            ],
            "from fair to poor",
        ),
        (
            [("good", "good", 1, 99), ("good", "fair", 1, 40), ("fair", "fair", 2, 30)],
            "fair was never left in 60 years",
        ),
        (
            [("good", "good", 1, 99), ("good", "fair", 1, 40)],
            "no asset was followed from state fair",
        ),
        (
            [("good", "fair", 1, 40), ("fair", "fair", 1, 40), ("fair", "poor", 1, 9)],
            "twice running in state good",
        ),
        (
            [("poor", "poor", 1, 99), ("poor", "fair", 1, 40), ("fair", "fair", 1, 9)],
            "best to worst",
        ),
    ],
)
def test_thin_data_gets_a_plain_message(groups, message):
    with pytest.warns(RiskkitWarning) as caught:
        fitted = fit_states(pairs(*groups), STATES)
    assert any(message in note for note in fitted.notes)
    assert len(caught) == len(fitted.notes)


@pytest.mark.parametrize("seed", range(12))
def test_any_small_history_converges(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(6, 60)
    table = {"asset": rng.integers(3, size=rows), "time": rng.uniform(0, 30, rows)}
    with pytest.warns(RiskkitWarning):
        fitted = fit_states(pd.DataFrame(table | {"state": rng.integers(4, size=rows)}), range(5))
    assert not any("did not settle" in note for note in fitted.notes)
    assert fitted.probabilities(1).sum(axis=1).tolist() == pytest.approx([1] * 5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"states": ["good", "fair"]}, "holds poor, not among the states"),
        ({"states": ["good", "Good"]}, "different states"),
        ({"transitions": MOVES[:1]}, "which the transitions cannot do"),
        ({"transitions": [("good", "good")]}, "pair of different states"),
        ({"exact": "dead"}, "unknown exact state"),
        ({"covariates": ["colour"]}, "no column 'colour'"),
        ({"history": pairs(("good", "good", 1, 5))}, "no asset changed state"),
        ({"history": pairs(("good", "fair", 1, 1))[:1]}, "inspected twice"),
        ({"history": "bridges.csv"}, "read_history"),
    ],
)
def test_bad_input_is_refused(history, change, message):
    with pytest.raises(InputError, match=message):
        fit_states(**{"history": history, "states": STATES} | change)
