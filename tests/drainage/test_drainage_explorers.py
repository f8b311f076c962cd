"""The drainage explorers and drawings."""

import math

import pytest
from conftest import ROOT

from riskkit.faulttree import FaultTree, Gate
from riskkit.io._parameters import read_parameters
from riskkit.plots.faulttree import plot_tree
from riskkit.studies import drainage
from riskkit.studies.drainage.explorers import maintenance_explorer, site_explorer


@pytest.fixture
def settings():
    return drainage.Settings.default(trials=1000)


def test_site_distribution_and_points_change_the_result_and_replay(settings, tmp_path):
    explorer = site_explorer(settings)
    explorer.controls["site"].widget.value = "Clay Cross"
    assert "Clay Cross: C3 is 6.77%" in explorer.summary
    editor = explorer.controls["estimates"]
    editor.event.value = "X25"
    editor.shape.value = "triangular"
    editor.points[1].value = 0.2  # past the maximum, which moves along
    assert explorer.settings.estimates == [["Clay Cross", "X25", "triangular", 0, 0.2, 0.2]]
    expected = 1 - math.exp(-0.4 / 3 * 200 / 1988)
    assert explorer.result.probability(gate="X25") == pytest.approx(expected)
    saved = read_parameters(explorer.save_settings(tmp_path / "saved.yaml"))
    assert drainage.analyse(drainage.Settings(**saved)).table.equals(explorer.result.table)


def test_a_clicked_event_is_dragged_and_the_gates_follow(settings):
    explorer = site_explorer(settings)
    assert "X6 Flooding from surface water" in explorer.marks  # picked, three gates down
    explorer.controls["event"].widget.value = "X25"
    explorer.use("X19 Debris not cleared")  # which stands beside it
    explorer.use("Maximum", 0.7)
    assert explorer.settings.estimates == [["Ardsley", "X19", "pert", 0, 0.05, 0.7]]
    # The mean of a PERT rises by a sixth of its maximum's rise.
    top = 1 - (1 - 0.05781664) * math.exp(-0.1 * 200 / 2414)
    trials = explorer.result.simulation()
    assert trials.mean == pytest.approx(top, abs=4 * trials.standard_error)
    gate = "C3 Channel drains and ditches fail"
    assert explorer.marks[gate].text == f"Probability {top:.3g}, from 0.0578"
    explorer.use(gate)
    assert "X19 Debris not cleared" not in explorer.marks


def test_shortening_ardsley_puts_it_first(settings):
    explorer = maintenance_explorer(settings)
    explorer.controls["exposed_lengths"].widget.value = 1207
    assert "Ardsley is likeliest to fail, at 11.2%" in explorer.summary
    explorer.change(site="Draycott")
    assert explorer.controls["exposed_lengths"].widget.value == 2 * 3219
    assert explorer.settings.exposed_lengths == {"Ardsley": 1207}


def test_every_distribution_and_calculation_can_be_chosen(settings):
    explorer, seen = site_explorer(settings), set()
    for dropdown in (explorer.controls["estimates"].shape, explorer.controls["reading"].widget):
        for _, value in dropdown.options:
            dropdown.value = value
            assert explorer.error is None
            seen.add(explorer.result.distributions()["C3"].mean)
    assert len(seen) == 4 + 4


def test_clearing_the_vegetation(settings):
    explorer = maintenance_explorer(settings, "X25")
    explorer.controls["reductions"].share.value = 1
    assert explorer.settings.reductions == {"X25": 1}
    assert "helps Draycott most, removing 7.5%" in explorer.summary
    explorer.reset()
    assert explorer.result.gains["share_removed"].max() == 0


def test_an_uploaded_tree_has_its_probabilities_edited(settings):
    explorer = site_explorer(settings)
    explorer.change(tree_files=[ROOT / "data/templates/illustrative-fault-tree.xml"], site_files=[])
    explorer.controls["estimates"].points[0].value = 0.02
    assert explorer.error is None
    assert explorer.result.probability(gate="float-switch") == pytest.approx(0.02)


def test_the_sub_trees_show_every_event_and_gate_in_full():
    tree, shared = drainage.paper().tree, ["E2", "F1", "G1", "H1"]
    pages = [plot_tree(tree, gate=gate, transfers=shared) for gate in ("C1", "C2", "C4", "C5")]
    pages += [plot_tree(tree, gate=gate) for gate in ("E2", "C3")]
    shown = {" ".join(text.get_text().split()) for ax in pages for text in ax.texts}
    missing = {name for name, label in tree.labels.items() if f"{name} {label}" not in shown}
    assert missing == {"A", "B1", "B2"}


def test_a_large_tree_is_cut_to_a_page():
    gates = {f"g{i}": Gate("or", *(f"e{j}" for j in range(i, i + 30))) for i in range(100)}
    tree = FaultTree({"top": Gate("and", *gates), **gates}, {f"e{j}": None for j in range(130)})
    ax = plot_tree(tree)
    assert "and 60 more" in [text.get_text() for text in ax.texts]
    assert ax.figure.get_figheight() < 11
