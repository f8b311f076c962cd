"""JupyterLab on the notebooks, and voila on their explorers."""

import importlib.util
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from riskkit.errors import InputError
from riskkit.io import MAX_FILE_BYTES
from riskkit.notebook import series
from riskkit.workbench._course.lessons import Lesson
from riskkit.workbench._course.pages import TEMPLATE, write_pages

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


def serve_explorers(
    root: Path, notebooks: Sequence[Path], host: str, port: int, browser: bool, warm: int
) -> int:
    """Run voila on a page for each notebook that has explorers, until it is stopped.

    `warm` kernels for each page are run ahead, and each is replaced as a visitor takes it.
    """
    if importlib.util.find_spec("voila") is None:
        raise InputError("riskkit serve needs voila: pip install voila")
    lessons = [lesson for lesson in map(Lesson.read, notebooks) if lesson.has_explorers]
    if not lessons:
        raise InputError("none of these notebooks has a cell tagged explorer")
    with tempfile.TemporaryDirectory(prefix="riskkit-", ignore_cleanup_errors=True) as scratch:
        pages = Path(scratch) / "pages"
        write_pages(lessons, pages, Path(scratch))
        options = [f"--Voila.ip={host}", f"--port={port}", f"--Voila.tornado_settings={_OFFLINE}"]
        options += [f"--Voila.open_browser={browser}", "--VoilaConfiguration.show_tracebacks=True"]
        options += [f"--template={TEMPLATE}", f"--preheat_kernel={warm > 0}", f"--pool_size={warm}"]
        # A closed tab leaves its kernel behind, and a room closes many.
        options += ["--MappingKernelManager.cull_idle_timeout=900"]
        # A room that arrives at once starves the kernels, and they can pick the same ports.
        options += ["--VoilaExecutor.iopub_timeout=120", "--VoilaExecutor.startup_timeout=600"]
        if sys.platform == "linux" and len(tempfile.gettempdir()) < 20:  # a socket's path is short
            options += ["--KernelManager.transport=ipc"]
        paths = os.pathsep.join(filter(None, [scratch, os.environ.get("JUPYTER_PATH")]))
        return _run_server(["voila", str(pages), *options], root, JUPYTER_PATH=paths)


def _run_server(command: Sequence[str], folder: Path, **more: str) -> int:
    # This environment's python3 kernel comes before one of the same name in the user's home.
    environment = {**os.environ, "JUPYTER_PREFER_ENV_PATH": "1", **more}
    with subprocess.Popen([sys.executable, "-m", *command], cwd=folder, env=environment) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:  # the server hears it too, and may ask before it stops
                continue
