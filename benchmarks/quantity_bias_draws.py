"""Random economies for the sorting model: one box near the paper's estimates, one far wider."""

import numpy as np

from scalebook.papers.quantity_bias import Parameters

# The ranges of α, γ, σ, the spreads and ρ.
BOXES = {
    "near": ((0.1, 0.6), (0.005, 0.2), (0.3, 1), (0.2, 0.8), (0.2, 0.9)),
    "wide": ((0.05, 0.9), (0.005, 0.7), (0.15, 1), (0.1, 1), (0.1, 5)),
}


def draw(box: str, seed: int) -> Parameters:
    """One to five occupations, with every parameter uniform on its range."""
    random = np.random.default_rng(seed)
    span, weight, substitution, spread, rho = BOXES[box]
    count = int(random.integers(1, 6))
    return Parameters(
        occupations=[f"job{k}" for k in range(count)],
        productivity=random.uniform(0.2, 2, count),
        skill_weight=random.uniform(*weight, count),
        skill_substitution=random.uniform(*substitution, count),
        span_of_control=random.uniform(*span, count),
        skill_spread=random.uniform(*spread, count),
        workers_per_firm=random.uniform(1, 20, count),
        occupation_substitution=random.uniform(*rho),
        firm_spread=random.uniform(*spread),
        revenue_curvature=random.uniform(0.7, 1),
    )


def similar_occupations(count: int) -> Parameters:
    """Occupations within 20% of the blue-collar one of 2005, sharing twelve workers a firm."""
    random, blue = np.random.default_rng(count), Parameters()
    lists = ("productivity", "skill_weight", "span_of_control", "skill_spread")
    return Parameters(
        occupations=[f"job{k}" for k in range(count)],
        skill_substitution=random.uniform(0.7, 1, count),
        workers_per_firm=12 / count * random.uniform(0.8, 1.2, count),
        **{name: getattr(blue, name)[0] * random.uniform(0.8, 1.2, count) for name in lists},
    )
