"""The `scalebook` command."""

from scalebook.cli._main import main

__all__ = ["main"]
