import ast
import subprocess
import sys
from importlib import import_module

import pytest
from conftest import ROOT
from helpers import NOTEBOOKS

from riskkit import _moved

LAYERS = {
    "_moved": 0,
    "errors": 0,
    "io": 1,
    "notebook": 3,
    "plots": 4,
    "widgets": 5,
    "studies": 6,
    "workbench": 7,
    "__main__": 8,
}
METHODS = 2
DRAWING_FILES = ("plots", "explorers", "_views", "_controls")
MODULES = sorted(
    path
    for path in (ROOT / "riskkit").rglob("*.py")
    if path.parent.name != "riskkit" or path.stem != "__init__"
)


def part_of(path):
    return path.relative_to(ROOT / "riskkit").parts[0].removesuffix(".py")


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def own_imports(path):
    names = (name for name in imports_of(path) if name[0] == "riskkit" and len(name) > 1)
    return [name[1:] for name in names if name[1].islower() and name[1] != "read_table"]


def test_imports_point_one_way():
    upward = [
        f"{path.relative_to(ROOT)} imports {name[0]}"
        for path in MODULES
        for name in own_imports(path)
        if LAYERS.get(name[0], METHODS) > LAYERS.get(part_of(path), METHODS)
    ]
    assert upward == []


def test_a_study_knows_no_other():
    for path in MODULES:
        if part_of(path) == "studies":
            studies = {name[1] for name in own_imports(path) if name[0] == "studies"}
            assert studies <= {path.parent.name}, path


def test_only_what_draws_knows_of_figures_or_widgets():
    drawing = {"matplotlib", "ipywidgets", "IPython", "papermill", "plots", "widgets"}
    for path in MODULES:
        draws = part_of(path) in ("plots", "widgets", "workbench") or (
            part_of(path) == "studies" and path.stem.endswith(DRAWING_FILES)
        )
        used = {name[0] for name in (*imports_of(path), *own_imports(path))}
        used -= {"IPython"} if part_of(path) == "notebook" else set()  # for a progress bar
        assert draws or not drawing & used, path


def _folder_of(path):
    return path if path.is_dir() else path.parent


def test_no_folder_is_reached_through_its_underscored_files():
    trespasses = [
        f"{path.relative_to(ROOT)} imports {'.'.join(name)}"
        for path in MODULES
        for name in own_imports(path)
        for depth, step in enumerate(name)
        if step[0] == "_"
        and not path.is_relative_to(_folder_of(ROOT.joinpath("riskkit", *name[:depth])))
    ]
    assert trespasses == []


@pytest.mark.parametrize("old", [*_moved.MODULES])
def test_a_released_module_is_the_one_at_its_home(old):
    parent, _, name = old.rpartition(".")
    home = import_module(_moved.MODULES[old])
    assert import_module(old) is home is getattr(import_module(parent), name)
    assert home.__name__ == home.__spec__.name == _moved.MODULES[old]


def test_released_names_are_those_at_their_homes():
    for module, homes in _moved.NAMES.items():
        exec(f"from {module} import *", found := {})
        for name, home in homes.items():
            assert found[name] is getattr(import_module(home), name)


def test_the_project_itself_uses_only_todays_paths():
    texts = [path.read_text("utf-8") for path in (*MODULES, *NOTEBOOKS, *ROOT.glob("docs/**/*.md"))]
    assert [old for old in _moved.MODULES if any(f"from {old} " in text for text in texts)] == []


@pytest.mark.parametrize("module", ["riskkit", "riskkit.workbench.cli"])
def test_start_up_loads_no_heavy_library(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "scipy", "matplotlib", "numba", "papermill"} & set(loaded)
