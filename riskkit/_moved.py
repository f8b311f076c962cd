"""Released import paths whose contents live elsewhere. Each keeps working, for good."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Whole modules, each with its home.
MODULES = {
    "riskkit.plots.assets": "riskkit.studies.assets.plots",
    "riskkit.plots.drainage": "riskkit.studies.drainage.plots",
    "riskkit.plots.interventions": "riskkit.studies.earthworks.plots",
    "riskkit.plots.subway": "riskkit.studies.subway.plots",
    "riskkit.plots.waterway": "riskkit.studies.waterway.plots",
    "riskkit.widgets.assets": "riskkit.studies.assets.explorers",
    "riskkit.widgets.drainage": "riskkit.studies.drainage.explorers",
    "riskkit.widgets.fuzzy": "riskkit.studies.subway.fuzzy_explorers",
    "riskkit.widgets.maut": "riskkit.studies.earthworks.explorers",
    "riskkit.widgets.slopes": "riskkit.studies.earthworks.stability_explorers",
    "riskkit.widgets.subway": "riskkit.studies.subway.explorers",
    "riskkit.widgets.waterway": "riskkit.studies.waterway.explorers",
}
#: Names that left a module which is still there, each with its home.
NAMES = {
    "riskkit.studies": dict.fromkeys(
        [
            "STATUSES",
            "NotebookSettings",
            "check_claims",
            "data_path",
            "is_illustrative",
            "workspace",
        ],
        "riskkit.notebook",
    ),
}


class Forwarder:
    """An import hook that answers for `MODULES` with the very module at its home."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


def forward_names(module: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of a module in `NAMES`."""

    def find(name: str) -> Any:
        if name == "__all__":  # for `import *`
            return list(NAMES[module])
        if name not in NAMES[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(NAMES[module][name]), name)

    return find
