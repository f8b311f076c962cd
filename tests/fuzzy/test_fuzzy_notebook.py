from datetime import datetime

import numpy as np
import pytest
from conftest import ROOT
from numpy.testing import assert_allclose

from riskkit import InputError, RiskkitWarning, fuzzy
from riskkit.io._parameters import read_parameters
from riskkit.plots.fuzzy import plot_memberships, plot_rule_viewer, plot_surface
from riskkit.plots.style import figure_bytes
from riskkit.studies.subway import risk_system
from riskkit.studies.subway.fuzzy_explorers import (
    inference_explorer,
    surface_explorer,
    system_explorer,
)
from riskkit.studies.subway.fuzzy_risk import Settings, analyse

TEMPLATES = ROOT / "data" / "templates"
OWN_SYSTEM = TEMPLATES / "illustrative-fuzzy-system.fis"
OWN_ASSETS = TEMPLATES / "illustrative-fuzzy-assets.csv"
HEADER = "probability,consequence,criticality"


def analysed(**changes):
    return analyse(Settings.default(**changes))


def upload(explorer, name, path):
    file = {"name": path.name, "type": "", "size": 0, "last_modified": datetime(2020, 1, 1)}
    explorer.controls[name].widget.value = [file | {"content": memoryview(path.read_bytes())}]
    assert explorer.error is None


@pytest.fixture(scope="module")
def opened():
    return system_explorer(Settings.default())


@pytest.fixture
def editor(opened):
    opened.reset()
    return opened


def test_the_notebook_opens_on_table_4():
    result = analysed()
    assert_allclose(result.scores, risk_system.read_table_4()["risk"], atol=0.001, rtol=0)
    assert result.table["rank"].head(10).tolist() == [1, 2, 3, 4, 5, 6, 6, 6, 6, 10]
    assert not result.illustrative


def test_own_assets_get_the_shouldered_system_and_none_is_lost(write):
    file = write(f"Id,{HEADER}\n049,0.55,0.2,1\n050,,0.2,1\n051,0.55,0.2,0\n051,0.35,0,0\n")
    with pytest.warns(RiskkitWarning, match="probability is missing or infinite in row 050"):
        result = analysed(assets_file=file)
    assert list(result.table.index) == ["049", "051 row 4", "051 row 5", "050"]
    assert_allclose(result.table["risk"], [0.75, 0.5, 0.25, np.nan])
    assert "No score: 050" in repr(result)


def test_the_columns_that_name_an_asset_can_be_chosen(write):
    file = write(f"n,line,{HEADER},stop\n1,A,0,0,0,Elm\n2,A,1,1,1,Oak\n")
    assert analysed(assets_file=file, name_columns=["Stop", "line"]).asset == "Oak A"


def test_changes_in_the_settings_are_those_made_in_python():
    result = analysed(
        term_changes={"Risk": {"minor": ["gaussian", 0.1, 0.3]}, "consequence": {"low": [0, 0, 1]}},
        rule_changes={
            31: {"criticality": "not normal", "risk": "serious"},
            1: {"consequence": None},
        },
        methods={"aggregation": "sum"},
    )
    expected = (
        result.original.with_term("risk", "minor", (0.1, 0.3), "gaussmf")
        .with_term("consequence", "low", (0, 0, 1))
        .with_rule(
            1, "if probability is negligible and criticality is normal then risk is negligible"
        )
        .with_rule(31, "if criticality is not normal then risk is serious")
    )
    assert result.system == expected.with_methods(aggregation="sum")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rule_changes": {32: {"risk": "minor"}}}, "no rule 32"),
        ({"rule_changes": {1: {"riks": "minor"}}}, "did you mean 'risk'"),
        ({"rule_changes": {1: {"risk": ""}}}, "a condition and a conclusion"),
        ({"term_changes": {"risk": {"minor": [1, 0, 2]}}}, "must not decrease"),
        ({"output": "cost"}, "unknown output 'cost'"),
        ({"asset": "7 station"}, "unknown asset"),
        ({"point": {"age": 1}}, "unknown input 'age'"),
        ({"assets_file": OWN_ASSETS}, "no column 'probability'"),
    ],
)
def test_settings_that_cannot_apply_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        analysed(**changes).explanation  # noqa: B018


def test_wear_follows_the_year_and_the_assumptions(write):
    file = write(
        "element,segment,structure,kind,built\nd,S,tunnel,dome,1960\nw,S,tunnel,wall,1960\n"
    )
    records = {"elements_file": file, "inspections_file": None, "repairs_file": None}
    wear = analysed(**records, year=2010, weibull={"service_life": 50}).wear()
    assert wear.failure.structures[wear.structure] == pytest.approx(1 - 0.2**2)
    assert not wear.illustrative


def test_a_corner_pushes_its_neighbours_and_the_ranking_follows(editor):
    terms, picture = editor.controls["term_changes"], editor.picture.value
    terms.term.value = ("risk", "significant")
    terms.sliders[0].value = 0.6
    assert editor.result.system.variables["risk"].term("significant").parameters == (0.6, 0.6, 0.75)
    assert terms.sliders[1].value == 0.6
    assert 0.64 < editor.result.scores["6 station"] < 0.66
    assert editor.picture.value != picture


def test_every_shape_can_be_chosen_and_stays_in_place(editor):
    terms = editor.controls["term_changes"]
    terms.term.value = ("probability", "significant")
    for _, shape in terms.shape.options[1:]:
        terms.shape.value = shape
        term = editor.result.system.inputs[0].term("significant")
        assert (editor.error, term.shape) == (None, shape)
        assert term.membership(0.55) > 0.9
        assert term.membership([0.2, 0.9]).min() < 0.1
        editor.change(term_changes={})


def test_edited_rules_change_the_ranking_and_replay(editor, tmp_path):
    rules = editor.controls["rule_changes"]
    for number in (13, 15):
        rules.rule.value = number
        rules.terms["risk"].value = "minor"
    assert editor.result.scores["6 station"] == 0.25
    rules.rule.value = 31
    rules.terms["risk"].value = "serious"
    assert editor.result.system.rules[30].weight == 0
    rules.weight.value = 1
    editor.controls["methods"].menus["defuzzifier"].value = "lom"
    assert editor.result.scores["6 tunnel"] == 1
    saved = read_parameters(editor.save_settings(tmp_path / "saved.yaml"))
    assert analysed(**saved).table.equals(editor.result.table)
    editor.reset()
    assert editor.result.table.equals(analysed().table)


def test_editing_a_term_of_a_rule_leaves_its_exact_weight(editor):
    editor.change(rule_changes={22: {"weight": 1 / 3}})
    editor.controls["rule_changes"].rule.value = 22
    editor.controls["rule_changes"].terms["consequence"].value = "not low"
    assert editor.settings.rule_changes == {"22": {"weight": 1 / 3, "consequence": "not low"}}


def test_a_system_with_other_inputs_is_uploaded_before_its_assets(editor):
    upload(editor, "system_files", OWN_SYSTEM)
    assert "no assets yet" in editor.notes[0]
    upload(editor, "assets_file", OWN_ASSETS)
    assert editor.result.asset == "Viaduct C"
    assert editor.summary.startswith("Illustrative")
    assert list(editor.controls["rule_changes"].terms) == ["wear", "traffic", "risk"]


def test_a_system_with_the_same_inputs_keeps_the_assets(editor, tmp_path):
    upload(editor, "system_files", fuzzy.write_fis(tmp_path / "a.fis", risk_system.risk_system()))
    assert (editor.result.asset, editor.result.system.name) == ("4 station", "shouldered")


def test_the_rule_viewer_follows_the_point_into_a_gap():
    viewer = inference_explorer(Settings.default())
    point = viewer.controls["point"]
    point.asset.value = "6 station"
    assert viewer.result.explanation.fired.index.tolist() == [15, 13]
    point.sliders["criticality"].value = 1
    assert "No rule fires" in viewer.summary


def test_the_surface_shows_the_gap_that_shoulders_close():
    explorer = surface_explorer(Settings.default())
    explorer.controls["surface_axes"].menus[1].value = "criticality"
    assert explorer.result.surface.isna().all(axis=1).loc[lambda gap: gap].index.tolist() == [0, 1]
    explorer.controls["surface_axes"].menus[0].value = "criticality"
    assert explorer.settings.surface_axes == ["criticality", "probability"]
    explorer.controls["system"].widget.value = "shouldered"
    assert explorer.result.surface.notna().all(axis=None)


def test_a_sugeno_system_of_one_input_with_odd_names_is_drawn(tmp_path):
    x = fuzzy.Variable("cost in $_k$", (0, 10), ["low", "<b>high"])
    y = fuzzy.Variable("y", (0, 40), [fuzzy.Term("line", "linear", [3, 1])])
    system = fuzzy.System([x], [y], [fuzzy.Rule({x.name: "not low"}, {"y": "line"})])
    file = fuzzy.write_fis(tmp_path / "a.fis", system)
    settings = Settings.default(system_files=[file], assets_file=None)
    for explorer in (system_explorer, inference_explorer, surface_explorer):
        assert explorer(settings).result.scores.tolist() == [4, 10, 16, 22, 28]
    assert plot_memberships(system)[0].get_xlabel() == x.name
    assert plot_surface(fuzzy.surface(system)).lines[0].get_ydata()[-1] == 31
    drawn = plot_rule_viewer(system, system.explain(2))
    assert {"not low", "line", "7"} <= {text.get_text() for text in drawn.texts}
    assert figure_bytes(drawn.figure).startswith(b"\x89PNG")


TUNNEL = (
    "element,segment,structure,kind,built,consequence,criticality\n"
    "d,S,tunnel,dome,2014,0,1\nw,S,tunnel,wall,2014,0,1\ns,S,tunnel,slab,2014,0,1\n"
)
NO_RECORDS = {"inspections_file": None, "repairs_file": None}


def test_the_chain_combines_the_elements_risks_and_follows_edited_rules(write):
    own = {"elements_file": write(TUNNEL), **NO_RECORDS}
    chain = analysed(**own).chain()
    assert_allclose(chain.table.loc["S tunnel"].astype(float), [1 - 0.75**3, 1, 0.25, 1])
    assert not chain.illustrative
    edited = analysed(**own, rule_changes={2: {"risk": "significant"}}).chain()
    assert edited.segments["S"] == pytest.approx(1 - 0.5**3)


def test_a_chain_without_the_two_columns_says_so(write):
    bare = write("element,segment,structure,kind,built\nd,S,tunnel,dome,1960\n")
    with pytest.warns(RiskkitWarning, match="no columns consequence and criticality"):
        assert analysed(elements_file=bare, **NO_RECORDS).chain().illustrative
    half = write(TUNNEL.replace(",criticality", "").replace(",1\n", "\n"))
    with pytest.raises(InputError, match="criticality"):
        analysed(elements_file=half, **NO_RECORDS).chain()


def test_the_brief_names_ties_and_assets_without_a_score(write):
    with pytest.warns(RiskkitWarning):
        result = analysed(assets_file=write(f"id,{HEADER}\nA,1,1,1\nB,1,1,1\nC,,0,0\n"))
    brief = result.brief()
    assert "2 assets share first place" in brief.recommendation[1]
    assert "no score for C" in brief.caveats[0]


def test_a_dragged_corner_and_a_chosen_cell_are_parameters(editor):
    corner = next(label for label in editor.marks if label.startswith("probability is minor"))
    editor.use(corner, 0)
    assert editor.settings.term_changes == {"probability": {"minor": ["trimf", 0, 0.35, 0.5]}}
    editor.use("6 station")
    editor.use("probability is significant and consequence is medium", choice="serious")
    assert editor.settings.rule_changes == {"15": {"risk": "serious"}}
    assert editor.result.scores["6 station"] > 0.6


def test_a_click_on_the_surface_moves_the_point_that_is_explained():
    explorer = surface_explorer(Settings.default())
    explorer.use("The surface", 1, 1)
    assert "Rules that fire: 30." in explorer.summary
