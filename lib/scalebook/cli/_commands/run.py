"""Run a chapter's notebook with other parameters, through papermill."""

import argparse

from scalebook.cli._arguments import add_output_argument, add_parameter_arguments, chosen_parameters


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_parameter_arguments(parser)
    add_output_argument(parser, "DIR", "the folder for the notebook, its page and results.json")
    parser.add_argument(
        "--brief", action="store_true", help="run only the counterfactual, not the whole chapter"
    )


def main(options: argparse.Namespace) -> None:
    from scalebook.batch import run

    parameters = chosen_parameters(options)
    run(options.chapter, parameters, options.output, preset=options.preset, brief=options.brief)
    for name in (f"{options.chapter}.ipynb", f"{options.chapter}.html", "results.json"):
        print(options.output / name)
