"""Measures on a panel of firms: concentration, labor shares, size gradients, capital, instruments.

A panel is a pandas table with one row for each `firm` and `year`, in any order and with any gaps.
The other columns are named by keyword, and a named level of the index counts as a column. Rows that
a measure cannot use are counted in a `ModelWarning`. `industry=None` treats the whole panel as one
industry.
"""

from scalebook.measures._capital import perpetual_inventory
from scalebook.measures._concentration import concentration, concentration_change, top_share
from scalebook.measures._labor_share import labor_share_decomposition
from scalebook.measures._regressions import (
    labor_share_on_concentration,
    size_profile,
    size_slope,
)
from scalebook.measures._shift_share import shift_share
from scalebook.measures._size_classes import investment_by_size
from scalebook.measures._turnover import size_and_turnover

__all__ = [
    "concentration",
    "concentration_change",
    "investment_by_size",
    "labor_share_decomposition",
    "labor_share_on_concentration",
    "perpetual_inventory",
    "shift_share",
    "size_and_turnover",
    "size_profile",
    "size_slope",
    "top_share",
]
