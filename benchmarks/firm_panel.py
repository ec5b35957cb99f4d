"""The panel GMM against plain numpy and scipy, its growth with the panel, and its accuracy."""

import multiprocessing
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.baselines.firm_panel import plain_gmm
from benchmarks.measure import Report, peak_megabytes, timed
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel._parameters import PROCESS, SYMBOLS, truth

TECHNOLOGY = list(SYMBOLS)[:5]
# The largest is the size of the paper's data.
ROWS = (660_000, 1_650_000, 6_600_000)
FILES = {
    "facts from a file": ["firm", "year", "industry", "sales", "wage_bill"],
    "Cobb-Douglas and facts from a file": ["firm", "year", "sales", "wage", "capital", "labor"],
}
PANELS = 70


def against_plain_code(report: Report) -> None:
    drawing, panel = timed(firm_panel.synthetic_panel)
    ours, found = timed(lambda: firm_panel.estimate(panel), repeats=7)
    plain, (values, errors, _) = timed(lambda: plain_gmm(panel), warm=False)
    gaps = (found.values[[*TECHNOLOGY, *PROCESS[0], *PROCESS[1]]] - values) / errors
    report.figure("pairs of years", found.observations)
    report.figure("drawing the synthetic panel", drawing, "s")
    report.figure("ours", ours, "s")
    report.figure("plain numpy and scipy", plain, "s")
    report.at_least("times as fast", plain / ours, 10)
    report.at_most("largest gap between the two, in standard errors", abs(gaps).max(), 0.01)


def cost_of(rows: int) -> tuple[float, float, float]:
    """Seconds to estimate; peak megabytes in all; and their rise from drawing and estimating."""
    small = firm_panel.Parameters(firms=1000)
    firm_panel.solve(small)
    at_rest = peak_megabytes()
    panel = firm_panel.synthetic_panel(small.replace(firms=rows // small.years))
    seconds, _ = timed(lambda: firm_panel.estimate(panel), warm=False)
    return seconds, peak_megabytes(), peak_megabytes() - at_rest


def save(rows: int, columns: list[str], path: Path) -> None:
    p = firm_panel.Parameters(exit_rate=0.04)
    firm_panel.synthetic_panel(p.replace(firms=rows // p.years))[columns].to_parquet(path)


def cost_of_file(small: Path, path: Path) -> tuple[float, float, float]:
    """As `cost_of`, for all of `solve`: reading, the checks for slips, the estimate, the facts."""
    warnings.simplefilter("ignore")  # of the Cobb-Douglas's other roots
    firm_panel.solve(firm_panel.Parameters(data=str(small)))
    at_rest = peak_megabytes()
    seconds, _ = timed(lambda: firm_panel.solve(firm_panel.Parameters(data=str(path))), warm=False)
    return seconds, peak_megabytes(), peak_megabytes() - at_rest


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    """In a new process, since a process's peak memory never falls."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def judge_growth(report: Report, what: str, costs: dict[int, tuple[float, float, float]]) -> None:
    per_row = []
    for rows, (seconds, peak, rise) in costs.items():
        report.figure(f"{what}, {rows:,} rows", seconds, "s")
        report.at_most(f"{what}, {rows:,} rows, peak memory, MB", peak, 6000)
        per_row.append(np.array([seconds, rise]) / rows)
    for name, ratio in zip(("time", "memory"), per_row[-1] / per_row[0], strict=True):
        report.at_most(f"{what}, {name} per row, largest panel over smallest", ratio, 1.5)


def growth(report: Report) -> None:
    judge_growth(report, "the paper's estimator", {rows: apart(cost_of, rows) for rows in ROWS})
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.parquet"), Path(folder, "firms.parquet")
        for what, columns in FILES.items():
            apart(save, 12_000, columns, small)
            costs = {}
            for rows in (ROWS[0], ROWS[-1]):
                apart(save, rows, columns, path)
                costs[rows] = apart(cost_of_file, small, path)
            judge_growth(report, what, costs)


def accuracy(report: Report) -> None:
    draws, true = firm_panel.monte_carlo(panels=PANELS), truth(firm_panel.Parameters())
    for name in TECHNOLOGY:
        misses = draws[name] - true[name]
        label = f"{SYMBOLS[name]} over {PANELS} panels"
        report.figure(f"{label}, mean", draws[name].mean(), f"(truth {true[name]})")
        report.figure(f"{label}, s.d.", draws[name].std())
        report.figure(f"{label}, 95% coverage", (abs(misses) < 1.96 * draws[f"{name}_se"]).mean())
    report.figure("mean J, on 5 degrees of freedom", draws["j_statistic"].mean())


def main() -> None:
    report = Report("Firm panels")
    # First, because on Linux a new process starts with its parent's peak memory.
    growth(report)
    against_plain_code(report)
    accuracy(report)
    report.finish()


if __name__ == "__main__":
    main()
