import numpy as np
import pandas as pd

from scalebook import measures


def test_size_and_turnover_equal_a_count_by_hand():
    sales = {"stays": [1, 1, 2], "skips": [4, None, 8], "leaves": [16, 4, None]}
    sales |= {"enters": [None, 16, 2], "brief": [None, 4, None]}
    rows = [(firm, 2000 + t, x) for firm, path in sales.items() for t, x in enumerate(path) if x]
    table = measures.size_and_turnover(pd.DataFrame(rows[::-1], columns=["firm", "year", "sales"]))
    expected = {
        "firms": [3, 4, 3],
        "mean_size": [7, 6.25, 4],
        "median_size": [4, 4, 2],
        "log_size_sd": np.log(4) * np.sqrt([2 / 3, 1 / 2, 2 / 9]),
        "entry_rate": [np.nan, 0.5, 0],
        "exit_rate": [0, 0.5, np.nan],
    }
    assert list(table.index) == [2000, 2001, 2002] and list(table) == list(expected)
    np.testing.assert_allclose(table, pd.DataFrame(expected))
