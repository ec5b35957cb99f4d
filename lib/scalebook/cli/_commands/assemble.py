"""Assemble the data file of embodied_change from official US downloads.

Prints the years that each column covers. Use the file with `-p data FILE`.
"""

from __future__ import annotations

import argparse
import functools
from pathlib import Path
from typing import TYPE_CHECKING

from scalebook._files import Receipt, require_ours, require_writable_folder, user_path
from scalebook.cli._arguments import add_output_argument
from scalebook.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def add_arguments(parser: argparse.ArgumentParser) -> None:
    one = functools.partial(parser.add_argument, type=user_path, metavar="FILE")
    several = functools.partial(one, nargs="+", action="extend", required=True)
    several("--nipa", help="BEA's workbooks Section1All_xls.xlsx and Section6All_xls.xlsx")
    several(
        "--z1",
        metavar="PATH",
        help="the Federal Reserve's Z.1 CSV files: the zip, its folder, or the files",
    )
    one(
        "--shiller",
        required=True,
        help="Shiller's chapt26.xlsx, or his monthly ie_data.xls with --interest",
    )
    one(
        "--quality",
        help="labor quality: Fernald's quarterly_tfp.xlsx, or a table of year and quality "
        "(default: a schooling index that ends in 2019)",
    )
    one(
        "--interest",
        help="a FRED download of a short rate in percent, for the years that Shiller's lacks",
    )
    parser.add_argument(
        "--raw-prices",
        action="store_true",
        help="do not shift the changes in investment prices to the paper's means",
    )
    add_output_argument(parser, "FILE", "the CSV file to write")


def main(options: argparse.Namespace) -> None:
    from scalebook.papers.embodied_change._data.assemble import assemble, coverage_in_words

    output = options.output
    inputs = [*options.nipa, *options.z1, options.shiller, options.quality, options.interest]
    if output.exists() and any(output.resolve().is_relative_to(x.resolve()) for x in inputs if x):
        raise InputError(f"{output} is among the inputs. Write the output somewhere else.")
    if output.suffix.lower() != ".csv":
        raise InputError(f"The output is a CSV file, so its name must end in .csv, not {output}.")
    require_writable_folder(output.parent)
    table = assemble(
        options.nipa,
        options.z1,
        options.shiller,
        quality=options.quality,
        interest=options.interest,
        paper_price_means=not options.raw_prices,
    )
    receipt = Receipt(output.with_name(f".{output.name}.scalebook"))

    def is_ours(path: Path) -> bool:
        # Release 0.1.0 left no receipt.
        return receipt.vouches_for(path) if receipt.files() else _has_our_form(path, list(table))

    require_ours([output], is_ours)
    receipt.write({output: _as_csv(table).encode()})
    print(output, coverage_in_words(table), sep="\n")


def _as_csv(table: pd.DataFrame) -> str:
    return table.to_csv(float_format="%.7g", lineterminator="\n")


def _has_our_form(path: Path, columns: list[str]) -> bool:
    """Whether the file has our columns, and writing its numbers again would give the same bytes."""
    import pandas as pd

    try:
        table = pd.read_csv(path, index_col="year", dtype=float, encoding="utf-8")
        table.index = table.index.astype(int)
    except ValueError:
        return False
    return list(table) == columns and _as_csv(table).encode() == path.read_bytes()
