"""Our value for each cell of data/published/quantity_bias.csv."""

from scalebook.core import EXACT, Rounding
from scalebook.papers.quantity_bias._counterfactuals import GROUPS, counterfactual
from scalebook.papers.quantity_bias._parameters import PRESETS
from scalebook.papers.quantity_bias._solution import PERCENTILES, Solution, solve

# What each counterfactual column takes from 2015. The last moves C, which the paper does not say.
EXPERIMENTS = {
    "α": GROUPS["α"],
    "α blue": ("span_of_control.blue",),
    "α white": ("span_of_control.white",),
    "γ": GROUPS["γ"],
    "A": GROUPS["A"],
    "σ": GROUPS["σ"],
    "ρ": GROUPS["ρ"],
    "s and C": GROUPS["s"] + GROUPS["C"],
}
# Each table of sizes is followed by one of wages, and both repeat the columns for 2005 and 2015.
SIZE_TABLES = {
    3: (),
    5: ("α",),
    7: ("α blue", "α white"),
    9: ("γ",),
    11: ("A",),
    13: ("σ",),
    15: ("ρ",),
    17: ("s and C",),
}


def paper_economies(rounding: Rounding = EXACT) -> dict[str, Solution]:
    """The ten economies behind Tables 3 to 18."""
    before, after = (rounding.parameters(PRESETS[year]) for year in ("2005", "2015"))
    moved = {name: counterfactual(group, before, after) for name, group in EXPERIMENTS.items()}
    return {"2005": solve(before), "2015": solve(after)} | moved


def ledger_values(rounding: Rounding = EXACT) -> dict[tuple[str, str], float]:
    """Every recomputable cell, by exhibit and cell, with the printed inputs as `rounding` draws."""
    results = {name: solution.results for name, solution in paper_economies(rounding).items()}
    cells = {}
    for table, experiments in SIZE_TABLES.items():
        for column in ("2005", *experiments, "2015"):
            for at in PERCENTILES:
                cells[f"Table {table}", f"{column}, size p{at}"] = results[column][f"size_p{at}"]
                for name in ("blue", "white"):
                    wage = results[column][f"log_wage_p{at}_{name}"]
                    cells[f"Table {table + 1}", f"{column}, {name} p{at}"] = wage
    for year in ("2005", "2015"):
        cells["Table 3", f"{year}, size 90-10"] = results[year]["size_90_10_ratio"]
    for column in ("2005", "α"):
        ratio = results[column]["log_wage_p50_white"] / results[column]["log_wage_p50_blue"]
        cells["Section 5.1", f"{column}, gap between median log wages (%)"] = 100 * (ratio - 1)
    return cells
