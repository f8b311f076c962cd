"""A static site from the executed notebooks, the ledger and the manual."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from tqdm import tqdm

import riskkit
from riskkit.errors import InputError, NotebookError, warn
from riskkit.io import escape_html, write_whole
from riskkit.notebook import bundled, series
from riskkit.workbench._course.lessons import Lesson, is_explorer, source, tags
from riskkit.workbench._folders import write_together
from riskkit.workbench._side_by_side import cores

_RECORD = "site.json"
_HERE = Path(__file__).parent
_MATHJAX = "sphinx-mathjax-offline"
_CONFIGURATION = {
    "project": "riskkit",
    "release": riskkit.__version__,
    "extensions": ["myst_nb"],
    "nb_execution_mode": "off",
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "myst_enable_extensions": ["dollarmath", "html_image"],
    "myst_dmath_double_inline": True,
    "myst_heading_anchors": 4,
    "myst_links_external_new_tab": True,
    "suppress_warnings": ["misc.highlighting_failure"],  # there are no colours for CSV
    "html_theme": "furo",
    "html_title": "riskkit",
    "html_theme_options": {"top_of_page_buttons": []},
    "html_static_path": ["_static"],
    "html_css_files": ["site.css"],
    "html_js_files": [("site.js", {"defer": "defer"})],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # a page in a folder may not fetch another
    "mathjax_path": "tex-svg-full.js",  # one file, which loads no fonts
    "mathjax3_config": {"options": {"enableMenu": False}},  # the menu fetches from elsewhere
}
_ALREADY_RUN = (
    '<p class="riskkit-note">This page has been run for you. Where it asks you to run, drag or '
    "press something, use the sliders above the picture, or open the notebook.</p>"
)


def build_site(root: Path, out: Path, strict: bool = False) -> None:
    """Write the site of a workspace into `out`, whole or not at all."""
    if not all(map(importlib.util.find_spec, ["myst_nb", "furo", _MATHJAX])):
        raise InputError(f"riskkit site needs its extra: pip install myst-nb furo {_MATHJAX}")
    earlier = _earlier_files(out)
    lessons = [Lesson.read(path) for path in series(root)]
    code = (cell for lesson in lessons for cell in lesson.cells if cell["cell_type"] == "code")
    unrun = any(cell["execution_count"] is None and source(cell).strip() for cell in code)
    if unrun or not (root / "figures" / "README.md").is_file():
        raise InputError("the site is made from executed notebooks; run 'riskkit reproduce' first")
    with tempfile.TemporaryDirectory(prefix="riskkit-", ignore_cleanup_errors=True) as scratch:
        pages, html = Path(scratch) / "pages", Path(scratch) / "html"
        _gather(root, pages)
        _write_lessons(lessons, pages)
        _write_contents(lessons, pages)
        _run_sphinx(pages, html, strict)
        built = [path.relative_to(html) for path in sorted(html.rglob("*")) if path.is_file()]
        files = {out / name: (html / name).read_bytes() for name in built}
    record = {"format": 1, "files": [name.as_posix() for name in built]}
    write_together({**files, out / _RECORD: json.dumps(record).encode()}, earlier, out)


def _earlier_files(out: Path) -> list[Path]:
    """Those of the site that is in `out` already. Nothing else there is ours to remove."""
    if out.is_file():
        raise InputError(f"{out} is a file; name a folder for the site")
    present = [path for path in out.rglob("*") if path.is_file()]
    try:
        listed = set(json.loads((out / _RECORD).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        if any(not path.relative_to(out).parts[0].startswith(".") for path in present):
            raise InputError(f"{out} holds other files; name a new or empty folder") from None
        return []
    return [path for path in present if path.relative_to(out).as_posix() in listed]


def _gather(root: Path, pages: Path) -> None:
    """Copy the manual, the data and the figures. Only files that a page links to are published."""
    for part in ("docs", "data", "figures"):
        # A folder from an earlier release may lack pages and files that the installed one has.
        for home in [root] if part == "figures" else dict.fromkeys([bundled(), root]):
            if (home / part).is_dir():
                hidden = shutil.ignore_patterns(".*")
                shutil.copytree(home / part, pages / part, ignore=hidden, dirs_exist_ok=True)
    (pages / "_static" / "frames").mkdir(parents=True)
    mathjax = Path(str(importlib.util.find_spec(_MATHJAX).origin)).parent  # type: ignore[union-attr]
    for file in (*_HERE.glob("site.[cj]s*"), mathjax / "static" / "mathjax" / "tex-svg-full.js"):
        shutil.copy(file, pages / "_static")
    lines = [f"{name} = {value!r}\n" for name, value in _CONFIGURATION.items()]
    write_whole(pages / "conf.py", "".join(lines))


def _write_lessons(lessons: list[Lesson], pages: Path) -> None:
    with ThreadPoolExecutor(cores()) as pool:
        found = pool.map(partial(_frames, folder=pages / "_static" / "frames"), lessons)
        progress = tqdm(found, total=len(lessons), unit="lesson", leave=False, disable=None)
        for lesson, frames in zip(lessons, progress, strict=True):
            write_whole(pages / "notebooks" / lesson.path.name, _lesson_page(lesson, frames))


def _frames(lesson: Lesson, folder: Path) -> list[Any]:
    if not lesson.has_explorers:
        return []
    module = "riskkit.workbench._course.frames"
    done = subprocess.run(
        [sys.executable, "-m", module, lesson.path, folder],
        cwd=lesson.path.parent,
        env=os.environ | {"OMP_NUM_THREADS": "1", "IPYTHONDIR": str(folder.parents[2] / "ipython")},
        capture_output=True,
    )
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise NotebookError(f"the explorers of {lesson.path.stem} stopped with {reason}")
    answer = folder / f"{lesson.path.stem}.json"
    frames = json.loads(answer.read_bytes())
    answer.unlink()
    return frames


def _lesson_page(lesson: Lesson, frames: list[Any]) -> str:
    cells: list[dict[str, Any]] = []
    remaining = iter(frames)
    for cell in lesson.cells:
        if cell["cell_type"] == "markdown":
            # Jupyter keeps a heading's capitals and punctuation in its anchor, and Sphinx does not.
            text = re.sub(r"(?<=\]\(#)[^)]*", _anchor, source(cell))
            if not cells and lesson.has_explorers:
                text = text.replace("\n", f"\n\n{_ALREADY_RUN}\n", 1)
            cells.append(cell | {"source": text})
        elif cell["cell_type"] == "code":
            cell = cell | {"metadata": {"tags": sorted(tags(cell) | {"hide-input"})}}
            if is_explorer(cell) and (ahead := next(remaining)):
                data = {"text/html": _explorer(ahead)}
                cell["outputs"] = [{"output_type": "display_data", "metadata": {}, "data": data}]
            cells.append(cell)
    about = {"language_info": {"name": "python"}}
    return json.dumps(lesson.notebook | {"cells": cells, "metadata": about})


def _anchor(found: re.Match[str]) -> str:
    return re.sub(r"[^\w-]", "", found[0].lower())


def _explorer(frames: dict[str, Any]) -> str:
    sliders = "".join(
        f"<label><span>{escape_html(dial['label'])}</span>"
        f"<output>{escape_html(dial['steps'][dial['start']]['value'])}</output>"
        f'<input type="range" max="{len(dial["steps"]) - 1}" value="{dial["start"]}" '
        f'autocomplete="off" data-steps="{escape(json.dumps(dial["steps"]))}"></label>'
        for dial in frames["dials"]
    )
    note = (
        "These results were computed ahead, so one slider moves at a time and the others go back."
        if sliders
        else "This is a still picture."
    )
    question = escape_html(frames["question"])
    return (
        f'<div class="riskkit-frames"><p class="riskkit-question">{question}</p>'
        f'<div class="riskkit-dials">{sliders}</div>'
        f'<img src="../_static/frames/{frames["picture"]}" alt="{escape(frames["question"])}">'
        f'<p class="riskkit-summary" aria-live="polite">{escape_html(frames["summary"])}</p>'
        f'<p class="riskkit-note">{note} To drag and click the picture, and for the other '
        "controls, open the notebook or <code>riskkit serve</code>.</p></div>"
    )


def _write_contents(lessons: list[Lesson], pages: Path) -> None:
    def tree(caption: str, *entries: str) -> str:
        return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```\n"])

    templates = sorted((pages / "data" / "templates").glob("*.*"))
    write_whole(
        pages / "templates.md",
        "# Templates\n\nEach is a small example of a file that riskkit reads: the `illustrative` "
        "ones are filled with invented\ndata, and the `blank` ones are forms to hand out. "
        "[Your own data](docs/your-data.md) explains the columns.\n\n"
        + "".join(f"- [{path.name}](<data/templates/{path.name}>)\n" for path in templates),
    )
    # Each folder of the manual hangs from its first page.
    manual = []
    for path in sorted((pages / "docs").iterdir()):
        first = path / "README.md" if path.name != "inputs" else pages / "docs" / "your-data.md"
        if path.is_dir() and first.is_file():
            below = f"\n```{{toctree}}\n:hidden:\n:glob:\n/docs/{path.name}/*\n```\n"
            write_whole(first, first.read_text(encoding="utf-8") + below)
        if (page := first if path.is_dir() else path).suffix == ".md" and page.is_file():
            manual.append(page.relative_to(pages).as_posix())
    rows = "".join(
        f"### [{lesson.path.stem[:2]} {lesson.title}](notebooks/{lesson.path.name})\n\n"
        f"{''.join(lesson.opening[:1])}\n\n"
        for lesson in lessons
    )
    write_whole(
        pages / "index.md",
        "# Which assets do we repair first, and how sure are we?\n\n"
        "These lessons rebuild published answers to that question, say [which of their numbers "
        "hold](figures/README.md), and let you move the inputs. Nothing needs installing. Begin "
        "with the first, and then take them in any order.\n\n"
        f"## The lessons\n\n{rows}"
        + tree(
            "Lessons", *(f"{x.path.stem[:2]} {x.title} <notebooks/{x.path.name}>" for x in lessons)
        )
        + tree("Evidence and files", "figures/README.md", "data/README.md", "templates.md")
        + tree("Manual", *dict.fromkeys(manual)),
    )


def _run_sphinx(pages: Path, html: Path, strict: bool) -> None:
    trees = pages.parent / "doctrees"
    options = ["--quiet", "--no-color", "--doctree-dir", str(trees), str(pages), str(html)]
    done = subprocess.run([sys.executable, "-m", "sphinx", *options], capture_output=True)
    said = done.stderr.decode(errors="replace").replace(f"{pages}{os.sep}", "").strip()
    if done.returncode or (strict and said):
        raise InputError(f"the site was not built:\n{said}")
    for line in said.splitlines():
        warn(line)
