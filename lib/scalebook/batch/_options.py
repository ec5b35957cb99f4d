"""Combining a preset, a parameter file and single values into checked parameters."""

import os
import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scalebook import papers
from scalebook._files import user_path
from scalebook._names import unknown_name
from scalebook._warnings import warn
from scalebook.core import BaseParameters
from scalebook.core._coercion import _elements
from scalebook.core._parameters import dotted
from scalebook.errors import DataError, InputError, ParameterError
from scalebook.readers import parse_renames
from scalebook.readers._documents import read_document

_RECORD_KEYS = {"chapter", "version", "parameters", "results", "warnings", "provenance"}
# For one set of values. A chapter's whole set has under 100 names and 10,000 characters.
_MAX_NAMES = 1000
_MAX_CHARACTERS = 100_000
_MAX_LINES, _MAX_LINE = 10, 1000


def resolve_parameters(
    chapter: str,
    preset: str | None = None,
    file: str | Path | None = None,
    values: Mapping[str, Any] | None = None,
) -> BaseParameters:
    """A chapter's parameters. Later sources win: the preset, then the file, then `values`."""
    base = preset_parameters(chapter, preset)
    try:
        from_file = {}
        if file is not None:
            _, stored = read_parameter_file(user_path(file), chapter)
            from_file = beside(user_path(file), stored, base)
        parameters = base.replace(**layered(from_file, values or {}))
        require_files(parameters)
    except InputError as error:
        raise type(error)("\n".join(brief_lines(str(error)))) from None
    if file is not None and not from_file:  # as after `calibrate --json > FILE` has failed
        warn(f"{Path(file).name} sets no parameter.")
    return parameters


def preset_parameters(chapter: str, preset: str | None) -> BaseParameters:
    presets: dict[str, BaseParameters] = papers.load(chapter).PRESETS
    if preset is None:
        return next(iter(presets.values()))
    for name, parameters in presets.items():
        # pandas writes 2005 as 2005.0 in a column with a gap.
        if preset.strip().lower() in (name.lower(), f"{name}.0"):
            return parameters
    raise ParameterError(unknown_name("preset", preset, presets))


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Merge changes so that later ones win, also where one sets a list and one an element."""
    merged: dict[str, Any] = {}
    deepest: dict[str, int] = {}  # by parameter: the most dots in a name so far
    for name, value in (pair for layer in layers for pair in dotted(layer)):
        merged.pop(name, None)
        root, depth = name.partition(".")[0], name.count(".")
        if deepest.setdefault(root, depth) > depth:
            prefix = f"{name}."
            merged = {key: old for key, old in merged.items() if not key.startswith(prefix)}
        else:
            deepest[root] = depth
        merged[name] = value
    return merged


def from_flags(pairs: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """The values of `-p NAME VALUE`. Later ones win, but renamings of other columns add up."""
    values = layered(*({name: value} for name, value in pairs))
    lists = [value for name, value in pairs if name == "data_columns"]
    if len(lists) > 1:
        renames: dict[str, str] = {}
        for text in lists:
            try:
                later = parse_renames(map(str, _elements(text)))
            except ValueError:
                return values | {"data_columns": text}  # refused as if it stood alone
            renames = {x: ours for x, ours in renames.items() if ours not in later.values()} | later
        values["data_columns"] = [f"{theirs}={ours}" for theirs, ours in renames.items()]
    return values


def checked_size(values: Any, where: str) -> int:
    """About how many characters the values take, with names dotted. Too many are refused.

    Aliases can make a short file hold a vast value, so this comes before all other work on it.
    """
    names, size, pending = 0, 0, [(0, values)]
    while pending:
        prefix, value = pending.pop()
        is_mapping, is_list = isinstance(value, Mapping), isinstance(value, list | tuple)
        names += len(value) if is_mapping else 0
        size += prefix + (len(value) if is_list or isinstance(value, str | range) else 1)
        if names > _MAX_NAMES or size > _MAX_CHARACTERS:
            raise DataError(
                f"{where} is too large: the limit for one set of parameters is {_MAX_NAMES:,} "
                f"names and {_MAX_CHARACTERS:,} characters."
            )
        if is_mapping:
            pending += [(prefix + len(str(name)) + 1, part) for name, part in value.items()]
        elif is_list:
            pending += [(0, element) for element in value]
    return size


def brief_lines(message: str) -> list[str]:
    """The first lines of an error, each cut in the middle if it quotes a long text."""
    lines, half = message.splitlines(), _MAX_LINE // 2
    shown = [x if len(x) <= _MAX_LINE else f"{x[:half]}...{x[-half:]}" for x in lines[:_MAX_LINES]]
    others = len(lines) - len(shown)
    return [*shown, f"... and {others:,} more problems."] if others else shown


def path_names(parameters: BaseParameters) -> list[str]:
    """The names of the parameters that point to files."""
    return [name for name, spec in parameters._specs().items() if spec.is_path]


def require_files(parameters: BaseParameters) -> None:
    for name in path_names(parameters):
        path = getattr(parameters, name)
        if path is not None and not _exists(user_path(path)):
            raise DataError(f"{name}: there is no file {path!r}.")


def beside(file: Path, values: Mapping[str, Any], base: BaseParameters) -> dict[str, Any]:
    """The values, with a relative path taken from the file's own folder if it exists there."""
    located = dict(values)
    for name in path_names(base):
        path = values.get(name)
        if isinstance(path, str) and path and _exists(found := file.parent / user_path(path)):
            located[name] = str(found)
    return located


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 - pathlib's raises on a name that is too long


def read_parameter_file(file: Path, chapter: str) -> tuple[str, dict[str, Any]]:
    """The chapter and the values. With no `chapter` given, it is the file's own, if it has one."""
    content = read_document(file)
    if isinstance(content, dict) and "parameters" in content:
        # The whole output of `solve --json` or `calibrate --json`, or a results.json.
        if not chapter and isinstance(content.get("chapter"), str):
            chapter = content["chapter"]
        if chapter and content.get("chapter", chapter) != chapter:
            raise DataError(
                f"{file} holds parameters of {reprlib.repr(content['chapter'])}, not {chapter}."
            )
        if stray := content.keys() - _RECORD_KEYS:
            raise DataError(f"{file}: move {', '.join(sorted(stray))} under `parameters`.")
        content = content["parameters"]
    if content is None:
        return chapter, {}
    if not isinstance(content, dict):
        raise DataError(f"{file} must map names to values, with a line such as `name: 0.5` each.")
    checked_size(content, str(file))
    return chapter, content
