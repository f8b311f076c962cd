"""One run's decision paper as HTML: the first screen, the contents, then the parts."""

import re
from collections.abc import Iterable
from html import escape

import pandas as pd

from riskkit.errors import listing
from riskkit.workbench._assumptions import assumptions
from riskkit.workbench._exhibits import Exhibit, TableExhibit
from riskkit.workbench._live_table import table_figure
from riskkit.workbench._map import map_figure
from riskkit.workbench._paper import Paper, capital
from riskkit.workbench._what_if import budget_panel, weights_panel

URGENT = "Urgent, and not funded"
_ON_FIRST_SCREEN = 4  # urgent assets, and caveats
_HEADINGS = {
    "programme": "The programme",
    "ranking": "The ranking",
    "certainty": "How sure we are",
    "inputs": "The inputs",
    "assumptions": "Assumptions",
    "method": "Appendix: the working",
    "paper": "Appendix: the paper reproduced",
}


def chapter_html(paper: Paper) -> str:
    """The run's chapter. It starts with its title, unless that is to be the notebook's."""
    anchor = re.sub(r"\W", "-", paper.record["notebook"])
    bodies = {part: "\n".join(filter(None, blocks)) for part, blocks in _parts(paper).items()}
    headings = _HEADINGS
    if not (bodies["programme"] or bodies["ranking"]):  # the working is then all that there is
        headings = {"method": ""} | _HEADINGS | {"method": "Results"}
    headings = {part: heading for part, heading in headings.items() if bodies[part]}
    links = (f'<li><a href="#{anchor}-{part}">{text}</a></li>' for part, text in headings.items())
    sections = (
        f'<section id="{anchor}-{part}" class="{part}"><h2>{text}</h2>\n{bodies[part]}\n</section>'
        for part, text in headings.items()
    )
    return "\n".join(
        [
            f"<h1>{escape(paper.title)}</h1>" * bool(paper.title) + _first_screen(paper, anchor),
            f'<nav aria-label="Contents"><ol>{"".join(links)}</ol></nav>',
            *sections,
        ]
    )


def _first_screen(paper: Paper, anchor: str) -> str:
    brief, urgent = paper.brief, paper.urgent
    source = f"From {listing(paper.own_files, 4)}." if paper.own_files else ""
    badge = '<b class="badge">Illustrative data</b> ' * paper.illustrative
    figures = "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(str(text))}</dd></div>"
        for label, text in brief.figures.items()
    )
    first, *rest = brief.recommendation or ["The results follow."]
    boxes = []
    if len(urgent):
        table = table_figure(paper, "", urgent.iloc[:_ON_FIRST_SCREEN], role="plain")
        more = _more(len(urgent), f"{anchor}-programme", "the programme")
        boxes.append(f'<div class="unfunded"><h3>{URGENT}{more}</h3>{table}</div>')
    if caveats := paper.caveats:
        more = _more(len(caveats), f"{anchor}-certainty", "how sure we are")
        boxes.append(
            f'<div class="caveats"><h3>Bear in mind{more}</h3>'
            f"{_bullets(caveats[:_ON_FIRST_SCREEN])}</div>"
        )
    return (
        f'<header><p class="source">{badge}{escape(source)}</p>\n'
        f'<p class="advice"><b>{escape(first)}</b> {escape(" ".join(rest))}</p>\n'
        + f'<dl class="figures">{figures}</dl>\n' * bool(figures)
        + f"{''.join(boxes)}</header>"
    )


def _more(count: int, target: str, place: str) -> str:
    if count <= _ON_FIRST_SCREEN:
        return ""
    return f' <a href="#{target}">{count - _ON_FIRST_SCREEN:,} more under “{capital(place)}”</a>'


def _bullets(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>"


def _parts(paper: Paper) -> dict[str, list[str]]:
    urgent = paper.urgent
    parts = {
        part: [_exhibit(paper, each) for each in exhibits if _adds(each, paper)]
        for part, exhibits in paper.parts.items()
        if part in _HEADINGS and not (part == "paper" and paper.own_data)
    }
    programme, ranking = parts["programme"], parts["ranking"]
    all_urgent = ""
    if len(urgent) > _ON_FIRST_SCREEN:
        all_urgent = table_figure(paper, f"{URGENT}.", urgent)
    drawn = map_figure(paper)
    ranking[1:1] = [weights_panel(paper), "" if programme else drawn]
    programme[1:1] = [all_urgent, drawn if programme else "", budget_panel(paper)]
    if caveats := paper.caveats[_ON_FIRST_SCREEN:]:
        parts["certainty"].insert(0, f"<h3>Also bear in mind</h3>{_bullets(caveats)}")
    parts["inputs"].insert(0, _account(paper))
    tables = (table_figure(paper, *each, role="plain") for each in assumptions(paper).items())
    parts["assumptions"] = [*tables, _provenance(paper)]
    return {"paper": []} | parts


def _adds(exhibit: Exhibit, paper: Paper) -> bool:
    """Whether an exhibit tells the reader anything: an empty table or a repeated one does not."""
    if not isinstance(exhibit, TableExhibit) or exhibit in paper.leading:
        return True
    return not (exhibit.table.empty or exhibit.table.equals(paper.urgent))


def _exhibit(paper: Paper, exhibit: Exhibit) -> str:
    if isinstance(exhibit, TableExhibit):
        role = "programme" if exhibit.name == "programme" else "live"
        return table_figure(paper, exhibit.caption, exhibit.table, exhibit.digits, role)
    return exhibit.html()


def _account(paper: Paper) -> str:
    """How each file was read, with what could change the answer first."""
    if not paper.record["account"]:
        return ""
    entries = pd.DataFrame(paper.record["account"])
    entries = entries.sort_values("warning", ascending=False, kind="stable")
    table = pd.DataFrame(
        {
            "file": entries["source"].replace("", "(the settings)"),
            "about": entries["kind"].replace("not used", "left unused"),
            "what was done": entries["detail"],
            "check it": entries["warning"].map({True: "yes", False: ""}),
        }
    )
    caption = "How the files were read."
    if entries["source"].nunique() == 1 and (source := entries["source"].iloc[0]):
        caption, table = f"How {source} was read.", table.drop(columns="file")
    return table_figure(paper, caption, table, role="whole")


def _provenance(paper: Paper) -> str:
    record = paper.record
    return (
        f'<p class="aside">Made by riskkit {escape(record["versions"]["riskkit"])} with the '
        f"notebook {escape(record['notebook'].replace('_', ' '))}. A run's folder also holds every "
        "table in results.xlsx, and in run.json each parameter, version and input's checksum.</p>"
    )
