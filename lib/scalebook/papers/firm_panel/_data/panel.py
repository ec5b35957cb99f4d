"""Reading a panel of firms from a file."""

import os
from collections.abc import Mapping

import pandas as pd

from scalebook.errors import DataError
from scalebook.papers.firm_panel._data.facts import SCOPE
from scalebook.papers.firm_panel._model.sample import INPUTS

_OUTPUTS = ("output", "sales", "value_added")


def read_panel(
    path: str | os.PathLike[str],
    *,
    rename: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A panel in any format that `scalebook.readers.read_table` takes, with the same options.

    It needs firm, year, labor, capital, software, hardware, wage, software_price, and one of
    output, sales and value_added, all in levels. It may have region, industry, wage_bill,
    instrument (in logs), founded (a year), software_investment, and counts of plants,
    occupational_layers, export_markets and exported_products. Only firm and year must be filled
    in every row.
    """
    from scalebook.readers import Column, read_table

    columns = [
        Column("firm", "code"),
        Column("year", "year"),
        *(Column(name, allow_missing=True) for name in INPUTS),
        *(
            Column(name, required=False, allow_missing=True)
            for name in (*_OUTPUTS, "wage_bill", "instrument", "software_investment", *SCOPE)
        ),
        Column("founded", "year", required=False, allow_missing=True),
        *(
            Column(name, "code", required=False, allow_missing=True)
            for name in ("region", "industry", "source")
        ),
    ]
    panel = read_table(
        path, columns, rename=rename, unique=("firm", "year"),
        sheet=sheet, decimal=decimal, encoding=encoding,
    )  # fmt: skip
    if not any(name in panel for name in _OUTPUTS):
        raise DataError(f"{path} has no column named output, sales or value_added.")
    return panel
