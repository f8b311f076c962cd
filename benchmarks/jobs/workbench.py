"""Start-up, and the whole series."""

import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.harness import Job


def _python(*arguments, folder=None):
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)


def importing(size):
    return partial(_python, "-c", "import riskkit")


def asking_for_help(size):
    return partial(_python, "-m", "riskkit", "--help")


def reproducing(size):
    folder = tempfile.TemporaryDirectory()
    _python("-m", "riskkit", "init", folder.name)
    return lambda: _python("-m", "riskkit", "reproduce", "--workers", "2", folder=folder.name)


JOBS = [
    Job("import", "`import riskkit`, with Python's start", importing),
    Job("help", "`riskkit --help`", asking_for_help),
    Job(
        "reproduce",
        "`riskkit reproduce` on two cores",
        reproducing,
        repeat=False,
        first_call=True,
        wall_clock=True,
    ),
]
