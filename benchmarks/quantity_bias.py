"""The sorting equilibrium of 2005, against `solve_bvp` and the paper's nested shooting."""

import statistics
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial

from benchmarks.baselines.quantity_bias import by_nested_shooting, by_solve_bvp
from benchmarks.measure import Report, peak_megabytes, timed
from benchmarks.quantity_bias_draws import draw, similar_occupations
from scalebook import SolveError
from scalebook.errors import ModelWarning
from scalebook.papers import quantity_bias as qb

DRAWS = {"near": 500, "wide": 200}


def largest_error(results: Mapping[str, float], exact: Mapping[str, float]) -> float:
    """Over the percentiles: relative for sizes, absolute for log wages."""
    return max(
        abs(results[name] - exact[name]) / (exact[name] if name.startswith("size") else 1)
        for name in results
        if name.startswith(("size_p", "log_wage"))
    )


def in_turns(works: list[tuple[Callable[[], object], int]], rounds: int = 15) -> list[float]:
    """The median seconds of each (work, repeats). Taking turns evens out a machine's moods."""
    seconds = [[timed(work, repeats)[0] for work, repeats in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*seconds, strict=True)]


def against_baselines(report: Report) -> None:
    p = qb.Parameters()
    exact = qb.solve(p, tolerance=1e-11).results
    error = largest_error(qb.solve(p).results, exact)
    report.at_most("our largest error", error, 1e-6)
    # solve_bvp gets the loosest tolerance, then the coarsest mesh, at which it is as accurate.
    settings = ((10.0**-digits, nodes) for digits in range(2, 10) for nodes in (10, 20, 40))
    setting = next(s for s in settings if largest_error(by_solve_bvp(p, *s), exact) <= error)
    ours, bvp = in_turns([(partial(qb.solve, p), 101), (partial(by_solve_bvp, p, *setting), 5)])
    report.figure("ours", ours * 1e3, "ms")
    report.figure(f"solve_bvp, tolerance {setting[0]:g}, {setting[1]} nodes", bvp * 1e3, "ms")
    report.figure("its largest error", largest_error(by_solve_bvp(p, *setting), exact))
    report.at_least("times as fast as solve_bvp", bvp / ours, 30)

    # Cutting the types off keeps shooting from our accuracy; it is timed at a looser one.
    shooting, results = timed(partial(by_nested_shooting, p), warm=False)
    report.figure("nested shooting", shooting, "s")
    report.figure("its largest error", largest_error(results, exact))
    report.at_least("times as fast as nested shooting", shooting / ours, 3000)


def by_occupations(report: Report) -> None:
    counts = (10, 20, 50, 100)
    seconds = in_turns([(partial(qb.solve, similar_occupations(n)), 7) for n in counts])
    for count, taken in zip(counts, seconds, strict=True):
        report.figure(f"{count} occupations", taken * 1e3, "ms")
    report.at_most("time for 100 over time for 10 (linear: 10)", seconds[-1] / seconds[0], 12)


def random_economies(report: Report) -> None:
    for box, count in DRAWS.items():
        seconds, errors = [], []
        for seed in range(count):
            p, started = draw(box, seed), time.perf_counter()
            try:
                results = qb.solve(p).results
                seconds.append(time.perf_counter() - started)
                errors.append(largest_error(results, qb.solve(p, tolerance=1e-9).results))
            except SolveError as error:
                print(f"  {box} draw {seed}: {error}")
        report.at_most(f"failures in {count} draws, {box} box", count - len(errors), 0)
        report.figure("median time among them", statistics.median(seconds) * 1e3, "ms")
        report.figure("largest error among them", max(errors))


def main() -> None:
    # Some random economies have no firm of five workers.
    warnings.simplefilter("ignore", ModelWarning)
    report = Report("Technological change in quantities")
    against_baselines(report)
    by_occupations(report)
    random_economies(report)
    report.figure("Shapley split, 128 equilibria", timed(qb.shapley)[0], "s")
    fit = partial(qb.estimate, qb.synthetic_bins(), qb.PRESETS["2015"])
    report.figure("estimation of 14 parameters, with verdicts", timed(fit, warm=False)[0], "s")
    report.at_most("peak memory, MB", peak_megabytes(), 500)
    report.finish()


if __name__ == "__main__":
    main()
