"""Rewrite the outputs stored in a checkout's notebooks."""

import argparse

from scalebook._files import write_files
from scalebook._paths import in_checkout, notebook_path
from scalebook.cli._arguments import chosen_pages
from scalebook.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chapter", nargs="?", metavar="CHAPTER", help="default: every notebook")


def main(options: argparse.Namespace) -> None:
    paths = [notebook_path(page) for page in chosen_pages(options.chapter)]
    if not in_checkout():
        raise InputError(
            "refresh rewrites a checkout's notebooks, and this scalebook is installed. "
            "Use `scalebook build` to recompute the book, or `scalebook lab` to edit a copy."
        )
    from scalebook.site._recompute import recompute

    originals = {path: path.read_bytes() for path in paths}
    for path, text in recompute(paths):
        if path.read_bytes() != originals[path]:
            raise InputError(f"{path} was edited while it ran, so it is kept. Refresh it again.")
        write_files({path: text})
        print(path)
