"""A sweep from start to finish."""

import contextlib
import functools
import numbers
import sqlite3
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from scalebook._cores import usable_cores
from scalebook._files import require_writable_folder
from scalebook._warnings import collected
from scalebook.batch._sweep import worker
from scalebook.batch._sweep.dispatch import Dispatcher
from scalebook.batch._sweep.folder import open_journal
from scalebook.batch._sweep.outputs import write_outputs
from scalebook.batch._sweep.plan import Plan
from scalebook.batch._sweep.pools import open_pool
from scalebook.batch._sweep.report import Report
from scalebook.batch._sweep.scenarios import read_scenarios
from scalebook.errors import InputError, RunError

_RESUME = "Finished scenarios are saved: run the same sweep again to resume."


@dataclass(frozen=True)
class Settings:
    workers: int | None
    scheduler: str | None
    notebooks: bool
    time_limit: float
    progress: bool
    brief: bool = False

    def __post_init__(self) -> None:
        if self.brief and not self.notebooks:
            raise InputError("--brief shortens the notebooks of a sweep, so give --notebooks too.")
        if self.workers is not None and self.scheduler is not None:
            raise InputError("Give workers or a scheduler, not both.")
        if self.workers is not None and not (
            isinstance(self.workers, numbers.Integral) and self.workers > 0
        ):
            raise InputError(f"workers must be a whole number above 0, not {self.workers!r}.")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise InputError("The scheduler's address is empty.")
        if not (isinstance(self.time_limit, numbers.Real) and self.time_limit > 0):
            raise InputError(f"The time limit must be above 0 seconds, not {self.time_limit!r}.")


def run_sweep(source: Any, folder: Path, settings: Settings) -> Report:
    require_writable_folder(folder)
    scenarios = read_scenarios(source)
    sweep, workers = f"scalebook-{uuid.uuid4().hex}", settings.workers or usable_cores()
    # Local solvers start up during the checking, and get no scenario until all have passed it.
    early = 0 if settings.scheduler else min(workers, scenarios.count())
    try:
        with contextlib.closing(Plan(scenarios.file, settings.notebooks, settings.brief)) as plan:
            with (
                _bar(settings, "Checking", scenarios.count(), iterable=scenarios, delay=3) as bar,
                collected(),  # so that a doubt about a value is not repeated for every scenario
            ):
                plan.fill(scenarios, bar, functools.partial(worker.prepare, sweep, early))
            return _run_plan(sweep, workers, plan, folder, settings)
    except sqlite3.OperationalError as error:
        raise RunError(f"Cannot write to the temporary folder: {error}. {_RESUME}") from None
    finally:
        worker.finish(sweep)


def _run_plan(sweep: str, workers: int, plan: Plan, folder: Path, settings: Settings) -> Report:
    try:
        with open_journal(folder, plan) as journal:
            missing, distinct, waiting = plan.missing()
            with (
                _bar(settings, "Solving", plan.count, initial=plan.count - distinct) as bar,
                open_pool(sweep, distinct, workers, settings.scheduler) as pool,
            ):
                if not pool.slots() and settings.progress:
                    bar.write("Waiting for a worker to join the scheduler.", file=sys.stderr)
                limit = float(settings.time_limit)
                work = Dispatcher(plan, journal, pool, waiting, distinct, limit, bar.update)
                return write_outputs(folder, plan, journal, work, reused=plan.count - missing)
    except OSError as error:
        raise RunError(f"The sweep into {folder} stopped: {error}. {_RESUME}") from None
    except RunError as error:
        raise RunError(f"{error} {_RESUME}") from None
    except KeyboardInterrupt:
        if settings.progress:
            print(_RESUME, file=sys.stderr)
        raise


def _bar(settings: Settings, label: str, total: int, **options: Any) -> Any:
    # A log file gets a line now and then, where a screen gets a moving bar.
    on_screen = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(
        desc=label,
        total=total,
        unit=" scenarios",
        disable=not settings.progress,
        mininterval=0.2 if on_screen else 10,
        miniters=1,
        smoothing=0.1,
        **options,
    )
