"""The answers to the exercises, in a folder whose owner has edited everything."""

import nbformat
import pytest
from helpers import NOTEBOOKS, answers, cells_of

from riskkit.notebook import written_parameters
from riskkit.workbench._init import lay_out


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edited")
    lay_out(folder)
    for path in (folder / "notebooks").glob("*.ipynb"):
        notebook = nbformat.read(path, 4)
        [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
        cell.source = "\n".join(f"{name} = 'mine'" for name in written_parameters(path))
        nbformat.write(notebook, path)
    for path in (folder / "data").rglob("illustrative-*.csv"):
        path.write_text("".join(path.read_text("utf-8").splitlines(True)[:3]), "utf-8")
    return folder


@pytest.mark.filterwarnings("ignore::riskkit.RiskkitWarning")
@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_answer_holds_with_nothing_but_the_imports(edited, notebook, monkeypatch):
    monkeypatch.chdir(edited / "notebooks")
    imports = next(cell["source"] for cell in cells_of(notebook) if cell["cell_type"] == "code")
    for answer in answers(notebook):
        assert "assert " in answer
        exec(f"{imports}\n{answer}", {})
