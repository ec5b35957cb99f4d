"""How many firms there are, how large they are, and how many come and go."""

import numpy as np
import pandas as pd

from scalebook.measures._panel import usable_rows


def size_and_turnover(panel: pd.DataFrame, size: str = "sales") -> pd.DataFrame:
    """A row a year: `firms`, `mean_size`, `median_size`, `log_size_sd`, `entry_rate`, `exit_rate`.

    The rates are the shares of the year's firms that are seen for the first time, and for the last.
    So a gap is neither, and they are NaN in the panel's first and last year. In a sample, they
    measure entry to the sample and not to the market.
    """
    rows = usable_rows(panel, positive=[size])
    year, sizes = rows["year"], rows[size].groupby(rows["year"])
    life = year.groupby(rows["firm"], observed=True, sort=False)
    columns = {
        "firms": sizes.size(),
        "mean_size": sizes.mean(),
        "median_size": sizes.median(),
        "log_size_sd": np.log(rows[size]).groupby(year).std(ddof=0),
    }
    for name, end in (("entry_rate", "min"), ("exit_rate", "max")):
        columns[name] = (year == life.transform(end)).groupby(year).mean().drop(year.agg(end))
    return pd.DataFrame(columns).sort_index()
