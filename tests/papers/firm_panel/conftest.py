import pytest

from scalebook.papers import firm_panel


@pytest.fixture(scope="session")
def baseline():
    return firm_panel.solve()


@pytest.fixture(scope="session")
def small():
    """A synthetic panel of 18,000 rows, with entry and exit. Tests must not change it."""
    return firm_panel.synthetic_panel(firm_panel.Parameters(firms=3000, years=6, exit_rate=0.04))
