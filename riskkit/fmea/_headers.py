"""Which of a worksheet's columns are its ratings."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

import numpy as np
import pandas as pd

from riskkit.errors import InputError, listing
from riskkit.io import name_key, record, split_unit

FACTORS = ("severity", "occurrence", "detection")
#: The words that name each rating, the plainest first.
_NAMES = {
    "severity": "severity s sev severidad severidade severite gravite gravedad gravita bedeutung",
    "occurrence": "occurrence o occ occur ocurrencia ocorrencia auftreten",
    "detection": "detection d det detect detectability detectable deteccion deteccao entdeckung",
    "rpn": "rpn riskprioritynumber rpz npr",
}
#: These name a rating only where no word above does, as "probability of detection" shows.
_HINTS = {
    "severity": "consequence impact seriousness gravity g",
    "occurrence": "likelihood probability prob frequency freq frequence probabilidad p l f",
}
WORDS = {word: name for name, words in _NAMES.items() for word in words.split()}
HINTS = {word: name for name, words in _HINTS.items() for word in words.split()}
_AFTER_ACTION = re.compile(
    r"\b(revised|rev|new|after|post|residual|result(s|ing)?|final|target|mitigated|optimi[sz]ation)\b"
)
_FILLERS = {"rating", "score", "rank", "ranking", "value", "index", "initial", "before", "pre"}


def _words(header: str) -> list[str]:
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", header))
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def meaning(header: str) -> str | None:
    """The rating that a header names, or ``"rpn"``; None if it names none or several."""
    words = _words(header)
    if "riskpriority" in "".join(words) or any(WORDS.get(word) == "rpn" for word in words):
        return "rpn"
    main = [w for w in words if w not in _FILLERS and not _AFTER_ACTION.fullmatch(w)]
    # A letter counts at the end or in brackets: "Risk analysis S" and "Effect (S)", not "S.No".
    letters = main[-1:] if len(main) < 2 or re.search(r"\b[SOD]\b", header) else []
    letters += [letter.lower() for letter in re.findall(r"\(([SOD])\)", header)]
    if "".join(main) in WORDS:  # written down a narrow column, a letter to a line
        main = letters = ["".join(main)]
    if re.search(r"\b[SO] ?[x×*·/] ?[OD]\b|\bSxO", header):
        return None
    for known in (WORDS, HINTS):
        long = [word for word in known if len(word) > 6]
        spelt = [(get_close_matches(w, long, 1, 0.8) if len(w) > 5 else []) or [w] for w in main]
        found = {known[w] for (w,) in spelt if w in known and (len(w) > 1 or w in letters)}
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def _is_after_action(header: str) -> bool:
    return bool(_AFTER_ACTION.search(" ".join(_words(header))))


def _plainness(header: str) -> tuple[int, int]:
    """Lower is plainer: the rating's own name, then a bare word for it, then a phrase."""
    order, key = [*WORDS, *HINTS], name_key(split_unit(header)[0])
    is_hint = not any(word in WORDS for word in _words(header))
    return (order.index(key) if key in order else len(order) + is_hint), key != name_key(header)


def rating_columns(source: str, numbers: pd.DataFrame, chosen: Collection[str]) -> dict[str, str]:
    """The header of each rating and of any RPN, from each column's `numbers` (NaN for words).

    The user's `chosen` columns stand. Otherwise a rating is a column that is named for it and
    holds numbers, in the first set of them.
    """
    headers = list(numbers)
    named = {name: [h for h in headers if meaning(h) == name] for name in (*FACTORS, "rpn")}
    most = max((numbers[h].count() for each in named.values() for h in each), default=0)
    numeric = {name: [h for h in each if numbers[h].count()] for name, each in named.items()}
    later = _second_set(headers, numeric)
    columns = {}
    for name, candidates in numeric.items():
        own = [h for h in headers if name_key(h) == name and name in map(name_key, chosen)]
        first = [h for h in candidates if h not in later] or candidates * (name != "rpn")
        first = [h for h in first if numbers[h].count() > most / 4] or first
        if own or first:
            columns[name], *rivals = own or sorted(first, key=_plainness)
            for rival in rivals * (name != "rpn"):
                detail = f"column {rival} could also be the {name}, but {columns[name]} is used"
                record(source, "column", f"{detail}; to swap, {_how(name, rival)}", warn=True)
    if chosen and "rpn" not in map(name_key, chosen) and not _gives_rpn(numbers, columns):
        columns.pop("rpn", None)  # it belongs to the ratings that the user passed over
    _add_by_rpn(numbers, columns)
    for name in FACTORS[:2]:
        if name not in columns and not named[name]:
            raise InputError(
                f"{source}: no column {name!r} among {listing(headers, 30)}; say which it is with "
                f"read_as columns={{{name!r}: header or letter}}"
            )
        columns.setdefault(name, next(iter(named[name]), ""))  # its cells will be refused
    _account(source, numbers, columns, [] if chosen else later, named["detection"])
    return columns


def _second_set(headers: list[str], numeric: dict[str, list[str]]) -> list[str]:
    """Ratings after action: marked as such, or standing again once the first set is complete."""
    marked = [h for each in numeric.values() for h in each if _is_after_action(h)]
    plain = {name: [h for h in each if h not in marked] for name, each in numeric.items()}
    end = max((headers.index(plain[name][0]) for name in FACTORS if plain[name]), default=0)
    again = [[h for h in each[1:] if headers.index(h) > end] for each in plain.values()]
    repeats = [h for each in again for h in each] if sum(map(bool, again[:3])) > 1 else []
    return sorted(marked + repeats, key=headers.index)


def _gives_rpn(numbers: pd.DataFrame, columns: dict[str, str]) -> bool:
    if "rpn" not in columns:
        return False
    product = numbers[[columns[n] for n in FACTORS if n in columns]].prod(axis=1, skipna=False)
    gaps = (product - numbers[columns["rpn"]]).dropna()
    return len(gaps) > 0 and np.isclose(gaps, 0).mean() > 0.8


def _add_by_rpn(numbers: pd.DataFrame, columns: dict[str, str]) -> None:
    """One rating under an unknown header is the column that makes the file's own RPN come out."""
    lacking = [name for name in FACTORS if name not in columns]
    if len(lacking) == 1 and "rpn" in columns and not _gives_rpn(numbers, columns):
        free = [header for header in numbers if header not in columns.values()]
        fits = [header for header in free if _gives_rpn(numbers, columns | {lacking[0]: header})]
        columns.update(zip(lacking, fits[:1], strict=False))


def _account(
    source: str, numbers: pd.DataFrame, columns: dict[str, str], later: list[str], named: list[str]
) -> None:
    used = [columns[name] for name in FACTORS if name in columns]
    for name, header in columns.items():
        record(source, "column", f"{name} is column {header!r}")
    if unused := [header for header in later if header not in columns.values()]:
        detail = f"a second set of ratings ({listing(unused)}) is taken as those after action"
        how = _how(meaning(unused[0]), unused[0])
        remedy = f"; the first set counts. To rank by the second, {how}, and so on"
        record(source, "not used", detail + remedy, warn=not all(map(_is_after_action, unused)))
    if 0 < len(after := [header for header in used if header in later]) < len(used):
        for header in (header for header in after if not header.endswith("(revised)")):
            detail = f"column {header} seems to be after action, unlike the other ratings"
            record(source, "column", f"{detail}; add the present rating", warn=True)
    if "detection" not in columns:
        # A serial number is no rating, nor is a column that the file's own RPN leaves out.
        is_rating = numbers.apply(
            lambda c: (
                c.dropna().between(1, 10).all() and c.count() and not (c.diff()[1:] == 1).all()
            )
        )
        free = [h for h in numbers.columns[is_rating.astype(bool)] if h not in {*used, *later}]
        free = [h for h in (*named, *free) if h != columns.get("rpn")]
        free = [] if _gives_rpn(numbers, columns) else free
        detail = "no detection is rated in numbers, so the RPN is severity × occurrence"
        remedy = f"; if {listing(dict.fromkeys(free), 3)} holds it, " if free else ""
        if free:
            remedy += "rate it in numbers" if free[0] in named else _how("detection", free[0])
        record(source, "default", detail + remedy, warn=bool(free))


def _how(name: str | None, header: str) -> str:
    return f"give read_as columns={{{name!r}: {header!r}}}"
