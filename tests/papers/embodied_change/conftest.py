import pytest

from scalebook.papers import embodied_change as ec
from scalebook.papers.embodied_change import exhibits


@pytest.fixture(scope="session")
def cases():
    return exhibits.all_cases()


@pytest.fixture
def table():
    return ec.stand_ins()
