"""Running chapters with other parameters: one notebook, or many scenarios."""

from scalebook.batch._options import resolve_parameters
from scalebook.batch._run import run
from scalebook.batch._sweep.api import load_sweep, sweep

__all__ = ["load_sweep", "resolve_parameters", "run", "sweep"]
