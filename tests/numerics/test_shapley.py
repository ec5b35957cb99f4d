import itertools

import numpy as np
import pytest

from scalebook.numerics._shapley import shapley_values


@pytest.mark.parametrize("sources", [1, 2, 4])
def test_the_weights_give_the_mean_over_all_orders(sources):
    table = np.random.default_rng(sources).random((2,) * sources + (3,))

    def outcome(flags):
        return table[tuple(map(int, flags))]

    def effect(source, order):
        earlier = order[: order.index(source)]
        flags = [other in earlier for other in range(sources)]
        return outcome([*flags[:source], True, *flags[source + 1 :]]) - outcome(flags)

    orders = list(itertools.permutations(range(sources)))
    expected = [np.mean([effect(s, order) for order in orders], axis=0) for s in range(sources)]
    assert np.allclose(shapley_values(outcome, sources), expected)
