"""The label, unit, meaning and range of each result."""

from scalebook.core import Result
from scalebook.papers.firm_panel._model.columns import INPUTS


def _rows(label: str, which: str) -> Result:
    return Result(label, "rows", f"Rows that end no pair of years, because {which}.", 0)


_TOP = "Of an industry's sales in the last year; the mean over industries, weighted by sales."

# Outside their ranges, the estimates describe no firm: an input would lower output, isoquants
# would bend the wrong way, costs would fall with output, or productivity would explode.
# fmt: off
RESULTS = {
    "nonhomotheticity": Result(
        "Nonhomotheticity", "number", "ε: how much faster the need for IT grows with output."
    ),
    "it_substitution": Result(
        "Elasticity of substitution", "number", "σ: how easily IT replaces other inputs.", 0
    ),
    "base_cost_elasticity": Result(
        "Base cost elasticity", "number", "γ: the cost elasticity of a firm with no IT.", 0
    ),
    "capital_elasticity": Result(
        "Capital's weight", "fraction", "α: capital's share of the non-IT bundle.", 0, 1
    ),
    "software_elasticity": Result(
        "Software's weight", "fraction", "β: software's share of the IT bundle.", 0, 1
    ),
    "it_weight": Result(
        "IT's weight", "fraction", "IT's part of the Cobb-Douglas output elasticities.", 0, 1
    ),
    "productivity_persistence": Result(
        "Persistence of productivity", "number", "The effect of last year's θ on θ.", -1, 1
    ),
    "productivity_cross_persistence": Result(
        "Productivity on past IT productivity", "number", "The effect of last year's φ on θ."
    ),
    "it_productivity_cross_persistence": Result(
        "IT productivity on past productivity", "number", "The effect of last year's θ on φ."
    ),
    "it_productivity_persistence": Result(
        "Persistence of IT productivity", "number", "The effect of last year's φ on φ.", -1, 1
    ),
    "productivity_trend": Result("Trend of productivity", "number", "μ in θ's law of motion."),
    "it_productivity_trend": Result("Trend of IT productivity", "number", "μ in φ's law."),
    "productivity_intercept": Result(
        "Intercept of productivity", "number", "η in θ's law, with t = 0 in the first year."
    ),
    "it_productivity_intercept": Result(
        "Intercept of IT productivity", "number", "η in φ's law, with t = 0 in the first year."
    ),
    "mean_it_share": Result(
        "Mean IT share of costs", "fraction", "The unweighted mean of Ω over firms.", 0, 1
    ),
    "returns_to_scale": Result(
        "Returns to scale", "number", "1/(γ + εΩ) at the mean Ω, or the elasticities' sum.", 0
    ),
    **{
        f"{name}_output_elasticity": Result(
            f"Output elasticity of {name}", "number", "Its exponent in the Cobb-Douglas.", 0
        )
        for name in INPUTS
    },
    "j_statistic": Result("Hansen's J", "number", "How far the moments are from zero.", 0),
    "j_degrees_of_freedom": Result(
        "Degrees of freedom of J", "number", "Moments less parameters.", 0
    ),
    "j_p_value": Result(
        "p-value of J", "fraction", "How often a correct model would give a larger J.", 0, 1
    ),
    "observations": Result("Pairs of years", "number", "Consecutive years of one firm, used.", 0),
    "clusters": Result("Clusters", "number", "The regions or firms behind the errors.", 0),
    "rows": Result("Rows", "number", "All rows of the panel, or of the industry.", 0),
    "synthetic": Result("Synthetic data", "number", "1 for a synthetic panel, and else 0.", 0, 1),
    "firm_count": Result("Firms", "number", "Those of positive size in the last year.", 0),
    "mean_size": Result("Mean size", "file's units", "Sales or the like, in the last year.", 0),
    "median_size": Result("Median size", "file's units", "The same for the median firm.", 0),
    "log_size_sd": Result("S.d. of log size", "number", "Across firms, in the last year.", 0),
    "mean_entry_rate": Result(
        "Entry rate", "fraction", "The mean share of a year's firms seen for the first time.", 0, 1
    ),
    "mean_exit_rate": Result(
        "Exit rate", "fraction", "The mean share of a year's firms seen for the last time.", 0, 1
    ),
    "top_1_percent_share": Result("Share of the top 1%", "fraction", _TOP, 0, 1),
    "top_4_firms_share": Result("Share of the largest 4", "fraction", _TOP, 0, 1),
    "labor_share": Result(
        "Labor share", "fraction", "All wages over value added or the like, in the last year.", 0, 1
    ),
    "rows_first_year": _rows("First years", "each is its firm's first"),
    "rows_after_gap": _rows("Years after a gap", "the year before is absent"),
    "rows_missing_value": _rows("Years with a missing value", "a value is missing"),
    "rows_not_positive": _rows("Years with a value not positive", "a level is zero or less"),
    "rows_after_unusable": _rows("Years after an unusable one", "the year before is unusable"),
}
# fmt: on
