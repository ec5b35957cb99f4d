"""The errors that scalebook raises on purpose. Each message names the cause."""


class ScalebookError(Exception):
    """Base class of every error below."""


class InputError(ScalebookError, ValueError):
    """Something the user gave is wrong. Commands exit with status 2."""


class ParameterError(InputError):
    """A parameter has an unknown name or an invalid value."""


class DataError(InputError):
    """A file cannot be read, or does not hold what is needed."""


class SolveError(ScalebookError):
    """The input is valid but there is no answer. Commands exit with status 1."""


class ConvergenceError(SolveError):
    """An iteration stopped short of its tolerance."""


class NoEquilibriumError(SolveError):
    """No equilibrium exists at these parameters."""


class RunError(ScalebookError):
    """A notebook or a site build failed. Commands exit with status 1."""


class ModelWarning(UserWarning):
    """A result was computed, but there is a stated reason to doubt it."""
