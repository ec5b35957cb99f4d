"""The file in which a calibration keeps every economy that it has solved."""

import json
import math
import os
import time
from pathlib import Path
from typing import Any

from scalebook._files import require_writable_folder, user_path, write_files
from scalebook.core import BaseParameters
from scalebook.errors import DataError, ParameterError
from scalebook.readers._documents import read_document

FORMAT_VERSION = 1
_SECONDS_BETWEEN_SAVES = 2.0

Point = tuple[float, ...]


class Checkpoint:
    """The targeted moments at each point tried, or None where there was no equilibrium.

    Any file but a checkpoint of this same search is refused and left as it is. Without a `path`,
    nothing is stored.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        format_name: str,
        parameters: BaseParameters,
        targets: dict[str, float],
        free: list[str],
    ) -> None:
        self.path = None if path is None else user_path(Path(path))
        self._format, self._kind = format_name, type(parameters)
        self.targets, self.free = targets, free
        self.problem = {"parameters": parameters.to_dict(), "targets": targets, "free": free}
        self.evaluations: dict[Point, list[float] | None] = {}
        self._saved_at = -math.inf
        if self.path is not None:
            require_writable_folder(self.path.parent)
            self.evaluations = self._stored(self.path)
        self._saved_count = len(self.evaluations)

    def record(self, point: Point, moments: list[float] | None) -> None:
        self.evaluations[point] = moments
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if self.path is None or len(self.evaluations) == self._saved_count:
            return
        # Another file may have taken the path since the search began.
        self._stored(self.path)
        rows = [{"point": point, "moments": moments} for point, moments in self.evaluations.items()]
        content = {"format": self._format, "format_version": FORMAT_VERSION, **self.problem}
        write_files({self.path.resolve(): json.dumps(content | {"evaluations": rows}) + "\n"})
        self._saved_at, self._saved_count = time.monotonic(), len(rows)

    def _stored(self, path: Path) -> dict[Point, list[float] | None]:
        evaluations: dict[Point, list[float] | None] = {}
        if not os.path.lexists(path):
            return evaluations
        advice = "Give another checkpoint path, or remove this file to start again."
        try:
            content = read_document(path)
        except DataError as error:
            raise DataError(f"{error} {advice}") from None
        if not isinstance(content, dict) or content.get("format") != self._format:
            raise DataError(f"{path} is not a calibration checkpoint. {advice}")
        if (version := content.get("format_version")) != FORMAT_VERSION:
            raise DataError(
                f"{path} has format version {version!r}, and this release reads version "
                f"{FORMAT_VERSION}. {advice}"
            )
        content["parameters"] = _completed(self._kind, content.get("parameters"))
        if other := [name for name, value in self.problem.items() if content.get(name) != value]:
            raise DataError(f"{path} was written for other {' and '.join(other)}. {advice}")
        try:
            for row in content["evaluations"]:
                point, moments = _numbers(row["point"], len(content["free"])), row["moments"]
                if moments is not None:
                    moments = _numbers(moments, len(content["targets"]))
                evaluations[tuple(point)] = moments
        except (KeyError, TypeError, ValueError, OverflowError):
            raise DataError(f"The evaluations in {path} are damaged. {advice}") from None
        return evaluations


def _completed(kind: type[BaseParameters], stored: Any) -> dict[str, Any] | None:
    """Stored parameters, with the default for each field that an earlier release lacked."""
    try:
        return kind(**stored).to_dict()
    except (ParameterError, TypeError):
        return None


def _numbers(values: Any, count: int) -> list[float]:
    if not isinstance(values, list) or len(values) != count or not all(map(math.isfinite, values)):
        raise ValueError
    return [float(value) for value in values]
