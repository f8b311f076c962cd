"""Files into and out of an explorer: uploads, downloads and saved settings."""

import atexit
import base64
import hashlib
import html
import re
import shutil
import tempfile
from collections.abc import Mapping
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from riskkit.io import (
    FilePath,
    escape_html,
    map_paths,
    read_bytes,
    read_parameters,
    write_parameters,
    write_whole,
)
from riskkit.notebook import NotebookSettings, own_workspace


@cache
def _uploads() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="riskkit-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def keep_upload(name: str, content: bytes) -> str:
    """Keep an upload while the kernel lives, under its own name, and give its path."""
    safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", name).strip(". ") or "upload"
    return str(write_whole(_uploads() / hashlib.sha256(content).hexdigest()[:12] / safe, content))


def download_link(name: str, content: bytes) -> str:
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    look = "color:var(--jp-content-link-color,#0072B2);text-decoration:underline;margin-right:1em"
    return (
        f'<a download="{html.escape(name)}" href="{address}" style="{look}">{escape_html(name)}</a>'
    )


def files_in(parameters: Mapping[str, Any]) -> list[str]:
    """The paths among some parameters."""
    files: list[str] = []

    def noted(file: str) -> str:
        files.append(file)
        return file

    map_paths(parameters, noted)
    return files


def save_for_travel(settings: NotebookSettings) -> Path:
    """Write one new file that needs no upload beside it: a zip file, if there are any."""
    uploads = any(Path(file).is_relative_to(_uploads()) for file in files_in(settings.parameters))
    return save_settings(settings, _unused_name(settings.notebook, "zip" if uploads else "yaml"))


def load_settings(path: FilePath) -> dict[str, Any]:
    """Saved parameters. An uploaded YAML file's paths start from where it would be saved."""
    return read_parameters(path, _folder() if Path(path).is_relative_to(_uploads()) else None)


def save_settings(settings: NotebookSettings, path: FilePath | None) -> Path:
    """Write a parameter file, by default a new one in the workspace's ``settings/``."""
    file = Path(path) if path else _unused_name(settings.notebook, "yaml")

    def lasting(name: str) -> str:
        if file.suffix.lower() == ".zip" or not Path(name).is_relative_to(_uploads()):
            return name
        kept = file.parent / "uploads" / Path(name).relative_to(_uploads())
        return str(write_whole(kept, read_bytes(name)))

    heading = f"riskkit run {settings.notebook} -f {file.name}"
    return write_parameters(file, map_paths(settings.parameters, lasting), heading)


def _folder() -> Path:
    return (own_workspace() or Path.cwd()) / "settings"


def _unused_name(notebook: str, suffix: str) -> Path:
    names = (_folder() / f"{notebook}-{number}.{suffix}" for number in count(1))
    return next(name for name in names if not name.exists())
