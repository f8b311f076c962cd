"""What `riskkit serve` shows: a front page, and each lesson's explorers without their code."""

import json
import re
from pathlib import Path
from typing import Any

from riskkit.io import escape_html, write_whole
from riskkit.workbench._course.lessons import Cell, Lesson, is_explorer, markdown, source

TEMPLATE = "riskkit"
_FRONT = """<!doctype html><html lang="en"><meta charset="utf-8"><title>riskkit</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(18rem, 1fr)); gap: 1rem }
a { color: inherit; text-decoration: none; border: 1px solid #ccc; border-radius: 6px }
a { padding: 0 1rem; font-size: 0.9rem } a:hover, a:focus { border-color: #0072b2 }
h2 { color: #0072b2; font-size: 1.05rem }
</style><h1>Which assets do we repair first, and how sure are we?</h1>
<p>Each page asks a question and gives you pictures to drag. None needs any code, and what you
change is yours alone. A page can take some seconds to open.</p><main>CARDS</main></html>"""


def write_pages(lessons: list[Lesson], pages: Path, jupyter_path: Path) -> None:
    """A notebook in `pages` for each lesson, and a template with the front page for voila."""
    for number, lesson in enumerate(lessons):
        around = lessons[max(number - 1, 0) : number], lessons[number + 1 : number + 2]
        write_whole(pages / lesson.path.name, json.dumps(_page(lesson, _navigation(*around))))
    cards = "".join(
        f'<a href="/voila/render/{escape_html(each.path.name)}">'
        f"<h2>{each.path.stem[:2]} {escape_html(each.title)}</h2>"
        f"<p>{escape_html(_unlinked(''.join(each.opening[:1])).replace('*', ''))}</p></a>"
        for each in lessons
    )
    template = jupyter_path / "voila" / "templates" / TEMPLATE
    write_whole(template / "conf.json", json.dumps({"base_template": "lab"}))
    front = _FRONT.replace("CARDS", cards.replace("{", "&#123;"))  # a title is not Jinja
    write_whole(template / "tree-lab.html", front)


def _page(lesson: Lesson, navigation: Cell) -> dict[str, Any]:
    cells = [navigation, markdown(_unlinked("\n\n".join([f"# {lesson.title}", *lesson.opening])))]
    cells.append(_code(f"import os\nos.chdir({str(lesson.path.parent)!r})"))
    for cell in lesson.explorer_cells:
        if cell["cell_type"] != "code":
            cells.append(markdown(_unlinked(re.sub(r"(?s).*## Explore\b", "", source(cell)))))
        else:
            cells.append(_code(source(cell) if is_explorer(cell) else f"%%capture\n{source(cell)}"))
    if exercises := lesson.exercises:
        numbered = (re.sub(r"\d+", str(k), each, count=1) for k, each in enumerate(exercises, 1))
        cells.append(markdown(_unlinked("\n\n".join(["## Exercises", *numbered]))))
    cells = [cell | {"id": f"cell-{k}"} for k, cell in enumerate([*cells, navigation])]
    about = lesson.notebook["metadata"] | {"title": lesson.title}
    return lesson.notebook | {"cells": cells, "metadata": about, "nbformat_minor": 5}


def _navigation(before: list[Lesson], after: list[Lesson]) -> Cell:
    links = [("/", "All pages")]
    links += [(f"/voila/render/{each.path.name}", f"Previous: {each.title}") for each in before]
    links += [(f"/voila/render/{each.path.name}", f"Next: {each.title}") for each in after]
    return markdown(
        " &nbsp;·&nbsp; ".join(
            f'<a href="{escape_html(address)}" target="_self">{escape_html(words)}</a>'
            for address, words in links
        )
    )


def _unlinked(text: str) -> str:
    """The manual and the rest of the notebook are not served, so a link keeps only its words."""
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text)


def _code(text: str) -> Cell:
    empty: Cell = {"metadata": {}, "outputs": [], "execution_count": None}
    return {"cell_type": "code", "source": text, **empty}
