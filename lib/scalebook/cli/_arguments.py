"""Arguments that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from scalebook._files import user_path
from scalebook.errors import InputError

if TYPE_CHECKING:
    from scalebook.core import BaseParameters

_PARAMETER_FLAGS = ("-p", "--parameter")
_PAIR_FLAGS = (*_PARAMETER_FLAGS, "--target", "--spread", "--change")
_GUARD = "\0"  # cannot occur in a real argument


def protect_values(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from reading a value such as -1e-3 after `-p NAME` as an option."""
    return [
        _GUARD + word if position > 1 and arguments[position - 2] in _PAIR_FLAGS else word
        for position, word in enumerate(arguments)
    ]


def add_parameter_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chapter", metavar="CHAPTER")
    parser.add_argument("--preset", help="the named parameter set to start from")
    parser.add_argument(
        "-f", "--file", type=user_path, action="append", help="a YAML or JSON file of parameters"
    )
    parser.add_argument(
        *_PARAMETER_FLAGS,
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter, or one element as NAME.LABEL; wins over the file",
    )


def add_output_argument(parser: argparse.ArgumentParser, metavar: str, meaning: str) -> None:
    parser.add_argument(
        "-o", "--output", type=user_path, required=True, metavar=metavar, help=meaning
    )


def add_target_arguments(parser: argparse.ArgumentParser, required: bool) -> None:
    shared: dict[str, Any] = {"default": [], "required": required}
    parser.add_argument(
        "--target",
        nargs=2,
        action="append",
        metavar=("NAME", "VALUE"),
        help="a result, and the value that it should take",
        **shared,
    )
    parser.add_argument(
        "--free", nargs="+", action="extend", metavar="NAME", help="parameters to move", **shared
    )


def named_values(flag: str, pairs: Sequence[Sequence[str]]) -> dict[str, str]:
    """The texts given as `FLAG NAME VALUE`."""
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{flag} {twice[0]} is given twice.")
    return {name: value.removeprefix(_GUARD) for name, value in pairs}


def named_numbers(flag: str, pairs: Sequence[Sequence[str]]) -> dict[str, float]:
    """As `named_values`, for numbers, which are read as those of parameters are."""
    from scalebook.core._coercion import _number

    numbers: dict[str, float] = {}
    for name, text in named_values(flag, pairs).items():
        try:
            numbers[name] = float(_number(text))
        except (ValueError, OverflowError):
            raise InputError(f"{flag} {name} must be a number like 0.62, not {text!r}.") from None
    return numbers


def chosen_parameters(options: argparse.Namespace) -> BaseParameters:
    from scalebook.batch._options import from_flags, resolve_parameters

    file, *others = options.file or [None]
    if others:
        raise InputError("Give -f once: merge the files, or set the other values with -p.")
    values = from_flags([(name, value.removeprefix(_GUARD)) for name, value in options.parameter])
    return resolve_parameters(options.chapter, options.preset, file, values)
