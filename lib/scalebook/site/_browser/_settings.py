"""What a paper's panel cannot work out from its `Parameters`, `Solution` and notebook."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """All are optional. A name that the paper lacks is ignored.

    - `groups`: a title for each run of parameters, by the name of its first.
    - `ranges`: a slider's ends and step, where those around the preset's value would not do.
    - `caps`: the largest value that the page will solve.
    - `python_only`: patterns of names that get no control, besides files and their options.
    - `opening`: the preset of a bare address.
    - `coarse`: for a slow model, the values that make its one check quick. It gets a Solve button.
    - `note`: a sentence under that button.
    """

    groups: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    caps: Mapping[str, int] = field(default_factory=dict)
    python_only: tuple[str, ...] = ()
    opening: str = ""
    coarse: Mapping[str, int] = field(default_factory=dict)
    note: str = ""


# It rests on pandas, numpy's generator and scipy's least squares.
WITHOUT_PANEL = ("firm_panel",)

SETTINGS = {
    "computerization": Settings(
        groups={
            "industries": "Substitution",
            "industry_weight": "Weights and shares",
            "occupation_productivity_2010": "Productivity",
            "computer_user_cost": "Capital and employment",
            "routinized_next": "After 2010",
        },
    ),
    "embodied_change": Settings(
        groups={
            "specification": "Model and sample",
            "hac_kernel": "Covariance of the moments",
            "last_price_year": "Prices in the flow model",
        },
        ranges={"first_year": (1953, 1963, 1)},
        python_only=("bootstrap_*",),
    ),
    "intangibles": Settings(
        groups={
            "discount_factor": "Households and technology",
            "goods_productivity": "Productivity",
            "entrant_productivity_mean": "Entry, exit and finance",
            "intangible_productivity_gain": "The tax credit",
            "intangible_valuation": "Accounting",
            "entrant_price": "Variants of the model",
            "productivity_grid": "Grids",
        },
        caps={"productivity_nodes": 32, "intangible_nodes": 48, "net_worth_nodes": 72},
        opening="recalibrated",
        coarse={"productivity_nodes": 6, "intangible_nodes": 10, "net_worth_nodes": 14},
        note="It takes several seconds, and far longer with finer grids or with ρ_I below 1.",
    ),
    "it_returns_to_scale": Settings(
        groups={
            "nonhomotheticity": "Technology",
            "productivity_persistence": "Productivity over time",
            "entrant_tail_index": "Entry and exit",
            "demand_elasticity": "Demand and prices",
        },
        ranges={"base_cost_elasticity": (0.85, 1.2, 0.005)},
    ),
    "quantity_bias": Settings(
        groups={
            "occupations": "Technology",
            "skill_spread": "Workers and firms",
            "revenue_curvature": "Markups and extensions",
            "size_floor": "Measurement",
        },
        ranges={"skill_substitution": (0.2, 1, 0.001)},
        python_only=("estimated", "decile_weights"),
    ),
}
