"""A 31-year path of the computerization model against plain numpy, and its growth with size."""

import statistics

import numpy as np

from benchmarks.baselines.computerization import simulate_with_brent
from benchmarks.measure import Report, peak_megabytes, timed
from scalebook import SolveError
from scalebook.papers import computerization as model

DRAWS = 1500


def path(p: model.Parameters) -> dict[str, np.ndarray]:
    """From parameters to everything that the baseline returns."""
    simulation = model.simulate(p)
    names = ("output", "computers", "labor_share", "productivity", "employment")
    return {name: getattr(simulation, name) for name in names}


def economy(size: int) -> model.Parameters:
    """A synthetic economy with this many industries and occupations, like the paper's in kind."""
    p, rng = model.Parameters(), np.random.default_rng(size)
    like = np.append(rng.integers(0, 9, size - 1), 9)
    by_industry = ("computer_substitution", "computer_weight", "capital_share", "industry_weight")
    by_industry += ("industry_productivity_1980", "industry_productivity_2010")
    return p.replace(
        industries=[f"industry_{i}" for i in range(size)],
        occupations=[f"occupation_{j}" for j in range(size)],
        occupation_weight=rng.dirichlet(np.ones(size), size),
        occupation_productivity_2010=rng.lognormal(0, 1.5, size),
        routinized_next=[],
        **{name: np.array(getattr(p, name))[like] for name in by_industry},
    )


def draw(seed: int) -> model.Parameters:
    rng = np.random.default_rng(seed)
    return model.Parameters(
        industry_substitution=rng.uniform(0.2, 1.6),
        occupation_substitution=rng.uniform(0.1, 0.95),
        computer_substitution=rng.uniform(0.4, 2.5, 10),
        computer_user_cost=rng.uniform(0.1, 1),
        capital_1980=10 ** rng.uniform(-1, 1),
    )


def main() -> None:
    report, p = Report("Computerization"), model.Parameters()
    # The two take turns, so that a change in the machine's load falls on both.
    rounds = [
        (
            timed(lambda: path(p), repeats=101)[0],
            timed(lambda: simulate_with_brent(p), repeats=5)[0],
        )
        for _ in range(7)
    ]
    ours, theirs = (statistics.median(seconds) for seconds in zip(*rounds, strict=True))
    report.figure("ours, 31 years", ours * 1e3, "ms")
    report.figure("numpy with a Brent root a year", theirs * 1e3, "ms")
    report.at_least("times as fast", theirs / ours, 30)
    fast, slow = path(p), simulate_with_brent(p)
    difference = max(np.abs(fast[name] - slow[name]).max() for name in fast)
    report.at_most("largest difference between them", difference, 1e-8)

    seconds = {}
    for size in (10, 30, 100):
        large = economy(size)
        seconds[size] = timed(lambda large=large: path(large), repeats=21)[0]
        report.figure(f"{size} industries x {size} occupations", seconds[size] * 1e3, "ms")
    report.at_most("time at 100 x 100 over time at 10 x 10", seconds[100] / seconds[10], 100)

    observed = model.observe(p)
    report.figure("solve: five paths", timed(model.solve, repeats=21)[0] * 1e3, "ms")
    report.figure("calibration", timed(lambda: model.calibrate(observed), 11)[0] * 1e3, "ms")
    report.figure("with the search", timed(lambda: model.calibrate(observed, search=True))[0], "s")

    gaps, failures = [], 0
    for seed in range(DRAWS):
        try:
            gaps.append(model.simulate(draw(seed)).largest_gap)
        except SolveError as error:
            failures += 1
            print(f"  draw {seed}: {error}")
    report.at_most(f"failures in {DRAWS} random draws", failures, 0)
    report.figure("largest gap in the capital market among them", max(gaps))
    report.at_most("peak memory, MB", peak_megabytes(), 500)
    report.finish()


if __name__ == "__main__":
    main()
