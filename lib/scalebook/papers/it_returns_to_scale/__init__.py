"""Lashkari, Bauer and Boussard (2019): information technology and returns to scale."""

from scalebook.core import Paper, numbered
from scalebook.papers.it_returns_to_scale._fit import (
    DATA_TARGETS,
    MODEL_TARGETS,
    Calibration,
    calibrate,
)
from scalebook.papers.it_returns_to_scale._model.equilibrium import Equilibrium
from scalebook.papers.it_returns_to_scale._model.solution import Solution, solve, split_change
from scalebook.papers.it_returns_to_scale._model.technology import (
    cost,
    cost_elasticity,
    input_demands,
    it_cost_share,
)
from scalebook.papers.it_returns_to_scale._model.transition import Transition, transition
from scalebook.papers.it_returns_to_scale._parameters import PRESETS, Parameters

PAPER = Paper(
    chapter_title="IT and returns to scale",
    citation="Lashkari, Bauer and Boussard (2019)",
    exhibits=numbered("Table", range(1, 10)) + numbered("Figure", range(1, 11)),
    rounding_draws=200,
    version="the working paper of November 2019 (Banque de France, no. 737)",
)

__all__ = [
    "DATA_TARGETS",
    "MODEL_TARGETS",
    "PAPER",
    "PRESETS",
    "Calibration",
    "Equilibrium",
    "Parameters",
    "Solution",
    "Transition",
    "calibrate",
    "cost",
    "cost_elasticity",
    "input_demands",
    "it_cost_share",
    "solve",
    "split_change",
    "transition",
]
