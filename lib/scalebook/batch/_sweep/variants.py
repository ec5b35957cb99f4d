"""Building parameters faster than `replace`, which can cost as much as a quick model's solve."""

import contextlib
import copy
from collections.abc import Mapping
from typing import Any

from scalebook.core import BaseParameters
from scalebook.errors import ParameterError

_MAX_REMEMBERED = 64


class Variants:
    """`base.replace(**values)`, checking only what differs from the last values of those names."""

    def __init__(self, base: BaseParameters) -> None:
        self._base = base
        self._labels = {field for spec in base._specs().values() for field in spec.over}
        self._last: dict[tuple[str, ...], tuple[set[str], Mapping[str, Any], BaseParameters]] = {}

    def replace(self, values: Mapping[str, Any]) -> BaseParameters:
        names, parameters = tuple(values), None
        if names in self._last:
            independent, old_values, old = self._last[names]
            changes = {name: new for name, new in values.items() if new is not old_values[name]}
            if changes.keys() <= independent:
                with contextlib.suppress(ParameterError):  # `replace` words it below
                    parameters = _changed(old, changes)
        else:
            independent = {name for name in names if self._is_independent(name, names)}
            if len(self._last) >= _MAX_REMEMBERED:
                self._last.clear()
        if parameters is None:
            parameters = self._base.replace(**values)
        self._last[names] = independent, values, parameters
        return parameters

    def _is_independent(self, name: str, names: tuple[str, ...]) -> bool:
        """Whether a new value for this name leaves the meaning of the others as it was."""
        return name not in self._labels and not any(other.startswith(f"{name}.") for other in names)


def restored(template: BaseParameters, values: Mapping[str, Any]) -> BaseParameters:
    """Parameters from the `to_dict` of ones that the same code has already checked."""
    parameters = copy.copy(template)
    vars(parameters).update({name: _frozen(value) for name, value in values.items()})
    return parameters


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _changed(old: BaseParameters, changes: Mapping[str, Any]) -> BaseParameters:
    new = copy.copy(old)
    for key, value in changes.items():
        name, _, path = key.partition(".")
        positions = new._positions(name, path) if path else []
        value = _with_element(getattr(new, name), positions, value)
        vars(new).update(new._coerced({name: value}))
        if len(positions) < len(new._specs()[name].over):
            new._require_matching_lengths()
    if problems := list(new._problems()):
        raise ParameterError("\n".join(problems))
    return new


def _with_element(elements: Any, positions: list[int], value: Any) -> Any:
    if not positions:
        return value
    changed = list(elements)
    changed[positions[0]] = _with_element(elements[positions[0]], positions[1:], value)
    return changed
