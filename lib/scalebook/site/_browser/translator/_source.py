"""Finding a function's syntax tree, and saying where a translation stops."""

import ast
import contextlib
import functools
import json
import linecache
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import FunctionType

from scalebook._paths import PACKAGE
from scalebook.errors import ScalebookError

Definition = ast.FunctionDef | ast.Lambda


class Untranslatable(ScalebookError):
    """A paper uses Python that the browser's subset lacks."""

    def __init__(self, thing: str, where: str = "") -> None:
        super().__init__(thing, where)
        self.thing, self.where = thing, where

    def __str__(self) -> str:
        return f"{self.where or 'The paper'}: the browser cannot run {self.thing}."


def place(file: str, line: int) -> str:
    path = Path(file)
    shown = path.relative_to(PACKAGE.parent) if path.is_relative_to(PACKAGE) else path
    return f"{shown.as_posix()}, line {line}"


@contextlib.contextmanager
def located(file: str, line: int) -> Iterator[None]:
    """Give this place to a refusal that has none yet."""
    try:
        yield
    except Untranslatable as error:
        error.where = error.where or place(file, line)
        raise


def definition_of(function: FunctionType) -> Definition:
    code = function.__code__
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename))
    found = _definitions(source).get((code.co_name, code.co_firstlineno), [])
    if len(found) != 1:
        thing = f"{function.__qualname__}, which is not a plain function on a line of its own"
        raise Untranslatable(thing, place(code.co_filename, code.co_firstlineno))
    return found[0]


@functools.lru_cache(maxsize=128)
def _definitions(source: str) -> dict[tuple[str, int], list[Definition]]:
    found: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            first_line = min([node.lineno, *(x.lineno for x in node.decorator_list)])
            found.setdefault((node.name, first_line), []).append(node)
        elif isinstance(node, ast.Lambda):
            found.setdefault(("<lambda>", node.lineno), []).append(node)
    return found


def bound_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that this code assigns in its own scope."""
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store()) | ast.FunctionDef(name):
                yield name
            case ast.comprehension():  # its target is its own, but a walrus binds outside
                yield from bound_names([node.iter, *node.ifs])
            case ast.Lambda():
                pass
            case _:
                if isinstance(node, ast.ExceptHandler) and node.name:
                    yield node.name
                yield from bound_names(ast.iter_child_nodes(node))


def literal(value: object) -> str:
    """Plain data as JavaScript, which is safe inside a page's script element."""
    text = json.dumps(value).replace("<", "\\u003c")
    return f"({text})" if text.startswith("-") else text
