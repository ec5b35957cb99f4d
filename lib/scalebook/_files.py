"""Writing output so that a failure leaves earlier output whole."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from scalebook.errors import InputError


def require_writable_folder(folder: Path) -> None:
    """Refuse, before any work and without creating it, a folder that cannot take output."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write to {folder}: {nearest} is not a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {folder}: no permission to write in {nearest}.")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file in full beside its target, and only then move them into place."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.partial") for path in contents}
    for path in contents:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: a folder has that name.")
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
