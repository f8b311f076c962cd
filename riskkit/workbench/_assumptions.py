"""A run's parameters in words, for a reader who has never seen the notebook."""

import re
from typing import Any

import pandas as pd

from riskkit.io import file_of, is_number, money_text, names_files
from riskkit.workbench._paper import Paper, capital

_SHOWN_ELSEWHERE = ("report_title", "currency", "read_as", "scheduler")
_NAME = re.compile(r"\b[a-z]+(_[a-z0-9]+)+\b")
#: In a parameter's comment, what speaks to someone who is typing its value.
_FOR_THE_TYPIST = re.compile(
    r"""[,;:]? *\b(such as|each \[|(one amount|a sum), |or None\b|by default\b).*"""
    r"""|(^|; *)(or |["\[{]|(None|True|False)\b).*|: +".*"""
)


def assumptions(paper: Paper) -> dict[str, pd.DataFrame]:
    """The parameters that have a value: those chosen for this run, then those left as they were."""
    rows: dict[bool, list[tuple[str, str, str]]] = {True: [], False: []}
    for name, value in paper.record["parameters"].items():
        if name in _SHOWN_ELSEWHERE or value in (None, "", [], {}):
            continue
        declared = paper.declared.get(name)
        text = _value(paper, name, value)
        chosen = declared is None or text != _value(paper, name, declared.default)
        meaning = _FOR_THE_TYPIST.sub("", declared.help if declared else "")
        meaning = _NAME.sub(lambda found: paper.words(found[0]), meaning)
        if chosen:
            meaning = re.sub(r",? *(as published|as in the paper|\(our assumption\))", "", meaning)
        rows[chosen].append((capital(paper.words(name)), text, capital(meaning)))
    captions = {True: "Chosen for this run.", False: "Left at the notebook's defaults."}
    columns = ["assumption", "value", "meaning"]
    return {captions[key]: pd.DataFrame(own, columns=columns) for key, own in rows.items() if own}


def _value(paper: Paper, name: str, value: Any) -> str:
    if isinstance(value, dict):
        entries = []
        for key, entry in value.items():
            text = _value(paper, name, entry)
            text = f" ({text})" if isinstance(entry, dict) else f": {text}"
            entries.append(paper.words(str(key)) + text)
        return "; ".join(entries)
    if isinstance(value, list):
        nested = any(isinstance(entry, list | dict) for entry in value) or name == "budget"
        return ("; " if nested else ", ").join(_value(paper, name, entry) for entry in value)
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    if is_number(value):
        if name == "budget":
            return money_text(value, paper.currency)
        return f"{value:,.10g}" if abs(value) >= 10_000 and name != "seed" else f"{value:.10g}"
    if names_files(name):
        return file_of(value).name
    text = str(value)
    names_assets = name in ("must_do", "explain", "asset", "site", "structure", "report_assets")
    is_name = _NAME.fullmatch(text) or ("_" in text and text in paper.known_names)
    return paper.words(text) if is_name and not names_assets else text
