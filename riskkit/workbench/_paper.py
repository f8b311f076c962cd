"""A run as a decision paper: what it says first, and the part in which each exhibit stands."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from riskkit.errors import listing
from riskkit.io import file_of, flat_table, money_text, names_files
from riskkit.notebook import Brief, installed_parameters, written_parameters
from riskkit.workbench._exhibits import PARTS, Exhibit, TableExhibit
from riskkit.workbench._run import Run

_LEADING = 5
_REPRODUCED = re.compile(r"(Table|Figure|Equation)s? \d.* of the paper")
_ABOUT_PAPER = re.compile(r"\b(the paper|published|printed|(Table|Equation) \d)", re.IGNORECASE)
#: The part for an exhibit that names none, by its name.
_USUAL_NAMES = {
    "programme": r"programmes?\b.*|benefit.*|not-planned|unresolved|urgent.*",
    "ranking": r"ranking|reasons|explanation|segments|register|screening|gains",
    "certainty": r"uncertain.*|chance.*|agreement|methods|.*sweep|scenarios|consistency"
    r"|first-place|whole-order|tornado|sobol|percentiles",
    "inputs": r"gaps|criteria",
}
_COLUMN_WORDS = {"beta": "reliability index", "p5": "5th percentile", "p95": "95th percentile"}
_ITEM_NUMBER = re.compile(r"_0\d\d[A-Z]?$")
_MONEY = re.compile(r"((?!.* per )(.* )?(cost|budget)|spend)", re.IGNORECASE)
_ADDS_UP = re.compile(r"(estimated )?cost|benefit|risk removed|closure[ _]days", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Paper:
    """All that the report and the workbook are made from."""

    brief: Brief
    exhibits: list[Exhibit]
    record: dict[str, Any]
    declared: dict[str, Any]

    @property
    def currency(self) -> str:
        return str(self.record["parameters"].get("currency") or "")

    @cached_property
    def own_files(self) -> list[str]:
        """The names of the files that the parameters give in place of the notebook's own."""
        defaults = {name: each.default for name, each in self.declared.items()}
        usual = _file_names(defaults)
        return [name for name in _file_names(self.record["parameters"]) if name not in usual]

    @property
    def own_data(self) -> bool:
        return bool(self.own_files) if self.brief.own_data is None else self.brief.own_data

    @property
    def title(self) -> str:
        """The user's title, or one that says what the run is for. Blank for the notebook's."""
        if given := self.record["parameters"].get("report_title"):
            return str(given)
        if not self.own_data:
            return ""
        if self.table("programme"):
            return "Recommended programme of work"
        return "Ranking by risk" if self.table("ranking") else ""

    @property
    def illustrative(self) -> bool:
        return any(each.illustrative for each in self.leading)

    def table(self, name: str) -> TableExhibit | None:
        return next((each for each in self.tables if each.name == name), None)

    @property
    def tables(self) -> list[TableExhibit]:
        return [each for each in self.exhibits if isinstance(each, TableExhibit)]

    @property
    def leading(self) -> list[TableExhibit]:
        """The tables that hold the answer."""
        named = [each for name in ("ranking", "programme") if (each := self.table(name))]
        return named or [each for each in self.tables if each.compare]

    @cached_property
    def parts(self) -> dict[str, list[Exhibit]]:
        """The exhibits of each part, with any that holds the answer first."""
        leading = self.leading
        answer = min(map(self.exhibits.index, leading), default=0)
        captions = [each.caption for each in self.exhibits[:answer]]
        last = max((k for k, text in enumerate(captions) if _REPRODUCED.match(text)), default=-1)
        parts: dict[str, list[Exhibit]] = {part: [] for part in PARTS}
        for position, each in enumerate(self.exhibits):
            usual = self._usual_part(each, position < last)
            if usual == "certainty" and 0 <= last < position < answer:
                usual = "method"  # it cannot be about an answer that is still to come
            parts[each.part or usual].append(each)
        return {part: sorted(own, key=lambda e: e not in leading) for part, own in parts.items()}

    def _usual_part(self, exhibit: Exhibit, amid_reproduction: bool) -> str:
        if exhibit in self.leading:
            return "programme" if exhibit.name == "programme" else "ranking"
        worked_on_own_data = self.own_data and exhibit.caption.startswith("After ")
        if amid_reproduction or (_ABOUT_PAPER.search(exhibit.caption) and not worked_on_own_data):
            return "paper"
        if self.own_data and exhibit.illustrative and self.leading and not self.illustrative:
            return "notebook"  # an invented example beside real results
        usual = (part for part, names in _USUAL_NAMES.items() if re.fullmatch(names, exhibit.name))
        return next(usual, "method")

    @property
    def caveats(self) -> list[str]:
        """The brief's caveats, then the run's notes that they do not repeat."""
        said = " ".join(self.brief.caveats).casefold()
        notes = (note.removeprefix("Note: ") for note in self.record["notes"])
        fresh = (sentence(note) for note in notes if note.casefold().rstrip(".") not in said)
        return [self.prose(text) for text in (*self.brief.caveats, *fresh)]

    @property
    def urgent(self) -> pd.DataFrame:
        return pd.DataFrame() if self.brief.urgent is None else flat_table(self.brief.urgent)

    @cached_property
    def funded(self) -> set[str]:
        if self.brief.programme is not None:
            return set(assets_of(self.brief.programme.works))
        return set(assets_of(table.table)) if (table := self.table("programme")) else set()

    def words(self, name: str) -> str:
        """The name of a column, a criterion or a parameter in words."""
        if given := self.brief.names.get(name) or _COLUMN_WORDS.get(name):
            return given
        if "_" in name and name.isupper():  # a database's name, such as DECK_COND_058
            name = re.sub("[A-Z]{4,}", lambda word: word[0].lower(), _ITEM_NUMBER.sub("", name))
        return re.sub(r"\bid\b", "ID", name.replace("_", " "))

    def prose(self, text: str) -> str:
        """Text with the names of columns in words. A parameter's stays, to be typed."""

        def reworded(name: re.Match[str]) -> str:
            known = name[0] in self.known_names and name[0] not in self.declared
            return self.words(name[0]) if known else name[0]

        return re.sub(r"\b\w+_\w+\b(?!\.\w)", reworded, text) if "_" in text else text

    def heading(self, column: str, cells: pd.Series) -> str:
        brief, words = self.brief, capital(self.words(column))
        if words == "Benefit":
            return capital(brief.benefit_name) + (" (%)" if brief.benefit_total == 100 else "")
        money = self.currency and _MONEY.fullmatch(words) and pd.api.types.is_numeric_dtype(cells)
        return f"{words}\N{NO-BREAK SPACE}({self.currency})" if money else words

    @cached_property
    def known_names(self) -> set[str]:
        """Names that are put in words when a cell holds one. An asset's name never is."""
        columns = (column for each in self.tables for column in each.table.columns)
        return {name for name in (*columns, *self.declared) if "_" in name} | {*self.brief.names}


def gather(run: Run, record: dict[str, Any]) -> Paper:
    """The paper for a run, in its kernel. Without a brief, its tables say what they can."""
    notebook = Path(f"{record['notebook']}.ipynb")
    written = written_parameters(notebook) if notebook.is_file() else {}
    declared = written | installed_parameters(notebook.stem)
    paper = Paper(run._brief, list(run._exhibits.values()), record, declared)
    return paper if run._brief.recommendation else replace(paper, brief=_plain_brief(paper))


def _plain_brief(paper: Paper) -> Brief:
    advice, figures, urgent = [], {}, None
    programme, ranking = paper.table("programme"), paper.table("ranking")
    if programme and pd.api.types.is_numeric_dtype(programme.table.get("cost")):
        count = len(paper.funded)
        spend = money_text(float(programme.table["cost"].sum()), paper.currency)
        advice.append(f"The programme funds work on {count:,} asset{'s' * (count != 1)}.")
        budget = pd.to_numeric(pd.Series(paper.record["parameters"].get("budget")), errors="coerce")
        if budget.notna().any():
            figures["Budget"] = money_text(float(budget.sum()), paper.currency)
        figures |= {"Spend": spend, "Assets funded": f"{count:,}"}
    if ranking and pd.api.types.is_numeric_dtype(ranking.table.get("rank")):
        ranked = ranking.table.dropna(subset="rank").sort_values("rank", kind="stable")
        names = assets_of(ranked)
        if len(ranked):
            first = listing(names[:3])
            advice.append(f"Of the {len(ranked):,} that are ranked, the order begins: {first}.")
        if programme:
            places = ranked[["rank"]].set_axis(pd.Index(names, name="asset")).iloc[:_LEADING]
            urgent = places[~places.index.isin(paper.funded)]
    given = paper.brief
    urgent = urgent if given.urgent is None else given.urgent
    return replace(given, recommendation=advice, figures=given.figures or figures, urgent=urgent)


def _file_names(parameters: dict[str, Any]) -> list[str]:
    values = (value for name, value in parameters.items() if names_files(name))
    files = (file for value in values for file in (value if isinstance(value, list) else [value]))
    return list(dict.fromkeys(file_of(f).name for f in files if f and isinstance(f, str)))


def assets_of(table: pd.DataFrame) -> list[str]:
    """The asset of each row: from the column of that name, or else from the first."""
    if table.empty:
        return []
    column = list(table.columns).index("asset") if "asset" in table.columns else 0
    return [str(name) for name in table.iloc[:, column]]


def totals_of(table: pd.DataFrame) -> list[float | None]:
    """For each column of a programme, its sum if that means something."""
    return [
        float(cells.sum())
        if _ADDS_UP.fullmatch(str(name)) and cells.dtype.kind in "iuf" and cells.notna().any()
        else None
        for name, cells in table.items()
    ]


def capital(text: str) -> str:
    """Text with a capital, unless it starts with a file's name, a symbol or a word such as pH."""
    return text[0].upper() + text[1:] if re.match(r"[a-z][a-z'-]*([\s,:;]|$)", text) else text


def sentence(text: str) -> str:
    return capital(text) + "." * (not text.endswith((".", "?", "!")))
