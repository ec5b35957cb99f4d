"""The little that we infer about types. Where it finds nothing, the runtime decides or refuses."""

import ast
import enum
import math
from collections.abc import Iterator

import numpy as np

from scalebook.site._browser.translator._scope import Scope
from scalebook.site._browser.translator._source import Definition, bound_names

_MAKE_ARRAYS = (
    *(np.arange, np.array, np.cumsum, np.empty, np.empty_like, np.full, np.linalg.solve),
    *(np.linspace, np.ones, np.ones_like, np.where, np.zeros, np.zeros_like),
)


class Sign(enum.IntEnum):
    UNSIGNED = 0  # numba wraps these below zero
    NATURAL = 1  # never negative, so an index needs no test for counting from the end
    ANY = 2


class Facts:
    """Which of a kernel's expressions are arrays, and which cannot be negative."""

    def __init__(self, scope: Scope, definition: Definition) -> None:
        self._scope = scope
        nodes = list(ast.walk(definition))
        arguments = [node for node in nodes if isinstance(node, ast.arg)]
        self._arrays = {ast.unparse(x.value) for x in nodes if isinstance(x, ast.Subscript)}
        self._arrays |= {x.arg for x in arguments if getattr(x.annotation, "id", "") == "Array"}
        assignments = [pair for node in nodes for pair in self._assignments(node)]
        self._signs = {name: Sign.UNSIGNED for name, _ in assignments}
        self._signs |= {argument.arg: Sign.ANY for argument in arguments}
        before = None
        while before != (before := (len(self._arrays), sum(self._signs.values()))):
            for name, value in assignments:
                sign = value if isinstance(value, Sign) else self.sign(value)
                self._signs[name] = max(self._signs[name], sign)
                if isinstance(value, ast.expr) and self.is_array(value):
                    self._arrays.add(name)

    def is_array(self, node: ast.expr) -> bool:
        match node:
            case ast.Name() | ast.Attribute():
                return ast.unparse(node) in self._arrays
            case ast.Subscript(_, ast.Tuple(parts)):
                return any(isinstance(x, ast.Slice) or self.is_array(x) for x in parts)
            case ast.Subscript(_, part):
                return isinstance(part, ast.Slice) or self.is_array(part)
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]):
                return self.is_array(left) or self.is_array(right)
            case ast.UnaryOp(_, operand):
                return self.is_array(operand)
            case ast.Call(ast.Attribute(_, "copy")) | ast.Tuple() | ast.List():
                return True
            case ast.Call(function, arguments):
                called = self._scope.value(function)
                if isinstance(called, np.ufunc) or called is abs:
                    return any(map(self.is_array, arguments))
                return any(called is maker for maker in _MAKE_ARRAYS)
        return False

    def sign(self, node: ast.expr) -> Sign:
        match node:
            case ast.Name(name) if name in self._scope.locals:
                return self._signs.get(name, Sign.ANY)
            case ast.Constant() | ast.Name():
                value = node.value if isinstance(node, ast.Constant) else self._scope.value(node)
                return Sign.NATURAL if isinstance(value, int) and value >= 0 else Sign.ANY
            case ast.BinOp(left, ast.Add() | ast.Mult() | ast.FloorDiv() | ast.Mod(), right):
                return max(self.sign(left), self.sign(right))
            case ast.BinOp(left, ast.Sub(), right):
                return Sign.ANY if self.sign(left) or self.sign(right) else Sign.UNSIGNED
            case ast.Call(function):
                called = self._scope.value(function)
                if called is np.uint32 or called is np.uint64:
                    return Sign.UNSIGNED
                return Sign.NATURAL if called is len else Sign.ANY
        return Sign.ANY

    def _assignments(self, node: ast.AST) -> Iterator[tuple[str, ast.expr | Sign]]:
        match node:
            case ast.Assign(targets, value):
                for target in targets:
                    yield from _paired(target, value)
            case ast.AugAssign(ast.Name(name) as target, operator, value):
                yield name, ast.BinOp(target, operator, value)
            case ast.For(ast.Name(name), ast.Call(called, bounds)) if (
                self._scope.value(called) is range and len(bounds) < 3
            ):
                yield name, Sign.NATURAL
                yield from ((name, start) for start in bounds[:-1])
            case ast.For() | ast.comprehension() | ast.NamedExpr() | ast.AnnAssign():
                yield from ((name, Sign.ANY) for name in bound_names([node.target]))


def _paired(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, ast.expr | Sign]]:
    match target, value:
        case ast.Name(name), _:
            yield name, value
        case ast.Tuple(targets), ast.Tuple(values) if len(targets) == len(values):
            for pair in zip(targets, values, strict=True):
                yield from _paired(*pair)
        case _:
            yield from ((name, Sign.ANY) for name in bound_names([target]))


def number_type(scope: Scope, node: ast.expr) -> type | None:
    """`float` or `int` where the source shows which. In JavaScript, 1.0 and 1 are one number."""
    parts: list[ast.expr] = []
    match node:
        case ast.Constant(value):
            return type(value) if type(value) in (int, float) else None
        case ast.Name() | ast.Attribute():
            return kind if (kind := type(scope.value(node))) in (int, float) else None
        case ast.BinOp(_, ast.Div()):
            return float
        case ast.Call(function):
            called = scope.value(function)
            return float if any(called is x for x in (float, math.exp, math.log)) else None
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult(), right):
            parts = [left, right]
        case ast.UnaryOp(ast.USub(), operand):
            parts = [operand]
        case ast.List(elements) | ast.Tuple(elements):
            parts = elements
    types = {number_type(scope, part) for part in parts}
    return float if float in types else int if types == {int} else None
