"""Strip loads, the tension crack and the genetic search."""

from dataclasses import replace

import dense_search
import numpy as np
import pandas as pd
import plain_bishop
import pytest
from conftest import ROOT
from scipy import optimize, stats

from riskkit import InputError, RiskkitWarning, read_table, reliability, slopes
from riskkit.distributions import lognormal
from riskkit.slopes import Earthwork, Layer, Slope, Soil

GROUND = [(-20, 0), (0, 0), (20, 10), (50, 10)]
CIRCLE = (5, 20, 22)
TRAIN = lognormal(50, cov=0.3)
FILL = Soil(lognormal(10, cov=0.3), lognormal(30, cov=0.1), 20)
SOILS, REGISTER, SECTION = (
    ROOT / f"data/templates/illustrative-{name}.csv"
    for name in ("soils", "loaded-register", "loaded-section")
)


def slope(cohesion=10, friction=30, weight=20, **options):
    return Slope(GROUND, [Layer(None, cohesion, friction, weight)], **options)


def uncertain(**options):
    return slope(FILL.cohesion, FILL.friction_angle, **options)


@pytest.mark.parametrize(
    ("loads", "factors"),
    [
        ([], [2.10872, 2.66645, 1.53869, 1.27059]),
        ([(22, 25, 50)], [1.95967, 2.54176, 1.36957, 1.18309]),
        ([(20, 26, 100), (24, 34, 20)], [1.69817, 2.19509, 1.07956, 0.93923]),
    ],
)
def test_pyslope(loads, factors):
    """The factors are from pyslope 1.4.0, with 500 slices and a tolerance of 1e-7."""
    found = [
        slopes.try_circles(slope(*soil, loads=loads), [CIRCLE, (8, 18, 23)])
        for soil in ((10, 30), (40, 0))
    ]
    assert np.ravel(found) == pytest.approx(factors, rel=2e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_plain_version_agrees_whichever_way_the_slope_faces(seed):
    rng = np.random.default_rng(seed)
    depth, filling, ru = rng.uniform([0.2, 0, 0], [3, 1, 0.4])
    loads = [(x, x + rng.uniform(1, 8), rng.uniform(0, 90)) for x in rng.uniform(-5, 24, 2)]
    layers = [(GROUND, 10, 30, 20), ([(-20, -1), (50, 3)], 25, 12, 17)]
    xc, yc, radius = circle = (5, 20, rng.uniform(22, 26))
    foot = 10 - depth
    ends = xc - np.sqrt(radius**2 - yc**2), xc + np.sqrt(radius**2 - (yc - foot) ** 2)
    head = filling * depth
    moment = 9.81 * head**2 / 2 * (yc - foot - head / 3)
    expected = plain_bishop.factor_of_safety(
        GROUND, layers, circle, ends, ru=ru, loads=loads, moment=moment
    )
    for side in (1, -1):
        lines = [Layer(np.multiply(top, (side, 1)), *soil) for top, *soil in layers]
        strips = [(*sorted([side * a, side * b]), load) for a, b, load in loads]
        options = {"ru": ru, "loads": strips, "crack_depth": depth, "crack_filling": filling}
        slip = slopes.bishop(Slope(lines[0].top, lines, **options), (side * xc, yc, radius))
        assert slip.factor_of_safety == pytest.approx(expected, rel=1e-3)
        assert slip.crack == pytest.approx((side * ends[1], foot, 10, foot + head))
        totals = slip.slices.sum()
        assert totals["resisting"] / totals["driving"] == pytest.approx(expected, rel=1e-3)


def test_a_strip_on_level_clay_bears_5_52_times_its_strength():
    """Fellenius's circle, centred above the edge of the strip."""
    loaded = slope(10, 0, loads=[(35, 38, 10)])
    best = optimize.minimize_scalar(
        lambda up: slopes.bishop(loaded, (35, 10 + up, np.hypot(3, up))).factor_of_safety,
        bounds=(0.5, 3),
    )
    assert best.fun == pytest.approx(5.52, abs=0.005)


def test_a_drowned_crack_leaves_the_buoyant_weight():
    drowned = slope(water_table=14, crack_depth=2)
    buoyant = slope(weight=20 - 9.81, crack_depth=2)
    first, second = (slopes.bishop(each, CIRCLE).factor_of_safety for each in (drowned, buoyant))
    assert first == pytest.approx(second, rel=1e-3)


def test_a_slip_shallower_than_the_crack_ends_at_its_deepest_point():
    crack = slopes.bishop(slope(crack_depth=5), (5, 15, 12)).crack
    assert crack.x == pytest.approx(5 + 12 / np.sqrt(5))
    assert 0 < crack.top - crack.foot < 5


@pytest.mark.parametrize("pressure", [TRAIN, stats.gumbel_r(45, 12)])
def test_form_and_sampling_with_an_uncertain_load(pressure):
    loaded = uncertain(loads=[(18, 24, pressure)], ru=0.4, crack_depth=1, crack_filling=1)
    slip = slopes.reliability(loaded, CIRCLE)
    general = reliability.form(slopes.limit_state(loaded, CIRCLE), loaded.variables)
    assert slip.beta == pytest.approx(general.beta, abs=1e-3)
    assert slip.shares["load_1"] == pytest.approx(general.shares["load_1"], rel=0.02)
    drawn = slip.sample(40_000)
    assert drawn["demand"].mean() == pytest.approx(slip.slices["driving"].sum(), rel=1e-3)
    assert (drawn["capacity"] < drawn["demand"]).mean() == pytest.approx(slip.probability, rel=0.2)


def test_the_search_finds_the_face_nearer_to_the_load():
    near, far = (
        slopes.assess(Earthwork("Embankment", 5, 30, FILL, loads=[(x, x + 3, TRAIN)])).slip
        for x in (1, 6)
    )
    assert near.beta == pytest.approx(far.beta, abs=0.01)
    assert near.circle.x < 10 < far.circle.x


def test_the_light_search_finds_a_brink_that_a_load_breaks_off():
    for each in dense_search.earthworks(20)[15::4]:
        loaded = replace(each, loads=[(0, 3, lognormal(50, cov=0.2))])
        thorough = slopes.reliability(loaded.cross_section())
        assert slopes.assess(loaded).slip.beta == pytest.approx(thorough.beta, abs=0.05)


def test_the_search_passes_over_specks_at_the_edge_of_a_load():
    loaded = slope(40, 0, loads=[(45, 46, 200)], base=0)
    speck = slopes.bishop(loaded, (45, 10.04, 0.1))
    found = slopes.bishop(loaded)
    assert speck.factor_of_safety < found.factor_of_safety
    assert found.ends[0] < 20


@pytest.mark.parametrize("loaded", [False, True])
def test_the_genetic_search_finds_the_same_circle_and_design_point(loaded):
    section = slopes.read_section(SECTION, slopes.read_soils(SOILS)) if loaded else uncertain()
    ours, bred = slopes.reliability(section), slopes.genetic_search(section)
    assert bred.beta == pytest.approx(ours.beta, abs=0.005)
    assert bred.ends == pytest.approx(ours.ends, abs=0.5)
    g = slopes.limit_state(section, bred.circle)
    assert g(**bred.design_point) == pytest.approx(0, abs=1e-4)
    assert np.allclose(bred.shares, ours.shares, atol=0.02)


def test_the_genetic_search_refuses_a_slope_that_fails_or_cannot():
    with pytest.raises(reliability.NoDesignPointError, match="fails at the median"):
        slopes.genetic_search(slope(lognormal(5, cov=0.2), 5))
    with pytest.raises(reliability.NoDesignPointError, match="no circle bred fails"):
        slopes.genetic_search(slope(lognormal(500, cov=0.01), 45))


def test_a_wedge_carries_the_load_before_its_crack():
    rock = Soil(lognormal(25, cov=0.2), 45, 25)
    cutting = Earthwork("Rock cutting", 10, 90, rock, joint_dip=45, crack_depth=2)
    weight = 25 * (10 * 8 - 8 * 8 / 2) + 100 * (8 - 5)
    found = slopes.assess(replace(cutting, loads=[(5, 20, 100)])).factors_of_safety["wedge"]
    assert found == pytest.approx(1 + 25 * 16 / weight)


def test_a_register_row_is_its_earthwork_and_new_columns_come_last():
    soils, found = slopes.read_soils(SOILS), slopes.assess_register(REGISTER, SOILS)
    bank = Earthwork("Embankment", 5, 28, soils["Cohesive fill"], ru=0.1, foundation_depth=4)
    bank = replace(bank, foundation=soils["Soft clay"], crack_depth=1.5, crack_filling=1)
    bank = replace(bank, loads=[(3.5, 6.5, lognormal(50, cov=0.2))])
    assert found["beta"].iloc[4] == pytest.approx(slopes.assess(bank).beta)
    assert found["beta"].iloc[:4].is_monotonic_decreasing
    loads = ["crest_load", "crest_load_cov", "load_width", "load_offset"]
    plain = slopes.assess_register(read_table(REGISTER).iloc[:1, :-4], SOILS)
    assert list(found) == [*plain, *loads]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"crest_load": 50}, "load_width is missing"),
        ({"load_width": 3}, "crest_load is missing"),
        ({"crest_load": 50, "load_width": 12}, "off the crest"),
        ({"crack_depth": 5}, "less than height"),
    ],
)
def test_a_faulty_row_says_why(cells, message):
    row = {"slope_id": "a", "type": "Embankment", "height": 5, "angle": 28, "soil": "Soft clay"}
    assert message in slopes.assess_register(pd.DataFrame([row | cells]), SOILS)["problem"].iloc[0]


def test_a_section_file_with_loads_and_a_crack(write):
    soils, text = slopes.read_soils(SOILS), SECTION.read_text(encoding="utf-8")
    section = slopes.read_section(SECTION, soils)
    ballast, (*ends, train) = section.loads
    assert (ballast, ends) == ((13, 20, 10), [15, 18])
    assert (train.mean(), train.std()) == pytest.approx((50, 10))
    assert (section.crack_depth, section.crack_filling) == (1.5, 0.5)
    for extra, message in [
        ("load,1,,,5,,,", "row 25: x_to is missing"),
        ("tension crack,,,,,,1,", "row 25: a second tension crack"),
        ("Soft clay,1,,,,,,", "row 25: y is missing"),
    ]:
        with pytest.raises(InputError, match=message):
            slopes.read_section(write(text + extra), soils)
    with pytest.warns(RiskkitWarning, match="row 21: pressure means nothing"):
        slopes.read_section(write(text.replace("base,0,-9,,", "base,0,-9,,5")), soils)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loads": (22, 25, 50)}, "must be a list such as"),
        ({"loads": 50}, "must be a list of"),
        ({"loads": [(25, 22, 50)]}, "x_from must be less"),
        ({"loads": [(22, np.nan, 50)]}, "finite"),
        ({"loads": [(22, 25, -1)]}, "pressure of load 1 is -1"),
        ({"loads": [(22, 25, stats.norm(-5, 1))]}, "load_1 is -5"),
        ({"loads": [(60, 65, 50)]}, "misses the ground"),
        ({"crack_depth": 10}, "less than the height"),
        ({"crack_filling": 50}, "from 0 to 1"),
    ],
)
def test_faults_are_named(options, message):
    with pytest.raises(InputError, match=message):
        slope(**options)
