"""Make data/embodied_ingredients.csv and data/us_annual.csv from three Debian packages.

    apt-get download gretl-data=2022c-1 r-cran-pwt9=9.1-0-2 r-cran-aer=1.2-10-1
    for package in *.deb; do dpkg-deb -x "$package" unpacked; done
    pip install rdata
    python scripts/make_us_annual.py unpacked

data/us_annual.md describes the result. Readers of the book need neither this script nor rdata.
"""

import argparse
import lzma
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from scalebook._paths import root
from scalebook.papers.embodied_change import stand_ins

FIRST_YEAR, LAST_YEAR = 1952, 2002
# Buybacks then begin to replace dividends, so dividends over the yield lose track of equity.
LAST_YEAR_OF_YIELD = 1986
PERIODS = {"A": 1, "Q": 4, "M": 12}
R_LIBRARY = Path("usr/lib/R/site-library")


def by_year(values: np.ndarray, first_year: int, first_period: int, per_year: int) -> pd.Series:
    """The values, indexed by the calendar year of each."""
    return pd.Series(values, first_year + (first_period - 1 + np.arange(len(values))) // per_year)


def read_fred(unpacked: Path) -> dict[str, pd.Series]:
    """gretl's FRED database: an index of two lines a series, and the series end to end."""
    stem = unpacked / "usr/share/gretl/db/fedstl"
    values = np.fromfile(stem.with_suffix(".bin"), dtype="<f4").astype(float)
    values[values == -999] = np.nan
    lines = stem.with_suffix(".idx").read_text(encoding="latin-1").splitlines()[1:]
    series, start = {}, 0
    for title, span in zip(lines[::2], lines[1::2], strict=True):
        frequency, first, *_, count = span.split()
        year, _, period = first.partition(".")
        part = values[start : (start := start + int(count))]
        series[title.split()[0]] = by_year(part, int(year), int(period or 1), PERIODS[frequency])
    return series


def read_penn(unpacked: Path) -> pd.DataFrame:
    """The US rows of the Penn World Table, from R's lazy-load database."""
    stem = unpacked / R_LIBRARY / "pwt9/data/Rdata"
    offset, length = rdata.read_rds(stem.with_suffix(".rdx"))["variables"]["pwt9.1"]
    # Five bytes give the unpacked size and the kind of compression.
    packed = stem.with_suffix(".rdb").read_bytes()[offset + 5 : offset + length]
    unpacker = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2}])
    parsed = rdata.parser.parse_data(unpacker.decompress(packed), extension=".rds")
    table = rdata.conversion.convert(parsed)
    us = table[table["isocode"] == "USA"]
    return us[["emp", "avh", "hc"]].astype(float).set_axis(us["year"].astype(int))


def read_stocks(unpacked: Path) -> tuple[pd.Series, pd.Series]:
    """Monthly returns above bills in percent, and 100 times the log dividend yield."""
    parsed = rdata.parser.parse_file(unpacked / R_LIBRARY / "AER/data/USStocksSW.rda")
    months = np.asarray(rdata.conversion.convert(parsed, {})["USStocksSW"])
    return by_year(months[:, 0], 1931, 1, 12), by_year(months[:, 1], 1931, 1, 12)


def ingredients(unpacked: Path) -> pd.DataFrame:
    """The annual series from which `stand_ins` works. Money is in billions of current dollars."""
    periods, penn = read_fred(unpacked), read_penn(unpacked)
    fred = pd.DataFrame({name: part.groupby(level=0).mean() for name, part in periods.items()})
    excess, log_yield = (part.loc[FIRST_YEAR:LAST_YEAR] for part in read_stocks(unpacked))
    bills = periods["tb3ms"].loc[FIRST_YEAR:LAST_YEAR].to_numpy()

    gross_return = (1 + excess / 100 + bills / 1200).groupby(level=0).prod()
    dividend_yield = np.exp(log_yield.groupby(level=0).last() / 100)
    appreciation = gross_return / (1 + dividend_yield)
    equity_from_yield = fred.dividend / dividend_yield
    equity = equity_from_yield.copy()
    later = appreciation.loc[LAST_YEAR_OF_YIELD + 1 :]
    equity[later.index] = equity[LAST_YEAR_OF_YIELD] * later.cumprod()

    corporate_tax = fred.cprofit - fred.cpatax
    direct_tax = fred.pincome - fred.dpi + corporate_tax + fred.frsi + fred.aslrsi
    tax_yield = appreciation * dividend_yield * corporate_tax / fred.dividend
    relative_price = np.log(fred.gpdia / fred.gpdica / fred.pcectpi)
    columns = {
        "gdp": fred.gdpa,
        "investment": fred.pnfia + fred.cbia,
        "corporate_depreciation": fred.ccfc,
        "indirect_tax": fred.grecpt - direct_tax,
        "final_sales": fred.fsdp,
        "national_income": fred.nicur,
        "compensation": fred.coe,
        "proprietors_income": fred.propinc,
        "equity": equity,
        "equity_from_yield": equity_from_yield,
        "equity_return": gross_return - 1 + tax_yield,
        "bill_rate": fred.tb3ms / 100,
        "consumer_prices": fred.pcectpi / fred.pcectpi[1996],
        "inflation": fred.pcectpi / fred.pcectpi.shift() - 1,
        "investment_price_change": relative_price.shift(-1) - relative_price,
        "household_hours": fred.ce16ov * penn.avh / 1e6,
        "penn_hours": penn.emp * penn.avh / 1e3,
        "business_hours": fred.hoabs,
        "schooling": penn.hc,
    }
    return pd.DataFrame(columns).loc[FIRST_YEAR:LAST_YEAR].rename_axis("year")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("unpacked", type=Path, help="the folder that holds the unpacked packages")
    warnings.filterwarnings("ignore", module="rdata")  # R classes that it reads as plain arrays
    form = {"float_format": "%.7g", "lineterminator": "\n"}
    table = ingredients(parser.parse_args().unpacked)
    table.to_csv(root() / "data" / "embodied_ingredients.csv", **form)
    stand_ins().to_csv(root() / "data" / "us_annual.csv", **form)


if __name__ == "__main__":
    main()
