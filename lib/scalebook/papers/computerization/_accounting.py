"""Growth accounting with Törnqvist weights, for the model and for data alike.

Years run down the first axis. Indexes are in log points: 100 times the log change since the first.
"""

import numpy as np
from numpy.typing import ArrayLike

from scalebook.errors import InputError
from scalebook.numerics._arrays import Array


def chained(shares: Array, levels: Array) -> Array:
    """The running sum of 100 × (two-year mean share) × (log change in the level)."""
    steps = 50 * (shares[1:] + shares[:-1]) * np.log(levels[1:] / levels[:-1])
    index = np.zeros((len(levels), *steps.shape[1:]))
    np.add.accumulate(steps, out=index[1:])
    return index


def log_points(levels: Array) -> Array:
    return 100 * np.log(levels / levels[0])


def tornqvist(values: ArrayLike, indexes: ArrayLike) -> Array:
    """The Törnqvist aggregate of some price or quantity indexes, equal to 1 in the first year.

    Both arguments are (years, parts); `values` holds each part's nominal value. Returns (years,).
    """
    value, index = checked_arrays(values=values, indexes=indexes)
    if value.ndim != 2 or not (np.all(index > 0) and np.all(value.sum(axis=1) > 0)):
        raise InputError("Give (years, parts) tables, with positive indexes and total values.")
    return np.exp(chained(value / value.sum(axis=1, keepdims=True), index).sum(axis=1) / 100)


def measured_tfp(
    output: ArrayLike, labor: ArrayLike, capital: ArrayLike, labor_share: ArrayLike
) -> Array:
    """The Solow residual of the paper's section 2, chained yearly, in log points.

    Each argument is (years,) or (years, industries), and so is the result.
    """
    y, hours, k, share = checked_arrays(
        output=output, labor=labor, capital=capital, share=labor_share
    )
    if not all(np.all(levels > 0) for levels in (y, hours, k)):
        raise InputError("output, labor and capital must be positive in every year.")
    return log_points(y) - chained(share, hours) - chained(1 - share, k)


def checked_arrays(**named: ArrayLike) -> list[Array]:
    try:
        arrays = [np.atleast_1d(np.asarray(table, float)) for table in named.values()]
    except (TypeError, ValueError):
        raise InputError(f"{', '.join(named)} must be tables of numbers.") from None
    shapes = {name: array.shape for name, array in zip(named, arrays, strict=True)}
    if len(set(shapes.values())) > 1 or not arrays[0].size:
        raise InputError(f"The tables must have one shape and not be empty, but are {shapes}.")
    for name, array in zip(named, arrays, strict=True):
        if not np.isfinite(array).all():
            raise InputError(f"{name} has missing or infinite values.")
    return arrays
