"""FORM, SORM and the genetic search against closed forms, and the known traps."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.stats import norm

from riskkit import InputError, distributions, reliability
from riskkit.reliability import NoDesignPointError, form, genetic_search, sorm

STANDARD = {"x1": stats.norm(), "x2": stats.norm()}
THREE = {"a": stats.norm(10, 2), "b": stats.norm(3, 1), "c": stats.norm(2, 1.5)}


def margin(a, b, c):
    return a - b - c


def test_a_negative_mean_has_a_positive_spread():
    assert form(lambda x: -x, {"x": distributions.normal(-1, cov=0.1)}).beta == pytest.approx(10)


@pytest.mark.parametrize("method", [form, sorm, genetic_search])
@pytest.mark.parametrize(
    "g", [lambda x: 1 + x**2, lambda x: 1.0, lambda x: -1.0, lambda x: 0 * x, lambda x: x**2]
)
def test_a_limit_state_that_keeps_its_sign_has_no_design_point(method, g):
    with pytest.raises(NoDesignPointError, match="No design point"):
        method(g, {"x": stats.norm()})


@pytest.mark.parametrize("method", [form, genetic_search])
def test_a_saddle_is_not_taken_for_the_design_point(method):
    found = method(lambda x1, x2: 3 - x2 - 0.5 * x1**2, STANDARD)
    assert found.beta == pytest.approx(math.sqrt(5), abs=1e-3)
    assert found.design_point.abs().tolist() == pytest.approx([2, 1], abs=0.02)


def test_a_second_design_point_is_reported():
    found = form(lambda x1, x2: np.minimum(3 - x1, 3.2 + x1), STANDARD)
    assert (found.beta, *found.rival_betas) == pytest.approx((3, 3.2))
    assert "nearest of 2" in repr(found)


def test_a_mean_that_fails_gives_a_negative_index():
    found = form(lambda x1, x2: x1 - 2, STANDARD)
    assert (found.beta, found.probability) == pytest.approx((-2, stats.norm.cdf(2)))


def test_a_mean_on_the_surface_gives_zero():
    found = form(lambda x1, x2: x1 - x2, STANDARD)
    assert found.beta == pytest.approx(0, abs=1e-4)
    assert found.shares.tolist() == pytest.approx([0.5, 0.5])


@settings(max_examples=15)
@given(st.floats(-0.8, 0.8), st.floats(-6, 6), st.sampled_from([1e-9, 1, 1e9]))
def test_correlated_normals_in_any_units(rho, offset, scale):
    found = form(lambda a, b, c: scale * (a - b - c + offset), THREE, {("a", "c"): rho})
    assert found.beta == pytest.approx((5 + offset) / math.sqrt(7.25 - 6 * rho), abs=1e-4)


def test_shares_and_design_point_by_hand():
    found = form(lambda r, s: r - s, {"r": stats.norm(10, 3), "s": stats.norm(0, 4)})
    assert found.shares.tolist() == pytest.approx([9 / 25, 16 / 25], abs=1e-5)
    assert found.design_point.tolist() == pytest.approx([6.4, 6.4], abs=1e-4)


def test_every_form_of_correlation_and_order_of_variables_agrees():
    matrix = np.array([[1, 0.3, 0], [0.3, 1, -0.4], [0, -0.4, 1]])
    frame = pd.DataFrame(matrix, list("abc"), list("abc")).loc[list("cab"), list("bca")]
    pairs = {("b", "a"): 0.3, ("b", "c"): -0.4}
    expected = form(margin, THREE, matrix)
    for found in (form(margin, THREE, frame), form(margin, dict(reversed(THREE.items())), pairs)):
        assert found.beta == pytest.approx(expected.beta)
        pd.testing.assert_frame_equal(found.table.sort_index(), expected.table, atol=1e-4)


@pytest.mark.parametrize(
    "load", [stats.gumbel_r(5, 2), stats.weibull_min(1.5), stats.uniform(0, 4), stats.gamma(3)]
)
@pytest.mark.parametrize("chance", [0.2, 1e-9])
def test_one_variable_of_any_family_is_exact(load, chance):
    found = form(lambda load, limit: limit - load, {"load": load, "limit": load.isf(chance)})
    assert found.probability == pytest.approx(chance, rel=1e-2)


def test_pearson_correlation_is_met_between_skewed_variables():
    pair = {"a": stats.lognorm(0.6), "b": stats.gumbel_r()}
    points = np.random.default_rng(0).normal(size=(400_000, 2))
    values = reliability.Variables(pair, {("a", "b"): -0.6}).at(points)
    assert np.corrcoef(values["a"], values["b"])[0, 1] == pytest.approx(-0.6, abs=0.005)


def test_a_function_of_plain_numbers_works():
    found = form(lambda x1, x2: min(2 - x1, math.exp(x2) + 5), STANDARD)
    assert found.beta == pytest.approx(2)


def test_breitung_by_hand():
    found = sorm(lambda x1, x2: 3 - x2 + 0.25 * x1**2, STANDARD)
    assert found.curvatures == pytest.approx([0.5], abs=1e-3)
    assert found.probability == pytest.approx(stats.norm.sf(3) / math.sqrt(2.5), rel=1e-3)


def test_sorm_refuses_a_ring():
    with pytest.raises(InputError, match="wraps round"):
        sorm(lambda x1, x2: 9 - x1**2 - x2**2, STANDARD)


@pytest.mark.parametrize(
    ("variables", "correlation", "message"),
    [
        ({"a": 1, "b": 2, "c": 3}, None, "nothing is uncertain"),
        (THREE | {"a": "ten"}, None, "a must be a finite number"),
        (THREE | {"a": stats.norm(1, -1)}, None, "a: the distribution's parameters"),
        (THREE | {"a": stats.poisson(9)}, None, "a is discrete"),
        ({"a": stats.norm()}, None, "cannot be called"),
        (THREE, {("a", "d"): 0.1}, "'d' is not one of"),
        (THREE, {("a", "b"): 1.0}, "strictly between"),
        (THREE, {("a", "b"): 0.1, ("b", "a"): 0.2}, "two different values"),
        (THREE, {("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "contradict"),
        (THREE, 4 * np.eye(3), "covariance"),
        (THREE, np.eye(2), "3 x 3"),
        (THREE | {"a": stats.lognorm(2)}, {("a", "b"): 0.9}, "allow only"),
    ],
)
def test_refusals_name_the_cause(variables, correlation, message):
    with pytest.raises(InputError, match=message):
        form(margin, variables, correlation)


def test_true_or_false_is_not_a_margin():
    with pytest.raises(InputError, match="capacity less demand"):
        form(lambda x1, x2: x1 > 3, STANDARD)


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_joins_several_design_points(sign):
    found = sorm(lambda x: sign * (25 - x**2), {"x": norm(0, 2)})
    beyond = 2 * norm.sf(2.5)
    assert found.probability == pytest.approx(beyond if sign > 0 else 1 - beyond, rel=1e-5)
    assert "over 2 design points" in repr(found)
    assert found.table["design_points"].tolist() == [1, 2]


@pytest.mark.parametrize(("near", "far", "cosine"), [(1, 2.2, 0), (2, 2.2, 0.6), (3, 3, -0.5)])
def test_sorm_counts_the_overlap_of_two_planes_once(near, far, cosine):
    sine = (1 - cosine**2) ** 0.5
    found = sorm(lambda x1, x2: np.minimum(near - x1, far - cosine * x1 - sine * x2), STANDARD)
    second_alone = quad(lambda x: norm.pdf(x) * norm.sf((far - cosine * x) / sine), -12, near)[0]
    assert found.probability == pytest.approx(norm.sf(near) + second_alone, rel=1e-4)
