"""Everything that a paper reaches, as JavaScript definitions.

We walk live objects and not files, so constants, tables and decorators are already evaluated.
"""

import inspect
import re
from collections import Counter
from collections.abc import Mapping
from types import FunctionType
from typing import Any

import numpy as np

from scalebook.site._browser.translator._classes import Member, class_code, members_of
from scalebook.site._browser.translator._runtime import declared, has_attribute
from scalebook.site._browser.translator._scope import Mode, Scope, is_kernel, python_only_work
from scalebook.site._browser.translator._source import Untranslatable, definition_of, literal
from scalebook.site._browser.translator._statements import Statements

_ERRSTATE = np.errstate()(lambda: None).__code__
_BUILT_IN_TYPES = (np.ndarray, np.float64, str, list, dict, set)
# These change only the rounding. The others let numba assume that no NaN or infinity occurs.
_HARMLESS_FASTMATH = {"afn", "arcp", "contract", "nsz", "reassoc"}


class Program:
    def __init__(self, module: str) -> None:
        self._packages = {"scalebook", module.partition(".")[0]}
        self._names: dict[tuple[int, Mode], tuple[str, Any]] = {}
        self._uses: Counter[str] = Counter()
        self._waiting: list[tuple[str, FunctionType, Mode, str]] = []
        self._members: list[Member] = []
        self._functions: list[str] = []
        self._values: list[str] = []
        # A method is translated once some code mentions its name, as an attribute or as text.
        self.mentioned = {"__init__", "__post_init__", "_set", "curves", "describe", "replace"}
        self.attributes_read: dict[str, str] = {}
        self.attributes_defined = {"__name__"}

    def finish(self) -> str:
        """Translate all that has been referred to, and return the definitions."""
        members = []
        while self._waiting or any(x.name in self.mentioned for x in self._members):
            while self._waiting:
                name, function, mode, wrapper = self._waiting.pop()
                code = Statements(self, Scope(function), mode).function(definition_of(function))
                self._functions.append(f"const {name} = {wrapper}({code});")
            for member in [x for x in self._members if x.name in self.mentioned]:
                self._members.remove(member)
                members.append(member.code(self))
        for name, where in self.attributes_read.items():
            is_known = name in self.attributes_defined or has_attribute(name)
            if not is_known and any(hasattr(kind, name) for kind in _BUILT_IN_TYPES):
                raise Untranslatable(f"the method or attribute .{name}", where)
        return "\n".join([*self._functions, *self._values, *members])

    def owns(self, thing: Any) -> bool:
        """Whether a class or a function was written in the library or in the paper."""
        is_function = isinstance(thing, FunctionType)
        module = thing.__globals__.get("__name__") if is_function else thing.__module__
        return str(module).partition(".")[0] in self._packages

    def refer(self, thing: Any, mode: Mode = Mode.KERNEL) -> str:
        """An expression for a Python object. If that is a kernel, `mode` chooses its version."""
        thing = thing.item() if isinstance(thing, np.generic) else thing
        thing = thing.value if isinstance(thing, re.RegexFlag) else thing
        if thing is None or type(thing) in (bool, int, float, str):
            if isinstance(thing, str):
                self.mentioned.add(thing)  # it may reach getattr
            if isinstance(thing, int) and abs(thing) > 2**53:
                raise Untranslatable("a whole number above 2**53")
            return literal(thing)
        if thing is ...:
            return "ELLIPSIS"
        key = id(thing), mode if is_kernel(thing) else Mode.KERNEL
        if key not in self._names:
            hint = re.sub(r"\W", "", getattr(thing, "__name__", "value"))
            self._uses[hint] += 1
            self._names[key] = f"{hint}${self._uses[hint]}", thing  # holding it keeps its id
            self._define(self._names[key][0], thing, mode)
        return self._names[key][0]

    def _define(self, name: str, thing: Any, mode: Mode) -> None:
        if known := declared(thing):
            self._functions.append(f'const {name} = library["{known.name}"];')
        elif work := python_only_work(thing):
            self._functions.append(f"const {name} = pythonOnly({literal(work)});")
        elif isinstance(thing, type) and self.owns(thing):
            self._values.append(f"const {name} = {class_code(self, thing)};")
            self._members += members_of(self, thing)
        elif hasattr(thing, "cache_info") and not inspect.signature(thing).parameters:
            # A cached function of nothing is a constant, such as a shipped table.
            self._values.append(f"const {name} = () => {self.refer(thing())};")
        elif callable(thing) or inspect.ismodule(thing):
            self._queue(name, thing, mode)
        else:
            self._values.append(f"const {name} = {self._data(thing)};")

    def _queue(self, name: str, thing: Any, mode: Mode) -> None:
        wrapper = ""
        if hasattr(thing, "cache_info"):
            wrapper, thing = "cached", thing.__wrapped__
        while getattr(thing, "__code__", None) is _ERRSTATE:
            state = inspect.getclosurevars(thing).nonlocals["self"]
            if any(getattr(state, slot, None) == "raise" for slot in state.__slots__):
                raise Untranslatable("np.errstate with 'raise'")
            thing = thing.__wrapped__
        if is_kernel(thing):
            _require_plain_arithmetic(thing)
            thing = thing.py_func
        else:
            mode = Mode.DRIVER
        if not isinstance(thing, FunctionType) or not self.owns(thing):
            module = getattr(thing, "__module__", None) or ""
            label = getattr(thing, "__name__", type(thing).__name__)
            if isinstance(thing, FunctionType) and self.owns(inspect.unwrap(thing)):
                raise Untranslatable(f"the decorator of {label}")
            raise Untranslatable(f"{module}.{label}".lstrip("."))
        self._waiting.append((name, thing, mode, wrapper))

    def _data(self, thing: Any) -> str:
        if type(thing) is np.ndarray and thing.dtype.name in ("float64", "int64", "int32", "bool"):
            values = literal(thing.astype(float).ravel().tolist())
            return f'fromValues({values}, "{thing.dtype.kind}", {list(thing.shape)})'
        if isinstance(thing, Mapping) and type(thing).__name__ in ("dict", "mappingproxy"):
            pairs = (f"[{self.refer(key)}, {self.refer(value)}]" for key, value in thing.items())
            return f"new Dict([{', '.join(pairs)}])"
        if type(thing) in (set, frozenset):
            return f"setOf([{', '.join(sorted(map(self.refer, thing)))}])"
        if type(thing) in (tuple, list, range):
            items = f"[{', '.join(map(self.refer, thing))}]"
            items = f"asFloats({items})" if any(isinstance(x, float) for x in thing) else items
            return f"asList({items})" if isinstance(thing, list) else items
        if self.owns(type(thing)):
            kind = self.refer(type(thing))
            if isinstance(thing, tuple):
                return f"{kind}({', '.join(map(self.refer, thing))})"
            fields = (f"{name}: {self.refer(value)}" for name, value in vars(thing).items())
            return f"instance({kind}, {{{', '.join(fields)}}})"
        raise Untranslatable(f"a constant of type {getattr(thing, 'dtype', type(thing).__name__)}")


def _require_plain_arithmetic(kernel: Any) -> None:
    options = kernel.targetoptions
    flags = options.get("fastmath") or ()
    if flags is True or not _HARMLESS_FASTMATH.issuperset(flags):
        raise Untranslatable(f"{kernel.__name__}, whose fastmath assumes finite numbers")
    if options.get("error_model") != "numpy":
        raise Untranslatable(f"{kernel.__name__}, which is not compiled by @kernel")
