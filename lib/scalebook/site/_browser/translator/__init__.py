"""Translating a paper's `solve`, and all that it reaches, from Python to JavaScript."""

import traceback
from types import ModuleType

from scalebook import papers
from scalebook.errors import ScalebookError
from scalebook.site._browser.translator._program import Program
from scalebook.site._browser.translator._runtime import runtime
from scalebook.site._browser.translator._source import Untranslatable, place

__all__ = ["Untranslatable", "translate"]


def translate(chapter: str | ModuleType) -> str:
    """A classic script that defines `scalebookModel()`, and needs nothing outside that function.

    The chapter is an id, or any module with `Parameters` and `solve`. Only `Untranslatable` is
    raised. runtime/model.js says what `scalebookModel().solve(values, progress)` returns.
    """
    try:
        paper = papers.load(chapter) if isinstance(chapter, str) else chapter
        program = Program(paper.__name__)
        roots = ", ".join(map(program.refer, (paper.Parameters, paper.solve, ScalebookError)))
        parts = ['"use strict";', runtime(), program.finish(), f"return model({roots});"]
    except Untranslatable:
        raise
    except (Exception, SystemExit) as error:  # importing a paper runs whatever it holds
        frames = traceback.extract_tb(error.__traceback__)
        ours = [frame for frame in frames if frame.name == "<module>"] or frames
        where = place(ours[-1].filename, ours[-1].lineno or 0)
        raise Untranslatable(f"code that fails with {error!r}", where) from error
    return "\n".join(["function scalebookModel() {", *parts, "}\n"])
