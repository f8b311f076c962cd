import numpy as np
import pandas as pd
import pytest
from conftest import reference_cases
from hypothesis import given, settings
from hypothesis import strategies as st

from riskkit import InputError, anp
from riskkit.errors import RiskkitWarning

# Goal, two criteria weighted 0.8 and 0.2, and two alternatives that are sinks.
HIERARCHY = np.zeros((5, 5))
HIERARCHY[1:3, 0] = 0.8, 0.2
HIERARCHY[3:, 1:3] = [[0.9, 0.3], [0.1, 0.7]]


@pytest.mark.parametrize("case", reference_cases("anp.json"))
def test_published_supermatrices(case):
    limit = anp.limit_priorities(case["inputs"]["weighted"]).to_numpy()
    expected = case["expected"]
    if "limit" in expected:
        assert limit == pytest.approx(expected["limit"], abs=case["tolerance"])
    else:
        both = expected["purposes"] + expected["levels"]
        assert 2 * limit == pytest.approx(both, abs=case["tolerance"])


@settings(max_examples=40, deadline=None)
@given(st.integers(2, 5), st.integers(0, 10_000), st.booleans())
def test_limit_is_the_mean_of_late_renormalised_powers(size, seed, with_sink):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(0.5, 1, (size + 1, size + 1)) * (rng.random((size + 1, size + 1)) < 0.3)
    matrix[np.roll(np.arange(size), 1), np.arange(size)] += 1
    matrix[size, size] += 1
    matrix /= matrix.sum(axis=0)
    matrix[:, size] *= not with_sink
    power, total = np.eye(size + 1), 0
    for step in range(1260):  # the last 60 cover whole cycles of any period up to 6
        power = matrix @ power
        power /= np.maximum(power.sum(axis=0), 1e-300)
        total = total + power * (step >= 1200)
    assert anp.limit_supermatrix(matrix).to_numpy() == pytest.approx(total / 60, abs=1e-6)


def test_oscillating_powers_get_the_cesaro_limit():
    limit = anp.limit_priorities(np.roll(np.eye(7), 1, axis=0))
    assert limit.tolist() == pytest.approx([1 / 7] * 7)
    assert limit.attrs["convention"] == "Cesaro limit"


def test_a_cycle_that_drains_into_a_sink_names_its_convention():
    limit = anp.limit_priorities([[0, 1, 0], [0.5, 0, 0], [0.5, 0, 0]])
    assert limit.tolist() == pytest.approx([0.5, 0.25, 0.25])
    assert "renormalised" in limit.name


@pytest.mark.parametrize("alternatives_keep_their_priority", [0, 1])
def test_a_hierarchy_gives_the_weighted_sum(alternatives_keep_their_priority):
    matrix = HIERARCHY + np.diag([0, 0, 0, 1, 1]) * alternatives_keep_their_priority
    alternatives = anp.limit_priorities(matrix)[3:]
    assert (alternatives / alternatives.sum()).tolist() == pytest.approx([0.78, 0.22])


def test_another_goal_can_be_chosen():
    assert anp.limit_priorities(HIERARCHY, goal=2).tolist() == pytest.approx([0, 0, 0, 0.3, 0.7])
    with pytest.raises(InputError, match="only to sinks"):
        anp.limit_priorities(HIERARCHY, goal=4)


def test_columns_are_matched_to_rows_by_name():
    matrix = pd.DataFrame([[0.25, 0.5], [0.75, 0.5]], index=["a", "b"], columns=["b", "a"])
    assert anp.limit_priorities(matrix).to_dict() == pytest.approx({"a": 1 / 3, "b": 2 / 3})


def test_cluster_weights_scale_blocks():
    shares = pd.DataFrame([[0, 0.2], [1, 0.8]], index=["x", "y"], columns=["x", "y"])
    unweighted = [[0, 1, 1], [0.75, 0, 0], [0.25, 1, 0]]
    weighted = anp.weight_supermatrix(unweighted, {0: "x", 1: "y", 2: "y"}, shares)
    assert weighted.to_numpy() == pytest.approx(
        np.array([[0, 0.2, 1], [0.75, 0, 0], [0.25, 0.8, 0]])
    )


def test_a_doubtful_column_sum_is_reported():
    with pytest.warns(RiskkitWarning, match="0.97"):
        anp.limit_priorities([[0.5, 0.5], [0.47, 0.5]])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0.5, 0.5]], "square"),
        ([[0.9, 0.1], [0.8, 0.2]], "transpose"),
        ([[1, 1], [1, 0]], "sums to 2"),
        ([[1.5, 0], [-0.5, 1]], "row 1, column 0"),
        ([[1, np.nan], [0, 1]], "row 0, column 1"),
        ([[0, 0], [0, 0]], "all zero"),
        ([["a", 0], [0, 1]], "numbers"),
    ],
)
def test_bad_supermatrices_are_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        anp.limit_priorities(matrix)


@pytest.mark.parametrize("limit", [anp.limit_priorities, anp.limit_supermatrix])
def test_a_weak_loop_above_sinks_is_reported_and_sinks_can_absorb(limit):
    matrix = np.zeros((6, 6))
    matrix[1:4, 0] = 0.05, 0.05, 0.9
    matrix[4:, 1:4] = [[0.9, 0.9, 0.1], [0.1, 0.1, 0.9]]
    matrix[:, 1:3] *= 0.999
    matrix[1, 2] = matrix[2, 1] = 0.001

    def share_of_a(**options):
        return limit(matrix, **options).to_numpy().reshape(6, -1)[4, 0]

    with pytest.warns(RiskkitWarning, match=r"sinks \(4, 5\).* sinks='absorb'"):
        assert share_of_a() == share_of_a(sinks="drain") == pytest.approx(0.9, abs=0.001)
    assert share_of_a(sinks="absorb") == pytest.approx(0.05 * 0.9 * 2 + 0.9 * 0.1)


def test_a_sink_beside_a_node_that_keeps_its_priority_is_reported():
    matrix = HIERARCHY + np.diag([0, 0, 0, 0, 1])
    with pytest.warns(RiskkitWarning, match="both feedback and sinks"):
        anp.limit_priorities(matrix)
    assert anp.limit_priorities(matrix, sinks="absorb")[3:].tolist() == pytest.approx([0.78, 0.22])
