import numpy as np
import pandas as pd
import pytest
from conftest import reference_cases
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from riskkit import InputError, RiskkitWarning, ranking
from riskkit.ranking._ranks import rank_rows

VALUES = pd.DataFrame({"harm": [0.9, 0.2, 0.5], "cost": [0.1, 0.8, 0.5]}, ["weir", "lock", "dam"])


def test_ranks_are_not_the_sorting_order():
    assert ranking.ranks([0.014, 0.61, 0.27, 0.013, 0.99]).tolist() == [4, 2, 3, 5, 1]


def test_only_rounding_error_makes_a_tie():
    assert ranking.ranks([0.1 + 0.2, 0.3, 2e-18, 1e-18]).tolist() == [1, 1, 3, 4]


@given(st.lists(st.sampled_from([-np.inf, -2, 0, 1, 1.5, np.inf, np.nan])), st.booleans())
def test_ranks_agree_with_pandas(scores, maximise):
    expected = pd.Series(scores, dtype=float).rank(method="min", ascending=not maximise)
    np.testing.assert_array_equal(ranking.ranks(scores, maximise).astype(float), expected)


@pytest.mark.parametrize("size", [1e-310, 1, 1e300])
def test_many_rows_are_ranked_as_by_scipy_with_ties_in_a_few(size):
    scores = size * np.random.default_rng(0).normal(size=(500, 190))
    scores[3, 7], scores[200, :5], scores[499, 0] = scores[3, 150], 0, -np.inf
    np.testing.assert_array_equal(rank_rows(scores, False), rankdata(scores, "min", axis=1))


def test_scores_just_short_of_a_tie_keep_their_order_in_a_long_list():
    scores = 1 + 3e-12 * np.random.default_rng(0).permutation(100_000)
    np.testing.assert_array_equal(ranking.ranks(scores), rankdata(-scores))


def test_weights_match_by_name_and_are_scaled():
    result = ranking.weighted_sum(VALUES, {"cost": 1, "harm": 3})
    assert result.scores.tolist() == pytest.approx([0.7, 0.35, 0.5])
    assert result.table.index.tolist() == ["weir", "dam", "lock"]


@pytest.mark.parametrize("method", [ranking.weighted_sum, ranking.topsis])
@pytest.mark.parametrize(
    ("values", "weights", "message"),
    [
        (VALUES, {"harm": 1}, "no weight is given for cost"),
        (VALUES, {"harm": 1, "cots": 1}, "did you mean 'cost'"),
        (VALUES, [1, 2, 3], "one weight for each of 2 criteria"),
        (VALUES, [1, -1], "weight of cost must be a number from 0 up"),
        (VALUES, [0, 0], "every weight is 0"),
        (VALUES.replace(0.8, np.nan), [1, 1], "item lock, criterion cost: the value is missing"),
        (VALUES.replace(0.8, "tbc"), [1, 1], "'tbc' is not a finite number"),
        (VALUES.assign(cost=pd.Timestamp("2024-01-31")), [1, 1], "not a finite number"),
        (VALUES.iloc[:0], [1, 1], "nothing to rank"),
    ],
)
def test_refusals(method, values, weights, message):
    with pytest.raises(InputError, match=message):
        method(values, weights)


@pytest.mark.parametrize("case", reference_cases("topsis.json"))
def test_published_topsis_examples(case):
    given = case["inputs"]
    maximise = [direction == 1 for direction in given["direction"]]
    result = ranking.topsis(given["matrix"], given["weights"], maximise, given["normalisation"])
    expected = case["expected"]["closeness"]
    assert result.scores.tolist() == pytest.approx(expected, abs=case["tolerance"])


@pytest.mark.parametrize("normalisation", ["vector", "minmax"])
def test_a_constant_column_is_warned_of(normalisation):
    with pytest.warns(RiskkitWarning, match="constant column 1"):
        result = ranking.topsis([[1, 0], [2, 0], [3, 0]], [1, 1], [True, True], normalisation)
    assert result.scores.tolist() == pytest.approx([0, 0.5, 1])


def test_directions_must_be_truth_values():
    with pytest.raises(InputError, match="True or False, not -1 for cost"):
        ranking.topsis(VALUES, [1, 1], [1, -1])


@given(st.integers(0, 10**6), st.sampled_from([1e-200, 1000, 1e200]))
def test_topsis_ignores_units_and_row_order(seed, factor):
    values = pd.DataFrame(np.random.default_rng(seed).random((6, 3)))
    arguments = [3, 2, 1], [True, False, True]
    result = ranking.topsis(values, *arguments)
    other = ranking.topsis(values.iloc[::-1] * [factor, 1, 1], *arguments)
    assert other.scores.to_dict() == pytest.approx(result.scores.to_dict())


def test_rescoring_is_topsis_under_other_weights():
    rescored = ranking.topsis(VALUES, [1, 1]).rescore(np.array([[0.2, 0.8]]))
    assert rescored[0] == pytest.approx(ranking.topsis(VALUES, [1, 4]).scores.to_numpy())


def test_a_criterion_that_does_not_apply_can_be_skipped():
    table = [[0, 0], [4, 4], [1, np.nan], [np.nan, np.nan]]
    scores = ranking.topsis(table, [1, 1], True, "minmax", skip_missing=True).scores
    np.testing.assert_allclose(scores, [0, 1, 0.25, np.nan])
