"""What a benchmark is, and how its sides are run.

A side is a set-up function. It takes a size, imports what it needs, builds its input, and returns
the call to be timed. That call returns the answer as numbers or NumPy arrays, or else a function
that fetches the answer once the clock has stopped::

    def ours(size):
        from riskkit import ranking

        scores = np.random.default_rng(0).random(size)
        return lambda: ranking.ranks(scores).to_numpy()

    JOBS = [Job("ranks", "A million scores ranked", ours, size=1_000_000, growth=True)]

Job modules are also loaded in the peers' environment, so at the top they import only NumPy, the
standard library and this module.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT.parent / "shared" / "reference"
PEER_PYTHON = ROOT / ".venv-bench" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
GROWTH = 10

_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in _POOLS} | {"VECLIB_MAXIMUM_THREADS": "1"}

SetUp = Callable[[int], Callable[[], Any]]
Agree = Callable[[Any, Any], bool]


class Absent(Exception):
    """A peer or a reference model is not on this machine."""


class Failed(Exception):
    """A side stopped with an error."""


def close(rtol: float = 1e-9, atol: float = 0.0) -> Agree:
    """A test that two answers (arrays, or dicts or tuples of them) agree to a tolerance."""

    def agree(ours: Any, theirs: Any) -> bool:
        if isinstance(ours, Mapping):
            return ours.keys() == theirs.keys() and all(agree(ours[k], theirs[k]) for k in ours)
        if isinstance(ours, tuple):
            return len(ours) == len(theirs) and all(map(agree, ours, theirs))
        return np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol, atol)

    return agree


def reference(path: str) -> Path:
    """A file or folder among other people's reference cases."""
    if not (REFERENCE / path).exists():
        raise Absent(f"no {path} in ../shared/reference")
    return REFERENCE / path


@dataclass(frozen=True)
class Peer:
    """Another tool that does the same job.

    Attributes
    ----------
    size
        A smaller size for a slow peer. Its time is scaled up in proportion, and the answers are
        compared at this size.
    program
        A command that the peer runs, which must be on the PATH.
    isolated
        Run in the peers' environment. Programs, and peers that are not isolated, run from ours.
    """

    name: str
    set_up: SetUp
    agree: Agree = close()  # noqa: RUF009
    size: int | None = None
    program: str = ""
    isolated: bool = True


@dataclass(frozen=True)
class Job:
    """One piece of work, timed through riskkit's public functions.

    Attributes
    ----------
    growth
        Also run at ten times the size.
    first_call
        Also run with an empty numba cache, to state the time of compiling.
    repeat
        Time further calls after the first, and keep the quickest. Turn off for a long job.
    wall_clock
        Count elapsed time, for a job that uses several processes side by side.
    own_clock
        The call returns the seconds that count, as when a browser measures them.
    """

    name: str
    title: str
    set_up: SetUp
    size: int = 1
    peer: Peer | None = None
    growth: bool = False
    first_call: bool = False
    repeat: bool = True
    wall_clock: bool = False
    own_clock: bool = False


@dataclass(frozen=True)
class Measurement:
    """Seconds of the quickest call and of the set-up with the first call, and peak bytes."""

    seconds: float
    first_seconds: float
    peak_memory: int
    answer: Any


def find_jobs(topics: list[str] | None = None) -> dict[str, Job]:
    """The jobs of some or all modules, by ``topic.name``."""
    if topics is None:
        topics = [each.name for each in iter_modules([str(ROOT / "benchmarks" / "jobs")])]
    return {
        f"{topic}.{job.name}": job
        for topic in topics
        if not topic.startswith("_")
        for job in import_module(f"benchmarks.jobs.{topic}").JOBS
    }


def measure(key: str, size: int, *, once: bool = False, cold: bool = False) -> Measurement:
    """Run riskkit's side of a job in a new process; if `cold`, with nothing compiled."""
    return _run(sys.executable, key, "once" if once or cold else "ours", size, cold)


def measure_peer(key: str, peer: Peer, size: int) -> Measurement:
    """Run the peer's side of a job in a new process."""
    if peer.program and not shutil.which(peer.program):
        raise Absent(f"{peer.program} is not on the PATH")
    isolated = peer.isolated and not peer.program
    if isolated and not PEER_PYTHON.exists():
        raise Absent("there is no .venv-bench")
    return _run(str(PEER_PYTHON) if isolated else sys.executable, key, "peer", size)


def _run(python: str, key: str, mode: str, size: int, cold: bool = False) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.pickle"
        environment = os.environ | _ONE_THREAD | {"MPLBACKEND": "Agg"}
        if cold:
            environment["NUMBA_CACHE_DIR"] = str(Path(folder) / "numba")
        command = [python, "-m", "benchmarks.worker", key, mode, str(size), str(result)]
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True)
        if done.returncode:
            raise Failed(done.stderr.decode(errors="replace").strip() or f"exit {done.returncode}")
        outcome = pickle.loads(result.read_bytes())
    if isinstance(outcome, Absent):
        raise outcome
    return outcome
