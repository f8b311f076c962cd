"""Every method on the published limit states."""

import numpy as np
import pytest
from conftest import reference_cases

from riskkit import InputError, distributions, reliability

cases = pytest.mark.parametrize("case", reference_cases("limit_states.json"))


def problem(case):
    variables = {
        name: distributions.by_name(spec["dist"], mean=spec["mean"], sd=spec["sd"])
        for name, spec in case["variables"].items()
    }
    code = compile(case["g"], case["id"], "eval")
    correlation = case["correlation"] and case["correlation"]["pearson"]
    return (lambda **values: eval(code, {"np": np}, values)), variables, correlation


@cases
@pytest.mark.parametrize("method", [reliability.form, reliability.genetic_search])
def test_index(case, method):
    assert method(*problem(case)).beta == pytest.approx(case["form_beta"], abs=0.002)


@cases
def test_breitung(case):
    if case["sorm_pf_breitung"] is None:
        with pytest.raises(InputError, match="not smooth"):
            reliability.sorm(*problem(case))
    else:
        found = reliability.sorm(*problem(case))
        if case["id"] == "four_branch":  # the reference's SORM has only one of its branches
            assert found.probability == pytest.approx(case["reference_pf"], rel=0.05)
        else:
            assert found.probability == pytest.approx(case["sorm_pf_breitung"], rel=0.001)


@cases
@pytest.mark.parametrize("method", ["auto", "monte_carlo", "importance"])
def test_simulation(case, method):
    found, exact = reliability.simulate(*problem(case), method=method), case["reference_pf"]
    assert abs(found.probability - exact) <= 4 * found.standard_error + 0.01 * exact
    assert found.standard_error < (0.1 if method == "monte_carlo" else 0.01) * exact
