"""Several jobs at once, with progress."""

import os
import sys
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack
from functools import partial
from itertools import islice

from tqdm import tqdm

from riskkit.errors import InputError
from riskkit.workbench._execute import Job, Outcome, execute
from riskkit.workbench._executors import StoppedError
from riskkit.workbench._kernel import stop_kernels

MOST_KERNELS = 8
_IN_FLIGHT = 32  # for an executor that does not say how many workers it has


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, MOST_KERNELS)


def side_by_side(
    jobs: Mapping[str, Job],
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
    pack: Callable[[str, Job], Job] = lambda _, job: job,
) -> Generator[tuple[str, Outcome | Exception], None, None]:
    """Each job's name with its outcome or its error, as each ends.

    A job goes through `pack` shortly before its turn, so that few hold their files at once.
    After a `StoppedError` no more are started, and the rest come back with that error.
    """
    total = sum(job.cells for job in jobs.values())
    with ExitStack() as stack:
        # Off a terminal the bar hides itself, and the line for each job is the progress.
        bar = stack.enter_context(
            tqdm(total=total, unit="cell", leave=False, disable=None if progress else True)
        )
        pool = executor or stack.enter_context(ThreadPoolExecutor(workers or cores()))
        run = execute if executor else partial(execute, on_cell=bar.update)
        waiting, number = iter(jobs), 0
        futures: dict[Future[Outcome], str] = {}
        stopped: StoppedError | None = None
        try:
            while True:
                room = (
                    0 if stopped else 2 * getattr(pool, "_max_workers", _IN_FLIGHT) - len(futures)
                )
                for name in islice(waiting, max(room, 0)):
                    try:
                        future = pool.submit(run, pack(name, jobs[name]))
                    except (InputError, BrokenExecutor) as refusal:
                        future = Future()
                        future.set_exception(refusal)
                    futures[future] = name
                if not futures:
                    break
                ended = wait(futures, return_when=FIRST_COMPLETED).done
                for future in [each for each in futures if each in ended]:
                    name, result = futures.pop(future), _result(future)
                    number += 1
                    if executor is not None:
                        bar.update(jobs[name].cells)
                    if isinstance(result, StoppedError):
                        stopped = result
                    elif progress and len(jobs) > 1:
                        state = "done" if isinstance(result, Outcome) else "failed"
                        bar.write(f"[{number}/{len(jobs)}] {name} {state}", file=sys.stderr)
                    yield name, result
        finally:
            for future in futures:
                future.cancel()
            if futures and executor is None:
                _stop(list(futures))
        if stopped:
            yield from ((name, stopped) for name in waiting)


def _result(future: Future[Outcome]) -> Outcome | Exception:
    if future.cancelled():
        return StoppedError("the executor cancelled its work")
    error = future.exception()
    return error if isinstance(error, Exception) else future.result()


def _stop(futures: list[Future[Outcome]]) -> None:
    # A kernel that was still starting is caught on a later round.
    while wait([future for future in futures if future.running()], timeout=0.1).not_done:
        stop_kernels()
