"""Marking the code that the site's pages cannot run."""

from collections.abc import Callable

from scalebook.core._paper import Function


def python_only(work: str) -> Callable[[Function], Function]:
    """Keep a function out of the browser, where a call says that this `work` needs Python."""

    def mark(function: Function) -> Function:
        vars(function)["python_only"] = work
        return function

    return mark
