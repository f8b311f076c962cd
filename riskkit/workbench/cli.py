"""The `riskkit` command. Each command imports what it needs, so that help comes at once."""

import json
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import riskkit
from riskkit.errors import InputError, NotebookError, unknown_name

__all__ = ["main"]

_MOST_LINES = 12
_PATH = click.Path(path_type=Path)
_formats = click.option(
    "--format",
    "formats",
    type=click.Choice(["png", "pdf", "svg"]),
    multiple=True,
    help="Also save each figure in this format, for print.",
)
_workers = click.option(
    "--workers", type=click.IntRange(min=1), help="Notebooks at once. [default: one for each core]"
)
_pairs = click.option(
    "-p",
    "--parameter",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a parameter. It overrides any file.",
)
_files = click.option(
    "-f", "--file", "files", type=_PATH, multiple=True, help="Parameters in YAML."
)


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a legacy console must not crash on a name
                stream.reconfigure(errors="backslashreplace")
        # Where this checker of IRIs is installed, nbformat's jsonschema spends three seconds
        # importing it. It is optional there, and notebooks hold no IRI.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Note: {message}", err=True
            )
            try:
                return super().invoke(context)
            except (InputError, NotebookError) as error:
                raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(riskkit.__version__, prog_name="riskkit")
def main() -> None:
    """Which assets do we repair first, and how sure are we?"""


@main.command()
@click.argument("notebooks", nargs=-1)
@click.option("--html", is_flag=True, help="Also write report.html, which opens offline.")
@_formats
@_workers
def reproduce(
    notebooks: tuple[str, ...], html: bool, formats: tuple[str, ...], workers: int | None
) -> None:
    """Run the series, and check the papers' conclusions and claims.

    Rewrites the executed NOTEBOOKS (by default all) and figures/. Fails if a claim or a
    conclusion is not as data/ expects.
    """
    from riskkit.notebook import find_notebook, series
    from riskkit.workbench import _ledger_pages, _reproduce

    root = _own_workspace()
    paths = list(dict.fromkeys(map(find_notebook, notebooks))) or series(root)
    click.echo(f"Running {len(paths)} notebook{'s' * (len(paths) != 1)}.", err=True)
    done = _reproduce.reproduce(root, paths, formats=formats, html=html, workers=workers)
    for line in _ledger_pages.verdict_lines(done.conclusions):
        click.echo(line)
    if len(done.claims):
        click.echo("The distinct results:")
        click.echo(_ledger_pages.counts(done.claims).rename_axis(None).to_string())
    for note in done.notes:
        click.echo(note)
    click.echo(f"Differences, tables and figures: {_shown(root / 'figures' / 'README.md')}")
    click.echo(f"Every claim: {_shown(root / 'figures' / 'claims.csv')}")
    if html:
        click.echo(f"One page for all of it: {_shown(root / 'report.html')}")
    faults = {
        f"of {len(done.claims)} claims lack their expected status": done.broken,
        "conclusions lack their expected verdict": done.overturned,
    }
    if said := [f"{len(lines)} {what}:\n{_some(lines)}" for what, lines in faults.items() if lines]:
        raise click.ClickException("\n".join(said))
    if len(done.claims):
        click.echo(f"All {len(done.claims)} claims have their expected status.")


@main.command(context_settings={"ignore_unknown_options": True})  # a number may be negative
@click.argument("words", nargs=-1, required=True)
def claim(words: tuple[str, ...]) -> None:
    """Trace a printed number to its inputs, readings and function.

    WORDS are a number as the paper prints it, or a study and a place in its paper, such as
    'drainage "Figure 6"'. Each further word narrows the search.
    """
    from riskkit.workbench._lookup import look_up

    for line in look_up(words):
        click.echo(line)


@main.command()
@click.argument("notebook")
@_pairs
@_files
@click.option("--out", type=_PATH, help="The folder for the results. [default: runs/NOTEBOOK]")
@click.option("--list", "listing", is_flag=True, help="Show the parameters, and run nothing.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the slope register to Dask.")
@_formats
def run(
    notebook: str,
    pairs: tuple[tuple[str, str], ...],
    files: tuple[Path, ...],
    out: Path | None,
    listing: bool,
    scheduler: str | None,
    formats: tuple[str, ...],
) -> None:
    """Run one notebook with your parameters, into a folder.

    NOTEBOOK is a number, a name or a path. The folder gets the executed notebook, its tables and
    figures, results.xlsx, report.html, and run.json: parameters, seed, versions and input hashes.
    """
    from riskkit.notebook import declared_parameters, find_notebook

    path = find_notebook(notebook)
    declared = declared_parameters(path)
    if listing:
        for name, each in declared.items():
            click.echo(f"{name}: {json.dumps(each.default, ensure_ascii=False)}\n    {each.help}")
        return
    overrides = _overrides(
        declared, files, [*pairs, *([("scheduler", scheduler)] if scheduler else [])]
    )
    _run(path, overrides, out or Path("runs") / path.stem, formats)


def _overrides(
    declared: dict[str, Any], files: Sequence[Path], pairs: Sequence[tuple[str, str]]
) -> dict[str, Any]:
    from riskkit.io import anchored, read_parameters, typed_value

    overrides = {name: value for file in files for name, value in read_parameters(file).items()}
    for name, text in pairs:
        default = declared[name].default if name in declared else ""
        overrides |= anchored({name: typed_value(text, name, default, f"-p {name}")}, Path.cwd())
    return overrides


@main.command()
@click.argument("notebook")
@_pairs
@_files
def check(notebook: str, pairs: tuple[tuple[str, str], ...], files: tuple[Path, ...]) -> None:
    """Say how a notebook would read your files, and analyse nothing.

    It takes the parameters of 'riskkit run'. A line marked ! could change the answer, and says
    what to do; the parameter read_as overrules any choice.
    """
    from riskkit.notebook import declared_parameters, find_notebook
    from riskkit.workbench._check import check_inputs

    path = find_notebook(notebook)
    declared = declared_parameters(path)
    overrides = _overrides(declared, files, pairs)
    for name in overrides.keys() - declared.keys():
        raise unknown_name(f"parameter of {path.stem}", name, declared)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", riskkit.RiskkitWarning)
        found, refusal = check_inputs(path, {n: p.default for n, p in declared.items()} | overrides)
    for source, entries in found.groupby("source", sort=False):
        click.echo(source)
        for entry in entries.itertuples():
            click.echo(f" {'!' if entry.warning else ' '} {entry.kind:<9}{entry.detail}")
    listed = {f"{entry.source}: {entry.detail}" for entry in found.itertuples()}
    others = [
        note for note in dict.fromkeys(str(each.message) for each in caught) if note not in listed
    ]
    for note in others:
        click.echo(f"! {note}")
    if refusal:
        raise InputError(refusal)
    count = int(found["warning"].sum()) + len(others)
    click.echo(f"Every input can be read, with {count or 'no'} warning{'s' * (count != 1)}.")


def _run(notebook: Path, overrides: dict[str, Any], out: Path, formats: tuple[str, ...]) -> None:
    from riskkit.notebook import STATUSES
    from riskkit.workbench import _execute, _ledger_pages, _saving, _side_by_side

    job = _execute.plan(notebook, overrides, formats=formats, hand_over=True)
    _saving.check_folder(out)
    click.echo(f"Running {notebook.stem}.", err=True)
    [(_, outcome)] = _side_by_side.side_by_side({notebook.stem: job})
    if isinstance(outcome, Exception):
        raise outcome
    _saving.save_run(outcome, out)
    if outcome.record["notes"]:
        click.echo(_some(outcome.record["notes"]))
    if "claims.csv" in outcome.files:
        counts = _ledger_pages.counts(_ledger_pages.read_own_csv(outcome.files["claims.csv"]))
        words = ", ".join(f"{counts.at['all', status]} {status}" for status in STATUSES)
        click.echo(f"The paper's distinct results, on its own data: {words}.")
    click.echo(f"Results are in {_shown(out)}: start with report.html or results.xlsx.")


@main.command()
@click.argument("notebook")
@click.argument("scenarios", type=_PATH)
@click.option("--out", type=_PATH, help="The folder for the results. [default: runs/SCENARIOS]")
@click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
@_workers
def sweep(
    notebook: str, scenarios: Path, out: Path | None, scheduler: str | None, workers: int | None
) -> None:
    """Run a notebook for each row of a table, and compare.

    SCENARIOS has a column for each parameter to vary, and may name its rows in a column
    'scenario'. The same command resumes an interrupted sweep.
    """
    from riskkit import workbench

    out = out or Path("runs") / scenarios.stem
    with workbench.open_executor(scheduler) as executor:
        done = workbench.sweep(notebook, scenarios, out, executor=executor, workers=workers)
    start = "comparison.csv and comparison.png" if done.table.size else "scenarios.csv"
    click.echo(f"{done}. Results are in {_shown(out)}: start with {start}.")
    failed = done.scenarios.loc[done.scenarios["status"] == "failed", "message"]
    if len(failed):
        reasons = [f"{label}: {message}" for label, message in failed.items()]
        raise click.ClickException(f"{len(failed)} failed:\n{_some(reasons)}")


@main.command()
@click.argument("folder", metavar="DIR", type=_PATH, default=".")
def init(folder: Path) -> None:
    """Lay out notebooks, data, templates and the manual. Never overwrites.

    In a folder from an earlier release, it adds what is new and says what has a newer version.
    """
    from riskkit.workbench._init import lay_out

    done = lay_out(folder)
    click.echo(f"Wrote {len(done.written)} files in {folder.resolve()}.")
    click.echo("Templates are in data/templates, and the manual starts at docs/README.md.")
    if done.edited:
        click.echo(f"Kept your own version of:\n{_some(list(map(_shown, done.edited)))}")
    if done.older:
        notebooks_first = sorted(done.older, key=lambda path: path.suffix != ".ipynb")
        click.echo(
            f"Kept these, which still work but differ from this release's newer versions:\n"
            f"{_some(list(map(_shown, notebooks_first)))}\n"
            "To get a newer one, move yours into another folder, such as old/, and run this "
            "command again.\nThen copy across any changes of your own."
        )
    click.echo("From that folder, run 'riskkit lab' or 'riskkit reproduce'.")


@main.command(context_settings={"ignore_unknown_options": True})
@click.argument("options", nargs=-1, type=click.UNPROCESSED)
def lab(options: tuple[str, ...]) -> None:
    """Open the notebooks in JupyterLab. OPTIONS pass on to it."""
    from riskkit.workbench._servers import open_lab

    sys.exit(open_lab(_own_workspace(), options))


@main.command()
@click.argument("notebooks", nargs=-1)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(1, 65535), default=8866, show_default=True)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option(
    "--warm",
    type=click.IntRange(min=0),
    default=1,
    show_default=True,
    help="Copies of each page to keep ready, at some 200 MB each.",
)
def serve(notebooks: tuple[str, ...], host: str, port: int, no_browser: bool, warm: int) -> None:
    """Show the explorers of some NOTEBOOKS (by default all) as pages without code."""
    from riskkit.notebook import find_notebook, series
    from riskkit.workbench._servers import serve_explorers

    root = _own_workspace()
    paths = list(dict.fromkeys(map(find_notebook, notebooks))) or series(root)
    if host not in ("127.0.0.1", "localhost", "::1"):
        click.echo(f"Anyone who can reach {host}:{port} can use the pages: there is no login.")
    sys.exit(serve_explorers(root, paths, host, port, not no_browser, warm))


@main.command()
@click.option("--out", type=_PATH, default="site", show_default=True, help="The site's folder.")
@click.option("--strict", is_flag=True, help="Fail on any warning, such as a broken link.")
def site(out: Path, strict: bool) -> None:
    """Build the lessons and the manual as a site that needs no Python or network."""
    from riskkit.workbench._course.site import build_site

    root = _own_workspace()
    click.echo("Computing the sliders' pictures, which takes a few minutes.", err=True)
    build_site(root, out, strict)
    click.echo(f"Open {_shown(out / 'index.html')}, or copy the folder to any web host.")


def _own_workspace() -> Path:
    """The workspace that we are in. An empty folder is laid out as one."""
    from riskkit.notebook import own_workspace
    from riskkit.workbench._init import lay_out

    if root := own_workspace():
        return root
    if any(not path.name.startswith(".") for path in Path.cwd().iterdir()):
        raise InputError("there are no notebooks here; run 'riskkit init DIR' and work in DIR")
    click.echo(f"Laid out {len(lay_out(Path.cwd()).written)} files in this empty folder.")
    return Path.cwd()


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _some(lines: list[str]) -> str:
    rest = [f"and {len(lines) - _MOST_LINES} more"] if len(lines) > _MOST_LINES else []
    return "\n".join(f"  {line}" for line in [*lines[:_MOST_LINES], *rest])
