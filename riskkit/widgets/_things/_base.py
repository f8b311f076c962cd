"""What the explorers of single objects share. Their settings are the edits made so far."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from riskkit.notebook import NotebookSettings
from riskkit.widgets._explorer import Explorer


@dataclass(frozen=True)
class Edits(NotebookSettings):
    notebook = "explore"


class Edited(SimpleNamespace):
    """A result: the `settings`, the edited `value`, and whatever else is drawn."""


class ThingExplorer(Explorer[Any, Edited]):
    """The explorer that `riskkit.explore` gives."""

    @property
    def value(self) -> Any:
        """The object as it has been edited."""
        return self.result.value

    def _replay(self, file: str) -> str:
        return f"Load <code>{file}</code> over the same object,"
