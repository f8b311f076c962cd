"""Writing a run's files: all of them or none, and never over a file that a run did not write."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskkit.errors import InputError, listing, warn
from riskkit.io import read_bytes
from riskkit.workbench._execute import Outcome
from riskkit.workbench._folders import aside, digest, reserved, unfinished_saves, write_together
from riskkit.workbench._report import report_html

__all__ = ["write_together"]

RECORD = "run.json"


def earlier_record(folder: Path, name: str = RECORD) -> dict[str, Any]:
    """The record of the run that last wrote to a folder, or nothing."""
    try:
        record = json.loads((folder / name).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) and "outputs" in record else {}


def check_folder(folder: Path, name: str = RECORD) -> None:
    """Refuse, before any work, a folder that holds something other than an earlier run."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    if unfinished_saves(folder):
        with reserved(folder):  # which mends them
            pass
    if folder.is_dir() and not earlier_record(folder, name):
        if others := [path.name for path in folder.iterdir() if not path.name.startswith(".")]:
            raise InputError(
                f"{folder} holds other files ({listing(sorted(others), 3)}); name a new or empty "
                "folder"
            )


def edited_outputs(folder: Path, record: Mapping[str, Any], suffix: str = "") -> list[Path]:
    """The outputs that differ from what a run wrote. A record without digests shows none."""
    digests = record.get("sha256", {})
    paths = (folder / Path(each).name for each in digests if each.endswith(suffix))
    return [p for p in paths if p.is_file() and digest(read_bytes(p)) != digests.get(p.name)]


def save_with_record(
    folder: Path, files: Mapping[str, bytes], record: Mapping[str, Any], name: str = RECORD
) -> None:
    """Write files with a record that lists them, in place of those in the earlier record."""
    digests = {each: digest(files[each]) for each in sorted(files)}
    whole = {**record, "outputs": sorted(files), "sha256": digests}
    text = json.dumps(whole, indent=1, ensure_ascii=False) + "\n"
    contents = {folder / each: content for each, content in {**files, name: text.encode()}.items()}
    with reserved(folder):
        before = earlier_record(folder, name)
        earlier = [Path(each).name for each in before.get("outputs", ())]
        if others := [each for each in files if each not in earlier and (folder / each).exists()]:
            raise InputError(f"{folder} holds {listing(others)}, which no run wrote; move it first")
        edits = {aside(path): read_bytes(path) for path in edited_outputs(folder, before)}
        write_together(edits | contents, [folder / each for each in earlier], folder)
    if edits:
        warn(f"what was edited by hand in {folder} is kept as {listing(p.name for p in edits)}")


def save_run(outcome: Outcome, folder: Path, **more: Any) -> None:
    """One run's notebook, tables, figures, workbook, report and record."""
    name = outcome.record["notebook"]
    files = {**outcome.files, f"{name}.ipynb": outcome.notebook}
    files["report.html"] = report_html([outcome]).encode()
    save_with_record(folder, files, {**outcome.record, **more})
