"""What runs on a worker's thread: one batch, on a solver that is kept for the next."""

import contextlib
import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from scalebook.batch._sweep.messages import Batch, Contents, Outcome, Reply
from scalebook.batch._sweep.solver import Solver

# If the command is killed, nobody tells a worker elsewhere that its solvers are no longer needed.
_IDLE_SECONDS = 10.0
# Outcomes that have waited this long behind a slow scenario are sent ahead of their batch.
_HOLD_SECONDS = 1.0

_changed = threading.Condition()
_idle: dict[Solver, tuple[str, threading.Timer]] = {}
_busy: Counter[str] = Counter()
_finished: set[str] = set()


def work(
    batch: Batch,
    contents: Contents,
    send_ahead: Callable[[list[Outcome]], None],
    is_wanted: Callable[[], bool] = lambda: True,
) -> Reply:
    """At least one outcome, unless the batch is called off."""
    sent, sent_at = 0, time.monotonic()

    def go_on(outcomes: list[Outcome]) -> bool:
        nonlocal sent, sent_at
        if len(outcomes) > sent and time.monotonic() - sent_at > _HOLD_SECONDS:
            send_ahead(outcomes[sent:])
            sent, sent_at = len(outcomes), time.monotonic()
        return batch.sweep not in _finished and is_wanted()

    # One death may be an accident, so the scenario gets a second process.
    for is_second in (False, True):
        if not go_on([]):
            return Reply([])
        with _borrowed(batch.sweep, fresh=is_second) as solver:
            reply = solver.run(batch, contents, go_on)
        if reply.outcomes or not solver.death:
            return reply
    reason = f"Its process died twice ({solver.death}). It may need more memory."
    return Reply([Outcome(next(iter(batch.tasks)), error=reason, retry=True)])


def work_on_dask(pickled_batch: bytes, contents: Contents) -> Reply:
    from distributed import get_worker

    batch: Batch = pickle.loads(pickled_batch)
    worker: Any = get_worker()
    key = worker.get_current_task()

    def send_ahead(outcomes: list[Outcome]) -> None:
        worker.log_event(batch.sweep, {"batch": batch.number, "outcomes": pickle.dumps(outcomes)})

    def is_wanted() -> bool:
        # dask cannot stop a running task, but marks it when its client has gone.
        state = getattr(worker.state.tasks.get(key), "state", "cancelled")
        return state != "cancelled" and worker.status.name not in ("closing", "closed")

    return work(batch, contents, send_ahead, is_wanted)


def prepare(sweep: str, count: int, *chapters: str) -> None:
    """Start solvers ahead of their first batches, which will report any failure to do so."""
    for _ in range(count):
        with contextlib.suppress(OSError), _borrowed(sweep, True, *chapters):
            pass


def finish(sweep: str) -> None:
    """Call off the sweep's batches in this process, and end its solvers."""
    with _changed:
        _finished.add(sweep)
        _changed.wait_for(lambda: not _busy[sweep], timeout=30)
        for solver in _idle_solvers(sweep):
            _retire(solver)


@contextlib.contextmanager
def _borrowed(sweep: str, fresh: bool, *chapters: str) -> Iterator[Solver]:
    with _changed:
        solver = None if fresh else next(iter(_idle_solvers(sweep)), None)
        if solver:
            _idle.pop(solver)[1].cancel()
        _busy[sweep] += 1
    try:
        solver = solver or Solver(*chapters)
        yield solver
    except BaseException:
        if solver:
            solver.close()
        raise
    finally:
        with _changed:
            if solver and not solver.closed:
                timer = threading.Timer(_IDLE_SECONDS, _retire, [solver])
                timer.daemon = True
                _idle[solver] = sweep, timer
                timer.start()
            _busy[sweep] -= 1
            _changed.notify_all()


def _idle_solvers(sweep: str) -> list[Solver]:
    return [solver for solver, (owner, _) in _idle.items() if owner == sweep]


def _retire(solver: Solver) -> None:
    with _changed:
        if solver in _idle:
            _idle.pop(solver)[1].cancel()
            solver.close()
