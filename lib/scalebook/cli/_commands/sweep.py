"""Solve many scenarios from a table or a YAML file, into one table of results.

The same command resumes a sweep that was stopped, and redoes only what is missing.
"""

import argparse
import sys
from pathlib import Path

from scalebook.cli._arguments import add_output_argument

_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table, or YAML with a grid")
    add_output_argument(parser, "DIR", "the folder for results.csv, manifest.json and report.html")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local workers (default: one for each core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this running dask scheduler")
    parser.add_argument(
        "--notebooks", action="store_true", help="also make each scenario's notebook and page"
    )
    parser.add_argument(
        "--brief", action="store_true", help="with --notebooks: run only the counterfactual"
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each scenario (default: an hour)"
    )


def main(options: argparse.Namespace) -> int:
    from scalebook.batch._sweep.api import DEFAULT_TIME_LIMIT
    from scalebook.batch._sweep.folder import MANIFEST, REPORT, TABLE
    from scalebook.batch._sweep.runner import Settings, run_sweep

    limit = DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit
    settings = Settings(
        options.workers,
        options.scheduler,
        options.notebooks,
        limit,
        progress=True,
        brief=options.brief,
    )
    summary = run_sweep(options.file, options.output, settings)
    for name, doubt in summary.doubts[:_SHOWN]:
        print(f"scalebook: warning: {name}: {doubt}", file=sys.stderr)
    for name, reason in summary.failures[:_SHOWN]:
        print(f"scalebook: failed: {name}: {reason}", file=sys.stderr)
    doubted = f", {summary.doubted:,} with a warning" if summary.doubted else ""
    print(
        f"{summary.count - summary.failed:,} ok{doubted}, {summary.failed:,} failed; "
        f"{summary.reused:,} reused from an earlier run.",
        file=sys.stderr,
    )
    for name in (TABLE, MANIFEST, REPORT):
        print(options.output / name)
    return 1 if summary.failed else 0
