"""Files into and out of an explorer: uploads, downloads and saved settings."""

import atexit
import base64
import hashlib
import html
import re
import shutil
import tempfile
from functools import cache
from itertools import count
from pathlib import Path

from riskkit.io import FilePath, escape_html, map_paths, read_bytes, write_parameters, write_whole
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


def save_settings(settings: NotebookSettings, path: FilePath | None) -> Path:
    """Write a parameter file, by default a new one in the workspace's ``settings/``."""
    file = Path(path) if path else _unused_name(settings.notebook)

    def lasting(name: str) -> str:
        if not Path(name).is_relative_to(_uploads()):
            return name
        kept = file.parent / "uploads" / Path(name).relative_to(_uploads())
        return str(write_whole(kept, read_bytes(name)))

    heading = f"riskkit run {settings.notebook} -f {file.name}"
    return write_parameters(file, map_paths(settings.parameters, lasting), heading)


def _unused_name(notebook: str) -> Path:
    folder = (own_workspace() or Path.cwd()) / "settings"
    names = (folder / f"{notebook}-{number}.yaml" for number in count(1))
    return next(name for name in names if not name.exists())
