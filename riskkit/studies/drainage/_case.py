"""A tree and the sites that it is applied to, read once for as long as the files stay the same."""

from dataclasses import dataclass, replace

from riskkit.errors import InputError, listing, unknown_name
from riskkit.faulttree import FaultTree, read_open_psa, read_tree
from riskkit.io import Column, cached_reader, file_of
from riskkit.studies.drainage._checklist import apply_checklist
from riskkit.studies.drainage._sites import EVENT, Site, read_sites, with_column_first

NO_SITE = "the modelled site"
_HOURS_IN_A_YEAR = 8760


@dataclass(frozen=True)
class Case:
    """`unrated` are the events below `gate` that have no value anywhere, and are set to False."""

    whole_tree: FaultTree
    tree: FaultTree
    gate: str
    sites: dict[str, Site]
    unrated: list[str]


@cached_reader
def read_model(files: tuple[str, ...], years: float) -> FaultTree:
    if files and all(file_of(file).suffix.lower() == ".xml" for file in files):
        return read_open_psa(*files, mission_time=_HOURS_IN_A_YEAR * years)
    if len(files) not in (1, 2):
        raise InputError("parameter tree_files takes gates and events, a workbook, or XML files")
    ordered = with_column_first(files, Column("inputs", aliases=("formula", "children")))
    return read_tree(ordered[0], ordered[1] if ordered[1:] else None, mission_time=years)


@cached_reader
def read_case(
    tree_files: tuple[str, ...],
    site_files: tuple[str, ...],
    gate: str | None,
    years: float,
    checklist_file: str | None = None,
) -> Case:
    tree = read_model(tree_files, years)
    if gate is not None and gate not in tree.gates:
        raise unknown_name("gate", gate, tree.gates)
    if not site_files:
        sites = apply_checklist(checklist_file, tree, {}) if checklist_file else {NO_SITE: Site({})}
        return Case(tree, tree, gate or tree.top, sites, [])
    sites = read_sites(site_files, tree)
    rated = {event for site in sites.values() for event in site.rates}
    if houses := sorted(event for event in rated if isinstance(tree.events[event], bool)):
        raise InputError(f"{listing(houses)}: a house event is true or false, and takes no rate")
    if checklist_file:
        sites = apply_checklist(checklist_file, tree, sites)
    needed = [event for event, value in tree.events.items() if value is None and event in rated]
    for name, site in sites.items():
        if lacking := [event for event in needed if event not in site.rates]:
            raise InputError(
                f"{file_of(with_column_first(site_files, EVENT)[0]).name}: {name} has no row for "
                f"{listing(lacking)}; write - as the frequency where an event does not apply"
            )
    members = {name for group in tree.common_causes.values() for name in group.members}
    blank = {name for name, value in tree.events.items() if value is None} - rated - members
    gate = gate or (_smallest_gate_over(tree, rated) if blank else tree.top)
    for name, site in sites.items():  # a blank event is off everywhere, whatever the checklist says
        sites[name] = replace(site, rates={e: r for e, r in site.rates.items() if e not in blank})
    below = blank.intersection(tree.basic_events(gate))
    unrated = [event for event in tree.events if event in below]
    return Case(tree, tree.with_events(dict.fromkeys(blank, False)), gate, sites, unrated)


def _smallest_gate_over(tree: FaultTree, events: set[str]) -> str:
    """Where only part of a tree has rates, that part is what can be analysed."""
    gate = tree.top
    while True:
        below = [name for name in dict.fromkeys(tree.gates[gate].names()) if name in tree.gates]
        holding = [name for name in below if events <= set(tree.basic_events(name))]
        if len(holding) != 1:
            return gate
        gate = holding[0]
