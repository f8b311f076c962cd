"""The definitions in Open-PSA files, and which of them a name means where it is used."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from riskkit.errors import InputError, located, unknown_name
from riskkit.faulttree._gates import MAX_NESTING

#: The attribute in which a written file keeps a name that the format does not allow.
ORIGINAL_NAME = "riskkit-name"
#: And the one in which it keeps its mission time, in hours.
OWN_MISSION_TIME = "riskkit-mission-time"
_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
_DEFINITIONS = {f"define-{kind}": kind for kind in _KINDS}
_NOTES = ("label", "attributes")


def body(element: Element) -> list[Element]:
    """An element's children without its label and attributes, which change no number."""
    return [child for child in element if child.tag not in _NOTES]


def required(element: Element, key: str) -> str:
    if not (value := element.get(key, "").strip()):
        raise InputError(f"<{element.tag}> has no {key}")
    return value


@dataclass(eq=False)
class Definition:
    kind: str
    element: Element
    scope: str  # its containers' names, each followed by a dot
    private: bool
    source: str
    name: str  # in the finished tree

    @property
    def space(self) -> str:
        """Gates and both kinds of event share their names."""
        return self.kind if self.kind in ("parameter", "CCF-group") else "event"

    @property
    def place(self) -> str:
        return f"{self.source}, {self.kind} {self.name!r}"

    def __str__(self) -> str:
        return self.name


class Scopes:
    def __init__(self, files: list[tuple[str, Element]]) -> None:
        self.definitions: list[Definition] = []
        self.members: dict[Definition, list[Definition]] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}
        for source, root in files:
            with located(source):
                self._collect(root, "", False, source, 0)
        self._choose_names()

    def find(self, space: str, reference: str, scope: str) -> Definition:
        """In the same container, then among public names and full paths, then further out."""
        found = (
            self._by_path.get((space, scope + reference))
            or self._public.get((space, reference))
            or self._by_path.get((space, reference))
        )
        while not found and scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            found = self._by_path.get((space, scope + reference))
        if found is None:
            known = [
                path if each.private else each.name
                for (its_space, path), each in self._by_path.items()
                if its_space == space
            ]
            if not known:
                raise InputError(f"the {space} {reference!r} is not defined")
            raise unknown_name(space, reference, known)
        return found

    def _collect(self, parent: Element, scope: str, private: bool, source: str, depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"components are nested more than {MAX_NESTING} deep")
        for child in body(parent):
            role = child.get("role", "private" if private else "public")
            if role not in ("private", "public"):
                raise unknown_name("role", role, ["private", "public"])
            hidden = role == "private"
            if child.tag == "model-data":
                self._collect(child, scope, hidden, source, depth + 1)
            elif child.tag in ("define-fault-tree", "define-component"):
                self._collect(
                    child, f"{scope}{required(child, 'name')}.", hidden, source, depth + 1
                )
            elif child.tag in _DEFINITIONS:
                made = self._define(_DEFINITIONS[child.tag], child, scope, hidden, source)
                if made.kind == "CCF-group":
                    self._define_members(made)
            else:
                raise InputError(f"<{child.tag}> in <{parent.tag}> is not supported")

    def _define_members(self, group: Definition) -> None:
        self.members[group] = []
        for member in group.element.iterfind("members/*"):
            if member.tag != "basic-event":
                raise InputError(f"<{member.tag}> cannot be a member of group {group.name!r}")
            made = self._define("member", member, group.scope, group.private, group.source)
            self.members[group].append(made)

    def _define(
        self, kind: str, element: Element, scope: str, private: bool, source: str
    ) -> Definition:
        made = Definition(kind, element, scope, private, source, required(element, "name"))
        clash = self._by_path.setdefault((made.space, scope + made.name), made)
        if clash is made and not private:
            clash = self._public.setdefault((made.space, made.name), made)
        if clash is not made:
            raise InputError(f"{made.name!r} is defined twice (first in {clash.source})")
        self.definitions.append(made)
        return made

    def _choose_names(self) -> None:
        """A private name that is used elsewhere too becomes its full path."""
        uses = Counter((each.space, each.name) for each in self.definitions)
        for each in self.definitions:
            if each.private and uses[each.space, each.name] > 1:
                each.name = each.scope + each.name
            for note in each.element.findall("attributes"):
                kept = {item.get("name"): item.get("value") for item in note}
                each.name = kept.get(ORIGINAL_NAME) or each.name
        taken: dict[tuple[str, str], Definition] = {}
        for each in self.definitions:
            if taken.setdefault((each.space, each.name), each) is not each:
                raise InputError(f"{each.place} is defined twice")
