"""Sections and soils as tables."""

import pytest
from conftest import ROOT

from riskkit import InputError, read_table, slopes

SECTION = ROOT / "data/templates/illustrative-section.csv"
SOILS = ROOT / "data/templates/illustrative-soils.csv"
SOIL = {"Sand": slopes.Soil(10, 30, 20)}
GROUND = "line,x,y\nsand,-20,0\nSand,0,0\nSAND,20,10\nsand,50,10\n"


def test_a_section_with_a_water_table(write):
    wet = GROUND + GROUND.lower().replace("sand", "Water-table").partition("\n")[2]
    found = slopes.bishop(slopes.read_section(write(wet), SOIL), (5, 20, 22))
    assert found.factor_of_safety == pytest.approx(1.167, abs=0.001)


def test_the_template_keeps_its_layers_base_and_correlations():
    slope = slopes.read_section(SECTION, slopes.read_soils(SOILS))
    assert [layer.name for layer in slope.layers] == ["Cohesive fill", "Soft clay", "Glacial till"]
    assert slope.base == -9
    assert slope.correlation[("cohesion_3", "friction_angle_3")] == -0.3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GROUND + "Snad,0,-2\nSnad,9,-2", "row 6: unknown soil 'Snad'"),
        (GROUND + "water table,0,-2", "row 6: water table has one point"),
        (GROUND + "base,0,-2\nbase,9,-3", "row 6: the base must be level"),
        (GROUND + "base,0,-2\nsand,0,-1\nsand,9,-1\nbase,0,-3", "row 9: a second base"),
        (GROUND + "sand,10,10", "table.csv: the ground turns back at point 5"),
        (GROUND.replace("x,y", "x (chains),y (chains)"), "must be in m"),
        ("line,x,y\nbase,0,0", "no line for the top of a soil"),
    ],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(InputError, match=message):
        slopes.read_section(write(text), SOIL)


@pytest.mark.parametrize("family", ["normal", "weibull", "gumbel", "uniform"])
def test_each_property_may_have_its_own_distribution_with_the_same_moments(family):
    fill = slopes.read_soils(read_table(SOILS).assign(cohesion_distribution=family))[
        "Cohesive fill"
    ]
    assert (fill.cohesion.mean(), fill.cohesion.std()) == pytest.approx((9, 2.7))
    assert fill.cohesion.dist.name[:4] == family[:4]
    assert fill.friction_angle.dist.name == "lognorm"
