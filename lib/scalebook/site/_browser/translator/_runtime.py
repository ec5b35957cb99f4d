"""The JavaScript runtime as one text, and what it declares."""

import functools
import pkgutil
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

# A file may use those before it as it loads, and any other once it is called.
_FILES = """calls errors collections objects text arrays indexing elementwise operators reductions
    numpy linear special builtins standard parameters model"""
_TYPES_WITH_METHODS = ("ndarray", "number", "str", "list", "dict", "set")
_ARRAY_FIELDS = ("shape", "size", "ndim", "T", "flat")


class Declared(NamedTuple):
    """A function of the runtime. `arguments` is None where it takes any."""

    name: str
    arguments: list[str] | None


@functools.cache
def runtime() -> str:
    """The modules joined into one scope, since a page opened from a disk may not import any."""
    folder = Path(__file__).parents[1] / "runtime"
    text = "".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in _FILES.split())
    unneeded = (
        r"^import [^;]*;\n|^export |^ *(//|/\*\*|\* |\*/).*\n|^ +"  # also comments and indents
    )
    return re.sub(unneeded, "", text, flags=re.MULTILINE)


def declared(thing: Any) -> Declared | None:
    """What stands for this object. Matching objects and not names makes aliases work."""
    is_code = callable(thing) or hasattr(thing, "__spec__")
    return _library().get(thing) if is_code and isinstance(thing, Hashable) else None


@functools.cache
def methods() -> frozenset[str]:
    """The methods that the runtime gives to arrays and to Python's own types."""
    return frozenset(name.partition(".")[2] for name, _ in _declarations() if _is_method(name))


def has_attribute(name: str) -> bool:
    return name in methods() or name in _ARRAY_FIELDS


@functools.cache
def _library() -> dict[Any, Declared]:
    return {pkgutil.resolve_name(x.name): x for x in _declarations() if not _is_method(x.name)}


def _declarations() -> list[Declared]:
    calls = re.findall(r'\b(?:define|ufunc)\(\s*"([^"]+)",\s*"([^"]*)"', runtime())
    return [
        Declared(name, None if arguments == "*" else arguments.split())
        for names, arguments in calls
        for name in names.split()
    ]


def _is_method(name: str) -> bool:
    return name.partition(".")[0] in _TYPES_WITH_METHODS
