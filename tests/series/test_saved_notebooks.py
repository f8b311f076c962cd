"""What a reader without a kernel finds in the committed notebooks."""

import re

import pytest
from helpers import NOTEBOOKS, answers, cells_of

from riskkit.notebook import declared_parameters

pytestmark = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in cells_of(notebook) if cell["cell_type"] == "code"]


def test_every_cell_is_saved_executed_in_order(notebook):
    counts = [cell["execution_count"] for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))


def test_no_output_is_an_error_a_warning_or_a_raw_repr(notebook):
    for output in (output for cell in code_cells(notebook) for output in cell["outputs"]):
        assert output["output_type"] != "error"
        assert output.get("name") != "stderr"
        text = "".join(output.get("text") or output["data"]["text/plain"])
        assert not re.search(r"<Axes|<Figure| at 0x|np\.float|dtype|Warning:|Controls?\(", text)


def test_every_figure_and_explorer_has_its_picture(notebook):
    cells = code_cells(notebook)
    explorers = [cell for cell in cells if "explorer" in cell["metadata"].get("tags", ())]
    assert explorers
    for cell in explorers + [cell for cell in cells if "run.figure(" in cell["source"]]:
        assert "image/png" in cell["outputs"][-1]["data"], cell["source"]


def test_nothing_of_one_machine_or_kernel_is_saved(notebook):
    text = re.sub(r'"image/png": "[^"]*"', "", notebook.read_text(encoding="utf-8"))
    assert not re.search(
        r'widget-view|widget-state|"papermill"|/tmp/|/home/|/root/|ipykernel_', text
    )


def test_every_parameter_is_explained(notebook):
    parameters = declared_parameters(notebook)
    assert parameters
    assert [name for name, each in parameters.items() if not each.help] == []


def test_there_are_exercises_whose_answers_check_themselves(notebook):
    assert 2 <= len(answers(notebook)) <= 5
    assert all("assert " in code for code in answers(notebook))
