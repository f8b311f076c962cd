"""Running a job's measurements, and writing them as Markdown tables."""

import os
import platform
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.harness import GROWTH, Absent, Failed, Job, Measurement, Peer, measure, measure_peer

_HEADERS = {
    "Beside the peers": (
        "Job | Peer | riskkit | Peer's time | Times faster | Answers | Peak memory | Peer's"
    ),
    "Without a peer": "Job | Time | Peak memory",
    "At ten times the size": "Job | Time | At ten times | Time grows | Peak memory | At ten times",
    "First call in a new process, with imports and set-up": (
        "Job | Nothing compiled | From the cache | Compiling"
    ),
    "Not measured": "Job | Why",
}
PEERS, ALONE, LARGER, FIRST, SKIPPED = _HEADERS


@dataclass
class Report:
    """Rows by table. It is `sound` while no job has failed and all answers agree."""

    rows: dict[str, list[list[str]]] = field(default_factory=dict)
    sound: bool = True

    def run(self, key: str, job: Job, quick: bool = False) -> None:
        """Measure a job. `quick` leaves out its growth and its first call."""
        title = job.title + (" (elapsed time)" if job.wall_clock else "")
        try:
            if job.first_call and not job.repeat:  # its only call must not be the one that compiles
                measure(key, max(1, job.size // 100), once=True)
            ours = measure(key, job.size)
            if job.peer:
                self._add(PEERS, title, *self._beside(key, job, job.peer, ours))
            else:
                self._add(
                    ALONE, title, _seconds(ours.seconds), "" if job.own_clock else _memory(ours)
                )
            if job.growth and not quick:
                self._add(LARGER, title, *_growth(ours, measure(key, GROWTH * job.size)))
            if job.first_call and not quick:
                self._add(FIRST, title, *_first_call(key, job))
        except Absent as absent:
            self._add(SKIPPED, title, f"absent: {absent}")
        except Failed as failure:
            self.sound = False
            print(failure, file=sys.stderr)
            self._add(SKIPPED, title, f"**failed**: {str(failure).splitlines()[-1]}")

    def markdown(self) -> str:
        parts = [machine()]
        for heading, header in _HEADERS.items():
            if rows := self.rows.get(heading):
                lines = [header, " | ".join(["---"] * len(rows[0])), *map(" | ".join, rows)]
                parts += [f"### {heading}", "\n".join(f"| {line} |" for line in lines)]
        return "\n\n".join(parts)

    def _add(self, table: str, *cells: str) -> None:
        self.rows.setdefault(table, []).append([cell.replace("|", r"\|") for cell in cells])

    def _beside(self, key: str, job: Job, peer: Peer, ours: Measurement) -> list[str]:
        size = peer.size or job.size
        try:
            theirs = measure_peer(key, peer, size)
        except Absent as absent:
            why = f"absent: {absent}"
            return [peer.name, _seconds(ours.seconds), why, "", "", _memory(ours), ""]
        alike = ours if size == job.size else measure(key, size, once=True)
        agree = bool(peer.agree(alike.answer, theirs.answer))
        self.sound &= agree
        scaled = theirs.seconds * job.size / size
        at_size = "" if size == job.size else f" at size {size:,}"
        return [
            peer.name,
            _seconds(ours.seconds),
            _seconds(scaled) + (f", scaled from its time{at_size}" if at_size else ""),
            _times(scaled / ours.seconds),
            "agree" if agree else "**differ**",
            _memory(ours),
            _memory(theirs) + at_size,
        ]


def machine() -> str:
    """The hardware, and what the figures mean."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{model[1] if model else platform.processor() or platform.machine()}, "
        f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}. "
        "Times are CPU time on one thread, the quickest of up to seven calls. "
        "Memory is the peak of the whole process, libraries and input included."
    )


def _growth(usual: Measurement, larger: Measurement) -> list[str]:
    times = _seconds(usual.seconds), _seconds(larger.seconds)
    return [*times, _times(larger.seconds / usual.seconds), _memory(usual), _memory(larger)]


def _first_call(key: str, job: Job) -> list[str]:
    cold = measure(key, job.size, cold=True).first_seconds
    cached = measure(key, job.size, once=True).first_seconds
    return [_seconds(cold), _seconds(cached), _seconds(max(cold - cached, 0))]


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def _seconds(value: float) -> str:
    return f"{_rounded(value)} s" if value >= 1 else f"{_rounded(value * 1000)} ms"


def _times(ratio: float) -> str:
    return f"{_rounded(ratio)}x"


def _memory(measurement: Measurement) -> str:
    return f"{measurement.peak_memory / 2**20:,.0f} MiB"
