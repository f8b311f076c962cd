"""One side of one job, in a process of its own: ``worker KEY MODE SIZE RESULT_FILE``."""

import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.harness import Absent, Job, Measurement, SetUp, find_jobs

_MOST_CALLS = 7
_ENOUGH_SECONDS = 5


def cpu_seconds() -> float:
    """CPU time of this process and of the children that it has waited for."""
    if sys.platform == "win32":
        return time.process_time() + os.times().children_user
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def peak_memory() -> int:
    """The most bytes that this process, or any one of its children, has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    status = Path("/proc/self/status")
    # On Linux ru_maxrss starts from the parent's size, and VmHWM does not.
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        own = int(found[1])
    return unit * max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)


def time_calls(set_up: SetUp, size: int, clock: Callable[[], float], least: int) -> Measurement:
    """Make at least `least` calls, and more while they are quick; none more if `least` is 0."""
    start = clock()
    call = set_up(size)
    ready, times = clock() - start, []
    while True:
        answer = None  # the last answer must not count towards this call's memory
        start = clock()
        answer = call()
        times.append(clock() - start)
        enough = len(times) == _MOST_CALLS or sum(times) > _ENOUGH_SECONDS
        if not least or (enough and len(times) >= least):
            break
    peak = peak_memory()
    return Measurement(min(times), ready + times[0], peak, answer() if callable(answer) else answer)


def run_side(job: Job, mode: str, size: int) -> Measurement | Absent:
    clock = time.perf_counter if job.wall_clock else cpu_seconds
    try:
        if mode == "peer" and job.peer:
            return time_calls(job.peer.set_up, size, clock, least=1)
        found = time_calls(job.set_up, size, clock, 2 if job.repeat and mode == "ours" else 0)
        return replace(found, seconds=found.answer) if job.own_clock else found
    except Absent as absent:
        return absent
    except ModuleNotFoundError as error:
        if mode != "peer":
            raise
        return Absent(f"{error.name} is not installed")


if __name__ == "__main__":
    key, mode, size, result_file = sys.argv[1:]
    outcome = run_side(find_jobs([key.split(".")[0]])[key], mode, int(size))
    Path(result_file).write_bytes(pickle.dumps(outcome))
