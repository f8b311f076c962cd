"""What notebook 06 funds, what it says of the rest, and the cost of permanent restrictions."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from riskkit import InputError
from riskkit.notebook import data_path
from riskkit.studies import earthworks

SLOPE = {"type": "Embankment", "damage": "Oversteep asset", "mechanism": "rotational"}
SLOPE |= {"length": 100, "line_speed": 100, "trains_per_day": 10, "passengers_per_train": 10}
ONE_REPAIR = 2500 + 400 * 100  # regrading, to an index of 3.5


@pytest.fixture
def planned(write):
    def plan(slopes, **changes):
        rows = pd.DataFrame([{"slope_id": name} | SLOPE | own for name, own in slopes.items()])
        given = {"register_file": write(rows.to_csv(index=False)), "soils_file": None}
        given |= {"budget": ONE_REPAIR, "benefit": "risk_removed"} | changes
        network = earthworks.analyse_network(earthworks.Settings.default(**given))
        found = network.plan()
        return found, earthworks.brief(network, found, earthworks.unfunded(network, found))

    return plan


def test_a_repair_is_worth_its_share_of_all_the_risk(planned):
    slopes = {"A": {"beta": 0}, "B": {"beta": 1, "trains_per_day": 40}, "new": {"beta": 4}}
    plan, _ = planned(slopes | {"no rule": {"beta": 0, "damage": "Moles"}})
    total = 0.5 + 4 * norm.sf(1) + 0.5
    by_hand = {"A": 0.5 - norm.sf(3.5), "B": 4 * (norm.sf(1) - norm.sf(3.5))}
    benefits = plan.options.set_index("asset")["benefit"]
    assert (benefits * total / 100).to_dict() == pytest.approx(by_hand)


@pytest.mark.parametrize("seed", range(3))
def test_of_slopes_alike_those_that_matter_more_are_funded(planned, seed):
    trains, houses = np.random.default_rng(seed).permuted([range(1, 7)] * 2, axis=1)
    slopes = {f"S{k}": {"beta": 1, "trains_per_day": trains[k]} for k in range(6)}
    for column, values in {None: trains, "houses": houses}.items():
        if column:
            slopes = {
                name: own | {"Houses": n}
                for (name, own), n in zip(slopes.items(), houses, strict=True)
            }
        plan, _ = planned(slopes, budget=2 * ONE_REPAIR, consequence=column)
        assert set(plan.best.chosen["asset"]) == {f"S{k}" for k in values.argsort()[-2:]}


def test_unknown_traffic_takes_the_median_and_says_so(planned):
    unknown = {"beta": 1, "trains_per_day": None, "user_delay_cost": 5}
    plan, brief = planned({"A": {"beta": 1}, "B": unknown})
    assert plan.options["benefit"].nunique() == 1
    assert "take the median: 1 of them" in brief.caveats[0]
    assert "no traffic is recorded" in planned({"B": unknown})[1].caveats[0]


def test_a_failing_slope_is_named_until_it_is_made_mandatory(planned):
    slopes = {"quiet": {"beta": -0.5}, "busy": {"beta": 1, "trains_per_day": 100}}
    slopes["odd"] = {"beta": -1, "damage": "Moles"}
    _, brief = planned(slopes, top=1)
    assert brief.urgent.index.tolist() == ["odd", "quiet"]
    assert "add €42,500" in brief.urgent.loc["quiet", "to include it"]
    lost = 1 - (norm.sf(-0.5) - norm.sf(3.5)) / (10 * (norm.sf(1) - norm.sf(3.5)))
    assert f"gives up {lost:.1%}" in " ".join(brief.recommendation)
    plan, brief = planned(slopes, mandatory_beta=0)
    assert plan.best.chosen["asset"].tolist() == ["quiet"]
    assert "mandatory on odd, but none can be proposed" in brief.caveats[0]


def test_the_papers_prices_do_not_pass_for_another_currency(planned):
    _, brief = planned({"A": {"beta": 1}}, currency="£")
    assert "in euros, shown as £ without conversion" in brief.caveats[0]


def test_no_work_is_a_result_but_is_not_mistaken_for_safety(planned):
    plan, brief = planned({"A": {"beta": 3}})
    assert (plan.best.cost, brief.recommendation[0][:19]) == (0, "No slope needs work")
    for other in ({"beta": 1, "damage": "Moles"}, {"beta": "tbc"}):
        advice = " ".join(planned({"A": {"beta": 3}, "B": other})[1].recommendation)
        assert "No slope needs work" not in advice
        assert "look at 1 slope that may need work" in advice
    with pytest.raises(InputError, match="nothing to rank"):
        planned({"A": {"beta": "tbc"}})


def test_coordinates_reach_the_report(planned):
    _, brief = planned({"A": {"beta": 1, "Longitude": -7.5, "Latitude": 53.2}})
    assert brief.coordinates.loc["A"].to_dict() == {"longitude": -7.5, "latitude": 53.2}


def test_stipanovic2021_equation_14_on_permanent_restrictions():
    settings = earthworks.Settings.default(
        register_file=data_path("templates/illustrative-restricted-slopes.csv"),
        soils_file=None,
        delay_from="permanent_restriction",
        restriction_hours=1,
    )
    options = earthworks.analyse_network(settings).interventions.options.set_index("slope_id")
    an_hour = (0.4 / 80 - 0.4 / 160) * (40 / 18) * 32.5 * 150
    costs = options[["user_delay_cost", "restriction_cost"]]
    assert costs.loc["E-11"].tolist() == pytest.approx([an_hour, an_hour * 18 * 365])
    assert costs.loc["E-12"].tolist() == [0, 0]
