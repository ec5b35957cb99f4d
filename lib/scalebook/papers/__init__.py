"""One package for each chapter.

Each holds `Parameters`, `PRESETS` (the default first), `PAPER`, `solve` and `Solution`, and the
modules `exhibits` (tables, and `ledger_values`) and `figures`.
"""

import importlib
import pkgutil
from types import ModuleType

from scalebook._names import unknown_name
from scalebook.errors import InputError

__all__ = ["chapters", "load"]


def chapters() -> list[str]:
    """The chapter ids, found without importing any of them."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


def load(chapter: str) -> ModuleType:
    """The package of a chapter."""
    if chapter not in chapters():
        raise InputError(unknown_name("chapter", chapter, chapters()))
    return importlib.import_module(f"{__name__}.{chapter}")
