"""One HTML page for a run or a series, with nothing to fetch."""

import base64
import hashlib
import json
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from riskkit.workbench._execute import Outcome

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{hash}'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}
<script>{script}</script>
</body>
</html>
"""


def notebook_title(content: bytes, otherwise: str) -> str:
    """The notebook's first heading."""
    cells = (cell for cell in json.loads(content)["cells"] if cell["cell_type"] == "markdown")
    lines = (line for cell in cells for line in "".join(cell["source"]).splitlines())
    return next((line[2:].strip() for line in lines if line.startswith("# ")), otherwise)


def report_html(outcomes: "Sequence[Outcome]", opening: str = "") -> str:
    """A chapter for each run, after an `opening` in HTML and, for several, a list of them."""
    titled = [_title_and_body(outcome) for outcome in outcomes]
    links = "".join(f'<li><a href="#run-{k}">{each[0]}</a></li>' for k, each in enumerate(titled))
    contents = f'<ul class="series">{links}</ul>' if len(outcomes) > 1 else ""
    chapters = [
        f'<article id="run-{k}"><h1>{title}</h1>\n{body}\n</article>'
        for k, (title, body) in enumerate(titled)
    ]
    script, style = (
        Path(__file__).with_name(name).read_text("utf-8") for name in ("report.js", "report.css")
    )
    return _PAGE.format(
        hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        title=titled[0][0] if len(titled) == 1 else "riskkit report",
        style=style,
        body="\n".join([contents, f'<div class="opening">{opening}</div>', *chapters]),
        script=script,
    )


def _title_and_body(outcome: "Outcome") -> tuple[str, str]:
    if outcome.section.startswith("<h1>"):
        title, _, body = outcome.section.removeprefix("<h1>").partition("</h1>")
        return title, body
    return escape(notebook_title(outcome.notebook, outcome.record["notebook"])), outcome.section
