"""One notebook run, from a job that can travel to another machine to its files as bytes."""

import json
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import DeadKernelError
from papermill import PapermillExecutionError

from riskkit.errors import InputError, NotebookError, unknown_name
from riskkit.io import anchored, map_paths, names_files, read_bytes, write_whole
from riskkit.notebook import declared_parameters, workspace
from riskkit.workbench._executors import StoppedError
from riskkit.workbench._kernel import run_papermill

# A kernel gives only the name of an error's class.
REFUSALS = ("InputError", "NoDesignPointError", "ShortfallError", "StoppedError")
_ROOM_BYTES = 4 * 2**20
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


@dataclass(frozen=True)
class Job:
    """A notebook and the parameters that override its own.

    With `shipped` files, by path within a workspace, it needs nothing from the disk it runs on.
    """

    notebook: Path
    content: bytes
    root: Path
    defaults: dict[str, Any]
    overrides: dict[str, Any]
    formats: tuple[str, ...] = ()
    hand_over: bool = False
    shipped: dict[str, bytes] = field(default_factory=dict)
    shipped_as: dict[str, str] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return _code_cells(self.content) + bool(self.overrides) + 1


@lru_cache(maxsize=1)  # a sweep's jobs share one notebook
def _code_cells(content: bytes) -> int:
    return sum(cell["cell_type"] == "code" for cell in json.loads(content)["cells"])


@dataclass(frozen=True)
class Outcome:
    notebook: bytes
    files: dict[str, bytes]
    record: dict[str, Any]
    section: str


def plan(
    notebook: Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    formats: tuple[str, ...] = (),
    hand_over: bool = False,
) -> Job:
    """A job whose parameter names are known to the notebook. Papermill would only warn."""
    defaults = {name: each.default for name, each in declared_parameters(notebook).items()}
    for name in overrides or ():
        if name not in defaults:
            raise unknown_name(f"parameter of {notebook.stem}", name, defaults)
    given = dict(overrides or {})
    return Job(notebook, read_bytes(notebook), workspace(), defaults, given, formats, hand_over)


def with_workspace(job: Job) -> Job:
    """The job with the workspace's data and local modules inside it."""
    data = (path for path in sorted((job.root / "data").rglob("*")) if path.is_file())
    shipped = {path.relative_to(job.root).as_posix(): read_bytes(path) for path in data}
    if job.notebook.parent.name == "notebooks":
        for module in sorted(job.notebook.parent.rglob("*.py")):
            name = module.relative_to(job.notebook.parents[1]).as_posix()
            shipped |= {} if "/." in name else {name: read_bytes(module)}
    return replace(job, shipped=shipped)


def with_inputs(job: Job) -> Job:
    """The job with its parameters' files inside it, beside those that it has."""
    shipped = dict(job.shipped)
    shipped_as: dict[str, str] = {}

    def ship(file: str) -> str:
        name = shipped_as.setdefault(file, f"inputs/{len(shipped_as)}/{Path(file).name}")
        shipped[name] = read_bytes(file)
        return file

    # Defaults that point into data/ are found there; any other path is named and shipped.
    elsewhere = {
        name: value
        for name, value in job.defaults.items()
        if names_files(name) and value and not str(value).lstrip("['").startswith("../data/")
    }
    overrides = map_paths({**anchored(elsewhere, job.notebook.parent), **job.overrides}, ship)
    return replace(job, overrides=overrides, shipped=shipped, shipped_as=shipped_as)


def execute(job: Job, on_cell: Callable[[], Any] = lambda: None) -> Outcome:
    """Run a job. Nothing outside a temporary folder is written."""
    given = {name: _like(job.defaults.get(name), value) for name, value in job.overrides.items()}
    try:
        temporary = tempfile.TemporaryDirectory(prefix="riskkit-", ignore_cleanup_errors=True)
    except OSError as error:
        raise _no_room(error) from None
    with temporary as name:
        try:
            return _execute_in(Path(name), replace(job, overrides=given), on_cell)
        except Exception:
            # A full disk shows as any of a dozen errors, ours, Jupyter's or the kernel's.
            try:
                (Path(name) / "room").write_bytes(bytes(_ROOM_BYTES))
            except OSError as error:
                raise _no_room(error) from None
            raise


def _like(default: Any, value: Any) -> Any:
    """A number such as 1e4 as an integer where the default is one, for cells that count with it."""
    if isinstance(default, list) and default and isinstance(value, list):
        return [_like(default[0], each) for each in value]
    whole = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    return int(value) if whole and type(default) is int else value


def _no_room(error: OSError) -> StoppedError:
    return StoppedError(
        f"the temporary folder {tempfile.tempdir or ''} cannot be written ({error.strerror}); "
        "make room in it, or set TMPDIR to another folder"
    )


def _execute_in(scratch: Path, job: Job, on_cell: Callable[[], Any]) -> Outcome:
    root, folder, overrides = job.root, job.notebook.parent, job.overrides
    if job.shipped:
        root, folder = scratch / "workspace", scratch / "workspace" / "notebooks"
        for path, content in {**job.shipped, f"notebooks/{job.notebook.name}": job.content}.items():
            write_whole(root / path, content)
        overrides = map_paths(overrides, lambda file: f"../{job.shipped_as[file]}")
    notebook = _with_last_step(job, root, scratch)
    try:
        executed = run_papermill(notebook, overrides, folder, scratch, on_cell)
    except PapermillExecutionError as error:
        raise _explained(job, error) from None
    except DeadKernelError:
        raise NotebookError(f"{job.notebook.stem}: the kernel died; is memory short?") from None
    answer = json.loads((scratch / "answer.json").read_text(encoding="utf-8"))
    files = {path.name: path.read_bytes() for path in sorted((scratch / "files").iterdir())}
    return Outcome(_repeatable(executed), files, answer["record"], answer["section"])


def _with_last_step(job: Job, root: Path, scratch: Path) -> Any:
    request = {
        "notebook": job.notebook.stem,
        "parameters": {**job.defaults, **job.overrides},
        "formats": [kind for kind in job.formats if kind != "png"],
        "hand_over": job.hand_over,
        "root": str(root),
        "input_names": {str(root / name): file for file, name in job.shipped_as.items()},
    }
    path = write_whole(scratch / "request.json", json.dumps(request))
    notebook = nbformat.reads(job.content.decode("utf-8-sig"), as_version=4)
    last_step = f"from riskkit.workbench._collect import collect\ncollect({str(path)!r})"
    notebook.cells.append(nbformat.v4.new_code_cell(last_step))
    return notebook


def _explained(job: Job, error: PapermillExecutionError) -> Exception:
    if error.ename in REFUSALS:
        return InputError(error.evalue)
    code = "\n".join(f"    {line}" for line in error.source.splitlines()[:6])
    return NotebookError(
        f"{job.notebook.stem} stopped at In [{error.exec_count}] with {error.ename}: "
        f"{error.evalue}\n{code}"
    )


def _repeatable(notebook: Any) -> bytes:
    """The notebook without our last step, timings or live widgets, so that two runs agree."""
    notebook.cells.pop()
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags", True):
            del cell.metadata["tags"]
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell["id"] = "injected-parameters"
        if cell.cell_type == "code":
            cell.outputs = _still_outputs(cell.outputs)
    return (nbformat.writes(notebook) + "\n").encode("utf-8")


def _still_outputs(outputs: list[Any]) -> list[Any]:
    kept: list[Any] = []
    for output in outputs:
        output.get("data", {}).pop(_WIDGET_VIEW, None)
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text  # where a stream is cut depends on timing
        else:
            kept.append(output)
    return kept
