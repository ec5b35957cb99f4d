"""Which panel to use, how to estimate, and the truth behind the synthetic panel."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from scalebook.core import CHOSEN, BaseParameters, parameter, printed

_table_5 = partial(printed, "Table 5, column 1", 3)  # takes the standard error, unless it is 0.000
_TABLE_7 = printed("Table 7", digits=2)
_MOST_ROWS = 20_000_000

ESTIMATOR_OPTIONS = (
    "specification", "formula", "output_measure", "wage_instrument", "cluster", "industry",
)  # fmt: skip
# In the order of Table 5.
SYMBOLS = {
    "nonhomotheticity": "ε",
    "it_substitution": "σ",
    "base_cost_elasticity": "γ",
    "capital_elasticity": "α",
    "software_elasticity": "β",
    "productivity_persistence": "ρ_θθ",
    "productivity_cross_persistence": "ρ_θφ",
    "it_productivity_cross_persistence": "ρ_φθ",
    "it_productivity_persistence": "ρ_φφ",
    "productivity_trend": "μ_θ",
    "it_productivity_trend": "μ_φ",
    "productivity_intercept": "η_θ",
    "it_productivity_intercept": "η_φ",
}
# The law of motion, a row for each state: the lags of θ and φ, the intercept, the trend.
PROCESS = (
    ("productivity_persistence", "productivity_cross_persistence",
     "productivity_intercept", "productivity_trend"),
    ("it_productivity_cross_persistence", "it_productivity_persistence",
     "it_productivity_intercept", "it_productivity_trend"),
)  # fmt: skip


# fmt: off
class Parameters(BaseParameters):
    """The data and the estimator. Fields from `seed` on describe the synthetic panel alone."""

    data: str | None = parameter(
        None, "", "Your panel of firms; with none, a synthetic one is drawn", CHOSEN, is_path=True
    )
    data_columns: tuple[str, ...] = parameter(
        (), "", "Your file's column names, each as 'their name=our name'", CHOSEN
    )
    data_decimal: Literal["auto", "point", "comma"] = parameter(
        "auto", "", "The decimal mark in your file", CHOSEN
    )
    data_sheet: str | None = parameter(
        None, "", "Its sheet, in a workbook; by default, the one with the columns", CHOSEN
    )
    data_encoding: str | None = parameter(
        None, "", "Its text encoding, such as cp1251; by default, detected", CHOSEN
    )
    data_logs: bool = parameter(
        False, "", "Whether your file's quantities and prices are in natural logs", CHOSEN
    )
    specification: Literal["nonhomothetic", "ces", "cobb_douglas"] = parameter(
        "nonhomothetic", "", "The production function, as in the columns of Table 5", CHOSEN
    )
    formula: Literal["corrected", "printed"] = parameter(
        "corrected", "", "With the constant (1 − α)/β of the first-order condition, or without "
        "it, as in the paper's equation 36", CHOSEN,
    )
    output_measure: Literal["output", "sales", "value_added"] = parameter(
        "output", "", "The column that stands for output", CHOSEN
    )
    wage_instrument: Literal["auto", "lagged", "current"] = parameter(
        "auto", "", "Besides last year's wage: the instrument column if there is one (auto), "
        "nothing (lagged), or this year's wage (current)", CHOSEN,
    )
    cluster: Literal["auto", "region", "firm"] = parameter(
        "auto", "", "Clusters for weights and errors; auto takes regions if there are 50", CHOSEN
    )
    industry: str | None = parameter(
        None, "", "Keep this industry, or several with commas between; none pools all", CHOSEN
    )

    seed: int = parameter(0, "", "Seed of the synthetic panel", CHOSEN, at_least=0)
    firms: int = parameter(27_500, "", "Synthetic firms in each year", CHOSEN, at_least=1)
    years: int = parameter(12, "", "Years in the synthetic panel", CHOSEN, at_least=1, at_most=100)
    regions: int = parameter(364, "", "Local labor markets", CHOSEN, at_least=1, at_most=100_000)
    exit_rate: float = parameter(
        0.0, "δ", "Yearly probability that an entrant replaces a firm", CHOSEN,
        at_least=0, below=1,
    )
    adjustment_speed: float = parameter(
        0.7, "", "Part of the gap to their frictionless values that capital and hardware close "
        "each year", CHOSEN, above=0, at_most=1,
    )
    stock_noise_sd: float = parameter(
        0.2, "", "S.d. of the yearly shock to log capital and log hardware", CHOSEN,
        at_least=0, at_most=1,
    )
    demand_shock_sd: float = parameter(
        0.15, "", "S.d. of the yearly shock to a firm's log demand", CHOSEN, at_least=0, at_most=1
    )
    output_noise_sd: float = parameter(
        0.0, "", "S.d. of the error with which log output is recorded", CHOSEN,
        at_least=0, at_most=1,
    )
    wage_shock_correlation: float = parameter(
        0.05, "", "Correlation of local wage shocks with local firms' shocks to φ", CHOSEN,
        at_least=-1, at_most=1,
    )
    demand_elasticity: float = parameter(
        5.09, "λ", "Elasticity of substitution between firms' goods", _TABLE_7, above=1
    )
    true_nonhomotheticity: float = parameter(
        0.389, "ε", "How much faster the need for IT grows with output", _table_5(0.011),
        at_least=0, at_most=3,
    )
    true_it_substitution: float = parameter(
        0.225, "σ", "Elasticity of substitution between IT and other inputs", _table_5(0.012),
        at_least=0, at_most=0.9,
    )
    true_base_cost_elasticity: float = parameter(
        0.947, "γ", "Cost elasticity of a firm that spends nothing on IT", _table_5(0.004), above=0
    )
    true_capital_elasticity: float = parameter(
        0.074, "α", "Capital's share of the non-IT bundle", _table_5(0.005), above=0, below=1
    )
    true_software_elasticity: float = parameter(
        0.113, "β", "Software's share of the IT bundle", _table_5(0.029), above=0, below=1
    )
    true_productivity_persistence: float = parameter(
        0.830, "ρ_θθ", "Persistence of log productivity θ", _table_5(0.003)
    )
    true_productivity_cross_persistence: float = parameter(
        -0.010, "ρ_θφ", "Effect of last year's φ on θ", _table_5()
    )
    true_it_productivity_cross_persistence: float = parameter(
        -0.072, "ρ_φθ", "Effect of last year's θ on φ", _table_5(0.003)
    )
    true_it_productivity_persistence: float = parameter(
        0.898, "ρ_φφ", "Persistence of log IT productivity φ", _table_5(0.001)
    )
    true_productivity_trend: float = parameter(0.002, "μ_θ", "Yearly trend in θ's law", _table_5())
    true_it_productivity_trend: float = parameter(
        0.008, "μ_φ", "Yearly trend in φ's law", _table_5(0.001)
    )
    true_productivity_intercept: float = parameter(
        0.590, "η_θ", "Intercept in θ's law", _table_5(0.014)
    )
    true_it_productivity_intercept: float = parameter(
        0.677, "η_φ", "Intercept in φ's law", _table_5(0.021)
    )
    productivity_shock_variance: float = parameter(
        0.09, "χ_θ²", "Variance of the yearly shock to θ", _TABLE_7, above=0
    )
    it_productivity_shock_variance: float = parameter(
        0.48, "χ_φ²", "Variance of the yearly shock to φ", _TABLE_7, above=0
    )
    # fmt: on

    @classmethod
    def _coerced(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """A list of industries is kept as text, so that the field has one type."""
        chosen = values.get("industry")
        if isinstance(chosen, list | tuple) and set() < set(map(type, chosen)) <= {str, int}:
            values = {**values, "industry": ", ".join(map(str, chosen))}
        return super()._coerced(values)

    def _problems(self) -> Iterator[str]:
        floor = 1 - 1 / self.demand_elasticity
        if self.true_base_cost_elasticity <= floor:
            yield (
                "Profit would rise without limit in a firm's output: true_base_cost_elasticity "
                f"must be above 1 - 1/demand_elasticity = {floor:.4g}."
            )
        root = max(abs(np.linalg.eigvals(true_process(self)[:, :2])))
        if not root < 1:
            yield (
                "The productivities would have no long-run mean: the matrix of the four true "
                f"persistences has an eigenvalue of size {root:.4g}, which must be below 1."
            )
        if self.firms * self.years > _MOST_ROWS:
            yield f"firms times years must be at most {_MOST_ROWS:,}, to fit in memory."
        reading = self.data_columns or self.data_sheet or self.data_encoding or self.data_logs
        if self.data is None and (reading or self.data_decimal != "auto"):
            yield "The parameters that start with data_ describe a file, but data names none."


def true_process(p: Parameters) -> np.ndarray:
    """The true law of motion, laid out as `PROCESS`."""
    return np.array([[getattr(p, f"true_{name}") for name in row] for row in PROCESS])


def truth(p: Parameters) -> dict[str, float]:
    """The values that an estimate on the synthetic panel should find."""
    return {name: getattr(p, f"true_{name}") for name in SYMBOLS}


PRESETS = {
    "baseline": Parameters(),
    # Entry and exit, at the rate of Table 7, for the decompositions of the labor share.
    "turnover": Parameters(exit_rate=0.04),
}
