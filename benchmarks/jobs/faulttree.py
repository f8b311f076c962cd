"""Fault trees beside SCRAM, and the reference models that are too slow for the tests.

SCRAM is given ``--limit-order 1`` so that it lists next to no cut sets, which would slow it; its
probability is exact all the same. Its time includes starting the program, and ours is in a process
that has already imported riskkit, except in the job that says otherwise.
"""

import csv
import re
import subprocess
import sys
from functools import partial

import numpy as np

from benchmarks.harness import ROOT, Job, Peer, close, reference

SLOW = ("das9701", "nus9601")
SCRAM = ["scram", "--bdd", "--probability", "true", "--limit-order", "1"]


def _expected():
    with reference("open-psa/expected.csv").open(encoding="utf-8") as stream:
        return {row["model"]: row for row in csv.DictReader(stream)}


def _aralia():
    return [
        path for path in sorted(reference("open-psa/aralia").glob("*.xml")) if path.stem not in SLOW
    ]


def _output(*command):
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=True
    ).stdout


def exact(size):
    from riskkit.faulttree import read_open_psa

    paths = _aralia()
    return lambda: np.array([read_open_psa(path).probability() for path in paths])


def exact_from_cold(size):
    script = (
        "import sys\nfrom riskkit.faulttree import read_open_psa\n"
        "for path in sys.argv[1:]: print(read_open_psa(path).probability())"
    )
    paths = _aralia()
    return lambda: np.array(_output(sys.executable, "-c", script, *paths).split(), dtype=float)


def exact_by_scram(size):
    paths, pattern = _aralia(), r'<sum-of-products[^>]* probability="([^"]+)"'
    return lambda: np.array([float(re.search(pattern, _output(*SCRAM, p))[1]) for p in paths])


def monte_carlo(name, trials):
    from riskkit.faulttree import read_open_psa

    path = reference(f"open-psa/lognormal/{name}_lognormal.xml")

    def call():
        result = read_open_psa(path).simulate(trials, seed=0)
        return np.array([result.mean, result.standard_error])

    return call


def monte_carlo_by_scram(name, trials):
    path = reference(f"open-psa/lognormal/{name}_lognormal.xml")

    def call():
        report = _output(*SCRAM, "--uncertainty", "true", "--num-trials", trials, path)
        mean, sd = (
            float(re.search(f'<{tag} value="([^"]+)"', report)[1])
            for tag in ("mean", "standard-deviation")
        )
        return np.array([mean, sd / trials**0.5])

    return call


def within_sampling_error(ours, theirs):
    return (
        abs(ours[0] - theirs[0]) < 4 * np.hypot(ours[1], theirs[1])
        and abs(ours[1] / theirs[1] - 1) < 0.1
    )


def cut_sets(size):
    from riskkit.faulttree import read_open_psa

    paths, expected = _aralia(), _expected()

    def call():
        for path in paths:
            count = read_open_psa(path).count_cut_sets()
            assert count == int(expected[path.stem]["minimal_cut_sets"]), path.stem

    return call


def das9701(size):
    from riskkit.faulttree import read_open_psa

    path, expected = reference("open-psa/aralia/das9701.xml"), _expected()["das9701"]
    return lambda: np.testing.assert_allclose(
        read_open_psa(path).probability(), float(expected["probability"]), rtol=1e-11
    )


def nus9601(size):
    from riskkit import InputError
    from riskkit.faulttree import read_open_psa

    path = reference("open-psa/aralia/nus9601.xml")

    def call():
        with np.testing.assert_raises_regex(InputError, "memory limit of 2,048 MiB"):
            read_open_psa(path).probability()

    return call


def trains(size):
    """Any two neighbouring trains failing, each through its own parts or a shared supply."""
    from riskkit.faulttree import FaultTree, Gate

    gates = {f"train{i}": f"pump{i} or valve{i} or supply{i // 4}" for i in range(size)}
    gates["top"] = Gate("or", *(Gate("and", f"train{i}", f"train{i + 1}") for i in range(size - 1)))
    events = {f"{part}{i}": 1e-4 for part in ("pump", "valve", "supply") for i in range(size)}

    def call():
        tree = FaultTree(gates, events)
        return tree.probability(), tree.count_cut_sets()

    return call


def sections(size):
    import tempfile
    from pathlib import Path

    from riskkit.studies import drainage

    header, *rows = (ROOT / "data/drainage/table-4.csv").read_text(encoding="utf-8").splitlines()
    folder = tempfile.TemporaryDirectory()
    copies = [f"{k} {row}" for k in range(size // 3) for row in rows]

    def call():
        path = Path(folder.name) / "rates.csv"
        path.write_text("\n".join([header, *copies]), encoding="utf-8")
        return (
            drainage.analyse(drainage.Settings.default(site_files=[path])).table["mean"].to_numpy()
        )

    return call


def _monte_carlo_job(name):
    theirs = partial(monte_carlo_by_scram, name)
    return Job(
        f"monte-carlo-{name}",
        f"Fault-tree Monte Carlo, {name}, {TRIALS[name]:,} trials, file to answer",
        partial(monte_carlo, name),
        size=TRIALS[name],
        peer=Peer("SCRAM", theirs, within_sampling_error, program="scram"),
        growth=True,
        first_call=name == "baobab1",
    )


TRIALS = {"baobab1": 100_000, "das9207": 100_000, "edfpa15b": 20_000}
_EXACT = Peer("SCRAM", exact_by_scram, close(rtol=1e-5), program="scram")
JOBS = [
    *map(_monte_carlo_job, TRIALS),
    Job("exact", "Exact probability of 24 Aralia trees, file to answer", exact, peer=_EXACT),
    Job("exact-cold", "The same, with starting Python and riskkit", exact_from_cold, peer=_EXACT),
    Job("cut-sets", "Minimal cut sets of 24 Aralia trees, counted", cut_sets, repeat=False),
    Job("das9701", "Exact probability of das9701, checked", das9701, repeat=False),
    Job("nus9601", "nus9601, stopped at the memory limit", nus9601, repeat=False),
    Job(
        "trains", "Probability and cut-set count of 1,000 linked trains", trains, 1000, growth=True
    ),
    Job("sections", "30 track sections ranked, 10,000 trials each", sections, 30, growth=True),
]
