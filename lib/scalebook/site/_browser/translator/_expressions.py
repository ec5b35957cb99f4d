"""Expressions. A local ends in `_`, and a global holds a `$`, so neither meets a runtime name."""

from __future__ import annotations

import ast
import re
from typing import TYPE_CHECKING

from scalebook.site._browser.translator import _kernels
from scalebook.site._browser.translator._calls import call
from scalebook.site._browser.translator._inference import Facts, number_type
from scalebook.site._browser.translator._runtime import methods
from scalebook.site._browser.translator._scope import UNKNOWN, Mode, Scope
from scalebook.site._browser.translator._source import (
    Definition,
    Untranslatable,
    bound_names,
    literal,
    located,
    place,
)

if TYPE_CHECKING:
    from scalebook.site._browser.translator._program import Program

Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
_OF_JAVASCRIPT_FUNCTIONS = ("name", "length")  # and so of our classes


class Expressions:
    """The half of a function's translator that `Statements` builds on."""

    facts: Facts
    arguments: list[str]
    assumptions: _kernels.Assumptions | None = None

    def __init__(self, program: Program, scope: Scope, mode: Mode) -> None:
        self.program, self.scope, self.mode = program, scope, mode
        self.temporaries: list[str] = []
        self.is_generator = False

    def store(self, target: ast.expr, value: str) -> str:
        raise NotImplementedError

    def inner_function(self, node: Definition) -> str:
        raise NotImplementedError

    def temporary(self) -> str:
        self.temporaries.append(f"${len(self.temporaries)}")
        return self.temporaries[-1]

    def once(self, code: str, setup: list[str]) -> str:
        """A name for `code` that may be repeated. Any assignment it needs is added to `setup`."""
        if re.fullmatch(r"[\w$]+|\(-\d+\)", code):
            return code
        setup.append(f"{(name := self.temporary())} = {code}")
        return name

    def listed(self, nodes: list[ast.expr]) -> str:
        return ", ".join(map(self.expression, nodes))

    def expression(self, node: ast.expr) -> str:
        with located(self.scope.file, getattr(node, "lineno", 0)):
            if (value := self.scope.value(node)) is not UNKNOWN:
                return self.program.refer(value, max(self.mode, Mode.KERNEL))
            return self._computed(node)

    def test(self, node: ast.expr) -> str:
        """A condition. Unlike JavaScript, Python finds NaN true and an empty list false."""
        match node:
            case ast.BoolOp(operator, values):
                joint = " && " if isinstance(operator, ast.And) else " || "
                return f"({joint.join(map(self.test, values))})"
            case ast.UnaryOp(ast.Not()):
                return self.expression(node)
            case ast.Compare() if self.is_scalar(node):
                return self.expression(node)
        code = self.expression(node)
        return f"({code} != 0)" if self.is_scalar(node) else f"truth({code})"

    def is_scalar(self, *nodes: ast.expr) -> bool:
        """Whether to use JavaScript's operators. An array that meets one refuses, by `valueOf`."""
        return self.mode is Mode.LOOP and not any(map(self.facts.is_array, nodes))

    def operator(self, operator: ast.AST) -> str:
        name = type(operator).__name__
        if name in ("LShift", "RShift", "BitXor"):
            raise Untranslatable(f"the operator {name}")
        is_quiet = self.mode is not Mode.DRIVER and name in ("Div", "FloorDiv", "Mod", "Pow")
        return f"{'quietOperators' if is_quiet else 'operators'}.{name}"

    def _computed(self, node: ast.expr) -> str:
        code = self.expression
        match node:
            case ast.Name(name):
                return f"{name}_"
            case ast.Constant(value):
                return self.program.refer(value)
            case ast.Tuple(elements):
                return f"[{self.listed(elements)}]"
            case ast.List(elements):
                return f"asList([{self.listed(elements)}])"
            case ast.Set(elements):
                return f"setOf([{self.listed(elements)}])"
            case ast.Dict(keys, values):
                pairs = zip(keys, map(code, values), strict=True)
                items = (f"[{code(key)}, {x}]" if key else f"...{x}" for key, x in pairs)
                return f"new Dict([{', '.join(items)}])"
            case ast.Starred(value):
                return f"...iterable({code(value)})"
            case ast.Slice(lower, upper, step):
                ends = (code(end) if end else "null" for end in (lower, upper, step))
                return f"new Slice({', '.join(ends)})"
            case ast.Subscript(value, key):
                return _kernels.element(self, node) or f"getItem({code(value)}, {code(key)})"
            case ast.Attribute():
                return self.attribute(node, is_called=False)
            case ast.Call():
                return call(self, node)
            case ast.BinOp(left, operator, right):
                if self.is_scalar(node) and (scalar := _kernels.arithmetic(self, node)):
                    return scalar
                result = f"{self.operator(operator)}({code(left)}, {code(right)})"
                return f"asFloat({result})" if number_type(self.scope, node) is float else result
            case ast.UnaryOp(ast.Not(), operand):
                return f"(!{self.test(operand)})"
            case ast.UnaryOp(ast.USub(), x) if self.is_scalar(x) or isinstance(x, ast.Constant):
                return f"(-{code(x)})"
            case ast.UnaryOp(unary, operand):
                return f"{self.operator(unary)}({code(operand)})"
            case ast.Compare():
                return self._comparison(node)
            case ast.BoolOp(kind, [*firsts, last]):
                result = code(last)
                for first in reversed(firsts):
                    held = self.temporary()
                    yes, no = (result, held) if isinstance(kind, ast.And) else (held, result)
                    result = f"(truth({held} = {code(first)}) ? {yes} : {no})"
                return result
            case ast.IfExp(test, body, otherwise):
                return f"({self.test(test)} ? {code(body)} : {code(otherwise)})"
            case ast.NamedExpr(ast.Name(name), value):
                return f"({name}_ = {code(value)})"
            case ast.JoinedStr(parts):
                return f"({' + '.join(map(code, parts)) or literal('')})"
            case ast.FormattedValue(value, conversion, spec):
                convert = {-1: "", ord("s"): "str"}.get(conversion, "repr")
                return f"format({convert}({code(value)}), {code(spec) if spec else literal('')})"
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                return self._comprehension(node)
            case ast.Lambda():
                return self.inner_function(node)
            case ast.Yield(value):
                self.is_generator = True
                return f"(yield {code(value) if value else 'null'})"
            case ast.YieldFrom(value):
                self.is_generator = True
                return f"(yield* iterable({code(value)}))"
        raise Untranslatable(f"the expression `{ast.unparse(node)}`")

    def attribute(self, node: ast.Attribute, is_called: bool) -> str:
        name, setup = node.attr, list[str]()
        self.program.mentioned.add(name)
        self.program.attributes_read.setdefault(name, place(self.scope.file, node.lineno))
        owner = self.expression(node.value)
        if is_called or name in methods() or name in _OF_JAVASCRIPT_FUNCTIONS:
            return f'attribute({owner}, "{name}")'
        if self.mode is Mode.LOOP:
            return f"({owner}).{name}"
        # Reading a field in place is many times as fast as asking the runtime.
        owner = self.once(owner, setup)
        read = f'({owner}).{name} ?? attribute({owner}, "{name}")'
        return f"({', '.join([*setup, read])})"

    def _comparison(self, node: ast.Compare) -> str:
        left, parts = self.expression(node.left), []
        is_scalar = self.is_scalar(node.left, *node.comparators)
        for operator, operand in zip(node.ops, node.comparators, strict=True):
            right = held = self.expression(operand)
            if operand is not node.comparators[-1]:
                right = f"({(held := self.temporary())} = {right})"
            if any(self.scope.value(operand) is kind for kind in (int, float)):
                raise Untranslatable("a test of whether a number is an int or a float")
            if is_scalar and (symbol := _kernels.comparison(operator, operand)):
                parts.append(f"({left} {symbol} {right})")
            else:
                parts.append(f"{self.operator(operator)}({left}, {right})")
            left = held
        if len(parts) > 1 and not is_scalar:
            parts = [f"truth({part})" for part in parts]
        return f"({' && '.join(parts)})"

    def _comprehension(self, node: Comprehension) -> str:
        names = dict.fromkeys(bound_names(loop.target for loop in node.generators))
        first, outer = self.expression(node.generators[0].iter), self.scope.locals
        self.scope.locals = outer | set(names)
        body = f"let {', '.join(f'{name}_' for name in [*names, '$'])}; "
        for depth, loop in enumerate(node.generators):
            items, item = self.expression(loop.iter) if depth else "$source", f"$item{depth}"
            body += f"for (const {item} of iterable({items})) {{ {self.store(loop.target, item)} "
            body += "".join(f"if (!{self.test(test)}) continue; " for test in loop.ifs)
        if isinstance(node, ast.DictComp):
            element = f"[{self.listed([node.key, node.value])}]"
        else:
            element = self.expression(node.elt)
        self.scope.locals, ends = outer, "}" * len(node.generators)
        if isinstance(node, ast.GeneratorExp):
            return f"(function* ($source) {{ {body}yield {element}; {ends} }})({first})"
        make = {ast.ListComp: "asList", ast.SetComp: "setOf", ast.DictComp: "new Dict"}[type(node)]
        body = f"const $all = []; {body}$all.push({element}); {ends} return $all;"
        return f"{make}((($source) => {{ {body} }})({first}))"
