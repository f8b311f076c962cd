"""Notebook 05: its analysis, the numbers behind its figures, and its explorers."""

import numpy as np
import pytest
from conftest import ROOT
from helpers import upload

from riskkit import InputError, distributions, slopes
from riskkit.io._parameters import read_parameters
from riskkit.plots.reliability import plot_design_point
from riskkit.plots.slopes import plot_section
from riskkit.studies.earthworks import stability
from riskkit.studies.earthworks.stability_explorers import (
    rock_explorer,
    section_explorer,
    slope_explorer,
    soil_explorer,
)

OWN_SOILS = (
    "Name;Cohesion;Cohesion COV;Phi;Friction angle COV;Gamma;Unit weight COV\n"
    "Boulder clay $1;12,5;25%;31;8%;20;5%\n"
)


@pytest.fixture(scope="module")
def settings():
    return stability.Settings.default()


@pytest.fixture(scope="module")
def result(settings):
    return stability.analyse(settings)


def test_the_claims():
    steeper, genetic, percentage = stability.recompute_claims().values()
    assert steeper
    assert genetic
    assert percentage == pytest.approx(2.275, abs=0.001)


def test_the_published_problems_that_the_notebook_shows():
    assert stability.benchmark_factors()["difference (%)"].abs().max() < 1
    indices = stability.benchmark_slope_indices()
    assert np.allclose(indices["published (lognormal)"], indices["ours (lognormal)"], atol=0.1)
    betas = stability.benchmark_limit_states()
    assert np.allclose(betas["importance sampling"], betas["reference"], atol=0.01)
    assert np.allclose(betas["genetic search"], betas["FORM"], atol=0.002)


def test_the_methods_and_the_samples_agree_on_one_circle(result):
    methods, samples = result.methods(), result.slip.sample(50_000)
    assert methods.loc[["FORM", "genetic search"], "beta"].tolist() == pytest.approx(
        [result.slip.beta] * 2, abs=0.002
    )
    failing = (samples["capacity"] < samples["demand"]).mean()
    assert failing == pytest.approx(methods.loc["importance sampling", "probability"], abs=0.004)
    assert samples["demand"].mean() == pytest.approx(result.slip.slices["driving"].sum(), rel=0.002)


def test_the_least_safe_circle_stays_in_the_fill_and_is_more_reliable(result):
    least_safe = slopes.bishop(result.slip.slope)
    assert set(least_safe.slices["layer"]) == {1}
    assert slopes.reliability(result.slip.slope, least_safe.circle).beta > result.slip.beta + 1


def test_the_drawn_arc_is_the_circle(result):
    x, y, radius = result.section.circle
    arc = max(plot_section(result.section).lines, key=lambda line: len(line.get_xdata()))
    assert np.allclose(np.hypot(arc.get_xdata() - x, arc.get_ydata() - y), radius)


def test_the_drawn_design_point_is_beta_from_the_origin():
    variables = {"r": distributions.normal(10, 3), "s": distributions.normal(0, 4)}
    ax = plot_design_point(lambda r, s: r - s, variables, {("r", "s"): 0.375})
    assert np.hypot(*ax.lines[-1].get_xydata()[1]) == pytest.approx(2.5, abs=1e-4)


def test_own_soils_are_not_labelled_illustrative_and_borrowed_ones_are(settings, write):
    own = settings.replace(soils_file=write(OWN_SOILS), soil="boulder clay $1")
    assert stability.analyse(own).illustrative["slope"]
    assert stability.analyse(own.replace(foundation=None)).illustrative["slope"]
    mine = stability.analyse(own.replace(foundation=None, height=9))
    assert (mine.illustrative["slope"], mine.borrowed) == (False, ["Limestone"])
    labelled = mine.table["slope"].str.contains("illustrative")
    assert labelled.to_dict() == {"wedge": True, "planar": False, "rotational": False}


def test_a_users_register_never_borrows_an_illustrative_soil(settings, write):
    rows = "id,type,height,angle,soil\nA,Embankment,5,30,Boulder clay $1\nB,Embankment,5,30,Peat"
    own = settings.replace(soils_file=write(OWN_SOILS), register_file=write(rows, "mine.csv"))
    good, bad = stability.analyse(own).register()["problem"]
    assert good == ""
    assert "unknown soil 'Peat'" in bad


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"soil": "Cohesive fil"}, "did you mean 'Cohesive fill'"),
        ({"soil_changes": {"Peet": {"cohesion": 3}}}, "did you mean 'Peat'"),
        ({"soil_changes": {"Peat": {"cohesoin": 3}}}, "did you mean 'cohesion'"),
        ({"soil_changes": {"Peat": {"cohesion": -3}}}, "soil_changes.*cohesion is -3"),
        ({"crack_share": 1}, "crack_share"),
    ],
)
def test_bad_settings(settings, changes, message):
    with pytest.raises(InputError, match=message):
        stability.analyse(settings.replace(**changes))


def test_rain_in_the_slope_explorer(settings):
    explorer = slope_explorer(settings)
    assert "rotational slide governs" in explorer.summary
    explorer.controls["wetting_depth"].widget.value = 2.5
    assert "planar slide governs" in explorer.summary
    explorer.controls["wetting_depth"].widget.value = 0
    assert (explorer.error, explorer.result.slope.betas["planar"]) == (None, np.inf)


def test_the_soil_editor_and_its_saved_settings(settings, tmp_path):
    explorer = soil_explorer(settings)
    editor = explorer.controls["soil_changes"]
    editor.choice.value = ("Soft clay", "cohesion")
    assert (editor.mean.value, editor.cov.value, explorer.settings) == (32, 0.25, settings)
    editor.cov.value, editor.family.value = 0.05, "weibull"
    clay = explorer.result.earthwork.foundation.cohesion
    assert (clay.dist.name, clay.std()) == ("weibull_min", pytest.approx(1.6))
    assert explorer.result.slip.shares.idxmax().endswith("_1")
    saved = read_parameters(explorer.save_settings(tmp_path / "saved.yaml"))
    assert stability.analyse(stability.Settings(**saved)).slope.betas == explorer.result.slope.betas


def test_draining_the_crack(settings):
    explorer = rock_explorer(settings)
    wet = explorer.result.rock.beta
    explorer.controls["crack_filling"].widget.value = 0
    assert wet < 2 < explorer.result.rock.beta
    explorer.controls["joint_dip"].widget.value = 75
    assert "no wedge can slide" in explorer.summary


def test_raising_the_water_and_uploading_a_section(settings):
    explorer = section_explorer(settings)
    before = explorer.result.section
    explorer.controls["water_rise"].widget.value = 6
    lines = explorer.result.section.slope.outline
    assert explorer.result.section.beta < before.beta - 1
    assert (lines["water"] <= lines["tops"][0] + 1e-9).all()
    mirrored = (ROOT / "data/templates/illustrative-section.csv").read_text(encoding="utf-8")
    rows = [row.split(",") for row in mirrored.splitlines()[1:]]
    text = "line,x,y\n" + "\n".join(f"{line},{-float(x)},{y}" for line, x, y in rows)
    upload(explorer, "section_file", "mine.csv", text.encode())
    assert explorer.result.section.beta == pytest.approx(before.beta, abs=0.002)
    assert explorer.result.section.circle.x < 0


def test_forms_caveat_about_rival_design_points_is_shown():
    table = stability.compare_methods(lambda x: 2 - abs(x), {"x": distributions.normal(0, 1)})
    assert table.loc["FORM", "caveat"] == "counts only the nearest of 2 design points"
    assert table.loc["Monte Carlo", "caveat"] == ""


def test_a_load_and_a_crack_give_the_index_of_the_same_row_in_a_register(settings):
    register = ROOT / "data/templates/illustrative-loaded-register.csv"
    shape = {"height": 5, "angle": 28, "ru": 0.1, "register_file": register}
    found = stability.analyse(settings.replace(crest_load=50, soil_crack_depth=1.5, **shape))
    row = found.register().set_index("slope_id").loc["Train and wet crack"]
    assert found.slope.beta == pytest.approx(row["beta"])
    assert found.searches()["beta"].tolist() == pytest.approx([row["beta"]] * 2, abs=0.01)


def test_the_genetic_algorithm_says_why_it_refuses_a_failing_slope(settings):
    table = stability.analyse(settings.replace(angle=60, ru=0.5)).searches()
    assert table["beta"].iloc[0] < 0
    assert "index is negative" in table["problem"].iloc[1]


def test_the_brief_leaves_out_examples_beside_a_users_register(settings, write):
    rows = "id,type,height,angle,soil\nA,Embankment,5,25,Boulder clay $1\n"
    own = settings.replace(soils_file=write(OWN_SOILS), register_file=write(rows, "mine.csv"))
    found = stability.analyse(own)
    (advice,) = stability.brief(found, found.register()).recommendation
    assert advice.startswith("None of the 1")
    assert found.report_part("rock", "method") == "notebook"


def test_each_handle_ends_where_it_was_dragged(settings):
    moves = {
        slope_explorer: {"Edge of the crest": (10, 5), "Load": (14, 5.5)},
        rock_explorer: {"Foot of the crack": (9.8, 9.8), "Water in the crack": (9.8, 11.9)},
        soil_explorer: {"Mean": (7, 1), "Spread": (9, 0.45)},
    }
    for make, places in moves.items():
        explorer = make(settings)
        for label, place in places.items():
            explorer.use(label, *place)
            assert (explorer.marks[label].x, explorer.marks[label].y) == pytest.approx(
                place, abs=0.02
            )


def test_dragging_in_the_section_keeps_a_loads_spread_and_replays(settings):
    loaded = ROOT / "data/templates/illustrative-loaded-section.csv"
    explorer = section_explorer(settings.replace(section_file=loaded))
    explorer.use("Load 2, right edge", 19)
    assert explorer.settings.section_loads == [[13, 20, 10, 0], [15, 19, 50, 0.2]]
    for _ in range(2):  # above the ground, where the water cannot follow
        explorer.use("The whole water table", y=2)
        assert 3 < explorer.settings.water_rise < 3.5
    least = explorer.result.section.beta
    explorer.use("Right end of the slip", 42)
    assert least < explorer.result.section.beta == stability.analyse(explorer.settings).section.beta
