"""What the names in a function stand for."""

import ast
import builtins
import contextlib
import enum
import inspect
from types import FunctionType
from typing import Any

import numpy as np

from scalebook.site._browser.translator._source import Untranslatable

UNKNOWN = object()


class Mode(enum.IntEnum):
    """How arithmetic is translated."""

    DRIVER = enum.auto()  # by the runtime, which broadcasts, and raises where Python does
    KERNEL = enum.auto()  # the same, but it gives inf and NaN as numba does
    LOOP = enum.auto()  # by JavaScript's own operators: a kernel's loops, and what they call


def is_kernel(thing: Any) -> bool:
    return callable(thing) and hasattr(thing, "py_func")


def python_only_work(thing: Any) -> str | None:
    return getattr(thing, "python_only", None) if callable(thing) else None


class Scope:
    """A local has a value only in the browser. Any other name has one at the build."""

    def __init__(self, function: FunctionType, outer: "Scope | None" = None) -> None:
        self.function, self.file = function, function.__code__.co_filename
        self.locals: set[str] = set(outer.locals) if outer else set()
        self.values: dict[str, Any] = dict(outer.values) if outer else {}
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        for name, cell in cells:
            with contextlib.suppress(ValueError):
                self.values.setdefault(name, cell.cell_contents)

    def value(self, node: ast.expr) -> Any:
        """The object that an expression names, or UNKNOWN."""
        match node:
            case ast.Name(name) if name not in self.locals:
                for names in (self.values, self.function.__globals__, vars(builtins)):
                    if name in names:
                        return names[name]
                raise Untranslatable(f"the undefined name {name}")
            case ast.Attribute(owner, name):
                found = self.value(owner)
                if inspect.ismodule(found) or isinstance(found, np.ufunc) or _is_built_in(found):
                    if not hasattr(found, name):
                        raise Untranslatable(f"the undefined name {ast.unparse(node)}")
                    return getattr(found, name)
            case ast.Call(function, [argument], []) if self.value(function) is inspect.unwrap:
                found = self.value(argument)
                return found.py_func if is_kernel(found) else UNKNOWN
        return UNKNOWN

    def run_import(self, node: ast.Import | ast.ImportFrom) -> None:
        statement = compile(ast.Module([node], []), self.file, "exec")
        exec(statement, {"__package__": self.function.__globals__.get("__package__")}, self.values)


def _is_built_in(thing: Any) -> bool:
    return isinstance(thing, type) and thing.__module__ in ("builtins", "itertools")
