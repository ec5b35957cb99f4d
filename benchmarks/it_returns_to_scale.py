"""Both equilibria of the IT model against the grid method, and the path between them."""

from benchmarks.baselines.it_returns_to_scale import solve_on_grid
from benchmarks.it_draws import draw
from benchmarks.measure import Report, peak_megabytes, timed
from scalebook import SolveError
from scalebook.papers import it_returns_to_scale as it

DRAWS = 500


def largest_error(solution: it.Solution) -> float:
    """Against a much finer grid. Changes near zero are judged against 0.01, not themselves."""
    fine = it.solve(solution.parameters, tolerance=1e-8).results
    floors = {name: 0.01 * name.endswith(("within", "reallocation")) for name in fine}
    return max(abs(solution.results[k] - x) / max(abs(x), floors[k]) for k, x in fine.items())


def main() -> None:
    report = Report("IT and returns to scale")
    p = it.Parameters()
    ours, solution = timed(lambda: it.solve(p, firm_mass=0.08), repeats=101)
    report.figure("ours, entry cost calibrated", ours * 1e3, "ms")
    one_solve = timed(it.solve, repeats=101)[0]
    report.figure("ours, entry cost given", one_solve * 1e3, "ms")
    path = timed(it.transition, repeats=11)[0]
    report.figure("a transition of 60 years", path * 1e3, "ms")
    report.at_most("its cost, in solves", path / one_solve, 50)
    report.at_most("largest relative error", largest_error(solution), 1e-6)
    report.at_most("peak memory, MB", peak_megabytes(), 500)

    vectorised, grid = timed(lambda: solve_on_grid(p, vectorised=True), repeats=7)
    textbook, _ = timed(lambda: solve_on_grid(p, vectorised=False), warm=False)
    report.figure("textbook, 100 x 25", textbook, "s")
    report.figure("vectorised, 100 x 25", vectorised, "s")
    shared = grid.keys() & solution.results.keys()
    report.figure(
        "their largest error", max(abs(grid[k] / solution.results[k] - 1) for k in shared)
    )
    report.at_least("times as fast as the textbook method", textbook / ours, 1000)
    report.at_least("times as fast as its vectorised form", vectorised / ours, 10)

    errors, failures = [], 0
    for seed in range(DRAWS):
        try:
            errors.append(largest_error(it.solve(draw(seed))))
        except SolveError as error:
            failures += 1
            print(f"  draw {seed}: {error}")
    report.at_most(f"failures in {DRAWS} random draws", failures, 0)
    report.figure("largest relative error among them", max(errors))
    report.finish()


if __name__ == "__main__":
    main()
