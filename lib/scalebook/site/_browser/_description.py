"""All that a chapter's panel knows besides the model's script, as plain data."""

import ast
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from scalebook import papers
from scalebook._provenance import code_checksum
from scalebook._version import __version__
from scalebook.core import BaseParameters
from scalebook.core._coercion import _without_none
from scalebook.site._browser._answers import answer, checks
from scalebook.site._browser._settings import SETTINGS, Settings
from scalebook.site._notebooks import has_tag, read_notebook

_LEADING = 4  # controls in view, where the notebook names none


def describe(chapter: str, notebook: Path) -> dict[str, Any]:
    """The controls, the presets, the headline results and Python's answers."""
    paper, settings = papers.load(chapter), SETTINGS.get(chapter, Settings())
    presets: dict[str, BaseParameters] = paper.PRESETS
    default = next(iter(presets))
    opening = settings.opening if settings.opening in presets else default
    fields = list(_fields(paper.Parameters, settings))
    sliders = _explorer_ranges(notebook)
    first = [x["name"] for x in fields if x["hasControl"] and not x["depth"]][:_LEADING]
    # These fill the panel while it checks itself, and spare a slow model a solve.
    stored = {name: answer(paper, presets[name]) for name in dict.fromkeys([opening, default])}
    return {
        "chapter": chapter,
        "version": __version__,
        "checksum": code_checksum(chapter, notebooks=False),
        "fields": fields,
        "leading": list(sliders) or first,
        "ranges": {**settings.ranges, **sliders},
        # Pairs, since JavaScript would put names such as "2005" in numerical order.
        "presets": [(name, parameters.to_dict()) for name, parameters in presets.items()],
        "opening": opening,
        "headline": getattr(getattr(paper, "Solution", None), "HEADLINE", ()),
        "isSlow": bool(settings.coarse),
        "note": settings.note,
        "stored": [pair for pair in stored.items() if pair[1]],
        "checks": checks(paper, opening, settings.coarse),
    }


def _fields(kind: type[BaseParameters], settings: Settings) -> Iterator[dict[str, Any]]:
    specs = kind._specs()
    files = [name for name, spec in specs.items() if spec.is_path]
    python_only = [*files, *(f"{name}_*" for name in files), *settings.python_only]
    labels = {name for spec in specs.values() for name in spec.over}
    group = "Other parameters"
    for name, spec in specs.items():
        group = settings.groups.get(name, group)
        declared = kind.model_fields[name].annotation
        element, depth = _without_none(declared), 0
        while get_origin(element) is tuple:
            element, depth = get_args(element)[0], depth + 1
        choices = get_args(element) if get_origin(element) is Literal else None
        needs_python = any(fnmatchcase(name, pattern) for pattern in python_only)
        yield {
            "name": name,
            "symbol": spec.symbol,
            "meaning": spec.meaning,
            "group": group,
            "type": "choice" if choices else element.__name__,
            "choices": choices,
            "isOptional": _without_none(declared) is not declared,
            "depth": depth,
            "over": spec.over,
            "bounds": dict(spec.bounds),
            "cap": settings.caps.get(name),
            "needsPython": needs_python,
            "hasControl": not needs_python and name not in labels,
        }


def _explorer_ranges(notebook: Path) -> dict[str, Any]:
    """Each `"name": (low, high, step)` that the notebook's `explorer` cells spell out."""
    ranges: dict[str, Any] = {}
    for cell in read_notebook(notebook).cells:
        if has_tag(cell, "explorer"):
            ranges |= dict(_literal_ranges(cell.source))
    return ranges


def _literal_ranges(source: str) -> Iterator[tuple[str, tuple[float, ...]]]:
    try:
        tables = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Dict)]
    except SyntaxError:  # such as an IPython magic
        return
    for table in tables:
        for key, value in zip(table.keys, table.values, strict=True):
            try:
                name, (low, high, step) = ast.literal_eval(key or ""), ast.literal_eval(value)
                yield str(name), (float(low), float(high), float(step))
            except (ValueError, TypeError, SyntaxError):
                continue
