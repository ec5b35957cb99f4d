"""Our value for each cell of data/published/intangibles.csv."""

import itertools
from collections.abc import Mapping

from scalebook.core import EXACT, Rounding
from scalebook.papers.intangibles._equilibrium import Equilibrium
from scalebook.papers.intangibles._parameters import Parameters
from scalebook.papers.intangibles._solution import Solution, match_credit, solve
from scalebook.papers.intangibles._statistics import SIZE_TAILS

Cells = dict[tuple[str, str], float]

_TABLE_2 = {
    "Labor share": "labor_share",
    "Intangible investment over value added": "intangible_share",
    "Sales share of intangible-intensive firms": "intensive_sales_share",
    "Start-up debt, relative": "startup_relative_debt",
    "Start-up size, relative": "startup_relative_size",
    "Debt over value added": "debt_to_value_added",
    "Five-year survival": "five_year_survival",
    "Entry rate": "entry_rate",
    "Exit rate, small over large": "exit_rate_ratio",
}
_TABLE_3 = {
    "1 to 19": "job_share_size_1_19",
    "20 to 99": "job_share_size_20_99",
    "100 to 499": "job_share_size_100_499",
    "500 to 2499": "job_share_size_500_2499",
    "2500 or more": "job_share_size_2500_up",
}
_TABLE_4 = {
    "Jobs at age 1 or less": "job_share_age_1",
    "Jobs at ages 2 to 10": "job_share_age_2_10",
    "Jobs at age 11 or more": "job_share_age_11_up",
    "Top 10% of sales": "top10_share",
}
_TABLE_5 = {"Labor share": "labor_share", "Old labor share": "old_labor_share"}
_TABLE_6 = {
    "Entry rate": "entry_rate",
    "Jobs at large firms": "large_firm_job_share",
    "Jobs at age 11 or more": "job_share_age_11_up",
    "Top 10% of sales": "top10_share",
}
TABLE_7_LEVELS = {
    "large firms' jobs": "large_firm_job_share",
    "intensive firms' sales": "intensive_sales_share",
}
TABLE_7_CHANGES = {
    "change in large firms' jobs": "large_firm_job_share",
    "change in top 10%": "top10_share",
    "change in entry": "entry_rate",
    "change in old labor share": "old_labor_share",
    "change in labor share": "labor_share",
}
_TABLE_8_SHARES = {
    "Intangible share": "intangible_share",
    "Entry rate": "entry_rate",
    "Jobs at large firms": "large_firm_job_share",
    "Top 10% of sales": "top10_share",
}
_TABLE_8_INDICES = {
    "Consumption": "consumption",
    "Output": "output",
    "Intangible investment": "intangible_investment",
}
_ELASTICITIES = {
    "Elasticity, intangible and physical capital": "intangible_physical",
    "Elasticity, intangible capital and labor": "intangible_labor",
    "Elasticity, physical capital and labor": "physical_labor",
}
# The changes in the data, in points, from Tables 5 and 6.
_EXPLAINED = {
    "Fall in the labor share explained (%)": ("labor_share", -4.6),
    "Fall in the old labor share explained (%)": ("old_labor_share", -2.9),
    "Fall in entry explained (%)": ("entry_rate", -4.5),
    "Rise in large firms' jobs explained (%)": ("large_firm_job_share", 4.7),
    "Rise in the top 10% explained (%)": ("top10_share", 5.3),
}
_CREDITS = {"Case I": (0.183, "all"), "Case II": (0.352, "small")}


def run_experiments(parameters: Parameters, *, matched: bool = False) -> dict[str, Solution]:
    """The paper's experiments on one economy: "Technical change", "Case I" and "Case II".

    The two credits have the printed rates. With `matched`, "Case II, matched" has the rate that
    gives Case I's share of intangible investment.
    """
    runs = {"Technical change": solve(parameters)}
    runs |= run_credits(runs["Technical change"].before)
    if matched:
        runs["Case II, matched"] = match_credit(runs["Case I"], "small")
    return runs


def run_credits(before: Equilibrium) -> dict[str, Solution]:
    """Table 8's "Case I" and "Case II" at the printed rates, from this first steady state."""
    unchanged = before.parameters.replace(intangible_productivity_gain=1)
    return {
        case: solve(unchanged.replace(tax_credit=rate, tax_credit_scope=scope), before=before)
        for case, (rate, scope) in _CREDITS.items()
    }


def ledger_values(rounding: Rounding = EXACT) -> Cells:
    """Every recomputable cell, by exhibit and cell, at the default preset.

    With printed inputs redrawn by `rounding`, Table 8 is left out: it would triple the cost.
    """
    p = rounding.parameters(Parameters())
    if p == Parameters():
        return published_cells(run_experiments(p, matched=True))
    return published_cells({"Technical change": solve(p)})


def published_cells(runs: Mapping[str, Solution]) -> Cells:
    """The ledger's cells that these results of `run_experiments` determine."""
    cells = _first_steady_state(runs["Technical change"]) | _responses(runs["Technical change"])
    for case in _CREDITS:
        if case in runs:
            cells |= _credit(case, runs[case])
    if "Case II, matched" in runs:
        cells["Table 8", "Case II: matching rate"] = runs["Case II, matched"].parameters.tax_credit
    return cells


def _first_steady_state(solution: Solution) -> Cells:
    moments = solution.before.moments
    cells = {
        ("Table 1", "Mass of potential entrants"): solution.parameters.potential_entrants,
        ("Table 1", "Mass of firms"): moments["firm_mass"],
        ("Section 3.2", "Mean returns to scale"): moments["mean_returns_to_scale"],
    }
    cells |= {("Table 2", cell): moments[name] for cell, name in _TABLE_2.items()}
    cells |= {("Table 3", f"Jobs, {size} (%)"): 100 * moments[n] for size, n in _TABLE_3.items()}
    tails = itertools.pairwise([1, *SIZE_TAILS.values(), 0])
    for size, (above, beyond) in zip(_TABLE_3, tails, strict=True):
        cells["Table 3", f"Firms, {size} (%)"] = 100 * (above - beyond)
    cells |= {("Table 4", cell): moments[name] for cell, name in _TABLE_4.items()}
    for cell, name in TABLE_7_LEVELS.items():
        cells["Table 7", f"Baseline: {cell}"] = 100 * moments[name]
    return cells


def _responses(solution: Solution) -> Cells:
    cells, results = {}, solution.results
    for table, rows, unit in (("Table 5", _TABLE_5, 1), ("Table 6", _TABLE_6, 100)):
        for cell, name in rows.items():
            cells[table, f"{cell}, before"] = unit * results[f"{name}_before"]
            cells[table, f"{cell}, after"] = unit * results[f"{name}_after"]
            cells[table, f"{cell}, change"] = cells["Table 13", cell] = 100 * solution.change(name)
    cells["Table 13", "Mean firm size (%)"] = _percent_change(solution, "mean_firm_size")
    for cell, name in TABLE_7_CHANGES.items():
        cells["Table 7", f"Baseline: {cell}"] = 100 * solution.change(name)
    cells["Section 4.1", "Price of intangibles (%)"] = 100 * (results["intangible_price_index"] - 1)
    elasticities = solution.elasticities()
    cells |= {("Section 4.1", cell): elasticities[name] for cell, name in _ELASTICITIES.items()}
    for cell, (name, points) in _EXPLAINED.items():
        cells["Section 4.1", cell] = 1e4 * solution.change(name) / points
        if name.endswith("labor_share"):
            cells["Section 1", cell] = cells["Section 4.1", cell]
    return cells


def _credit(case: str, solution: Solution) -> Cells:
    before, after = solution.before.moments, solution.after.moments
    cells = {f"Baseline: {cell}": before[name] for cell, name in _TABLE_8_SHARES.items()}
    for cell, name in (_TABLE_8_SHARES | _TABLE_8_INDICES).items():
        cells[f"{case}: {cell}"] = after[name] / (before[name] if cell in _TABLE_8_INDICES else 1)
        cells[f"{case}: {cell} (% change)"] = _percent_change(solution, name)
    price = solution.results["intangible_price_index"]
    cells[f"{case}: Price of intangibles"] = price
    cells[f"{case}: Price of intangibles (% change)"] = 100 * (price - 1)
    cells[f"{case}: Transfer"] = after["tax_credit_cost"]
    return {("Table 8", cell): value for cell, value in cells.items()}


def _percent_change(solution: Solution, name: str) -> float:
    return 100 * solution.change(name) / solution.before.moments[name]
