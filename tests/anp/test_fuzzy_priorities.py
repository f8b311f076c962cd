from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from riskkit import InputError, anp


def turned(triangle):
    return tuple(1 / value for value in reversed(triangle))


def random_judgments(size, rng):
    terms = list(anp.SCALE.values())
    return {
        tuple(rng.permutation(pair).tolist()): terms[rng.integers(len(terms))]
        for pair in combinations(range(size), 2)
    }


def test_consistent_judgments_give_their_ratios():
    result = anp.fuzzy_priorities({("a", "b"): 1, ("a", "c"): (2, 3, 4), ("b", "c"): "Moderate"})
    assert result.weights.tolist() == pytest.approx([3 / 7, 3 / 7, 1 / 7])
    assert (result.consistency >= 1).all()


def test_worked_example_with_narrow_triangles():
    result = anp.fuzzy_priorities(
        {("b", "a"): (2.5, 3, 3.5), ("c", "a"): (4, 5, 6), ("c", "b"): (1.5, 2, 2.5)}
    )
    assert result.weights[["a", "b", "c"]].tolist() == pytest.approx(
        [0.1095, 0.3126, 0.5779], abs=5e-5
    )
    assert result.consistency[0.0] > 1 > result.consistency[1.0]


def test_conflicting_judgments_have_a_solution_with_lambda_below_one():
    result = anp.fuzzy_priorities(dict.fromkeys(combinations("abc", 2), (9, 9, 9)))
    assert result.consistency_index < 1
    assert result.weights.is_monotonic_decreasing
    assert result.weights.sum() == pytest.approx(1)


def test_missing_pairs_are_implied():
    weights = anp.fuzzy_priorities({("a", "b"): 2, ("b", "c"): 3}).weights
    assert weights.tolist() == pytest.approx([0.6, 0.3, 0.1])


@settings(max_examples=15, deadline=None)
@given(st.integers(2, 8), st.integers(0, 10_000))
def test_order_and_direction_of_judgments_do_not_matter(size, seed):
    rng = np.random.default_rng(seed)
    judgments = random_judgments(size, rng)
    pairs = list(judgments)
    shuffled = [pairs[index] for index in rng.permutation(len(pairs))]
    rewritten = {pair[::-1]: turned(judgments[pair]) for pair in shuffled}
    one, other = (anp.fuzzy_priorities(each, cuts=3).weights for each in (judgments, rewritten))
    assert other[one.index].tolist() == pytest.approx(one.tolist(), abs=1e-7)


def test_lambda_is_the_optimum_of_the_plain_programme():
    judgments = random_judgments(6, np.random.default_rng(3))
    rows = []
    for (i, j), (low, _, high) in judgments.items():
        unit = np.eye(6)
        rows += [[*(unit[i] - high * unit[j]), 1], [*(low * unit[j] - unit[i]), 1]]
    plain = linprog([0] * 6 + [-1], rows, np.ones(len(rows)), [[1] * 6 + [0]], [1])
    assert anp.fuzzy_priorities(judgments).consistency[0.0] == pytest.approx(-plain.fun)


def test_rounded_mirror_judgments_count_once():
    both = anp.fuzzy_priorities({("b", "a"): (0.25, 0.33, 0.5), ("a", "b"): (2, 3, 4)})
    assert both.weights["a"] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("judgments", "message"),
    [
        ({}, "as a mapping"),
        ({"ab": 2}, "not a pair"),
        ({("a", "b"): (4, 3, 2)}, "order"),
        ({("a", "b"): (0, 1, 2)}, "positive"),
        ({("a", "b"): (1, np.nan, 2)}, "positive"),
        ({("a", "b"): (1, 2)}, "three numbers"),
        ({("a", "b"): "huge"}, "not one of"),
        ({("a", "a"): 3}, "itself"),
        ({("a", "b"): 3, ("b", "a"): 3}, "reciprocals"),
        ({("a", "b"): 3, ("c", "d"): 3}, "never compared"),
        ({("a", "b"): 3, ("c", "d"): 3, ("e", "f"): 3}, r"\(a, b\), \(c, d\), \(e, f\) are never"),
        ({(n, n + 1): 1 for n in range(200)}, "limit is 150"),
    ],
)
def test_bad_judgments_are_refused(judgments, message):
    with pytest.raises(InputError, match=message):
        anp.fuzzy_priorities(judgments)


def test_fuzzify_steps_along_saatys_scale():
    matrix = pd.DataFrame([[1, 0.33, 1], [3, 1, np.nan], [0, 1 / 9, 1]], list("abc"), list("abc"))
    judgments = anp.fuzzify(matrix, spread=1)
    assert judgments["b", "a"] == (2, 3, 4)
    assert judgments["a", "c"] == (0.5, 1, 2)
    assert judgments["b", "c"] == (8, 9, 10)
    assert list(anp.fuzzy_priorities(judgments).weights.index) == ["a", "b", "c"]


def test_no_spread_recovers_the_weights_of_a_consistent_matrix():
    weights = np.arange(1, 14) / 91
    result = anp.fuzzy_priorities(anp.fuzzify(weights[:, None] / weights, spread=0), cuts=2)
    assert result.weights.tolist() == pytest.approx(weights.tolist())
