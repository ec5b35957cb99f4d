"""The base class of every chapter's `Parameters`."""

import copy
import functools
import inspect
import math
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self
from weakref import WeakKeyDictionary

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler

from scalebook._names import nearest, unknown_name
from scalebook._warnings import warn
from scalebook.core._coercion import advice, coerce, expectation, with_decimal_commas
from scalebook.core._fields import Spec, spec_of
from scalebook.core._labels import by_label, has_labels
from scalebook.core._symbols import spell
from scalebook.errors import ParameterError

# The globals where each subclass was defined. A script or a notebook may have no module to import.
_HOMES: WeakKeyDictionary[type, Mapping[str, Any]] = WeakKeyDictionary()


class BaseParameters(BaseModel):
    """Frozen, validated parameters. Every problem is reported at once, as a `ParameterError`.

    Subclasses declare fields with `parameter` and put rules that span fields in `_problems`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **values: Any) -> None:
        super().__init__()
        self._set(vars(self) | values)
        self._record_set(values)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        frame = inspect.currentframe()
        while frame and frame.f_globals.get("__name__") != cls.__module__:
            frame = frame.f_back
        _HOMES[cls] = frame.f_globals if frame else {}

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise ParameterError(
                f"Parameters are frozen. For a changed copy, use `.replace({name}=...)`."
            )
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        """Equal values are equal parameters, whether they were set or left at the default."""
        if not isinstance(other, BaseParameters):
            return NotImplemented
        return type(self) is type(other) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> Any:
        schema = handler(core_schema)
        for name, field in handler.resolve_ref_schema(schema)["properties"].items():
            cls._specs()[name].add_bounds_to(field)
        return schema

    def replace(self, /, **changes: Any) -> Self:
        """A validated copy. `span={"blue": 0.3}` or `**{"span.blue": 0.3}` sets one element.

        The labels of a pandas Series or DataFrame count as those of a mapping do.
        """
        changed = copy.copy(self)
        changed._set(changes)
        changed._record_set(changes)
        return changed

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As `replace`; pydantic's own version would skip validation."""
        return self.replace(**update or {})

    def copy(self, *, update: Mapping[str, Any] | None = None, **options: Any) -> Self:
        """pydantic's older name for `model_copy`, which would skip validation too."""
        return super(BaseParameters, self.model_copy(update=update)).copy(**options)

    def to_dict(self) -> dict[str, Any]:
        """The values as JSON types; `Parameters(**values)` rebuilds them."""
        return self.model_dump(mode="json")

    def flat(self) -> dict[str, Any]:
        """The values with each labelled list spread out, as in {"span.blue": 0.3}."""
        flat: dict[str, Any] = {}
        for name, value in self.to_dict().items():
            entries = {name: value}
            for labels in self._specs()[name].over if value is not None else ():
                entries = {
                    f"{key}.{label}": element
                    for key, elements in entries.items()
                    for label, element in zip(getattr(self, labels), elements, strict=True)
                }
            flat |= entries
        return flat

    def describe(self) -> list[dict[str, Any]]:
        """A record for each parameter: name, symbol, value, meaning, origin and valid values."""
        values = self.to_dict()
        return [
            {
                "name": name,
                "symbol": spec.symbol,
                "value": values[name],
                "meaning": spec.meaning,
                "origin": spec.origin.text,
                "valid": expectation(type(self).model_fields[name].annotation, spec),
            }
            for name, spec in self._specs().items()
        ]

    def _values(self) -> tuple[Any, ...]:
        return tuple(map(vars(self).get, self._specs()))

    def _range(self, name: str) -> tuple[float, float]:
        """The lowest and highest value of a parameter, or of an element."""
        bounds = self._specs()[name.partition(".")[0]].bounds
        lows = [bound for kind, bound in bounds if kind in ("above", "at_least")]
        highs = [bound for kind, bound in bounds if kind in ("below", "at_most")]
        return max(lows, default=-math.inf), min(highs, default=math.inf)

    def _record_set(self, names: Iterable[str]) -> None:
        """Keep pydantic's `model_fields_set`, on which `exclude_unset` relies."""
        self.model_fields_set.update(name.partition(".")[0] for name in names)

    def _restored(self, values: Mapping[str, Any]) -> Self:
        """A copy with the `to_dict` of parameters that this same code has already checked."""
        restored = copy.copy(self)
        vars(restored).update({name: _frozen(value) for name, value in values.items()})
        return restored

    def _set(self, values: Mapping[str, Any]) -> None:
        """Check and store these values in a new object. The others are valid already."""
        given = dict(dotted(values))
        if any(map(has_labels, given.values())):
            given = self._without_pandas(given)
        # Elements come second, because their labels may be among the whole values.
        whole = {name: value for name, value in given.items() if not _is_element(name, value)}
        vars(self).update(self._coerced(whole))
        if not self._shaping_fields().isdisjoint(whole):
            self._require_matching_lengths()
        if elements := {name: value for name, value in given.items() if name not in whole}:
            vars(self).update(self._coerced(self._with_elements(elements)))
            # An element of a nested list is itself a list.
            if any(len(self._specs()[key.partition(".")[0]].over) > 1 for key in elements):
                self._require_matching_lengths()
        if problems := list(self._problems()):
            raise ParameterError("\n".join(problems))

    def _without_pandas(self, given: dict[str, Any]) -> dict[str, Any]:
        """The same changes, with each pandas object as a whole list or as single elements."""
        specs = self._specs()
        plain: dict[str, Any] = {}
        for key, value in given.items():
            name, _, path = key.partition(".")
            if has_labels(value) and name in specs:
                fields = specs[name].over[1:] if path else specs[name].over
                labels = self._coerced({x: given.get(x, getattr(self, x)) for x in fields})
                value = by_label(key, value, [list(map(str, labels[x])) for x in fields])
            plain |= dict(dotted({key: value}))
        return plain

    def _problems(self) -> Iterator[str]:
        """One message for each broken rule that involves several parameters."""
        yield from ()

    @classmethod
    @functools.cache
    def _specs(cls) -> dict[str, Spec]:
        inherited: dict[str, Spec] = {}
        for parent in reversed(cls.__bases__):
            if issubclass(parent, BaseParameters):
                inherited |= parent._specs()
        fields = cls.model_fields.items()
        return {name: spec_of(name, field, inherited.get(name)) for name, field in fields}

    @classmethod
    @functools.cache
    def _shaping_fields(cls) -> frozenset[str]:
        """The labelled lists, and their labels."""
        lists = {name: spec.over for name, spec in cls._specs().items() if spec.over}
        return frozenset(lists).union(*lists.values())

    @classmethod
    def _coerced(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        specs, fields = cls._specs(), cls.model_fields
        coerced, problems = {}, []
        for name, value in values.items():
            if name not in specs:
                problems.append(cls._unknown(name))
                continue
            try:
                coerced[name] = coerce(value, fields[name].annotation, specs[name])
            except (ValueError, OverflowError):
                valid = expectation(fields[name].annotation, specs[name])
                problems.append(
                    f"{name} must be {valid}, not {reprlib.repr(value)}.{advice(value)}"
                )
                continue
            if type(value) is str and (
                other := with_decimal_commas(value, fields[name].annotation)
            ):
                warn(
                    f"{name}: {value.strip()} is read as the list {list(coerced[name])}. If you "
                    f"meant {other}, write a decimal point; if you meant the list, use brackets."
                )
        if problems:
            raise ParameterError("\n".join(problems))
        return coerced

    @classmethod
    def _unknown(cls, name: str) -> str:
        specs = cls._specs()
        if typed := spell(name):
            spelt = {field: spell(spec.symbol) for field, spec in specs.items()}
            exact = [field for field in specs if spelt[field] == typed]
            # "rho" finds ρ_θ and ρ_φ; "eps" finds ε.
            partial = [field for field in specs if spelt[field].startswith(typed)]
            if exact or (partial and not nearest(name, specs)):
                found = dict.fromkeys(exact + partial)
                names = " or ".join(f"{field} ({specs[field].symbol})" for field in found)
                return f"Unknown parameter {name!r}. Names are in words: did you mean {names}?"
        return unknown_name("parameter", name, specs)

    def _require_matching_lengths(self) -> None:
        problems = []
        specs = self._specs()
        for name, spec in specs.items():
            rows = [getattr(self, name)] if getattr(self, name) is not None else []
            for field in spec.over:
                labels = getattr(self, field)
                if wrong := [len(row) for row in rows if len(row) != len(labels)]:
                    problems.append(
                        f"{name} needs one value for each of the {len(labels)} {field} "
                        f"{reprlib.repr(list(labels))}, but has {wrong[0]}: "
                        "the lists must be of equal length."
                    )
                    break
                rows = [element for row in rows for element in row]
        for field in dict.fromkeys(field for spec in specs.values() for field in spec.over):
            labels = getattr(self, field)
            if not labels or len(set(labels)) < len(labels):
                problems.append(f"{field} must hold at least one name, and no name twice.")
        if problems:
            raise ParameterError("\n".join(problems))

    def _with_elements(self, elements: Mapping[str, Any]) -> dict[str, Any]:
        """The lists that result from setting these elements."""
        specs = self._specs()
        changed: dict[str, Any] = {}
        for key, value in elements.items():
            name, _, path = key.partition(".")
            if name not in specs:
                raise ParameterError(self._unknown(name))
            if not path or not specs[name].over or getattr(self, name) is None:
                valid = expectation(type(self).model_fields[name].annotation, specs[name])
                raise ParameterError(f"{name} has no elements to set: give it whole, as {valid}.")
            old = changed.get(name, getattr(self, name))
            changed[name] = _with_element(old, self._positions(name, path), value)
        return changed

    def _positions(self, name: str, path: str) -> list[int]:
        """Where "label" or "label.label" points in a list. A label may itself hold dots."""
        positions = []
        for field in self._specs()[name].over:
            labels = [str(label) for label in getattr(self, field)]
            found = [label for label in labels if f"{path}.".startswith(f"{label}.")]
            if not found:
                raise ParameterError(unknown_name(f"element of {name}", path, labels))
            label = max(found, key=len)
            positions.append(labels.index(label))
            if not (path := path[len(label) + 1 :]):
                return positions
        raise ParameterError(f"{name} has no element {path!r} at that depth.")


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _with_element(elements: Any, positions: list[int], value: Any) -> Any:
    if not positions:
        return value
    changed = list(elements)
    changed[positions[0]] = _with_element(elements[positions[0]], positions[1:], value)
    return changed


def _is_element(name: str, value: Any) -> bool:
    return "." in name or isinstance(value, Mapping)


def dotted(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Spell {span: {blue: 0.3}} as span.blue."""
    for name, value in values.items():
        if isinstance(value, Mapping) and value:
            yield from dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
