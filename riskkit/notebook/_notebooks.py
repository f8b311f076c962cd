"""Finding a notebook and reading the parameters that it declares."""

import ast
import json
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from riskkit.errors import InputError, unknown_name, warn
from riskkit.notebook._workspace import bundled, workspace

#: The installed notebooks' parameters cells, which tools/write_defaults.py copies here, because in
#: a checkout the installed notebooks are the ones that people edit.
DEFAULTS = Path(__file__).with_name("defaults.json")


@dataclass(frozen=True)
class Parameter:
    default: Any
    help: str


def series(root: Path | None = None) -> list[Path]:
    """The numbered notebooks, in order."""
    found = sorted(((root or workspace()) / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    return [path for path in found if "-Copy" not in path.stem]  # JupyterLab's duplicates


def find_notebook(wanted: str) -> Path:
    """A notebook by path, number, name or a word of its name: the workspace's, else installed."""
    if Path(wanted).suffix == ".ipynb" and Path(wanted).is_file():
        return Path(wanted).resolve()
    name = wanted.removesuffix(".ipynb").casefold()
    matches = _matching(name, series()) or _matching(name, series(bundled()))
    if len(matches) > 1:
        raise InputError(f"{wanted!r} could mean {' or '.join(path.stem for path in matches)}")
    if not matches:
        raise unknown_name("notebook", wanted, [path.stem for path in series()])
    return matches[0]


def _matching(name: str, notebooks: list[Path]) -> list[Path]:
    if name.isdigit():
        return [path for path in notebooks if path.stem[:2] == name.zfill(2)]
    exact = [path for path in notebooks if path.stem.casefold() == name]
    return exact or [path for path in notebooks if name in path.stem.casefold()]


def installed_parameters(notebook: str) -> dict[str, Parameter]:
    """The parameters that a notebook of riskkit's came with; none for any other notebook."""
    path = bundled() / "notebooks" / f"{notebook}.ipynb"
    written = written_parameters(path) if path.is_file() else {}
    kept = json.loads(DEFAULTS.read_bytes()).get(notebook, {})
    helps = {name: each.help for name, each in written.items()}
    return written | {name: Parameter(value, helps.get(name, "")) for name, value in kept.items()}


def declared_parameters(notebook: Path) -> dict[str, Parameter]:
    """A notebook's own parameters, then those that riskkit has gained since it was copied."""
    own = written_parameters(notebook)
    installed = installed_parameters(notebook.stem) or _of_original(own)
    warn_of_slips(own, installed)
    return own | {name: each for name, each in installed.items() if name not in own}


def _of_original(own: Collection[str]) -> dict[str, Parameter]:
    """A renamed copy of one of riskkit's notebooks is known by its parameters."""
    for path in series(bundled()) if len(own) > 5 else ():
        installed = installed_parameters(path.stem)
        if len(installed.keys() & set(own)) >= 0.9 * len(own) > len(installed) / 2:
            return installed
    return {}


def warn_of_slips(given: Collection[str], known: Collection[str]) -> None:
    """A misspelt parameter would take its default in silence."""
    strangers = [name for name in given if name not in known]
    for name in (name for name in known if name not in given):
        for slip in get_close_matches(name, strangers, n=1, cutoff=0.8):
            warn(f"parameter {name} is not set and takes its default; is {slip} a slip for it?")


def written_parameters(notebook: Path) -> dict[str, Parameter]:
    """The literals in the cell tagged `parameters`, each with its comment. Nothing is run."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
        tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
        source = "".join(tagged[0]["source"]) if tagged else ""
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{notebook.name} cannot be read as a notebook") from None
    try:
        statements = ast.parse(source).body
        return dict(_parameter(statement, source.splitlines()) for statement in statements)
    except (SyntaxError, ValueError):
        raise InputError(
            f"{notebook.name}: the cell tagged 'parameters' must hold only lines of the form "
            "name = literal"
        ) from None


def _parameter(statement: ast.stmt, lines: list[str]) -> tuple[str, Parameter]:
    match statement:
        case (
            ast.Assign(targets=[ast.Name(name)], value=value)
            | ast.AnnAssign(target=ast.Name(name), value=ast.expr() as value)
        ):
            return name, Parameter(ast.literal_eval(value), _comment(statement, lines))
    raise ValueError


def _comment(statement: ast.stmt, lines: list[str]) -> str:
    """The comments directly above a statement and beside it."""
    first, last = statement.lineno - 1, (statement.end_lineno or statement.lineno) - 1
    above = first
    while above and lines[above - 1].startswith("#"):
        above -= 1
    comments = [*lines[above:first], lines[last].encode()[statement.end_col_offset :].decode()]
    if last > first:
        comments.append(lines[first].partition("  #")[2])
    return " ".join(filter(None, (comment.strip("# ") for comment in comments)))
