import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def ragged():
    """Makes a shuffled panel with gaps, firms that switch industry, and a short-lived industry."""

    def make(seed, firms=60, years=(2000, 2001, 2002, 2003, 2005)):
        random = np.random.default_rng(seed)
        panel = pd.MultiIndex.from_product([range(firms), years], names=["firm", "year"])
        panel = panel.to_frame(index=False).sample(frac=0.8, random_state=seed)
        rows = len(panel)
        switches = random.random(rows) < 0.05
        panel["industry"] = np.array(list("abcd"))[(panel["firm"] + switches) % 4]
        panel.loc[(panel["firm"] < 3) & (panel["year"] == 2002), "industry"] = "brief"
        panel["region"] = panel["firm"] % 7
        panel["sales"] = random.lognormal(5, 2, rows)
        panel["value_added"] = panel["sales"] * random.uniform(0.2, 0.6, rows)
        panel["wage_bill"] = panel["value_added"] * random.uniform(0.3, 1.2, rows)
        panel["labor"] = panel["wage_bill"] / 3
        return panel

    return make
