"""What the kit promises, held against each explorer of each notebook."""

import ipywidgets as w
import pytest
from helpers import NOTEBOOKS, inputs_of, nudge, open_explorers
from matplotlib.text import Text

from riskkit.io._parameters import read_parameters


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_controls_change_the_result_and_settings_replay_and_reset(notebook, monkeypatch, tmp_path):
    monkeypatch.chdir(notebook.parent)
    for explorer in open_explorers(notebook):
        opening, first = explorer.settings, explorer.downloads()
        pictures = {explorer.picture.value}
        assert [words for words in labels_of(explorer) if "_" in words] == []
        for widget in inputs_of(explorer):
            nudge(widget)
            assert "Error" not in (explorer.error or ""), (explorer.question, widget.description)
            pictures.add(explorer.picture.value)
        assert explorer.settings != opening, explorer.question
        assert len(pictures) > 1, explorer.question

        moved = table_of(explorer)
        saved = explorer.save_settings(tmp_path / "saved.yaml")
        explorer.buttons["reset"].click()
        assert (explorer.settings, table_of(explorer)) == (opening, next(iter(first.values())))
        explorer.change(**read_parameters(saved))
        assert (explorer.error, table_of(explorer)) == (None, moved), explorer.question


def labels_of(explorer):
    for widget in inputs_of(explorer):
        yield widget.description
        yield from getattr(widget, "_options_labels", ())
    for label, mark in explorer.marks.items():
        yield from (label, mark.text)
    yield from (text.get_text() for text in explorer._screen._canvas.figure.findobj(Text))
    yield explorer.summary


def table_of(explorer):
    return next(iter(explorer.downloads().values()))


def test_nudging_moves_each_kind_of_input():
    for widget in (w.FloatSlider(100), w.Dropdown(options="ab"), w.Checkbox(), w.IntText(3)):
        before = widget.value
        nudge(widget)
        assert widget.value != before
