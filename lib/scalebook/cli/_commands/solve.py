"""Solve a chapter's model and print its results, without a notebook."""

import argparse
import json
import sys

from scalebook import papers
from scalebook.cli._arguments import add_parameter_arguments, chosen_parameters


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_parameter_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print parameters and results as JSON")


def main(options: argparse.Namespace) -> None:
    from scalebook.papers._record import result_record

    parameters = chosen_parameters(options)
    solution = papers.load(options.chapter).solve(parameters)
    if options.json:
        print(json.dumps(result_record(options.chapter, solution), indent=2))
        for note in solution.notes():
            print(f"scalebook: note: {note}", file=sys.stderr)
    else:
        print(solution)
