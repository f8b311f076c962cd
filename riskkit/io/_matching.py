"""Which header is which expected column, in what unit, and the account of the others."""

import re
from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING

from riskkit.errors import InputError, listing, unknown_name
from riskkit.io._account import record
from riskkit.io._headers import name_key, split_unit
from riskkit.io._layout import Layout
from riskkit.io._numbers import is_missing, is_number
from riskkit.io._units import factor, is_known, is_multiplier, is_unit, says_per_cent

if TYPE_CHECKING:
    from riskkit.io._columns import Column

FRACTION = "fraction"
TRUTH = dict.fromkeys(["true", "yes", "y", "1", "x", "t", "ja", "wahr", "oui", "vrai"], True)
TRUTH |= dict.fromkeys(["false", "no", "n", "0", "f", "nein", "falsch", "non", "faux"], False)

_PROSE = re.compile("note|comment|remark|description|name|label|source|title")
_CELLS_SAMPLED = 200


def match_headers(layout: Layout, columns: Sequence["Column"]) -> dict[str, str]:
    """The header of each column. Own names win over aliases, and exact over loose matches."""
    free, headers = list(layout.columns), {}
    spellings: tuple[Callable[[str], str], ...] = (
        str,
        name_key,
        lambda h: name_key(split_unit(h)[0]),
    )
    attempts = [(c, c.name, spell) for spell in spellings for c in columns]
    attempts += [(c, alias, spell) for spell in spellings for c in columns for alias in c.aliases]
    attempts += [
        (c, name, spell)
        for spell in (_in_brackets, _before_unit)
        for c in columns
        for name in (c.name, *c.aliases)
    ]
    for column, name, spell in attempts:
        if column.name in headers:
            continue
        key = name if spell is str else name_key(name)
        found = [header for header in free if spell(header) == key]
        if len(found) > 1:
            raise InputError(
                f"{layout.source}: {listing(found)} could each be {column.name!r}; say which, as "
                f"in read_as columns {{{column.name}: {found[0]}}}"
            )
        if found:
            headers[column.name] = found[0]
            free.remove(found[0])
            if spell is _in_brackets:
                symbol = split_unit(found[0])[1]
                layout.units[found[0]] = layout.units[found[0]].removesuffix(symbol)
            elif spell is _before_unit:
                layout.units[found[0]] = layout.units[found[0]] or re.split("[_ ]", found[0])[-1]
    for column in (column for column in columns if column.name not in headers):
        if column.required:
            raise InputError(
                f"{layout.source}: no column {column.name!r} among {listing(layout.columns, 30)}; "
                f"if it has another name, give read_as columns {{{column.name}: its header}}"
            )
        _check_not_misspelt(layout, free, column)
    return headers


def _in_brackets(header: str) -> str:
    """The ru of "pore pressure ratio (ru)"."""
    symbol = split_unit(header)[1]
    return name_key(symbol) if len(symbol) > 1 and not is_unit(symbol) else ""


def _before_unit(header: str) -> str:
    """The height of "height_ft"."""
    found = re.fullmatch(r"(.+)[_ ]([^_ ]+)", header)
    has_unit = found and found[2] not in ("year", "day") and is_unit(found[2])
    return name_key(found[1]) if found and has_unit else ""


def _check_not_misspelt(layout: Layout, free: list[str], column: "Column") -> None:
    """An optional column with a slip in its name would take its default."""
    key = name_key(column.name)
    near = {name_key(name): name for name in free if abs(len(name_key(name)) - len(key)) <= 1}
    if len(key) > 5 and (slips := get_close_matches(key, near, n=1, cutoff=0.87)):
        raise InputError(
            f"{layout.source}: is column {near[slips[0]]!r} meant to be {column.name!r}? "
            "Correct it, or name it in read_as columns or ignore"
        )


def scale_of(layout: Layout, header: str, column: "Column") -> float:
    """What takes a column from the unit that the file states to the one that is expected."""
    group = layout.groups.get(header, "")
    stated = layout.units[header]
    is_share = column.unit == FRACTION or (column.maximum == 1 and not column.unit)
    if is_share and column.is_numeric and says_per_cent(f"{header} {stated}"):
        record(layout.source, "column", f"{header}: in per cent, so divided by 100")
        return 0.01
    wanted = "" if is_share else column.unit
    if not wanted and is_known(stated) and is_known(ending := column.name.partition("_")[2]):
        wanted = ending  # closure_days
    if not stated:
        _check_group(layout, header, split_unit(group)[1] or group, wanted)
        return 1
    if not wanted:
        if is_multiplier(stated):
            detail = f"{header}: the values are read as they stand, and not in {stated}"
            advice = "write them out in full; or, if they are right, give read_as units '-'"
            record(layout.source, "column", f"{detail}; {advice}", warn=True)
        return 1
    size = factor(stated, wanted)
    if size is None or (size != 1 and not column.is_numeric):
        raise InputError(
            f"{layout.source}, column {header}: values must be in {wanted}, not {stated}; if "
            "they are, say so in read_as units"
        )
    converted = f", converted to {wanted}" if size != 1 else ""
    record(layout.source, "column", f"{header}: in {stated}{converted}")
    return size


def _check_group(layout: Layout, header: str, above: str, wanted: str) -> None:
    """A unit in the row above the names may hold for a column, or only for its neighbours."""
    if factor(above, wanted) not in (None, 1):
        detail = f"{header}: read in {wanted}, although the row above the names says {above}"
        advice = f"say which in read_as units, as {{{header}: {above}}}"
        record(layout.source, "column", f"{detail}; {advice}", warn=True)


def account_for_columns(
    layout: Layout,
    columns: Sequence["Column"],
    headers: dict[str, str],
    known: Collection[str] | None,
) -> None:
    """Record the columns used, those not used, and the defaults. `known` are read elsewhere."""
    source, absent = layout.source, [column for column in columns if column.name not in headers]
    used = [
        name if header == name else f"{name} from {header!r}" for name, header in headers.items()
    ]
    record(source, "column", f"used: {listing(used, 40)}")
    if absent:
        defaults = (c.name if c.default is None else f"{c.name} ({c.default})" for c in absent)
        record(
            source,
            "default",
            f"not in the file, so left at their defaults: {listing(defaults, 40)}",
        )
    keys = {name_key(name) for name in known or ()}
    spare = [
        header
        for header in layout.columns
        if header not in headers.values()
        and not keys & {name_key(header), name_key(split_unit(header)[0])}
    ]
    if known is None:
        spare = [h for h in spare if any(_words(h) & _words(column.name) for column in absent)]
    elif spare:
        for name in (name for name in layout.renamed if name in spare):
            expected = [*(column.name for column in columns), *known]
            raise InputError(f"{source}, read_as columns: {unknown_name('column', name, expected)}")
        record(source, "not used", listing(spare, 40))
    if pairs := [(h, c.name) for h in spare for c in absent if _could_be(layout, h, c)]:
        names, wanted = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
        detail = (
            f"{listing(map(repr, names), 5)} {'are' if names[1:] else 'is'} not used, while "
            f"defaults are taken for {listing(wanted, 12)}. If a column is one of those, give "
            "read_as columns {that name: your header}; if not, list it in read_as ignore"
        )
        record(source, "default", detail, warn=True)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", name.casefold()))


def _could_be(layout: Layout, header: str, column: "Column") -> bool:
    """Whether what an unused column holds could be what an absent one should."""
    cells = [cell for cell in layout.columns[header] if not is_missing(cell)][:_CELLS_SAMPLED]
    if not cells or _PROSE.search(column.name):
        return False
    if column.kind == "boolean":
        return any(name_key(cell) in TRUTH for cell in cells)
    if column.is_numeric:
        return any(
            is_number(cell) or re.match(r"\W?\d[\d.,]* ?[^\d\s]{0,6}$", cell) for cell in cells
        )
    wordy = not _PROSE.search(header.casefold()) and not all(map(is_number, cells))
    return wordy or bool(_words(header) & _words(column.name))
