"""YAML and JSON files, read as mappings, lists and text.

YAML 1.1 reads `1e-3` as text, `NO` as false and `010` as 8. So scalars stay text here, and each
parameter converts its own by its declared type. No tag is ever constructed.
"""

import json
from pathlib import Path
from typing import Any

import yaml

from scalebook.errors import DataError
from scalebook.readers._text import read_text

MAX_BYTES = 20_000_000
MAX_VALUES = 2_000_000
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MAX_DEPTH = 50


def read_document(path: Path) -> Any:
    """The content of a YAML or JSON file; None if it is empty."""
    # Text pasted from a page may have a no-break space after its colons.
    text = read_text(path, MAX_BYTES).replace(":\xa0", ": ")
    try:
        try:
            return json.loads(text, object_pairs_hook=lambda pairs: _mapping(pairs, path))
        except json.JSONDecodeError:
            return _read_yaml(text, path)
    except RecursionError:
        raise DataError(f"{path} is nested too deeply, or refers to itself.") from None
    except DataError:
        raise
    except ValueError as error:
        raise DataError(f"{path} holds a value that cannot be read: {error}") from None


def _read_yaml(text: str, path: Path) -> Any:
    try:
        _require_shallow(text)
        node = yaml.compose(text, Loader=_Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise DataError(f"{path}{where}: not valid YAML or JSON ({problem}).") from None
    if node is None:
        return None
    if _expanded_size(node, {}) > MAX_VALUES:
        raise DataError(f"{path} expands to more than the limit of {MAX_VALUES:,} values.")
    return _convert(node, path)


def _require_shallow(text: str) -> None:
    """The C composer has no recursion limit: deep nesting would crash the interpreter."""
    depth = 0
    for event in yaml.parse(text, Loader=_Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _MAX_DEPTH:
            raise RecursionError


def _expanded_size(node: yaml.Node, known: dict[int, int]) -> int:
    """The number of values once aliases are written out, found without writing them out."""
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in known:
        is_mapping = isinstance(node, yaml.MappingNode)
        children = [value for _, value in node.value] if is_mapping else node.value
        known[id(node)] = 1 + sum(_expanded_size(child, known) for child in children)
    return known[id(node)]


def _convert(node: yaml.Node, path: Path) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in _NULLS else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_convert(child, path) for child in node.value]
    for key, _ in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise DataError(f"{path}, line {key.start_mark.line + 1}: a name must be plain text.")
    own = _mapping([(key.value, _convert(value, path)) for key, value in node.value], path)
    merged = own.pop(_MERGE, [])
    for inherited in merged if isinstance(merged, list) else [merged]:
        if not isinstance(inherited, dict):
            raise DataError(f"{path}, line {node.start_mark.line + 1}: << needs a mapping.")
        own = inherited | own
    return own


def _mapping(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    mapping = {}
    for name, value in pairs:
        if name.strip() in mapping:
            raise DataError(f"{path} gives {name!r} twice. Keep one.")
        mapping[name.strip()] = value
    return mapping
