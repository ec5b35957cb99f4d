"""A paper made of snippets, each of which reports its value as a warning."""

import importlib.util
import textwrap

HEAD = """\
import contextlib, dataclasses, functools, itertools, math
from typing import NamedTuple
import numba, numpy as np
from numpy.polynomial import chebyshev
from scipy import optimize, special
from scalebook._warnings import quiet, warn
from scalebook.core import CHOSEN, BaseParameters, BaseSolution, keeps_warnings, parameter
from scalebook.core._python_only import python_only
from scalebook.errors import InputError
from scalebook.numerics import kernel

class Parameters(BaseParameters):
    case: int = parameter(0, "", "Which snippet", CHOSEN)

def shown(x):
    x = x.tolist() if hasattr(x, "tolist") else x
    if isinstance(x, list | tuple):
        return ("[{}]" if isinstance(x, list) else "({})").format(" ".join(map(shown, x)))
    if isinstance(x, dict):
        return shown(list(x.items()))
    return repr(x) if x is None or isinstance(x, bool | str) else f"{x + 0.0:.10g}"

@keeps_warnings
def solve(p):
    warn(shown(SNIPPETS[p.case]()))
    return BaseSolution(parameters=p, results={}, residuals={})

"""


def paper_of(folder, snippets, shared=""):
    """A snippet is the body of a function, and its last line is the value."""
    source = HEAD + shared
    for number, snippet in enumerate(snippets):
        *lines, last = snippet.splitlines()
        body = textwrap.indent("\n".join([*lines, f"return {last}"]), "    ")
        source += f"\ndef snippet{number}():\n{body}\n"
    source += f"SNIPPETS = [{', '.join(f'snippet{k}' for k in range(len(snippets)))}]\n"
    (path := folder / "snippets.py").write_text(source, encoding="utf-8")
    return module_at(path)


def module_at(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
