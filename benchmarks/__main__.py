"""Measure riskkit beside its peers, and print the figures as Markdown.

Exits non-zero if a job fails or two answers differ.
"""

import argparse
import cProfile
import pstats
import sys

from benchmarks.harness import ROOT, Job, find_jobs
from benchmarks.report import Report


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help="TOPIC or TOPIC.NAME; default: all")
    parser.add_argument("--list", action="store_true", help="name the jobs and stop")
    parser.add_argument("--quick", action="store_true", help="skip growth and first calls")
    parser.add_argument("--profile", action="store_true", help="show where riskkit's time goes")
    options = parser.parse_args(arguments)
    topics = list(dict.fromkeys(name.split(".")[0] for name in options.jobs))
    known = [topic for topic in topics if (ROOT / "benchmarks" / "jobs" / f"{topic}.py").exists()]
    jobs = find_jobs(known if topics else None)
    if unknown := set(options.jobs) - {*jobs, *known}:
        parser.error(f"no job {', '.join(sorted(unknown))}; see --list")
    report = Report()
    for key, job in jobs.items():
        if options.jobs and not {key, key.split(".")[0]} & set(options.jobs):
            continue
        if options.list:
            print(f"{key:36} {job.title}")
        elif options.profile:
            profile(job)
        else:
            print(f"measuring {key}", file=sys.stderr)
            report.run(key, job, options.quick)
    if report.rows:
        print(report.markdown())
    return 0 if report.sound else 1


def profile(job: Job) -> None:
    call = job.set_up(job.size)
    if job.repeat:
        call()  # imports and compiling would hide the rest
    with cProfile.Profile() as profiler:
        call()
    print(job.title)
    pstats.Stats(profiler).strip_dirs().sort_stats("tottime").print_stats(15)


if __name__ == "__main__":
    sys.exit(main())
