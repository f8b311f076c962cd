"""Servers on loopback, and Chromium to look at them."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PATIENCE = 120_000  # milliseconds; only a failure waits this long
SCRATCH = "91_scratch.ipynb"
TOKEN = secrets.token_hex(16)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_LAB_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}


def browser_path():
    names = [os.environ["RISKKIT_BROWSER"]] if os.environ.get("RISKKIT_BROWSER") else BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    if (path := browser_path()) is None:
        stop = pytest.fail if os.environ.get("RISKKIT_REQUIRE_BROWSER") else pytest.skip
        stop("no browser: install Chromium, or set RISKKIT_BROWSER to its path")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def laptop_page(browser, **options):
    """A page at laptop width, which must never ask for anything beyond loopback."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, **options)
    context.set_default_timeout(PATIENCE)
    asked = []
    context.on("request", lambda request: asked.append(request))
    try:
        yield context.new_page()
    finally:
        context.close()
    local = ("http://127.0.0.1:", "blob:", "data:", "file:")
    sent = [request.url for request in asked if request.failure != "csp"]
    assert [url for url in sent if not url.startswith(local)] == []


@contextmanager
def server(folder, *arguments):
    """Run a `riskkit` command that serves pages, and give its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    home = folder / ".jupyter"
    for name, settings in _LAB_SETTINGS.items():
        path = home / "lab" / "user-settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    own = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"], str(home))
    line = [sys.executable, "-m", "riskkit", *arguments, "--no-browser", f"--port={port}"]
    log = home / f"{port}.log"
    with (
        log.open("wb") as output,
        subprocess.Popen(
            line, cwd=folder, env=os.environ | own, stdout=output, stderr=output
        ) as process,
    ):
        try:
            while not _listens(port):
                assert process.poll() is None, log.read_text(errors="replace")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def lab_server(folder):
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = ["--ip=127.0.0.1", f"--IdentityProvider.token={TOKEN}", "--expose-app-in-browser"]
    return server(folder, "lab", *options, *as_root)


def open_in_lab(page, address, notebook):
    """Open a notebook in place of any other, loading JupyterLab only if the page lacks it."""
    if page.url.startswith(address):
        page.evaluate(
            """async path => {
                for (const open of [...jupyterapp.shell.widgets("main")]) open.dispose();
                await jupyterapp.commands.execute("docmanager:open", { path });
            }""",
            f"notebooks/{notebook.name}",
        )
    else:
        page.goto(f"{address}/lab/tree/notebooks/{notebook.name}?token={TOKEN}&reset")
    page.wait_for_function(
        """name => {
            const context = window.jupyterapp?.shell.currentWidget?.sessionContext;
            return context?.path.endsWith(name) && context.session?.kernel?.status == "idle";
        }""",
        arg=notebook.name,
    )


def run_in_lab(page, address, notebook):
    """Open a notebook in JupyterLab, run all its cells, and give its explorers."""
    open_in_lab(page, address, notebook)
    return _run_all(page)


def run_in_shared_kernel(page, address, notebook):
    """As `run_in_lab`, but the cells go into one scratch notebook, whose kernel is kept warm."""
    cells, scratch = nbformat.read(notebook, 4), notebook.with_name(SCRATCH)
    is_open = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.path"
    if page.evaluate(is_open) != f"notebooks/{SCRATCH}":
        nbformat.write(nbformat.v4.new_notebook(metadata=cells.metadata), scratch)
        open_in_lab(page, address, scratch)
    afresh = "from ipywidgets import Widget\nWidget.close_all()\n%reset -f"
    cells.cells.insert(0, nbformat.v4.new_code_cell(afresh))
    page.evaluate("cells => jupyterapp.shell.currentWidget.model.fromJSON(cells)", cells)
    return _run_all(page)


def _run_all(page):
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return page.locator(".riskkit-explorer")


def stop_kernels(page):
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")


def write_explorers_only(folder, notebook):
    """A copy of a notebook with only its title and the cells that its explorers need."""
    short = nbformat.read(notebook, 4)
    wanted = {"setup", "parameters", "explorer"}
    title, *rest = short.cells
    short.cells = [title, *(cell for cell in rest if wanted & set(cell.metadata.get("tags", ())))]
    nbformat.write(short, path := folder / "notebooks" / notebook.name)
    return path


def write_things_notebook(folder, names, *more):
    """A notebook that explores some of `things.THINGS`, and then shows what `more` gives."""
    setup = (Path(__file__).parent / "things.py").read_text(encoding="utf-8") + "import riskkit"
    sources = [*(f"riskkit.explore(THINGS[{name!r}])" for name in names), *more]
    cells = [nbformat.v4.new_code_cell(setup, metadata={"tags": ["setup"]})]
    cells += [nbformat.v4.new_code_cell(each, metadata={"tags": ["explorer"]}) for each in sources]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path = folder / "notebooks" / "90_things.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path
