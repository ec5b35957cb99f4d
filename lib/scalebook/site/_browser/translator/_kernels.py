"""The fast forms for a kernel's loops: JavaScript's own arithmetic, and elements by address."""

from __future__ import annotations

import ast
import functools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scalebook.site._browser.translator._inference import Sign

if TYPE_CHECKING:
    from scalebook.site._browser.translator._expressions import Expressions

_ARITHMETIC: dict[type, str] = {
    ast.Add: "({} + {})",
    ast.Sub: "({} - {})",
    ast.Mult: "({} * {})",
    ast.Div: "({} / {})",
    ast.FloorDiv: "floorDivide({}, {})",
    ast.Mod: "modulo({}, {})",
    ast.Pow: "power({}, {})",
}
OPERATORS = tuple(_ARITHMETIC)
_ORDERS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_SHARED = ("ceil", "exp", "expm1", "floor", "log", "log10", "log1p", "log2", "sqrt")
# In a kernel, `math` gives NaN where Python's raises.
_OF_NUMBERS = {getattr(math, name): f"Math.{name}" for name in _SHARED}
_OF_NUMBERS |= {np.uint32: "unsigned", np.uint64: "unsigned", np.int64: "Math.trunc"}
_OF_ARRAYS_TOO = {getattr(np, name): f"Math.{name}" for name in (*_SHARED, "abs")}
_OF_ARRAYS_TOO |= {abs: "Math.abs", int: "Math.trunc", float: "+"}
_OF_PAIRS = {min: "smaller", max: "larger", np.minimum: "Math.min", np.maximum: "Math.max"}


class Assumptions(NamedTuple):
    """What the quick copy of an innermost loop takes for granted about the arrays in it."""

    assigned: set[str]  # nothing can be assumed of the names that the loop assigns
    tests: dict[str, None]
    constants: dict[str, None]

    def choose(self, quick: str, general: str) -> str:
        if not self.tests:
            return general
        first = f"const {', '.join(self.constants)};"
        return f"if ({' && '.join(self.tests)}) {{ {first}\n{quick}\n}} else {{\n{general}\n}}"


class Cell(NamedTuple):
    """One element. If `fits` fails, as for a tuple or a row, the runtime takes over."""

    setup: list[str]
    array: str
    key: str
    fits: str
    address: str
    assumptions: Assumptions | None

    def read(self) -> str:
        if self.assumptions:
            return self.address
        otherwise = f"getItem({self.array}, {self.key})"
        if not self.key.startswith("["):
            # A tuple is read in place, since a call would box each of its numbers.
            in_tuple = f"Array.isArray({self.array}) && {self.key} >>> 0 < {self.array}.length"
            otherwise = f"{in_tuple} ? {self.array}[{self.key}] : {otherwise}"
        return f"{self.fits} ? {self.address} : {otherwise}"

    def write(self, value: str) -> str:
        setup = "".join(f"{step}; " for step in self.setup)
        is_float = f'{self.array}.kind === "f"'
        if self.assumptions:
            self.assumptions.tests[is_float] = None
            return f"{setup}{self.address} = {value};"
        cast = f"{is_float} ? {value} : {self.array}.cast({value})"
        otherwise = f"setItem({self.array}, {self.key}, {value})"
        return f"{setup}if ({self.fits}) {self.address} = {cast}; else {otherwise};"


def cell(writer: Expressions, node: ast.Subscript) -> Cell | None:
    parts = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
    is_new_axis = any(isinstance(x, ast.Constant) and x.value in (None, ...) for x in parts)
    if not writer.is_scalar(node) or is_new_axis or not 1 <= len(parts) <= 3:
        return None
    setup: list[str] = []
    array = writer.once(writer.expression(node.value), setup)
    indices = [writer.once(writer.expression(part), setup) for part in parts]
    key = f"[{', '.join(indices)}]" if isinstance(node.slice, ast.Tuple) else indices[0]
    last, assumed = len(parts) - 1, writer.assumptions
    if not assumed or getattr(node.value, "id", "") not in writer.scope.locals - assumed.assigned:
        assumed = None

    def field(name: str) -> str:
        if not assumed:
            return f"{array}.{name}"
        assumed.constants[f"{array}{name}$ = {array}.{name}"] = None
        return f"{array}{name}$"

    terms = [field("offset")]
    for axis, (part, index) in enumerate(zip(parts, indices, strict=True)):
        if writer.facts.sign(part) is Sign.ANY:
            index = f"{index} < 0 ? {index} + {array}.length{axis} : {index}"
        is_unit = assumed and axis == last
        terms.append(
            f"(({index}) | 0)" if is_unit else f"Math.imul({index}, {field(f'stride{axis}')})"
        )
    if assumed:
        assumed.tests[f"{array}?.ndim === {len(parts)} && {array}.stride{last} === 1"] = None
    address = f"{field('data')}[({' + '.join(terms)}) | 0]"
    return Cell(setup, array, key, f"{array}.ndim === {len(parts)}", address, assumed)


def element(writer: Expressions, node: ast.Subscript) -> str | None:
    found = cell(writer, node)
    return f"({', '.join([*found.setup, found.read()])})" if found else None


def arithmetic(writer: Expressions, node: ast.BinOp) -> str | None:
    if not isinstance(node.op, OPERATORS):
        return None
    left, right = writer.expression(node.left), writer.expression(node.right)
    if isinstance(node.op, ast.Pow) and right == "2":
        setup: list[str] = []
        left = writer.once(left, setup)
        return f"({', '.join([*setup, f'{left} * {left}'])})"
    code = combined(node.op, left, right)
    may_wrap = isinstance(node.op, ast.Sub) and writer.facts.sign(node) is Sign.UNSIGNED
    return f"unsigned{code}" if may_wrap else code


def combined(operator: ast.operator, left: str, right: str) -> str:
    return _ARITHMETIC[type(operator)].format(left, right)


def comparison(operator: ast.cmpop, right: ast.expr) -> str | None:
    # JavaScript's == compares two arrays by identity, so it is safe only beside a constant.
    if isinstance(operator, ast.Eq | ast.NotEq) and isinstance(right, ast.Constant):
        return "==" if isinstance(operator, ast.Eq) else "!="
    return _ORDERS.get(type(operator))


def scalar_call(writer: Expressions, called: Any, node: ast.Call) -> str | None:
    if node.keywords or not callable(called) or any(isinstance(x, ast.Starred) for x in node.args):
        return None
    is_scalar = writer.is_scalar(*node.args)
    if len(node.args) == 1:
        name = _OF_NUMBERS.get(called) or (is_scalar and _OF_ARRAYS_TOO.get(called))
        return f"({name}({writer.listed(node.args)}))" if name else None
    if is_scalar and node.args and (name := _OF_PAIRS.get(called)):
        arguments = map(writer.expression, node.args)
        return functools.reduce(lambda first, second: f"{name}({first}, {second})", arguments)
    return None
