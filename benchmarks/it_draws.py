"""Seeded draws from a wide box of parameters for the IT model."""

import numpy as np

from scalebook.papers.it_returns_to_scale import Parameters

BOX = {
    "nonhomotheticity": (0, 0.8),
    "base_cost_elasticity": (0.92, 1.1),
    "it_substitution": (0.05, 0.8),
    "demand_elasticity": (3, 7),
    "fixed_cost": (0.01, 0.3),
    "entry_cost": (0.5, 40),
    "productivity_persistence": (0.7, 0.9),
    "it_productivity_persistence": (0.7, 0.95),
    "productivity_mean": (3, 4),
    "it_productivity_mean": (5, 8),
    "productivity_shock_variance": (0.04, 0.16),
    "it_productivity_shock_variance": (0.2, 0.8),
    "entrant_tail_index": (2, 4),
    "entrant_productivity_min": (1, 3.2),
    "entrant_productivity_max": (6, 9),
    "entrant_it_productivity_mean": (5, 8.5),
    "entrant_it_productivity_variance": (1, 4.5),
    "exit_rate": (0.02, 0.12),
    "discount_factor": (0.9, 0.99),
    "it_price_after": (0.002, 0.04),
}


def draw(seed: int) -> Parameters:
    """The box bounds the long-run means, so the intercepts follow from the persistences."""
    generator = np.random.default_rng(seed)
    values = {name: generator.uniform(*limits) for name, limits in BOX.items()}
    for state in ("productivity", "it_productivity"):
        mean = values.pop(f"{state}_mean")
        values[f"{state}_intercept"] = mean * (1 - values[f"{state}_persistence"])
    return Parameters(**values)
