"""The `kernel` decorator: numba compilation with a cache that cannot go stale.

numba checks only a function's own file, so a cached caller keeps the old code of a callee that
was edited in another file. We name the cache folder by a hash of the kernel's file and of every
file of its package that it imports, directly or not. The folder is never inside the install.
"""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile with `numba.njit(**options)`. Division by zero gives inf, as in numpy."""

    def compile_lazily(function: Function) -> Function:
        folder = _cache_folder(f"kernels-{_source_hash(function.__module__)}")
        settings = {"error_model": "numpy", "nogil": True, "cache": bool(folder), **options}
        with _caching_in(folder):
            return cast(Function, numba.njit(**settings)(function))

    return compile_lazily(function) if function else compile_lazily


def foreign_kernels() -> contextlib.AbstractContextManager[None]:
    """For importing a library whose kernels numba would otherwise cache inside the install."""
    return _caching_in(_cache_folder("libraries"))


@contextlib.contextmanager
def _caching_in(folder: str) -> Iterator[None]:
    # numba reads its setting at decoration, so the user's other kernels are unaffected.
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        yield
    finally:
        config.CACHE_DIR = previous


@functools.cache
def _cache_folder(name: str) -> str:
    """A writable folder of this name, or "" to do without a cache."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scalebook")
    folder = Path(base, name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


@functools.cache
def _source_hash(module: str) -> str:
    top = module.partition(".")[0]
    search_root = Path(sys.modules[top].__path__[0]).parent
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        stem = search_root.joinpath(*name.split("."))
        path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
        if name in sources or name.partition(".")[0] != top or not path.is_file():
            continue
        sources[name] = path.read_bytes()
        waiting += _imports(sources[name], name if stem.is_dir() else name.rpartition(".")[0])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@functools.cache
def _imports(source: bytes, package: str) -> tuple[str, ...]:
    """Every dotted name that the source imports; some are attributes, not modules."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [parent, *(f"{parent}.{alias.name}" for alias in node.names)]
    return tuple(names)
