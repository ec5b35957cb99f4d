"""Calls."""

from __future__ import annotations

import ast
import inspect
from typing import TYPE_CHECKING, Any

import numpy as np

from scalebook.site._browser.translator import _kernels
from scalebook.site._browser.translator._inference import number_type
from scalebook.site._browser.translator._runtime import declared
from scalebook.site._browser.translator._scope import UNKNOWN, Mode, is_kernel, python_only_work
from scalebook.site._browser.translator._source import Untranslatable, literal

if TYPE_CHECKING:
    from scalebook.site._browser.translator._expressions import Expressions

# The arguments from which numpy infers an array's type.
_TYPED_BY = {np.array: slice(1), np.asarray: slice(1), np.full: slice(1, 2), np.arange: slice(3)}


def call(writer: Expressions, node: ast.Call) -> str:
    called = writer.scope.value(node.func)
    if python_only_work(called):  # it raises, so its arguments need no translation
        return f"{writer.expression(node.func)}()"
    if writer.mode is not Mode.DRIVER and (scalar := _kernels.scalar_call(writer, called, node)):
        return scalar
    pairs = [
        f"[{literal(x.arg)}, {writer.expression(x.value)}]"
        if x.arg
        else f"...{writer.expression(x.value)}"
        for x in node.keywords
    ]
    if (known := declared(called)) and known.arguments is not None:
        given = {keyword.arg for keyword in node.keywords}
        if len(node.args) > len(known.arguments) or not given <= {*known.arguments, None}:
            taken = ", ".join(known.arguments)
            raise Untranslatable(f"{known.name} with other arguments than ({taken})")
        if called in _TYPED_BY and "dtype" not in {*given, *known.arguments[: len(node.args)]}:
            values = ast.Tuple(node.args[_TYPED_BY[called]])
            if kind := number_type(writer.scope, values):
                pairs.append(f'["dtype", {writer.program.refer(kind)}]')
    function, arguments = _function(writer, node.func, called), writer.listed(node.args)
    if pairs:
        return f"withKeywords({function}, [{arguments}], [{', '.join(pairs)}])"
    is_named_tuple = isinstance(called, type) and hasattr(called, "_fields")
    return f"({'new ' * is_named_tuple}{function}({arguments}))"


def _function(writer: Expressions, node: ast.expr, called: Any) -> str:
    match node:
        case ast.Attribute(ast.Call(ast.Name("super"), []), name):
            for base in writer.scope.values["__class__"].__mro__[1:]:
                if inspect.isfunction(method := vars(base).get(name)):
                    return f"bound({writer.program.refer(method)}, {writer.arguments[0]}_)"
            raise Untranslatable(f"super().{name}")
        case ast.Attribute() if called is UNKNOWN:
            return writer.attribute(node, is_called=True)
    code = writer.expression(node)
    return f"counted({code})" if is_kernel(called) and writer.mode is Mode.DRIVER else code
