"""Running chapters with other parameters."""

from scalebook.batch._options import resolve_parameters
from scalebook.batch._run import run

__all__ = ["resolve_parameters", "run"]
