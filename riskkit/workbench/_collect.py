"""The last step inside a notebook's kernel: what the run showed, written as files."""

import json
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any

import pandas as pd

import riskkit
from riskkit.io import csv_bytes, files_read
from riskkit.workbench._chapter import chapter_html
from riskkit.workbench._check import input_account
from riskkit.workbench._map import geojson_files
from riskkit.workbench._paper import gather
from riskkit.workbench._run import Run
from riskkit.workbench._workbook import results_workbook

_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "numba",
    "oxidd",
    "scikit-fuzzy",
    "papermill",
)


def collect(request_file: str) -> None:
    """Write this kernel's outputs beside the request, which `_execute` made and reads back."""
    folder = Path(request_file).parent
    request = json.loads(Path(request_file).read_text(encoding="utf-8"))
    run = Run._latest or Run()
    record = _record(run, request)
    files: dict[str, bytes] = {}
    contents = []
    for exhibit in run._exhibits.values():
        files |= (own := exhibit.files(request["formats"]))
        contents.append((next(iter(own)), exhibit.caption, exhibit.compare))
    files["contents.csv"] = csv_bytes(
        pd.DataFrame(contents, columns=["file", "caption", "compare"])
    )
    files |= run._ledger_files()
    paper, section = gather(run, record), ""
    files |= geojson_files(paper)
    if request["hand_over"]:
        files["results.xlsx"] = results_workbook(paper)
        section = chapter_html(paper)  # last, so that it has any note on the workbook
    (folder / "files").mkdir()
    for name, content in files.items():
        (folder / "files" / name).write_bytes(content)
    answer = json.dumps({"record": record, "section": section})
    (folder / "answer.json").write_text(answer, encoding="utf-8")


def _record(run: Run, request: dict[str, Any]) -> dict[str, Any]:
    root = Path(request["root"]).resolve()
    names = {Path(path).resolve(): name for path, name in request["input_names"].items()}

    def name_of(path: Path) -> str:
        return (
            names.get(path) or (path.relative_to(root) if root in path.parents else path).as_posix()
        )

    return {
        "format": 1,
        "notebook": request["notebook"],
        "parameters": request["parameters"],
        "seed": request["parameters"].get("seed"),
        "versions": {
            "python": python_version(),
            "riskkit": riskkit.__version__,
            **{name: metadata.version(name) for name in _LIBRARIES},
        },
        "inputs": dict(sorted((name_of(path), digest) for path, digest in files_read.items())),
        "notes": run._notes,
        "account": input_account(run.settings).to_dict("records"),
    }
