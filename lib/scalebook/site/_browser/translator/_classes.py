"""Classes: named tuples, dataclasses, plain classes, exceptions and `Parameters`."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args, get_origin

from scalebook.core import BaseParameters
from scalebook.core._coercion import _without_none, expectation
from scalebook.site._browser.translator._source import Untranslatable, literal, located

if TYPE_CHECKING:
    from scalebook.site._browser.translator._program import Program

# The runtime calls the first two. It refuses to print an object, so the others cannot matter.
_SPECIAL_METHODS = ("__init__", "__post_init__", "__repr__", "__str__", "__annotate_func__")


class Member(NamedTuple):
    """A method, a property or a class attribute, which may be inherited."""

    owner: type
    name: str
    value: Any

    def code(self, program: Program) -> str:
        kind, value = "value", self.value
        module = inspect.getmodule(self.owner)
        with located(getattr(module, "__file__", None) or self.owner.__name__, _line(self.owner)):
            if isinstance(value, property):
                kind, value = "property", value.fget
            elif isinstance(value, functools.cached_property):
                kind, value = "cached", value.func
            elif isinstance(value, classmethod | staticmethod):
                kind, value = type(value).__name__, value.__func__
            elif inspect.isfunction(value) or hasattr(value, "cache_info"):
                kind = "method"
            is_cached = kind == "classmethod" and hasattr(value, "cache_info")
            if is_cached and len(inspect.signature(value).parameters) == 1:
                code = f"() => {program.refer(value(self.owner))}"
            else:
                code = program.refer(value)
        return f'addMember({program.refer(self.owner)}, "{self.name}", "{kind}", {code});'


def class_code(program: Program, cls: Any) -> str:
    if len(cls.__bases__) > 1 and not issubclass(cls, Exception):
        raise Untranslatable(f"{cls.__name__}, a class with several bases")
    is_root = cls is BaseParameters or cls.__base__ in (object, tuple)
    bases = "" if is_root else ", ".join(map(program.refer, cls.__bases__))
    head = f'"{cls.__name__}", [{bases}]'
    if issubclass(cls, Exception):
        if any(map(inspect.isfunction, vars(cls).values())):
            raise Untranslatable(f"{cls.__name__}, an exception with methods")
        return f"exception({head})"
    if issubclass(cls, BaseParameters):
        program.attributes_defined.update(cls.model_fields)
        fields = (
            f"{name}: [{program.refer(field.default)}, {literal(_annotation(cls, name))}]"
            for name, field in cls.model_fields.items()
        )
        return f"parametersClass({head}, {{{', '.join(fields)}}})"
    if issubclass(cls, tuple):
        tuple_class: Any = cls
        given = {name: program.refer(x) for name, x in tuple_class._field_defaults.items()}
        defaults = {name: given.get(name) for name in tuple_class._fields}
        return f"tupleClass({head}, {_constructor(program, defaults, {})})"
    if _is_written(program, cls.__init__) or not dataclasses.is_dataclass(cls):
        return f"plainClass({head})"
    return f"dataClass({head}, {_data_class(program, cls)})"


def members_of(program: Program, cls: type) -> list[Member]:
    found: dict[str, Any] = {}
    for base in filter(program.owns, reversed(cls.__mro__)):
        for name, value in vars(base).items():
            if name.startswith("__"):
                if base is BaseParameters or not _is_written(program, value):
                    continue
                if name not in _SPECIAL_METHODS:
                    with located(value.__code__.co_filename, value.__code__.co_firstlineno):
                        raise Untranslatable(f"the special method {name}")
            found[name] = value
    if issubclass(cls, tuple):
        for name in (*vars(cls).get("_fields", ()), "_asdict", "_make", "_replace"):
            found.pop(name, None)
    program.attributes_defined.update(found)
    return [Member(cls, name, value) for name, value in found.items()]


def _data_class(program: Program, cls: Any) -> str:
    defaults, fixed = {}, {}
    # Keyword-only fields come last among the arguments.
    for field in sorted(dataclasses.fields(cls), key=lambda field: field.kw_only is True):
        default = None
        if field.default is not dataclasses.MISSING:
            default = program.refer(field.default)
        elif field.default_factory is not dataclasses.MISSING:
            default = f"{program.refer(field.default_factory)}()"
        if field.init:
            defaults[field.name] = default
        elif default:
            fixed[field.name] = default
    compared = [field.name for field in dataclasses.fields(cls) if field.compare]
    by_value = literal(None if cls.__eq__ is object.__eq__ else compared)
    return f"{_constructor(program, defaults, fixed, 'initialized(this);')}, {by_value}"


def _constructor(
    program: Program, defaults: dict[str, str | None], fixed: dict[str, str], last: str = ""
) -> str:
    """The fields, and a function of each class's own, so that the engine learns its layout."""
    program.attributes_defined.update(defaults, fixed)
    values = {name: f"{name}_" for name in defaults}
    heads = (f"{name}_ = {x}" if x else f"{name}_" for name, x in defaults.items())
    stores = " ".join(f"this.{name} = {x};" for name, x in (values | fixed).items())
    return (
        f"{literal(list(defaults))}, function Make({', '.join(heads)}) {{\n"
        f"if (!new.target) return new Make({', '.join(values.values())});\n{stores} {last}\n}}"
    )


def _annotation(cls: type[BaseParameters], name: str) -> dict[str, Any]:
    """A field's type as runtime/parameters.js reads it."""
    whole = cls.model_fields[name].annotation
    kind, depth = _without_none(whole), 0
    is_optional = kind is not whole
    while get_origin(kind) is tuple:
        kind, depth = get_args(kind)[0], depth + 1
    if get_origin(kind) is not Literal and kind not in (float, int, bool, str):
        raise Untranslatable(f"the type of the parameter {name}")
    return {
        "type": get_args(kind) or kind.__name__,
        "depth": depth,
        "isOptional": is_optional,
        "valid": expectation(whole, cls._specs()[name]),
    }


def _is_written(program: Program, value: Any) -> bool:
    """Whether a person wrote this method, and `dataclass` did not."""
    is_ours = inspect.isfunction(value) and program.owns(value)
    return is_ours and not value.__code__.co_filename.startswith("<")


def _line(cls: type) -> int:
    """Roughly where a class is: Python 3.11 keeps only the lines of its methods."""
    lines = [x.__code__.co_firstlineno for x in vars(cls).values() if inspect.isfunction(x)]
    return getattr(cls, "__firstlineno__", max(lines, default=1))
