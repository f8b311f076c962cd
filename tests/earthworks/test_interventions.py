"""Screening, rules and Equations 12 to 14, against cases worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskkit import InputError
from riskkit.notebook import data_path
from riskkit.studies import earthworks

PAPER = earthworks.paper()
VEGETATION = {"damage": "Insufficient or overgrown vegetation", "mechanism": "planar"}
SLOPE = {
    **{"type": "Embankment", "damage": "Oversteep asset", "beta": 1.0, "mechanism": "rotational"},
    **{"length": 500, "height": 5, "angle": 30, "distance": 4},
    **{"line_speed": 100, "trains_per_day": 36, "passengers_per_train": 200},
}


def propose(*changes, **policy):
    rows = [{"slope_id": f"S{k}", **SLOPE, **change} for k, change in enumerate(changes)]
    return earthworks.propose(pd.DataFrame(rows), PAPER.rules, replace(PAPER.policy, **policy))


def test_regrading_worked_by_hand():
    option = propose({}).options.iloc[0]
    assert option["option"] == "Regrading"
    assert option["reliability_gain"] == 2.5
    assert (option["cost"], option["annual_cost"]) == (202_500, 4050)
    assert option["user_delay_cost"] == 3 * 36 * 200 * 0.5 * 32.5
    assert option["failures_avoided"] == pytest.approx(0.158655 - 0.000233, abs=1e-6)


def test_stipanovic2021_equation_14():
    printed = (0.5 / 25 - 0.5 / 100) * (36 / 18) * 32.5 * 200
    for hours in (1, 18):
        found = propose(VEGETATION, restriction_hours=hours)
        assert found.options["user_delay_cost"][0] == pytest.approx(hours * printed)


def test_a_restriction_above_the_line_speed_is_free_and_a_given_cost_is_kept():
    found = propose(VEGETATION | {"line_speed": 20}, {"user_delay_cost": 7, "line_speed": None})
    assert found.options["user_delay_cost"].tolist() == [0, 7]


def test_the_footnote_multiplies_by_the_height_along_the_face():
    cost = propose({}, times_sloped_height=True).options["cost"][0]
    assert cost == pytest.approx(2500 + 400 * 500 * 10)


@pytest.mark.parametrize(
    ("change", "outcome", "reason"),
    [
        ({"beta": 2.01}, "reliable enough", ""),
        ({"beta": 2.0}, "has an intervention", ""),
        ({"beta": 3, "length": "tbc"}, "reliable enough", ""),
        ({"distance": 10.01}, "far from the track", ""),
        ({"distance": 10}, "has an intervention", ""),
        ({"distance": None}, "has an intervention", ""),
        ({"type": "EMBANKMENT ", "damage": "over-steep asset"}, "has an intervention", ""),
        ({"type": "Tunnel"}, "no rule", "type 'Tunnel'"),
        ({"damage": "Loose debris"}, "no rule", "damage 'Loose debris'"),
        ({"damage": ""}, "no rule", "blank damage"),
        ({"damage": "Blocked drains"}, "no rule", "treats planar, but rotational governs"),
        ({"beta": None}, "missing or faulty data", "column beta"),
        ({"beta": -math.inf}, "missing or faulty data", "column beta"),
        ({"distance": "near"}, "missing or faulty data", "'near' is not a number"),
        ({"length": None}, "missing or faulty data", "without length"),
        ({"trains_per_day": None}, "missing or faulty data", "without trains_per_day"),
        ({"slope_id": "S0"}, "missing or faulty data", "already in row 1"),
    ],
)
def test_each_slope_gets_an_outcome_and_costs_no_other(change, outcome, reason):
    found = propose({}, change)
    assert found.slopes["outcome"].tolist() == ["has an intervention", outcome]
    assert len(found.options) == 1 + (outcome == "has an intervention")
    assert len(found.unresolved) == bool(reason)
    assert reason in found.slopes["reason"].iloc[1]


def test_the_assessments_reason_is_kept_and_a_slope_that_cannot_fail_is_safe():
    found = propose({"beta": np.nan, "problem": "unknown soil"}, {"beta": np.inf, "problem": ""})
    assert found.slopes["reason"].tolist() == ["unknown soil", ""]
    assert found.slopes["outcome"].iloc[1] == "reliable enough"


def test_mechanisms_can_be_ignored_and_work_must_raise_the_index():
    assert len(propose({"damage": "Blocked drains"}, match_mechanism=False).options) == 1
    assert "would raise" in propose({"beta": 3.6}, target_beta=4).unresolved["reason"][0]


def test_rock_has_its_own_rules_and_several_damages_give_several_options():
    rock = {"type": "Rock cutting", "mechanism": "wedge", "damage": "Oversteep asset; Loose debris"}
    assert propose(rock).options["option"].tolist() == ["Rock face mesh", "Shotcrete"]


@given(
    st.lists(
        st.fixed_dictionaries(
            {
                "beta": st.floats(-3, 5),
                "distance": st.floats(0, 20),
                "damage": st.sampled_from(PAPER.rules["damage"].tolist()),
                "mechanism": st.sampled_from(["planar", "rotational", "wedge"]),
            }
        ),
        min_size=1,
        max_size=8,
    )
)
def test_no_slope_that_needs_work_vanishes(changes):
    found = propose(*changes)
    needy = {f"S{k}" for k, c in enumerate(changes) if c["beta"] <= 2 and c["distance"] <= 10}
    assert {*found.options["slope_id"], *found.unresolved["slope_id"]} == needy
    assert found.table["slopes"].sum() == len(changes)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("planar,4,5", "planer,4,5", "row 2, column mechanism.*did you mean 'planar'"),
        ("planar,4,5", "planar,4,0", "row 2, column lifespan"),
        ("1000,1,1", "1000,,1", "row 2, column unit_cost: the value is missing"),
        ("Landslide,Benching and berms", "Oversteep asset,Regrading", "row 8 repeats.*row 7"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_place(write, old, new, words):
    text = data_path("earthworks/table-1.csv").read_text("utf-8")
    with pytest.raises(InputError, match=words):
        earthworks.read_rules(write(text.replace(old, new)))


@pytest.mark.parametrize("change", [{"working_hours": 0}, {"value_of_time": -1}])
def test_an_impossible_policy_is_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(PAPER.policy, **change)
