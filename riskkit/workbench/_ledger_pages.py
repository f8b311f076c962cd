"""The ledger as people read it: in figures/README.md, the report and the terminal."""

import re
from collections.abc import Mapping
from io import BytesIO

import pandas as pd

from riskkit.io import shown_cells, table_html
from riskkit.notebook import MATTERS, STATUSES, read_readings, verdicts

COLUMNS = ["study", "item", "claim", "published", "recomputed", "tolerance", "status", "note"]
COLUMNS += ["kind", "rests_on", "matters", "source"]
#: Among a run's files. A notebook may have a table of its own called conclusions.
CONCLUSIONS_FILE = "paper-conclusions.csv"
_DIFFERENCE = ["item", "claim", "published", "recomputed", "note"]
_VERDICTS = (
    "A reading is something that we inferred, because the paper leaves it unsaid or says it two "
    "ways. Each conclusion is tested as we read the paper, and again under every other reading; "
    "it hangs on those that turn the verdict, or that leave it impossible to check. Our copies of "
    "the papers lack their figures, so a gap may be ours and not the authors'."
)
_COUNTS = (
    "Only distinct results are counted, not inputs, repeats or statements. Most are cells of "
    "tables, so the counts do not score the papers."
)


def read_own_csv(content: bytes) -> pd.DataFrame:
    """A CSV file that a run wrote, as text, without the apostrophes that guard formulas."""
    table = pd.read_csv(BytesIO(content), dtype=str, keep_default_na=False, encoding="utf-8-sig")
    return table.replace(r"^'(?=\s*[=+\-@])", "", regex=True)


def counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """How many distinct results of each study have each status."""
    results = ledger[ledger["kind"] == "result"]
    table = pd.crosstab(results["study"], results["status"])
    studies = ledger.loc[ledger["kind"] != "", "study"].unique()
    table = table.reindex(index=studies, columns=list(STATUSES), fill_value=0)
    table.loc["all"] = table.sum()
    return table.rename_axis(index="study", columns=None)


def differences(ledger: pd.DataFrame) -> pd.DataFrame:
    """The claims that differ, from those that bear on a conclusion to the cosmetic."""
    table = ledger.loc[ledger["status"] == "differs", ["study", *_DIFFERENCE, "matters"]]
    weight = table["matters"].map(lambda word: MATTERS.index(word or "number"))
    return table.iloc[weight.to_numpy().argsort(kind="stable")].reset_index(drop=True)


def broken_claims(claims: pd.DataFrame) -> list[str]:
    """A line for each claim that lacks its expected status."""
    broken = claims[claims["status"] != claims["expected"]]
    return [
        f"{row.study}, {row.item}, {row.claim}: expected {row.expected}, found {row.status} "
        f"(published {row.published}, recomputed {row.recomputed or 'nothing'})"
        for row in broken.itertuples()
    ]


def broken_conclusions(conclusions: pd.DataFrame) -> list[str]:
    return [
        f"{row.study}, {row.conclusion}: expected {row.expected}, found {row.holds}. {row.finding}"
        for row in conclusions[conclusions["holds"] != conclusions["expected"]].itertuples()
    ]


def verdict_lines(conclusions: pd.DataFrame) -> list[str]:
    """For the terminal."""
    lines = []
    for study, table in verdicts(conclusions).groupby("study", sort=False):
        lines.append(f"{study}: whether each conclusion holds")
        for _, conclusion, holds, hangs_on, _ in table.to_numpy():
            lines += [f"  {holds:<4}{conclusion}", f"        hangs on {hangs_on}"]
    return lines


def ledger_html(ledger: pd.DataFrame, conclusions: pd.DataFrame) -> str:
    def section(table: pd.DataFrame) -> str:
        return f"<section>{table_html(shown_cells(table, 0))}</section>\n"

    def folded(summary: str, table: pd.DataFrame) -> str:
        return f"<details><summary>{summary}</summary>\n{section(table)}</details>\n"

    meanings = " ".join(f"<b>{status}</b>: {meaning}." for status, meaning in STATUSES.items())
    found = differences(ledger)
    cosmetic = found["matters"] == "cosmetic"
    return (
        "<h1>Which numbers hold</h1>\n"
        + (f"<p>{_VERDICTS}</p>\n{section(verdicts(conclusions))}" if len(conclusions) else "")
        + f"<p><b>The differences that matter.</b></p>\n{section(_merged(found[~cosmetic]))}"
        + folded(f"{cosmetic.sum()} cosmetic differences", found[cosmetic])
        + f"<p>{_COUNTS} {meanings}</p>\n{section(counts(ledger))}"
        + folded(f"All {len(ledger)} claims", ledger)
    )


def ledger_markdown(
    ledger: pd.DataFrame,
    conclusions: pd.DataFrame,
    contents: Mapping[str, pd.DataFrame],
    titles: Mapping[str, str],
) -> str:
    """Conclusions, the differences that matter and counts; then each paper's details and files."""
    parts = [
        "# Which numbers hold",
        "`riskkit reproduce` writes this page and everything beside it. "
        "[conclusions.csv](conclusions.csv) has every conclusion under every reading, and "
        "[claims.csv](claims.csv) every claim with its tolerance.",
    ]
    if len(conclusions):
        parts += ["## The conclusions", _VERDICTS, _markdown_table(verdicts(conclusions))]
    found = differences(ledger)
    if len(weighty := found[found["matters"] != "cosmetic"]):
        parts += ["## The differences that matter", _markdown_table(_merged(weighty))]
    parts += [
        "## The counts",
        _COUNTS,
        _markdown_table(counts(ledger).reset_index()),
        _markdown_table(pd.DataFrame(STATUSES.items(), columns=["status", "meaning"])),
    ]
    remaining = dict(contents)
    for study, claims in ledger.groupby("study", sort=False):
        parts += [f"## {study.capitalize()}", *_readings(study, claims), *_details(claims)]
        for name in [name for name in remaining if study.rstrip("s") in name]:
            parts += _outputs(name, titles[name], remaining.pop(name))
    others = [part for name in remaining for part in _outputs(name, titles[name], remaining[name])]
    return "\n\n".join([*parts, *(["## Other notebooks", *others] if others else [])]) + "\n"


def _merged(table: pd.DataFrame) -> pd.DataFrame:
    """Claims of one item that share a note, as the first of them."""
    keys = ["study", "item", "note"]
    others = table.groupby(keys)["claim"].transform("size") - 1
    more = others.map(lambda count: f", and {count} more" if count else "").astype(str)
    return table.assign(claim=table["claim"].astype(str) + more).drop_duplicates(keys)


def _readings(study: str, claims: pd.DataFrame) -> list[str]:
    rows, resting = [], claims["rests_on"].str.split("; ").explode().value_counts()
    for name, each in read_readings(study).groupby("reading", sort=False):
        ours = each.iloc[0]
        names = each["alternative"] + each["literal"].map({True: " (literal)", False: ""})
        fit = f"{ours['free_values']:g} for {ours['matched']:g}".replace("nan for nan", "")
        others = "; ".join(names.iloc[1:])
        rows.append((name, names.iloc[0], others, resting.get(name, 0), fit, ours["note"]))
    columns = ["reading", "ours", "others", "rows it moves", "free values for matched", "note"]
    table = pd.DataFrame(rows, columns=columns)
    return ["### What we inferred", _markdown_table(table)] if rows else []


def _details(claims: pd.DataFrame) -> list[str]:
    status = claims["status"]
    folds = {
        "Cosmetic differences": claims["matters"] == "cosmetic",
        "Matches within a tolerance of our own": (status != "differs")
        & claims["note"].str.contains("The tolerance is ours"),
        "Matches that rest on an inference with no listed reading": (status == "reconstructed")
        & (claims["rests_on"] == ""),
        "What cannot be checked": status == "unpublished",
    }
    return [
        f"<details><summary>{heading} ({chosen.sum()})</summary>\n\n"
        f"{_markdown_table(claims.loc[chosen, _DIFFERENCE])}\n\n</details>"
        for heading, chosen in folds.items()
        if chosen.any()
    ]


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
