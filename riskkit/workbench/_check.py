"""The account of a notebook's inputs, with no analysis."""

import ast
import json
import re
import sys
from collections.abc import Iterator
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from riskkit.errors import InputError
from riskkit.io import account, file_of
from riskkit.notebook import NotebookSettings

_DRAWING = re.compile("plot|explorers|widgets|workbench")  # slow to import, and not needed


def input_account(settings: NotebookSettings | None) -> pd.DataFrame:
    """How the files that the settings name were read; without settings, every file."""
    if settings is None:
        return account()
    paths = [file_of(file) for _, file in settings._files()]
    within = (each for path in paths if path.is_dir() for each in path.iterdir())
    return account("", *(path.name for path in (*paths, *within)))


def check_inputs(notebook: Path, parameters: dict[str, Any]) -> tuple[pd.DataFrame, str]:
    """The account of reading a notebook's inputs, and the reason if one was refused."""
    with chdir(notebook.parent):
        settings = _settings_class(notebook, parameters).from_parameters(parameters)
        try:
            settings.read_inputs()
        except InputError as refusal:
            return input_account(settings), str(refusal)
        return input_account(settings), ""


def _settings_class(notebook: Path, parameters: dict[str, Any]) -> type[NotebookSettings]:
    """The settings that the notebook's imports bring, found by their parameters' names."""
    cells = json.loads(notebook.read_bytes())["cells"]
    sys.path.insert(0, str(notebook.parent))  # as in its kernel, for a module of the user's own
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        with suppress(SyntaxError):  # a cell with IPython's own syntax
            for node in ast.parse("".join(cell["source"])).body:
                line = ast.unparse(node)
                if isinstance(node, ast.Import | ast.ImportFrom) and not _DRAWING.search(line):
                    exec(line, {})
    kinds = [kind for kind in _descendants(NotebookSettings) if hasattr(kind, "notebook")]
    if not kinds:
        raise InputError(
            f"{notebook.name} has no Settings, so its inputs are known only by running it"
        )
    return max(kinds, key=lambda kind: len(parameters.keys() & kind.__dataclass_fields__.keys()))


def _descendants(kind: type[NotebookSettings]) -> Iterator[type[NotebookSettings]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
