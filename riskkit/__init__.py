"""Which assets do we repair first, and how sure are we?"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from riskkit._moved import Forwarder
from riskkit.errors import InputError, RiskkitWarning

if TYPE_CHECKING:
    from riskkit.io import read_as, read_table
    from riskkit.widgets import explore

__version__ = "0.2.0"
__all__ = ["InputError", "RiskkitWarning", "explore", "read_as", "read_table"]

sys.meta_path.append(Forwarder())


def __getattr__(name: str) -> Any:
    # Loading on first use keeps `import riskkit` free of pandas and SciPy.
    if name in ("read_as", "read_table"):
        return getattr(import_module("riskkit.io"), name)
    if name == "explore":
        return import_module("riskkit.widgets").explore
    if not name.startswith("_"):
        try:
            return import_module(f"riskkit.{name}")
        except ModuleNotFoundError as error:
            if error.name != f"riskkit.{name}":
                raise
    raise AttributeError(f"module 'riskkit' has no attribute {name!r}")
