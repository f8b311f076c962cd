"""The settings that explorers share, and the way back through them."""

from typing import Any
from weakref import WeakSet, WeakValueDictionary

_MOST_STEPS = 200
_SHARED: "WeakValueDictionary[int, History]" = WeakValueDictionary()


class History:
    """The latest settings of some explorers, and those before. One drag is one step."""

    def __init__(self, opening: Any) -> None:
        self.opening = self.latest = opening
        self.earlier: list[Any] = []
        self.explorers: WeakSet[Any] = WeakSet()
        self._in_gesture = self._has_step = False

    def joined(self) -> "History":
        """The one history of all that opened with this very settings object."""
        shared = _SHARED.setdefault(id(self.opening), self)
        if shared is not self and self.earlier:
            shared.add(self.latest)
        return shared

    def begin(self, gesture: bool) -> None:
        """Start a step. All the changes of a gesture make one."""
        self._in_gesture, self._has_step = gesture, False

    def add(self, settings: Any) -> None:
        if settings != self.latest:
            if not self._has_step:
                self.earlier = [*self.earlier[-_MOST_STEPS:], self.latest]
            self._has_step = self._in_gesture
        self.latest = settings

    def back(self) -> None:
        self.begin(gesture=False)
        self.latest = self.earlier.pop()
