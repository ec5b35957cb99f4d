import pytest

from scalebook.cli import main


@pytest.fixture
def command(capsys):
    """Run `scalebook ...` in this process; returns (status, standard output, standard error)."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def shown(monkeypatch):
    """The output bundles that a notebook would have displayed."""
    bundles = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, **_: bundles.append(bundle))
    return bundles
