"""What each result means. Of `solve`'s, all but the last six come with `_before` and `_after`."""

from scalebook.core import Result
from scalebook.papers.it_returns_to_scale._model.equilibrium import DEFAULT_TOLERANCE

_ALL = 1 + 10 * DEFAULT_TOLERANCE  # an integral over all firms, or all sales, with its error


def _share(label: str, meaning: str, low: float = 0, high: float = 1) -> Result:
    return Result(label, "fraction", meaning, low, high)


HEADLINE = (
    "top1_share_change", "labor_share_change", "output_after", "output_before",
    "top1_share_after", "top1_share_before", "labor_share_after", "it_share_after",
    "firm_mass_after",
)  # fmt: skip
RESULTS = {
    "output": Result("Output", "goods per worker", "The CES aggregate of all firms' goods.", 0),
    "price_index": Result("Price index", "non-IT inputs", "The price of a unit of output.", 0),
    "firm_mass": Result("Mass of active firms", "per worker", "Firms that operate.", 0),
    "entrant_mass": Result("Mass of entrants", "per worker", "New firms a year, active or not.", 0),
    "active_fraction": _share("Active share of firms", "Active firms over all firms.", high=_ALL),
    "it_stock": Result("Stock of IT", "units per worker", "The IT demanded at its price.", 0),
    "it_share": _share("IT share of costs", "IT spending over all variable costs."),
    "cost_elasticity": Result(
        "Cost elasticity", "number", "The cost-weighted mean of 1 / returns to scale.", 0
    ),
    "labor_share": _share("Labor share", "Production wages over sales."),
    "cost_weighted_labor_share": _share(
        "Cost-weighted labor share", "The mean of firms' labor shares, weighted by variable cost."
    ),
    "profit_share": _share("Profit share", "Variable profit over sales."),
    "top1_share": _share("Top 1% share of sales", "What the largest 1% of firms sell.", 0.01, _ALL),
    "top5_share": _share("Top 5% share of sales", "What the largest 5% of firms sell.", 0.05, _ALL),
    "mean_labor_share": _share("Mean labor share", "The unweighted mean over active firms."),
    "mean_it_share": _share("Mean IT share", "The unweighted mean over active firms."),
    "log_sales_sd": Result("S.d. of log sales", "log points", "Dispersion among active firms.", 0),
    "log_employment_sd": Result(
        "S.d. of log employment", "log points", "Dispersion among active firms.", 0
    ),
    "entrant_sales_share": _share(
        "Entrants' share of sales", "Sales by firms in their first year."
    ),
    "entrant_it_share": _share(
        "Entrants' share of IT", "IT spending by firms in their first year."
    ),
    "cost_elasticity_within": Result(
        "Cost elasticity, change within firms", "number", "Its mean change at given productivities."
    ),
    "cost_elasticity_reallocation": Result(
        "Cost elasticity, change by reallocation", "number", "Its change as market shares shift."
    ),
    "cost_weighted_labor_share_within": _share(
        "Labor share, change within firms", "Its cost-weighted change at given productivities.", -1
    ),
    "cost_weighted_labor_share_reallocation": _share(
        "Labor share, change by reallocation", "Its change as market shares shift.", -2, 2
    ),
    "entrant_productivity_top1": Result(
        "Entrants' productivity, top 1%", "log points", "The θ that 1% of entrants exceed."
    ),
    "entrant_productivity_top01": Result(
        "Entrants' productivity, top 0.1%", "log points", "The θ that 0.1% of entrants exceed."
    ),
}
TRANSITION_RESULTS = {
    "welfare_gain": Result(
        "Welfare gain", "fraction", "The lasting rise in consumption that the path is worth.", -1
    ),
    "steady_state_welfare_gain": Result(
        "Welfare gain between steady states", "fraction", "The long-run rise in consumption.", -1
    ),
    "years_without_entry": Result(
        "Years without entry", "number", "The years in which entry would not pay.", 0
    ),
    "it_price": Result("Price of IT", "non-IT inputs", "The price of a unit of IT.", 0),
    "consumption": Result("Consumption", "goods per worker", "All of output is consumed.", 0),
    "all_firm_mass": Result("Mass of all firms", "per worker", "Firms, active or idle.", 0),
}
