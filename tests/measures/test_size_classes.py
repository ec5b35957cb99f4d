import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, ModelWarning, measures


@pytest.fixture
def panel():
    rows = [
        (1, 1999, 1, None),
        (1, 2000, 1, 0),
        (7, 2000, None, 50),
        (2, 2000, 4, None),
        (3, 2000, 5, 0),
        (4, 2000, 6, 1),
        (5, 2000, 7, 2),
        (6, 2000, 9, 9),
        (6, 2001, 20, 4),
    ]
    return pd.DataFrame(rows, columns=["firm", "year", "labor", "investment"])


def test_investment_by_size_by_hand(panel):
    with pytest.warns(ModelWarning, match="1 with missing labor"):
        table = measures.investment_by_size(panel)
    assert list(table.index) == ["under 5", "5–10"]
    np.testing.assert_array_equal(table, [[2, 1, 0, 0, np.nan, np.nan], [4, 4, 3, 3, 4, 2]])
    assert measures.investment_by_size(panel, year=2001)["mean"].to_dict() == {"20–50": 4}


def test_a_year_without_reports_is_an_error(panel):
    with pytest.raises(DataError, match="No firm reports investment in 1999"):
        measures.investment_by_size(panel, year=1999)
    with pytest.raises(DataError, match="in any year"):
        measures.investment_by_size(panel.assign(investment=np.nan))
