"""Open many pages of `riskkit serve` at once on loopback, and report the wait and the memory.

A page counts as open when the server has run its explorers and sent the whole of it. The time that
a browser then takes to draw it falls on the student's laptop, and is left out.
"""

import argparse
import socket
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.request import ProxyHandler, build_opener

import psutil

from riskkit.notebook import find_notebook


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.room", description=__doc__)
    parser.add_argument("notebook")
    parser.add_argument("--pages", type=int, default=30)
    parser.add_argument("--warm", type=int, default=30)
    options = parser.parse_args()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    line = [sys.executable, "-m", "riskkit", "serve", options.notebook, "--no-browser"]
    line += [f"--port={port}", f"--warm={options.warm}"]
    address = f"http://127.0.0.1:{port}/voila/render/{find_notebook(options.notebook).name}"
    started = time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            server = psutil.Process(process.pid)
            print(
                f"Ready after {until_idle(server) - started:.0f} s, in {gigabytes(server):.1f} GB"
            )
            with ThreadPoolExecutor(options.pages) as pool:
                waits = list(pool.map(wait_for, [address] * options.pages))
            print(f"Median wait {statistics.median(waits):.1f} s, longest {max(waits):.1f} s")
            until_idle(server)
            print(f"{gigabytes(server):.1f} GB with the pages open and the warm ones replaced")
        finally:
            process.terminate()


def wait_for(address: str) -> float:
    started = time.perf_counter()
    with build_opener(ProxyHandler({})).open(address, timeout=900) as answer:
        page = answer.read()
    if b"application/vnd.jupyter.widget-view+json" not in page or b"Traceback" in page:
        raise SystemExit(f"{address} shows no explorer")
    return time.perf_counter() - started


def until_idle(server: psutil.Process) -> float:
    """The moment from which the server and its kernels used under a quarter of a core."""
    while True:
        moment, before = time.perf_counter(), processor_time(server)
        time.sleep(3)
        if processor_time(server) - before < 0.75:
            return moment


def processor_time(server: psutil.Process) -> float:
    total = 0.0
    for each in [server, *server.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):  # a library may run a short command as it loads
            total += sum(each.cpu_times()[:4])
    return total


def gigabytes(server: psutil.Process) -> float:
    """Libraries that the kernels share are counted once, which needs Linux."""
    return sum(each.memory_full_info().pss for each in server.children(recursive=True)) / 1e9


if __name__ == "__main__":
    main()
