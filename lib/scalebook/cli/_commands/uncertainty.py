"""Draw uncertain parameters, and give a band for each result and what drives it.

By default the draws use the paper's printed standard errors.
"""

import argparse
import dataclasses
import io
import json
from pathlib import Path
from typing import Any

from scalebook._files import require_ours, require_writable_folder, user_path, write_files
from scalebook._names import unknown_name
from scalebook.cli._arguments import (
    add_parameter_arguments,
    add_target_arguments,
    chosen_parameters,
    named_numbers,
    named_values,
)
from scalebook.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_parameter_arguments(parser)
    add_target_arguments(parser, required=False)
    for flag, value, meaning in (
        ("--spread", "SD", "draw this parameter from a normal, or given LOW:HIGH from a uniform"),
        ("--change", "VALUE", "the counterfactual, which each draw takes after it is fitted"),
    ):
        parser.add_argument(
            flag, nargs=2, action="append", default=[], metavar=("NAME", value), help=meaning
        )
    parser.add_argument("--draws", type=int, default=256, metavar="N", help="default: 256")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--result", nargs="+", action="extend", metavar="NAME", help="only these")
    parser.add_argument("--figure", type=Path, metavar="FILE", help="draw them in a new PNG or PDF")
    parser.add_argument(
        "--json", action="store_true", help="print bands, drivers and draws as JSON"
    )


def main(options: argparse.Namespace) -> None:
    from scalebook.analysis import uncertainty
    from scalebook.batch._options import layered
    from scalebook.core._results import find_result
    from scalebook.core._solver import solution_class_of

    if path := options.figure and user_path(options.figure):
        if path.suffix.lower() not in (".png", ".pdf") or not options.result:
            raise InputError("--figure needs a name that ends in .png or .pdf, and --result NAME.")
        require_writable_folder(path.parent)
        require_ours([path], lambda _: False)
    parameters = chosen_parameters(options)
    kind = solution_class_of(parameters)
    # The draws may take minutes, so a misspelt result is refused before them.
    for name in options.result or ():
        if kind.RESULTS and not find_result(kind.RESULTS, name):
            _require_result(name, parameters)
    found = uncertainty(
        parameters,
        {name: _spread(name, x) for name, x in named_values("--spread", options.spread).items()}
        or None,
        targets=named_numbers("--target", options.target) or None,
        free=options.free,
        changes=layered(named_values("--change", options.change)),
        draws=options.draws,
        seed=options.seed,
    )
    names = list(dict.fromkeys(options.result or found.bands.index))
    if unknown := [name for name in names if name not in found.bands.index]:
        raise InputError(unknown_name("result", unknown[0], found.bands.index))
    parts = {part: getattr(found, part).loc[names] for part in ("bands", "drivers", "explained")}
    if options.json:
        record = {part: _plain(table).T.to_dict() for part, table in parts.items()}
        record |= {"draws": _plain(found.draws).to_dict("records"), "warnings": found.warnings}
        print(json.dumps({"chapter": options.chapter, **record}, indent=2))
    else:
        print(dataclasses.replace(found, **parts))
    if path:
        from scalebook.display import band_figure

        are_shares = all(kind.describe(name).unit == "fraction" for name in names)
        figure = band_figure(found, names, scale=100 if are_shares else 1)
        figure.savefig(drawn := io.BytesIO(), format=path.suffix[1:], dpi=200)
        require_ours([path], lambda _: False)
        write_files({path: drawn.getvalue()})


def _require_result(name: str, parameters: Any) -> None:
    """Only a solve gives the results' names, since some hold the reader's labels."""
    from scalebook.analysis._common import Trials, outcomes

    names = outcomes(Trials(parameters)({}))
    if name.removesuffix("_change") not in names and name not in names:
        raise InputError(unknown_name("result", name, names))


def _spread(name: str, text: str) -> float | tuple[float, float]:
    try:
        low, *high = (named_numbers("--spread", [(name, x)])[name] for x in text.split(":", 1))
    except InputError:
        raise InputError(
            f"--spread {name} must be a standard deviation like 0.05, or a range like 0.5:0.6, "
            f"not {text!r}."
        ) from None
    return (low, high[0]) if high else low


def _plain(table: Any) -> Any:
    """With null for an empty cell, since JSON has no NaN."""
    return table.astype(object).where(table.notna(), None)
