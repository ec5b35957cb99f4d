"""Each translated model in Chromium, against the same solve and curves in Python, on one core."""

import gzip
import os
import shutil
import statistics
import sys
import warnings
from functools import partial
from types import ModuleType

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import Report, timed
from scalebook import papers
from scalebook.errors import ModelWarning
from scalebook.site._browser.translator import translate

# The solves in each round, and the most times as slow that the browser may be.
MODELS = {
    "it_returns_to_scale": (5, 5),
    "quantity_bias": (200, 5),
    "computerization": (40, 5),
    "embodied_change": (40, 5),
    "intangibles": (1, 8),
}
_ROUNDS = 3
# A page's clock is coarse, so a round is timed whole.
_SECONDS_A_SOLVE = """repeats => {
  window.model ??= scalebookModel();
  const started = performance.now();
  for (let k = 0; k < repeats; k++) {
    const {error, message} = model.solve({});
    if (error) throw new Error(message);
  }
  return (performance.now() - started) / 1000 / repeats;
}"""


def solve_natively(paper: ModuleType, repeats: int) -> None:
    for _ in range(repeats):
        paper.solve(paper.Parameters()).curves()


def compare(report: Report, page: Page, chapter: str) -> None:
    (repeats, slowest), script = MODELS[chapter], translate(chapter)
    report.at_most(f"{chapter}, KB gzipped", len(gzip.compress(script.encode())) / 1e3, 100)
    page.add_script_tag(content=script)
    report.figure("first solve in the browser", page.evaluate(_SECONDS_A_SOLVE, 1) * 1e3, "ms")
    native = partial(solve_natively, papers.load(chapter), repeats)
    # Taking turns evens out a machine's moods. The first round only warms both up.
    rounds = [
        (timed(native, warm=False)[0] / repeats, page.evaluate(_SECONDS_A_SOLVE, repeats))
        for _ in range(1 + _ROUNDS)
    ]
    ours, browser = map(statistics.median, zip(*rounds[1:], strict=True))
    report.figure("warm, in Python", ours * 1e3, "ms")
    report.figure("warm, in the browser", browser * 1e3, "ms")
    report.at_most("times as slow", browser / ours, slowest)


def main() -> None:
    warnings.simplefilter("ignore", ModelWarning)
    os.environ["NUMBA_NUM_THREADS"] = "1"  # a page has one thread; no paper is imported yet
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("This benchmark needs Chromium or Chrome.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        report = Report(f"The models in Chromium {browser.version}")
        for chapter in sys.argv[1:] or MODELS:
            with browser.new_page() as page:
                compare(report, page, chapter)
    report.finish()


if __name__ == "__main__":
    main()
