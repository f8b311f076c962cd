"""Life-cycle plans against backward induction, brute force and sums done by hand."""

import itertools
import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad

from benchmarks.jobs.life_cycle import network
from riskkit import InputError, RiskkitWarning
from riskkit.planning import life_cycle, replacement_age

STATES = [7, 5, 3]
YEARLY = pd.DataFrame([[0.7, 0.25, 0.05], [0.1, 0.6, 0.3], [0, 0, 1]], STATES, STATES)
LOSS = pd.Series([0, 2, 11], STATES)
ACTIONS = pd.DataFrame(
    [("patch", 5, 7, 4), ("patch", 3, 5, 6), ("renew", 3, 7, 13)],
    columns=["action", "from", "to", "cost"],
)
ASSETS = pd.DataFrame(
    {"asset": list("abc"), "state": [3, 5, 3], "size": [1, 2, 1.5], "exposure": [1, 3, 0.7]}
)
SMALL = {"assets": ASSETS, "yearly": YEARLY, "actions": ACTIONS, "loss": LOSS, "budgets": [14] * 4}
RATE = 0.035


def small(**changes):
    return life_cycle(**SMALL | {"runs": 20} | changes)


def joint_optimum(assets, budgets, waits=0):
    """Backward induction over the states of all the assets together."""
    chance = {s: {t: p for t, p in row.items() if p} for s, row in YEARLY.iterrows()}
    jobs = {s: [(s, 0), *((t, c) for _, f, t, c in ACTIONS.values if f == s)] for s in STATES}
    sizes, exposures, loss = list(assets["size"]), list(assets["exposure"]), dict(LOSS)

    @cache
    def after_works(year, states):
        later = sum(
            math.prod(p for _, p in moves) * best(year + 1, tuple(t for t, _ in moves))
            for moves in itertools.product(*(chance[s].items() for s in states))
        )
        return sum(loss[s] * e for s, e in zip(states, exposures, strict=True)) + later / (1 + RATE)

    @cache
    def best(year, states):
        if year == len(budgets):
            return 0
        costs = []
        for picks in itertools.product(*(jobs[s] for s in states)):
            spend = sum(c * size for (_, c), size in zip(picks, sizes, strict=True))
            if spend <= (budgets[year] if year >= waits else 0):
                costs.append(spend + after_works(year, tuple(t for t, _ in picks)))
        return min(costs)

    return best(0, tuple(assets["state"]))


def test_with_money_to_spare_it_is_backward_induction():
    plan = small(budgets=[1e6] * 6, terminal=False)
    exact = joint_optimum(ASSETS, [1e6] * 6)
    assert (plan.expected_cost, plan.bound) == pytest.approx((exact, exact), rel=1e-12)
    assert plan.first_year[["asset", "action", "cost"]].values.tolist() == [
        ["a", "patch", 6],
        ["b", "patch", 8],
        ["c", "patch", 9],
    ]


def test_the_years_after_the_last_are_those_of_a_very_long_plan():
    long = small(budgets=[math.inf] * 700, terminal=False, runs=2)
    short = small(budgets=[math.inf])
    assert short.expected_cost == pytest.approx(long.expected_cost)
    first_year = 6 + 8 + 9 + 2 * (1 + 0.7)
    assert short.compare().loc["plan", "later"] == pytest.approx(long.expected_cost - first_year)


@pytest.mark.parametrize("budgets", [[14] * 4, [8, 0, 25, 9], [20, 6, 6], [0, 0]])
def test_the_joint_optimum_lies_between_the_bound_and_the_plan(budgets):
    plan = small(budgets=budgets, terminal=False, runs=500)
    exact = joint_optimum(ASSETS, budgets)
    assert 0.9 * exact < plan.bound <= exact * (1 + 1e-12)
    assert exact * (1 - 1e-12) <= plan.expected_cost + 3 * plan.standard_error < 1.1 * exact


@pytest.fixture(scope="module")
def large():
    inputs = network(2000, budget=0.007)
    return inputs, life_cycle(*inputs, terminal=False, runs=30)


def test_2000_assets_are_within_2_per_cent_and_no_run_overspends(large):
    (*_, budgets), plan = large
    assert 0 < plan.gap < 0.02
    for strategy in ("plan", "worst first", range(2000)):
        most = plan.outlook(strategy=strategy, interval=1 - 1e-12).loc["spend", "high"]
        assert (most <= np.array(budgets) * (1 + 1e-11)).all()
        assert most[0] > 0.99 * budgets[0]


def test_identical_assets_with_a_backlog_are_within_2_per_cent():
    # They all switch at the same prices, which gives the bound its sharpest corners.
    falls = np.array([0.17, 0.29, 0.05, 0.19, 0.13, 0])
    rows = [("renew", state, 0, 100) for state in range(1, 6)]
    rows += [("patch", state, state - 1, cost) for state, cost in enumerate([46, 7, 48, 46], 1)]
    plan = life_cycle(
        pd.DataFrame({"state": np.arange(2000) % 6, "size": 1, "exposure": 1}),
        np.diag(1 - falls) + np.diag(falls[:-1], 1),
        pd.DataFrame(rows, columns=ACTIONS.columns),
        8.5 * np.arange(6) ** 3,
        [9400] * 30,
        terminal=False,
        runs=10,
    )
    assert plan.gap < 0.02


def test_each_strategy_costs_its_works_plus_its_losses(large):
    (assets, yearly, _, loss, _), plan = large
    table = plan.compare(assets["exposure"].rank(ascending=False), poor=[5, 6])
    np.testing.assert_allclose(table["expected_cost"], table["works"] + table["losses"], rtol=0.02)
    assert (table["excess"][1:] > 3 * table["standard_error"][1:]).all()
    powers = [np.linalg.matrix_power(yearly, year)[assets["state"]] for year in range(31)]
    idle = sum(assets["exposure"] @ (powers[t] @ loss) / (1 + RATE) ** t for t in range(30))
    assert table.loc["nothing", "expected_cost"] == pytest.approx(idle, rel=0.01)
    assert table.loc["nothing", "poor"] == pytest.approx(powers[30][:, 5:].sum() / 2000, abs=0.006)


def test_the_last_years_are_worth_working_in(large):
    inputs, cut_off = large
    spend = life_cycle(*inputs, runs=5).outlook().loc["spend", "mean"]
    assert spend.min() > 0.95 * inputs[-1][0] > 3 * cut_off.outlook().loc[("spend", 29), "mean"]


def test_strategies_meet_the_same_luck_and_a_ranking_is_followed():
    table = small(budgets=[1e6] * 5).compare(["c", "a", "b"])
    np.testing.assert_allclose(table.loc["ranking"], table.loc["plan"])
    plan = small(budgets=[20, 20], assets=ASSETS.assign(exposure=[9, 9, 10]))
    orders = (["a", "b", "c"], ["b", "c", "a"], "worst first")
    assert [plan.outlook(strategy=s).loc[("spend", 0), "mean"] for s in orders] == [13, 8, 19.5]


def test_a_table_of_scores_ranks_afresh_in_each_state():
    plan = small(budgets=[20] * 6)
    worst = pd.DataFrame({s: ASSETS["exposure"].to_numpy() - 10 * s for s in STATES}, list("abc"))
    table = plan.compare(worst.iloc[::-1, ::-1], rivals={"best first": -worst})
    assert table.loc["ranking"].tolist() == table.loc["worst first"].tolist()
    assert table.loc["best first", "losses"] > table.loc["ranking", "losses"]
    within = table["works"] + table["losses"]
    assert table["excess_within"].tolist() == pytest.approx((within - within["plan"]).tolist())


def test_a_candidate_is_worth_what_it_saves_against_waiting_a_year():
    budgets = [1e6] * 8
    jobs = small(budgets=budgets, terminal=False).candidates()
    alone = [ASSETS[k : k + 1] for k in range(3)]
    saved = [joint_optimum(one, budgets, waits=1) - joint_optimum(one, budgets) for one in alone]
    assert ((jobs["value_for_money"] - 1) * jobs["cost"]).tolist() == pytest.approx(saved)
    late = small(budgets=[0, 0, 1e6, 0]).candidates()
    assert not late["funded"].any() and late["value_for_money"].isna().all()
    assert late["first_work"].tolist() == [2, 2, 2]


def test_the_share_by_size_weighs_each_asset():
    outlook = small(budgets=[0]).outlook([3])["mean"]
    assert (outlook["poor", 0], outlook["poor by size", 0]) == pytest.approx((2 / 3, 2.5 / 4.5))


def test_the_cost_of_delay_is_that_of_a_plan_that_must_wait():
    budgets = [1e6] * 8
    delays = small(budgets=budgets, terminal=False).cost_of_delay(5)["cost_of_delay"]
    alone = [ASSETS[k : k + 1] for k in range(3)]
    exact = [joint_optimum(one, budgets, waits=5) - joint_optimum(one, budgets) for one in alone]
    assert delays.tolist() == pytest.approx(exact)


def test_a_large_job_goes_first_when_that_saves_more():
    # The small job saves 9 for each unit of cost and the large one 4, but only one fits.
    assets = pd.DataFrame({"state": 1, "size": [1, 10], "exposure": [10, 50]})
    renew = pd.DataFrame([("renew", 1, 0, 1)], columns=ACTIONS.columns)
    plan = life_cycle(assets, np.eye(2), renew, [0, 1], [10], terminal=False, runs=2)
    assert plan.first_year["asset"].tolist() == [1]
    assert plan.expected_cost == pytest.approx(10 + 10)


def test_the_steady_budget_renews_as_many_as_fail():
    # With half of 400 poor at the start of a year, x renewals keep it so if 0.2 (200 + x) = x.
    assets = pd.DataFrame({"state": [0, 1] * 200, "size": 1, "exposure": 1})
    renew = pd.DataFrame([("renew", 1, 0, 10)], columns=ACTIONS.columns)
    inputs = assets, [[0.8, 0.2], [0, 1]], renew
    plan = life_cycle(*inputs, [0, 50], [100] * 8, runs=120)
    assert plan.steady_budget([1]) == pytest.approx(500, rel=0.04)
    with pytest.warns(RiskkitWarning, match="no budget holds"):
        assert math.isnan(life_cycle(*inputs, [0, 0.1], [100] * 8, runs=8).steady_budget([1]))


def test_labels_decide_and_neither_their_order_nor_their_type_nor_the_unit_of_money():
    plan = small()
    other = small(
        assets=ASSETS.set_index("asset").astype({"state": float}),
        yearly=YEARLY.iloc[:, ::-1],
        loss={"3": 11e9, "7": 0, "5": 2e9},
        actions=ACTIONS[::-1].assign(cost=ACTIONS["cost"] * 1e9),
        budgets=dict.fromkeys(range(2030, 2034), 14e9),
    )
    assert other.bound == pytest.approx(plan.bound * 1e9, rel=1e-4)
    pd.testing.assert_frame_equal(*(p.first_year.drop(columns="cost") for p in (plan, other)))
    assert small().expected_cost == plan.expected_cost != small(seed=1).expected_cost


def test_with_no_actions_nothing_is_done():
    plan = small(actions=ACTIONS[:0], terminal=False)
    assert plan.first_year.empty
    assert plan.expected_cost == pytest.approx(joint_optimum(ASSETS, [0] * 4))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"yearly": YEARLY.T}, "yearly: .* add up to"),
        ({"yearly": YEARLY - np.eye(3)}, "yearly: .* from 0 up"),
        ({"yearly": YEARLY.reset_index()}, "name the rows in the index"),
        ({"loss": [1, 2]}, "loss: give one for each of the states 7, 5, 3"),
        ({"loss": {7: 0, 5: 1, 4: 2}}, "loss: unknown state '4'"),
        ({"assets": ASSETS.assign(state=9)}, "assets: unknown state '9'"),
        ({"assets": ASSETS.assign(asset="a")}, "a must have one row"),
        ({"assets": ASSETS.assign(size=[1, 0, 1])}, "size of b is 0"),
        ({"assets": ASSETS.assign(exposure=[1, None, 1])}, "row 2, column exposure"),
        ({"actions": ACTIONS.assign(action="x")}, "x from state 3 must have one row"),
        ({"actions": ACTIONS.assign(cost=-1)}, "column cost"),
        ({"budgets": 5}, "one for each year"),
        ({"budgets": [5, math.nan]}, "budgets: .* not nan"),
        ({"budgets": {2030: 1, 2032: 1}}, "every year"),
        ({"discount_rate": 3.5}, "0.035 for 3.5%"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_inputs_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        small(**changes)


@pytest.mark.parametrize(
    ("ranking", "message"),
    [
        (["a", "b"], "c is missing"),
        ({"a": 0.9, "b": 0.2, "c": 0.1}, "rank, from 1"),
        (["x"], "'x'"),
        (pd.DataFrame(1, list("ab"), STATES), "one row for each asset"),
        (pd.DataFrame("high", list("abc"), STATES), "must be a number"),
    ],
)
def test_bad_rankings_are_refused(ranking, message):
    with pytest.raises(InputError, match=message):
        small(budgets=[0]).compare(ranking)


@pytest.mark.parametrize(("failure", "age"), [(900, 20.92), (500, 25.55), (100, 41.61)])
def test_relife_circuit_breakers(failure, age):
    life = stats.gompertz(0.00390781, scale=1 / 0.0757955)
    assert replacement_age(life, 10, failure, 0.04).age == pytest.approx(age, abs=0.005)


def test_an_undiscounted_uniform_life_has_a_closed_form():
    # The yearly cost is (1 + 4 a) / (a - a^2 / 2), which is least where 2 a^2 + a = 1.
    found = replacement_age(stats.uniform(), 1, 5, 0)
    assert (found.age, found.yearly_cost, found.run_to_failure) == pytest.approx((0.5, 8, 10))


@pytest.mark.parametrize("life", [stats.lognorm(0.4, scale=30), stats.weibull_min(2, 10, 20)])
def test_no_age_is_cheaper_by_quadrature(life):
    def cost(age):
        failed = quad(lambda t: math.exp(-0.05 * t) * life.pdf(t), life.support()[0], age)[0]
        planned = math.exp(-0.05 * age) * life.sf(age)
        return 0.05 * (20 * failed + planned) / (1 - failed - planned)

    found = replacement_age(life, 1, 20, 0.05)
    assert found.yearly_cost == pytest.approx(cost(found.age), rel=1e-7)
    assert found.yearly_cost < min(cost(found.age * step) for step in (0.99, 1.01, 3))


@pytest.mark.parametrize(
    ("life", "failure"),
    [(stats.expon(scale=9), 50), (stats.weibull_min(0.6), 50), (stats.weibull_min(3), 1)],
)
def test_without_wear_or_a_dearer_failure_it_is_best_to_wait(life, failure):
    assert replacement_age(life, 1, failure, 0.04).age == math.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((stats.weibull_min, 1, 2, 0), "frozen"),
        ((stats.norm(1), 1, 2, 0), "below 0"),
        ((stats.weibull_min(-1), 1, 2, 0), "valid number"),
        ((stats.expon(), 0, 2, 0), "planned_cost"),
        ((stats.expon(), 1, 2, 4), "0.04 for 4%"),
    ],
)
def test_bad_replacement_problems_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        replacement_age(*arguments)
