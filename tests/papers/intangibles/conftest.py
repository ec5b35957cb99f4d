import functools

import pytest

from scalebook.papers import intangibles
from scalebook.papers.intangibles import exhibits


@pytest.fixture(scope="session")
def small():
    """Refit A on a grid that solves in a fraction of a second."""
    return intangibles.PRESETS["refit_a"].replace(
        intangible_nodes=12, net_worth_nodes=16, productivity_nodes=6
    )


@pytest.fixture(scope="session")
def solved(small):
    return intangibles.solve(small)


@pytest.fixture(scope="session")
def experiments():
    return functools.cache(lambda preset: exhibits.run_experiments(intangibles.PRESETS[preset]))
