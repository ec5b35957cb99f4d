"""One steady state of the intangibles model, against the method of the paper's Appendix C."""

import argparse
import random
import warnings
from unittest import mock

import numba

from benchmarks.baselines.intangibles import solve_by_appendix_c
from benchmarks.measure import Report, peak_megabytes, timed
from scalebook import ModelWarning, SolveError
from scalebook.papers import intangibles

REFIT = intangibles.PRESETS["refit_a"]
DRAWS = 30
RANGES = {
    "discount_factor": (0.93, 0.975),
    "labor_weight": (0.6, 0.75),
    "intangible_weight": (0.05, 0.4),
    "productivity_persistence": (0.5, 0.9),
    "intangible_depreciation": (0.1, 0.35),
    "physical_depreciation": (0.03, 0.1),
    "returns_to_scale.low": (0.7, 0.8),
    "returns_to_scale.mid": (0.8, 0.87),
    "returns_to_scale.high": (0.87, 0.94),
    "scale_weights.high": (0.001, 0.1),
    "productivity_max": (0.7, 2),
    "productivity_tail_index": (1.5, 4),
    "entrant_productivity_mean": (0.1, 0.4),
    "goods_productivity": (2, 6),
    "intangible_productivity": (0.5, 3),
    "intangible_productivity_gap": (1, 6),
    "collateral_multiple": (1.5, 20),
    "death_rate": (0.002, 0.05),
    "entry_labor": (0.5, 2),
    "overhead_labor": (0.03, 0.3),
    "entrant_net_worth": (0.5, 3),
    "potential_entrants": (0.1, 10),
    "tax_credit": (0, 0.4),
}


def on_grid(k: int, a: int, z: int) -> intangibles.Parameters:
    return REFIT.replace(intangible_nodes=k, net_worth_nodes=a, productivity_nodes=z)


def draw(seed: int) -> intangibles.Parameters:
    source = random.Random(seed)
    return on_grid(16, 24, 12).replace(**{name: source.uniform(*r) for name, r in RANGES.items()})


def time_ours(p: intangibles.Parameters, threads: int | None = None):
    with mock.patch.object(
        numba.config, "NUMBA_NUM_THREADS", threads or numba.config.NUMBA_NUM_THREADS
    ):
        return timed(lambda: intangibles.steady_state(p), repeats=3)


def against_appendix_c(report: Report, grid: list[int]) -> None:
    p, name = on_grid(*grid), " x ".join(map(str, grid))
    ours, equilibrium = time_ours(p)
    alone, _ = time_ours(p, threads=1)
    solve_by_appendix_c(on_grid(6, 6, 2), 2.5, 2.5)
    theirs, moments = timed(lambda: solve_by_appendix_c(p, 2.0, 3.0), warm=False)
    report.figure(f"ours, {name}", ours, "s")
    report.figure(f"Appendix C with Howard steps, {name}", theirs, "s")
    report.at_least("times as fast", theirs / ours, 50)
    report.at_least("times as fast, both on one thread", theirs / alone, 50)
    gaps = {moment: abs(value - equilibrium.moments[moment]) for moment, value in moments.items()}
    report.at_most("relative gap in the wage", gaps["wage"] / equilibrium.wage, 0.015)
    report.at_most("gap in the labor share", gaps["labor_share"], 0.002)
    report.at_most("gap in the intangible share", gaps["intangible_share"], 0.004)
    report.at_most("gap in the entry rate", gaps["entry_rate"], 0.004)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--grid", type=int, nargs=3, default=[16, 24, 12], metavar=("K", "A", "Z"),
        help="nodes for the comparison with Appendix C",
    )  # fmt: skip
    grid = parser.parse_args().grid
    report = Report("Intangibles")
    seconds, equilibrium = time_ours(REFIT)
    alone, single = time_ours(REFIT, threads=1)
    report.at_most("refit_a, 24 x 36 x 16, seconds", seconds, 1)
    report.figure("the same on one thread", alone, "s")
    report.at_most(
        "moments that differ on one thread",
        sum(single.moments[name] != value for name, value in equilibrium.moments.items()),
        0,
    )
    report.figure("default preset, before and after", timed(intangibles.solve, repeats=3)[0], "s")
    large, _ = timed(lambda: intangibles.steady_state(on_grid(60, 96, 24)), warm=False)
    report.figure("ten times the states, 60 x 96 x 24", large, "s")
    report.at_most("peak memory, MB", peak_megabytes(), 2000)

    failures = 0
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", ModelWarning)
        for seed in range(DRAWS):
            try:
                intangibles.solve(draw(seed))
            except SolveError as error:
                failures += 1
                print(f"  draw {seed}: {error}")
    report.at_most(f"failures in {DRAWS} random draws", failures, 0)
    report.figure("warnings among them", len(doubts))

    against_appendix_c(report, grid)
    report.finish()


if __name__ == "__main__":
    main()
