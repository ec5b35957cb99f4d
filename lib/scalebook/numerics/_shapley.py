"""Splitting a change among its sources, whatever the order in which they act."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from scalebook.numerics._arrays import Array


def shapley_values(outcome: Callable[[tuple[bool, ...]], ArrayLike], sources: int) -> Array:
    """Each source's effect on `outcome`, averaged over all orders of switching them on.

    `outcome` takes a flag for each source, and is called 2^sources times. The result has the shape
    (sources, *outcome's shape), and sums to the outcome with all on less that with all off.
    """
    coalitions = list(itertools.product((False, True), repeat=sources))
    # A coalition's outcome adds to its members' effects, and subtracts from the others'.
    weights = [
        [
            (2 * is_on - 1) / (sources * math.comb(sources - 1, sum(flags) - is_on))
            for is_on in flags
        ]
        for flags in coalitions
    ]
    return np.tensordot(weights, np.array([outcome(flags) for flags in coalitions]), (0, 0))
