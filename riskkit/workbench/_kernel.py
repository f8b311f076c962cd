"""Papermill on a kernel of our own: this Python, a given folder, and no user profile."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

# Notebooks run side by side, and sums must not depend on the number of cores.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_running: set[AsyncKernelManager] = set()


class _OwnKernel(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        scratch: Path = options["scratch"]
        manager = AsyncKernelManager(
            kernel_name=kernel_name, kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
        )
        client = PapermillNotebookClient(
            nb_man,
            km=manager,
            log_output=False,
            startup_timeout=300,
            iopub_timeout=60,
            raise_on_iopub_timeout=True,
            record_timing=False,
            store_widget_state=False,
            on_cell_executed=lambda **_: options["on_cell"](),
        )
        environment = {**os.environ, **_ONE_THREAD, "IPYTHONDIR": str(scratch / "ipython")}
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        loop = ensure_event_loop()
        _running.add(manager)
        try:
            with (scratch / "kernel.log").open("wb") as log:
                client.execute(
                    cwd=str(options["folder"]),
                    env=environment,
                    stdout=log,
                    stderr=log,
                    cleanup_kc=True,
                )
        finally:
            _running.discard(manager)
            if not loop.is_running():  # Jupyter opens one for each thread, and never closes it
                loop.close()


papermill_engines.register("riskkit", _OwnKernel)
# Names are checked before a run, against the parameters that an older notebook lacks as well.
logging.getLogger("papermill").addFilter(
    lambda record: not str(record.msg).startswith("Passed unknown parameter")
)


def run_papermill(
    notebook: Any,
    parameters: dict[str, Any],
    folder: Path,
    scratch: Path,
    on_cell: Callable[[], Any],
) -> Any:
    """The notebook, executed in `folder`. Raises `papermill.PapermillExecutionError`."""
    source = scratch / "source.ipynb"
    source.write_text(nbformat.writes(notebook), encoding="utf-8")
    return papermill.execute_notebook(
        str(source),
        None,
        parameters,
        engine_name="riskkit",
        kernel_name="python3",
        language="python",
        progress_bar=False,
        request_save_on_cell_execute=False,
        autosave_cell_every=0,
        folder=folder,
        scratch=scratch,
        on_cell=on_cell,
    )


def stop_kernels() -> None:
    """End the kernels of other threads, which an interrupt does not reach."""
    for manager in list(_running):
        if process := getattr(manager.provisioner, "process", None):
            process.kill()
