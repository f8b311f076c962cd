"""Laying out a folder to work in, and bringing an older one up to date."""

import contextlib
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from riskkit.io import write_whole
from riskkit.notebook import bundled

#: What each file held when it was laid out, which tells a user's edit from a newer version.
RECORD = ".riskkit-init.json"


@dataclass(frozen=True)
class LaidOut:
    """The files that were written, and those that were left although they differ.

    Attributes
    ----------
    older, edited
        Those of which riskkit has a newer version, and those that differ only by the user's edits.
    """

    written: list[Path] = field(default_factory=list)
    older: list[Path] = field(default_factory=list)
    edited: list[Path] = field(default_factory=list)


def lay_out(folder: Path) -> LaidOut:
    """Copy the notebooks, data and manual that a folder lacks. Nothing is overwritten."""
    done, origins = LaidOut(), _origins(folder)
    sources = (p for part in ("notebooks", "data", "docs") for p in (bundled() / part).rglob("*"))
    for source in sorted(sources):
        name = source.relative_to(bundled())
        if not source.is_file() or any(step.startswith((".", "__")) for step in name.parts):
            continue
        target, key, digest = folder / name, name.as_posix(), _digest(source)
        if not (target.exists() or target.is_symlink()):
            done.written.append(write_whole(target, source.read_bytes()))
        elif not target.is_file() or _digest(target) != digest:
            (done.edited if origins.get(key) == digest else done.older).append(target)
            continue
        origins[key] = digest
    write_whole(folder / RECORD, json.dumps({"format": 1, "files": origins}, indent=1) + "\n")
    return done


def _origins(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _digest(path: Path) -> str:
    """Of a notebook, only what is typed counts: running it is no edit."""
    content = path.read_bytes()
    if path.suffix == ".ipynb":
        with contextlib.suppress(ValueError, KeyError, TypeError):
            cells = json.loads(content)["cells"]
            content = json.dumps(["".join(cell["source"]) for cell in cells]).encode()
    return hashlib.sha256(content).hexdigest()
