"""Technology and Scale: executable economics papers.

Each paper is a package in `scalebook.papers`. A name is public when neither it nor its module
starts with an underscore. This module stays light so that the command line starts at once.
"""

from scalebook._version import __version__
from scalebook.errors import (
    ConvergenceError,
    DataError,
    InputError,
    ModelWarning,
    NoEquilibriumError,
    ParameterError,
    RunError,
    ScalebookError,
    SolveError,
)

__all__ = [
    "ConvergenceError",
    "DataError",
    "InputError",
    "ModelWarning",
    "NoEquilibriumError",
    "ParameterError",
    "RunError",
    "ScalebookError",
    "SolveError",
    "__version__",
]
