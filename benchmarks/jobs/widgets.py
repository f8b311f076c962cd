"""How soon each explorer's picture follows, measured by Chromium's own clock in JupyterLab.

A move is an arrow key on the explorer's first handle or slider that can move. It ends when the new
picture has been decoded. The time is the median of the moves.
"""

import json
import re
import statistics
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.harness import ROOT, Absent, Job

MOVES = 15
_KEYS = ("ArrowLeft", "ArrowRight")
_THINGS = ("weights", "distribution", "system", "tree", "slope")
_WATCH = """explorer => {
    const picture = explorer.querySelector("img");
    window.delay = new Promise(done => {
        let pressed;
        const start = () => (pressed = performance.now());
        explorer.addEventListener("keydown", start, {capture: true, once: true});
        picture.onload = () => picture.decode().then(() => done(performance.now() - pressed));
        setTimeout(() => done(null), 2000);
    });
}"""


def _explorer_cells(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    code = (cell for cell in cells if cell["cell_type"] == "code")
    return [cell for cell in code if "explorer" in cell["metadata"].get("tags", ())]


def in_browser(source, number, size):
    """`source` is a notebook, or the name of one of the tests' things."""
    sys.path.insert(0, str(ROOT / "tests"))
    import browsing

    from riskkit.workbench._init import lay_out

    if browsing.browser_path() is None:
        raise Absent("there is no Chromium")

    def call():
        with tempfile.TemporaryDirectory() as name, browsing.chromium() as browser:
            lay_out(folder := Path(name))
            if source in _THINGS:
                notebook = browsing.write_things_notebook(folder, [source])
            else:
                notebook = browsing.write_explorers_only(folder, source)
            with browsing.lab_server(folder) as address, browsing.laptop_page(browser) as page:
                return _median_delay(browsing.run_in_lab(page, address, notebook).nth(number))

    return call


def _median_delay(explorer):
    page = explorer.page

    def delay(handle, key):
        page.wait_for_timeout(500)  # for any other explorer on the screen to follow
        explorer.evaluate(_WATCH)
        handle.press(key)
        return page.evaluate("delay")

    explorer.locator("img").wait_for()
    if not (handles := explorer.get_by_role("slider").all()):
        raise Absent("it has menus alone")
    for handle, (out, back) in product(handles, (_KEYS, _KEYS[::-1])):
        if delay(handle, out) and delay(handle, out):  # it is not at the end of its track
            delays = [delay(handle, out if move < MOVES // 2 else back) for move in range(MOVES)]
            if delays.count(None) <= MOVES // 3:
                return statistics.median(filter(None, delays)) / 1000
    raise RuntimeError("the picture did not follow")


def _job(name, title, source, number=0):
    set_up = partial(in_browser, source, number)
    title = f"The picture follows, {title}"
    return Job(name, title, set_up, repeat=False, own_clock=True)


def _notebook_job(notebook, number, cell):
    found = re.search(r'(\w*explore\w*)\((?:settings, "(\w+)")?', "".join(cell["source"]))
    title = f"notebook {notebook.stem[:2]}, `{found[1]}`" + (f" ({found[2]})" if found[2] else "")
    return _job(f"{notebook.stem[:2]}-{number + 1}", title, notebook, number)


JOBS = [
    *(
        _job(name, f"`explore` of a {name}".replace("a weights", "weights"), name)
        for name in _THINGS
    ),
    *(
        _notebook_job(notebook, number, cell)
        for notebook in sorted((ROOT / "notebooks").glob("0[1-9]_*.ipynb"))
        for number, cell in enumerate(_explorer_cells(notebook))
    ),
]
