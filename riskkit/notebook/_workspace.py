"""Where the notebooks and their data are."""

from pathlib import Path

from riskkit.errors import warn
from riskkit.io import file_of

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled() -> Path:
    """The notebooks, data and manual that came with riskkit: in a wheel, or in a checkout."""
    return _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def own_workspace() -> Path | None:
    """The nearest folder, from the current one up, that holds `notebooks` and riskkit's `data`."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / "notebooks").is_dir() and any(folder.glob("data/*/claims.csv")):
            return folder
    return None


def workspace() -> Path:
    """The checkout or the folder from `riskkit init` that we are in; else the installed copy."""
    return own_workspace() or bundled()


def data_path(name: str) -> Path:
    """The path of a file under the workspace's ``data/``; of the installed copy if it has none.

    Examples
    --------
    >>> data_path("waterway/criteria.csv").is_file()
    True
    """
    own, installed = (root / "data" / name for root in (workspace(), bundled()))
    return installed if installed.exists() and not own.exists() else own


def example_path(file: str) -> str:
    """A file that a default names, as it came with riskkit: the workspace's copy if unedited."""
    own, installed = ((root / "notebooks" / file).resolve() for root in (workspace(), bundled()))
    try:
        edited = own != installed and own.read_bytes() != installed.read_bytes()
    except OSError:
        edited = installed.exists()
    return str(installed if edited else own)


def or_installed(file: str) -> str:
    """A path as a notebook writes it, or the installed data file if the folder lacks that one."""
    if (
        not file.startswith("../data/")
        or file_of(file).exists()
        or not data_path(file[8:]).exists()
    ):
        return file
    if not file_of(file).name.startswith("illustrative"):  # those are labelled wherever they show
        warn(f"{file} is not in this folder, so the copy that came with riskkit is used")
    return str(data_path(file[8:]))


def is_illustrative(*files: str | Path | None) -> bool:
    """Whether any of the files holds invented data, as a name starting ``illustrative`` says.

    Examples
    --------
    >>> is_illustrative("locks.csv", None), is_illustrative("data/illustrative-fmea.csv")
    (False, True)
    """
    return any(file_of(file).name.startswith("illustrative") for file in files if file)
