"""Where work that divides is sent."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from riskkit.errors import InputError

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 30.0  # long enough for a worker to restart


class StoppedError(InputError):
    """A fault of the machines and not of one job, so that no other job is worth starting."""


@contextmanager
def open_executor(scheduler: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at an address, or None for this machine's own cores.

    Workers need the same release of riskkit, and no shared disk. If the scheduler goes away, or
    has no worker for 30 seconds, the work that is left fails with an `InputError`.

    Examples
    --------
    >>> with open_executor(None) as executor:
    ...     print(executor)
    None
    """
    if not scheduler:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with ExitStack() as stack:
        # Dask logs a traceback for each broken connection, and we say what happened once.
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)
        stack.callback(_close, client)
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except OSError:  # which a timeout is
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
        watched = _Watched(client, scheduler)
        stack.callback(watched.closed.set)
        yield watched


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=CONNECT_SECONDS)


class _Watched(Executor):
    """Dask's executor, whose own futures wait for ever for a worker, and are cancelled unasked."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._name = client, f"the Dask scheduler at {address}"
        self._dask = client.get_executor(pure=False)
        self._waiting: set[Future[Any]] = set()
        self._fault = ""
        self._max_workers = max(sum(client.nthreads().values()), 1)
        self.closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        ours: Future[Any] = Future()
        self._waiting.add(ours)
        ours.add_done_callback(self._waiting.discard)
        try:
            if not self._fault:
                theirs = self._dask.submit(fn, *args, **kwargs)
                theirs.add_done_callback(lambda done: self._pass_on(done, ours))
                ours.add_done_callback(lambda _: _withdraw(ours, theirs))
        except Exception:
            if self._client.status == "running":
                raise
            self._fault = self._fault or "went away"
        if self._fault:
            self._give_up(self._fault)
        return ours

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._dask.shutdown(wait and not cancel_futures and not self._fault)

    def _pass_on(self, theirs: Future[Any], ours: Future[Any]) -> None:
        if ours.done():
            return
        with suppress(InvalidStateError):
            if theirs.cancelled():
                self._give_up("went away")
            elif error := theirs.exception():
                ours.set_exception(error)
            else:
                ours.set_result(theirs.result())

    def _give_up(self, fault: str) -> None:
        self._fault = self._fault or fault
        for future in self._waiting.copy():
            with suppress(InvalidStateError):
                future.set_exception(StoppedError(f"{self._name} {self._fault}"))

    def _watch(self) -> None:
        client, trouble, since = self._client, "", time.monotonic()
        while not self._fault and not self.closed.wait(PATIENCE_SECONDS / 30):
            try:
                threads = client.sync(client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
            except Exception:  # a lost connection takes many forms
                # A scheduler may be silent for a while, as when it first imports riskkit.
                fault, patience = "does not answer", 10 * PATIENCE_SECONDS
            else:
                fault, patience = "" if threads else "has no workers left", PATIENCE_SECONDS
                self._max_workers = max(sum(threads.values()), 1)
            if fault != trouble or not self._waiting:
                trouble, since = fault, time.monotonic()
            elif fault and time.monotonic() - since > patience:
                self._give_up(fault)


def _withdraw(ours: Future[Any], theirs: Future[Any]) -> None:
    if ours.cancelled():
        ours.set_running_or_notify_cancel()  # wakes whoever waits for it
        theirs.cancel()
