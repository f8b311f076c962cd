"""Names of variables and terms, matched as people type them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from riskkit.errors import InputError, unknown_name


class Names:
    """Finds a name exactly or, failing that, but for case and spacing."""

    def __init__(self, names: Iterable[object]) -> None:
        self._names = list(names)
        self._exact = _positions(self._names)
        self._loose = _positions(map(plain, self._names))

    def find(self, name: object) -> int | None:
        """Return the position of the one name that matches, if there is just one."""
        return self._exact[name] if name in self._exact else self._loose.get(plain(name))

    def position(self, name: object, kind: str) -> int:
        """Like :meth:`find`, but refuse an unknown name, with the nearest or the choices."""
        if (position := self.find(name)) is None:
            raise unknown_name(kind, name, self._names)
        return position

    def __contains__(self, name: object) -> bool:
        return self.find(name) is not None


def _positions(keys: Iterable[object]) -> dict[object, int | None]:
    positions: dict[object, int | None] = {}
    for position, key in enumerate(keys):
        positions[key] = None if key in positions else position
    return positions


def plain(name: object) -> str:
    """Return the form in which names are compared when they do not match exactly."""
    return " ".join(str(name).replace("_", " ").casefold().split())


def tidy_name(name: object) -> str:
    """Return a name on one line, without stray spaces."""
    if tidy := " ".join(str(name).split()):
        return tidy
    raise InputError("a name is empty")


def described(values: Iterable[tuple[object, object]]) -> str:
    """Return names with their values, such as "wear = 2.5, traffic = high"."""
    return ", ".join(f"{n} = {v:.4g}" if isinstance(v, float) else f"{n} = {v}" for n, v in values)


def refuse_repeats(names: Iterable[str], kind: str) -> None:
    """Refuse a list in which a name occurs twice."""
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"there is more than one {kind} named {name!r}")
