"""One HTML page for a run or a series, with nothing to fetch."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from riskkit.io import escape_html

if TYPE_CHECKING:
    from riskkit.workbench._execute import Outcome

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>riskkit report</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }}
h1 {{ margin-top: 2.5rem; border-bottom: 2px solid #0072B2; }}
section {{ margin: 2rem 0; max-height: 52rem; overflow: auto; }}
section:has(img) {{ max-height: none; }}
img {{ max-width: 100%; }}
table {{ border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }}
th {{ position: sticky; top: 0; background: #fff; box-shadow: 0 1px #222; }}
th, td {{ padding: 2px 9px; vertical-align: top; }}
tbody tr:nth-child(even) {{ background: #f3f3f3; }}
@media print {{ section {{ max-height: none; overflow: visible; }} }}
</style>
</head>
<body>
{body}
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
    titles = [escape_html(notebook_title(o.notebook, o.record["notebook"])) for o in outcomes]
    links = "".join(f'<li><a href="#run-{k}">{title}</a></li>' for k, title in enumerate(titles))
    chapters = [
        f'<h1 id="run-{k}">{title}</h1>\n{outcome.section}'
        for k, (title, outcome) in enumerate(zip(titles, outcomes, strict=True))
    ]
    contents = f"<ul>{links}</ul>" if len(outcomes) > 1 else ""
    return _PAGE.format(body="\n".join([contents, opening, *chapters]))
