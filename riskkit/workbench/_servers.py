"""JupyterLab on the notebooks, and voila on their explorers."""

import importlib.util
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from riskkit.errors import InputError
from riskkit.io import MAX_FILE_BYTES, write_whole
from riskkit.notebook import series
from riskkit.workbench._report import notebook_title

_PAGE_TAGS = {"setup", "parameters", "explorer"}
# Tornado's default closes the connection, without a word, on an upload of 10 MiB.
_UPLOADS = {"websocket_max_message_size": MAX_FILE_BYTES + 2**20}
# Voila's page waits for style sheets from the internet that it does not need.
_OWN_ONLY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws: wss:"
_OFFLINE = {**_UPLOADS, "headers": {"Content-Security-Policy": _OWN_ONLY}}


def open_lab(root: Path, options: Sequence[str]) -> int:
    """Run JupyterLab on a workspace, at its first notebook, until it is stopped."""
    first = [f"--LabApp.default_url=/lab/tree/notebooks/{path.name}" for path in series(root)[:1]]
    settings = [f"--ServerApp.root_dir={root}", f"--ServerApp.tornado_settings={_UPLOADS}"]
    quiet = ["--LabApp.news_url=None"]
    quiet += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    return _run_server(["jupyterlab", *settings, *first, *quiet, *options], root)


def serve_explorers(root: Path, host: str, port: int, browser: bool) -> int:
    """Run voila on a page for each notebook that has explorers, until it is stopped."""
    if importlib.util.find_spec("voila") is None:
        raise InputError("riskkit serve needs voila: pip install voila")
    with tempfile.TemporaryDirectory(prefix="riskkit-", ignore_cleanup_errors=True) as pages:
        for notebook in series(root):
            if page := explorer_page(notebook):
                write_whole(Path(pages) / notebook.name, json.dumps(page))
        options = [f"--Voila.ip={host}", f"--port={port}", f"--Voila.tornado_settings={_OFFLINE}"]
        options += [f"--Voila.open_browser={browser}", "--VoilaConfiguration.show_tracebacks=True"]
        # A closed tab leaves its kernel behind, and a room closes many.
        options += ["--MappingKernelManager.cull_idle_timeout=900"]
        return _run_server(["voila", pages, *options], root)


def explorer_page(notebook: Path) -> dict[str, Any] | None:
    """A notebook's title and the cells that its explorers need; None if it has no explorer."""
    content = notebook.read_bytes()
    page = json.loads(content)
    cells = [cell for cell in page["cells"] if _PAGE_TAGS & set(cell["metadata"].get("tags", ()))]
    if not any("explorer" in cell["metadata"]["tags"] for cell in cells):
        return None
    title = notebook_title(content, notebook.stem)
    opening = _code(f"import os\nos.chdir({str(notebook.parent)!r})")
    page["cells"] = [{"cell_type": "markdown", "metadata": {}, "source": f"# {title}"}, opening]
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] != "code":
            page["cells"].append(cell)
        else:
            shows = "explorer" in cell["metadata"]["tags"]
            page["cells"].append(_code(source if shows else f"%%capture\n{source}"))
    for number, cell in enumerate(page["cells"]):
        cell["id"] = f"cell-{number}"
    page["metadata"]["title"] = title
    return page


def _code(source: str) -> dict[str, Any]:
    empty: dict[str, Any] = {"metadata": {}, "outputs": [], "execution_count": None}
    return {"cell_type": "code", "source": source, **empty}


def _run_server(command: Sequence[str], folder: Path) -> int:
    # This environment's python3 kernel comes before one of the same name in the user's home.
    environment = {**os.environ, "JUPYTER_PREFER_ENV_PATH": "1"}
    with subprocess.Popen([sys.executable, "-m", *command], cwd=folder, env=environment) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:  # the server hears it too, and may ask before it stops
                continue
