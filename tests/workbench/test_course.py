import json

import pytest
from conftest import ROOT
from helpers import NOTEBOOKS

from riskkit.errors import InputError
from riskkit.studies.waterway import Settings, analyse, explorers
from riskkit.workbench._course.frames import frames_of
from riskkit.workbench._course.lessons import Lesson, source
from riskkit.workbench._course.pages import write_pages
from riskkit.workbench._course.site import build_site


def test_a_served_page_has_its_question_and_neighbours_and_no_dead_link(tmp_path):
    lessons = [Lesson.read(path) for path in NOTEBOOKS]
    write_pages(lessons, tmp_path / "pages", tmp_path)
    front = next(tmp_path.rglob("tree-lab.html")).read_text(encoding="utf-8")
    for lesson, following in zip(lessons, [*lessons[1:], None], strict=True):
        page = Lesson.read(tmp_path / "pages" / lesson.path.name)
        prose = "\n".join(source(cell) for cell in page.cells if cell["cell_type"] == "markdown")
        assert lesson.path.name in front
        assert any("explorer" in source(cell) for cell in page.cells if "outputs" in cell)
        assert lesson.title in prose and lesson.opening[0][:30] in prose
        assert ("Next: " in prose) == bool(following)
        assert "](" not in prose and "```python" not in prose


def test_only_the_exercises_that_need_no_code_are_served(tmp_path):
    answer = (
        "\n\n<details><summary>Answer</summary>\n\nNo.\n\n```python\nassert 1\n```\n</details>\n\n"
    )
    text = f"# A\n\n**1.** Write a loop.{answer}**2.** *No code is needed.* Drag it.{answer}"
    cell = {"cell_type": "markdown", "metadata": {}, "source": text}
    (path := tmp_path / "01_a.ipynb").write_text(json.dumps({"cells": [cell]}))
    [exercise] = Lesson.read(path).exercises
    assert "Drag it." in exercise and "No." in exercise
    assert "loop" not in exercise and "assert" not in exercise


def test_a_result_computed_ahead_is_that_of_one_slider_moved_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("riskkit.workbench._course.frames._STEPS", 1)
    settings = Settings.default()
    found = frames_of(explorers.weight_explorer(settings), 2, tmp_path)
    occurrence = found["dials"][1]
    assert occurrence["steps"][occurrence["start"]]["summary"] == found["summary"]
    half = next(step for step in occurrence["steps"] if step["value"] == "50.0%")
    weights = {"Severity": 0.648 / 1.54, "Occurrence": 0.5, "Detection": 0.122 / 1.54}
    scores = analyse(settings.replace(weights=weights)).ranking.scores
    assert scores.idxmax() in half["summary"] and f"{scores.max():.4f}" in half["summary"]
    assert (tmp_path / half["picture"]).is_file()


def test_the_site_never_replaces_a_folder_of_other_files(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        build_site(ROOT, tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_the_site_asks_for_executed_notebooks(tmp_path):
    (tmp_path / "notebooks").mkdir()
    with pytest.raises(InputError, match="run 'riskkit reproduce' first"):
        build_site(tmp_path, tmp_path / "site")
