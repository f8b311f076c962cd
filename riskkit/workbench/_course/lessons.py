"""The parts of a notebook that stand without its code."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskkit.errors import InputError
from riskkit.io import read_bytes
from riskkit.workbench._report import notebook_title

Cell = dict[str, Any]
NO_CODE = "*No code is needed.*"
_NEEDED = {"setup", "parameters", "explorer"}


def source(cell: Cell) -> str:
    return "".join(cell["source"])


def tags(cell: Cell) -> set[str]:
    return set(cell["metadata"].get("tags", ()))


def is_explorer(cell: Cell) -> bool:
    return cell["cell_type"] == "code" and "explorer" in tags(cell)


def markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str
    notebook: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Lesson":
        content = read_bytes(path)
        try:
            return cls(path, notebook_title(content, path.stem), json.loads(content))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not a notebook") from None

    @property
    def cells(self) -> list[Cell]:
        return self.notebook["cells"]

    @property
    def has_explorers(self) -> bool:
        return any(map(is_explorer, self.cells))

    @property
    def opening(self) -> list[str]:
        """The paragraph that asks the question, and any that begins with a conclusion in bold."""
        first = next((source(cell) for cell in self.cells if cell["cell_type"] == "markdown"), "")
        paragraphs = [each.strip() for each in first.split("\n\n") if not each.startswith("#")]
        kept = [*paragraphs[:1], *(each for each in paragraphs[1:] if each.startswith("**"))]
        # A sentence that points further down the notebook would lead nowhere.
        return [re.sub(r"[^.]*\]\(#[^)]*\)[^.]*\.", "", each) for each in kept]

    @property
    def explorer_cells(self) -> list[Cell]:
        """The explorers, the code that they need, and the words that introduce each."""
        following = [*self.cells[1:], markdown("")]
        return [
            cell
            for cell, after in zip(self.cells, following, strict=True)
            if _NEEDED & tags(cell) or (cell["cell_type"] == "markdown" and is_explorer(after))
        ]

    @property
    def exercises(self) -> list[str]:
        """Those that say they need no code, with their answers in words."""
        prose = "\n\n".join(source(cell) for cell in self.cells if cell["cell_type"] == "markdown")
        found = re.findall(r"^\*\*\d+\.\*\* .*?</details>", prose, re.DOTALL | re.MULTILINE)
        return [
            re.sub(r"```python.*?```\n", "", each.replace(NO_CODE, ""), flags=re.DOTALL)
            for each in found
            if NO_CODE in each
        ]
