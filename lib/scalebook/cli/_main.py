"""Parsing the command line, and turning errors into exit statuses."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from scalebook import papers
from scalebook._collector import collect_rarely
from scalebook._version import __version__
from scalebook.cli import _commands
from scalebook.cli._arguments import protect_values
from scalebook.errors import InputError, ScalebookError

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 if done, 1 if a solve or check failed, 2 on bad input."""
    if arguments is None:
        collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Greek letters on a legacy console
    options = _parser().parse_args(protect_values(sys.argv[1:] if arguments is None else arguments))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return options.command(options) or 0
    except BrokenPipeError:
        # A reader such as `head` has left; keep Python from reporting it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ScalebookError, OSError) as error:
        print(f"scalebook: error: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    except KeyboardInterrupt:
        print("scalebook: interrupted", file=sys.stderr)
        return _INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scalebook",
        description="Technology and Scale: build the book, or run its models.",
        epilog=f"Chapters: {', '.join(papers.chapters())}.",
    )
    parser.add_argument("--version", action="version", version=f"scalebook {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(_commands.__path__):
        module = importlib.import_module(f"{_commands.__name__}.{found.name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(
            found.name, help=summary, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(command=module.main)
    return parser


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"scalebook: warning: {message}", file=sys.stderr)
