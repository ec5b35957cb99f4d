"""Reading a panel of firms from a file."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from scalebook._warnings import warn
from scalebook.errors import DataError
from scalebook.measures._panel import YEARLY
from scalebook.papers.firm_panel._model.columns import LEVELS, OUTPUTS, SCOPE
from scalebook.papers.firm_panel._model.slips import LARGEST_LOG


def read_panel(
    path: str | os.PathLike[str],
    *,
    rename: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    logs: bool = False,
) -> pd.DataFrame:
    """A panel in any format that `scalebook.readers.read_table` takes, with the same options.

    It needs firm, year, and one of output, sales and value_added. It may have labor, capital,
    materials, software, hardware, wage, wage_bill, software_price and software_investment. With
    `logs`, the file has the logs of all these amounts; the panel always has levels. It may also
    have region, industry, instrument (in logs), founded (a year), and counts of plants,
    occupational_layers, export_markets and exported_products. Only firm and year must be filled
    in every row.
    """
    from scalebook.readers import Column, read_table

    columns = [
        Column("firm", "code"),
        Column("year", "year"),
        *(
            Column(name, required=False, allow_missing=True)
            for name in (*LEVELS, "instrument", *SCOPE)
        ),
        Column("founded", "year", required=False, allow_missing=True),
        *(
            Column(name, "code", required=False, allow_missing=True)
            for name in ("region", "industry", "source")
        ),
    ]
    try:
        panel = read_table(
            path, columns, rename=rename, unique=("firm", "year"),
            sheet=sheet, decimal=decimal, encoding=encoding,
        )  # fmt: skip
    except DataError as error:
        if any(sign in str(error) for sign in ("rows repeat an earlier", "is not a year")):
            raise DataError(f"{error} {YEARLY}") from None
        raise
    if not any(name in panel for name in OUTPUTS):
        raise DataError(
            f"{path} has no column named output, sales or value_added. Name one as in y=output "
            "(the option is data_columns in the chapter, and rename in read_panel)."
        )
    for name in (name for name in LEVELS if logs and name in panel):
        if (large := panel[name].abs() > LARGEST_LOG).any():
            raise DataError(
                f"{path}, row {large.idxmax()}: {name} is {panel[name][large].iloc[0]:g}, which "
                "cannot be a log. With data_logs, every quantity and price must be in logs."
            )
        # Levels start near zero and have a long upper tail. So do the logs of small counts.
        low, middle, high = panel[name].quantile([0.01, 0.5, 0.99])
        panel[name] = np.exp(panel[name])
        is_skewed = 0 < 2 * low < middle and high - middle > 4 * (middle - low)
        if is_skewed and panel[name].count() > 100 and (panel[name].round(1) % 1 > 0).any():
            warn(f"{name} looks like a level. With data_logs, it must be in logs too.")
    return panel
