"""The last step inside a notebook's kernel: what the run showed, written as files."""

import json
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any

import pandas as pd

import riskkit
from riskkit.io import csv_bytes, escape_html, files_read, workbook_bytes
from riskkit.workbench._check import input_account
from riskkit.workbench._exhibits import TableExhibit
from riskkit.workbench._run import Run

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
_FIRST = ("ranking", "programme")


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
    section = ""
    if request["hand_over"]:
        files["results.xlsx"], section = _hand_over(run, record)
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


def _hand_over(run: Run, record: dict[str, Any]) -> tuple[bytes, str]:
    """The workbook and the body of the report: the answer, what it assumes, then the rest."""
    exhibits = list(run._exhibits.values())
    leading = [each for name in _FIRST for each in exhibits if each.name == name]
    leading = leading or [each for each in exhibits if each.compare]
    rest = [each for each in exhibits if each not in leading]
    caption = "Assumptions: parameters, notes, inputs and versions."
    assumptions = TableExhibit("assumptions", caption, _assumptions(record), 0, 0, False)
    tables = [each for each in (*leading, assumptions, *rest) if isinstance(each, TableExhibit)]
    index = pd.DataFrame([(each.name, each.caption) for each in tables], columns=["sheet", "holds"])
    workbook = workbook_bytes({**{each.name: each.labelled for each in tables}, "contents": index})
    sections = (f"<section>\n{each.html()}\n</section>" for each in (*leading, *rest, assumptions))
    notes = (f"<p><i>{escape_html(note)}</i></p>" for note in record["notes"])
    return workbook, "\n".join([*notes, *sections])


def _assumptions(record: dict[str, Any]) -> pd.DataFrame:
    rows: list[tuple[str, ...]] = [
        (
            "parameter",
            name,
            value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
        )
        for name, value in record["parameters"].items()
    ]
    rows += [("note", "", note) for note in record["notes"]]
    rows += [("input (SHA-256)", *each) for each in record["inputs"].items()]
    rows += [("version", *each) for each in record["versions"].items()]
    return pd.DataFrame(rows, columns=["kind", "name", "value"])
