"""The site checklist: which events of the tree can occur at each site."""

from collections.abc import Mapping
from dataclasses import replace

from riskkit.errors import InputError, listing, located, unknown_name
from riskkit.faulttree import FaultTree
from riskkit.io import Column, cell_text, held_back, read_columns, record
from riskkit.studies.drainage._sites import EVENT, Site

_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "✓", "✔", "√"], True)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "✗", "✘", "-", "–", "—", "n/a"], False)
_DESCRIPTIONS = ("label", "category")


def apply_checklist(file: str, tree: FaultTree, sites: Mapping[str, Site]) -> dict[str, Site]:
    """The sites without the events that are answered no. With no `sites`, its columns name them."""
    names = list(sites) or _answered_columns(file)
    columns = [replace(EVENT, unique=True), *(Column(name, blanks=True) for name in names)]
    rows = read_columns(file, columns, known=_DESCRIPTIONS)
    source, headers = rows.attrs["source"], rows.attrs["headers"].values()
    if others := [name for name in _answered_columns(file) if name not in headers]:
        raise InputError(
            f"{source}: {listing(others)} has answers but no rates; give it some, or list it in "
            "read_as ignore"
        )
    if not names:
        raise InputError(f"{source} has no answers; write yes or no in a column for each site")
    sites, unrated = {name: sites.get(name, Site({})) for name in names}, []
    rates = {name: dict(site.rates) for name, site in sites.items()}
    for row, event, *cells in rows.itertuples():
        with located(f"{source}, row {row}"):
            if event not in tree.events:
                raise unknown_name("event", event, tree.events)
            for name, cell in zip(names, cells, strict=True):
                if not cell:
                    continue
                if isinstance(tree.events[event], bool):
                    raise InputError(f"{event} is a house event, which the tree sets")
                if cell.casefold() not in _ANSWERS:  # x is a tick to some, and a cross to others
                    raise InputError(f"write yes or no for {name}, not {cell!r}")
                if not _ANSWERS[cell.casefold()]:
                    rates[name][event] = None
                elif not sites[name].has(event, tree):
                    unrated.append(f"{event} at {name}")
    if unrated:
        detail = (
            f"ticked, but with no frequency and so left out: {listing(unrated)}. The chance of "
            "failure may be too low until each has one"
        )
        record(source, "row", detail, warn=True)
    return {name: replace(site, rates=rates[name]) for name, site in sites.items()}


def _answered_columns(file: str) -> list[str]:
    with held_back():
        rows = read_columns(file, [EVENT], keep_others=True)
    return [
        str(name)
        for name, cells in rows.drop(columns="event").items()
        if any(cell_text(cell).casefold() in _ANSWERS for cell in cells.dropna().tolist())
    ]
