"""The ledger as people read it: in figures/README.md, the report and the terminal."""

import re
from collections.abc import Mapping
from io import BytesIO

import pandas as pd

from riskkit.io import shown_cells, table_html
from riskkit.notebook import STATUSES

COLUMNS = ["study", "item", "claim", "published", "recomputed", "tolerance", "status", "note"]
_DIFFERENCE = ["item", "claim", "published", "recomputed", "note"]


def read_own_csv(content: bytes) -> pd.DataFrame:
    """A CSV file that a run wrote, as text, without the apostrophes that guard formulas."""
    table = pd.read_csv(BytesIO(content), dtype=str, keep_default_na=False, encoding="utf-8-sig")
    return table.replace(r"^'(?=\s*[=+\-@])", "", regex=True)


def counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """How many claims of each study have each status."""
    table = pd.crosstab(ledger["study"], ledger["status"])
    table = table.reindex(index=ledger["study"].unique(), columns=list(STATUSES), fill_value=0)
    table.loc["all"] = table.sum()
    return table.rename_axis(index="study", columns=None)


def broken_claims(claims: pd.DataFrame) -> list[str]:
    """A line for each claim that lacks its expected status."""
    broken = claims[claims["status"] != claims["expected"]]
    return [
        f"{row.study}, {row.item}, {row.claim}: expected {row.expected}, found {row.status} "
        f"(published {row.published}, recomputed {row.recomputed or 'nothing'})"
        for row in broken.itertuples()
    ]


def ledger_html(ledger: pd.DataFrame) -> str:
    meanings = " ".join(f"<b>{status}</b>: {meaning}." for status, meaning in STATUSES.items())
    differences = ledger.loc[ledger["status"] == "differs", ["study", *_DIFFERENCE]]
    return (
        f"<h1>Which numbers hold</h1>\n{table_html(shown_cells(counts(ledger), 0))}\n"
        f"<p>{meanings}</p>\n<section><p><b>The differences.</b></p>\n"
        f"{table_html(shown_cells(differences, 0))}</section>\n"
        f"<details><summary>All {len(ledger)} claims</summary>\n"
        f"<section>{table_html(shown_cells(ledger, 0))}</section></details>"
    )


def ledger_markdown(
    ledger: pd.DataFrame, contents: Mapping[str, pd.DataFrame], titles: Mapping[str, str]
) -> str:
    """Per paper: what differs, was inferred or is missing, and its tables and figures."""
    parts = [
        "# Which numbers hold",
        "`riskkit reproduce` writes this page and everything beside it. "
        "[claims.csv](claims.csv) has every claim with its tolerance.",
        _markdown_table(counts(ledger).reset_index()),
        _markdown_table(pd.DataFrame(STATUSES.items(), columns=["status", "meaning"])),
    ]
    remaining = dict(contents)
    for study, claims in ledger.groupby("study", sort=False):
        parts += [f"## {study.capitalize()}", *_findings(claims)]
        for name in [name for name in remaining if study.rstrip("s") in name]:
            parts += _outputs(name, titles[name], remaining.pop(name))
    others = [part for name in remaining for part in _outputs(name, titles[name], remaining[name])]
    return "\n\n".join([*parts, *(["## Other notebooks", *others] if others else [])]) + "\n"


def _findings(claims: pd.DataFrame) -> list[str]:
    parts = []
    if len(differences := claims[claims["status"] == "differs"]):
        parts += ["### What differs", _markdown_table(differences[_DIFFERENCE])]
    headings = {"reconstructed": "What we inferred", "unpublished": "What cannot be checked"}
    for status, heading in headings.items():
        if len(chosen := claims[claims["status"] == status]):
            notes = chosen.groupby(["item", "note"], sort=False)["claim"].agg(
                lambda names: names.iloc[0] if len(names) == 1 else f"{len(names)} claims"
            )
            table = notes.reset_index()[["item", "claim", "note"]]
            parts += [f"### {heading}", _markdown_table(table)]
    return parts


def _outputs(notebook: str, title: str, contents: pd.DataFrame) -> list[str]:
    lines = [
        f"- [{row.file}]({notebook}/{row.file}): {_escaped(row.caption)}"
        for row in contents.itertuples()
    ]
    heading = f"### Tables and figures: [{_escaped(title)}](../notebooks/{notebook}.ipynb)"
    return [heading, "\n".join(lines)] if lines else []


def _markdown_table(table: pd.DataFrame) -> str:
    rows = [list(table.columns), *table.to_numpy().tolist()]
    header, *body = (f"| {' | '.join(map(_escaped, row))} |" for row in rows)
    return "\n".join([header, "|" + " --- |" * table.shape[1], *body])


def _escaped(text: object) -> str:
    return re.sub(r"([\\`*_<>|$\[\]])", r"\\\1", " ".join(str(text).split()))
