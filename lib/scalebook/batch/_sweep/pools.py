"""Where batches run: on this process's threads, or on a dask cluster."""

import contextlib
import functools
import logging
import pickle
import pkgutil
import queue
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from scalebook._paths import require_package
from scalebook._version import __version__
from scalebook.batch._sweep import worker
from scalebook.batch._sweep.messages import Batch, Contents, Outcome, Reply
from scalebook.errors import InputError, RunError, ScalebookError

_CENSUS_SECONDS = 2.0


class Pool:
    """Runs batches here. `arrivals` gets (batch number, outcomes sent ahead or None at its end)."""

    def __init__(self, sweep: str, executor: Any, size: int = 0) -> None:
        self.sweep = sweep
        self.arrivals: queue.SimpleQueue[tuple[int, list[Outcome] | None]] = queue.SimpleQueue()
        self._executor, self._size = executor, size
        self._futures: dict[int, Any] = {}

    def slots(self) -> int:
        """How many batches can run at once."""
        return self._size

    def submit(self, batch: Batch, sources: dict[str, Path]) -> None:
        number = batch.number
        self._futures[number] = self._start(batch, sources)
        self._futures[number].add_done_callback(lambda _: self.arrivals.put((number, None)))

    def reply(self, batch: Batch) -> Reply:
        return self._futures.pop(batch.number).result()

    def _start(self, batch: Batch, sources: dict[str, Path]) -> Any:
        def send_ahead(outcomes: list[Outcome]) -> None:
            self.arrivals.put((batch.number, outcomes))

        return self._executor.submit(worker.work, batch, dict(sources), send_ahead)


@contextlib.contextmanager
def open_pool(sweep: str, scenarios: int, workers: int, scheduler: str | None) -> Iterator[Pool]:
    """A pool that leaves no process behind. With nothing to solve, no cluster need answer."""
    with contextlib.ExitStack() as stack:
        pool: Pool
        if scheduler is not None and scenarios:
            pool = _Cluster(sweep, _connect(scheduler, stack))
            stack.callback(pool.finish_elsewhere)
        else:
            size = min(workers, scenarios or 1)
            pool = Pool(sweep, stack.enter_context(ThreadPoolExecutor(size)), size)
        stack.callback(worker.finish, sweep)
        yield pool


class _Cluster(Pool):
    def __init__(self, sweep: str, client: Any) -> None:
        super().__init__(sweep, client)
        self._threads: dict[str, int] = {}
        self._counted_at = -_CENSUS_SECONDS
        self._upload = functools.lru_cache(maxsize=4)(self._send_file)
        client.subscribe_topic(self.sweep, self._receive)

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            with _cluster_errors():
                threads = self._executor.nthreads()
                if new := threads.keys() - self._threads.keys():
                    self._require_same_version(sorted(new))
            self._threads, self._counted_at = threads, time.monotonic()
        return sum(self._threads.values())

    def reply(self, batch: Batch) -> Reply:
        from distributed import KilledWorker

        with _cluster_errors():
            try:
                return super().reply(batch)
            except KilledWorker:
                reason = "Every worker that took it died."
                return Reply([Outcome(next(iter(batch.tasks)), error=reason, retry=True)])

    def finish_elsewhere(self) -> None:
        # Should this fail, the workers end their solvers by themselves a little later.
        with contextlib.suppress(Exception):
            if self._executor.status == "running":
                self._executor.unsubscribe_topic(self.sweep)
                self._executor.run(
                    worker.finish, self.sweep, on_error="ignore", callback_timeout=60
                )

    def _start(self, batch: Batch, sources: dict[str, Path]) -> Any:
        contents: Contents = {copy: self._upload(path) for copy, path in sources.items()}
        key = f"{self.sweep}-{batch.number}"
        with _cluster_errors():
            # Pickled, the batch is opaque to dask, which would otherwise search every task.
            return self._executor.submit(
                worker.work_on_dask, pickle.dumps(batch), contents, key=key
            )

    def _send_file(self, path: Path) -> Any:
        """As a task, not scattered: the scheduler can then send it again if a worker dies."""
        content = path.read_bytes()
        with _cluster_errors(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(bytes, content, pure=False)

    def _receive(self, event: tuple[float, dict[str, Any]]) -> None:
        self.arrivals.put((event[1]["batch"], pickle.loads(event[1]["outcomes"])))

    def _require_same_version(self, addresses: list[str]) -> None:
        # A function of the standard library, since ours may be missing there.
        found = self._executor.run(
            pkgutil.resolve_name, "scalebook:__version__", workers=addresses, on_error="return"
        )
        for address, version in found.items():
            # Any other error means that the worker has just left.
            if isinstance(version, str | ImportError | AttributeError) and version != __version__:
                has = f"scalebook {version}" if isinstance(version, str) else "no scalebook"
                raise InputError(
                    f"The worker at {address} was refused: it has {has}, and this is version "
                    f"{__version__}. Install the same version on every worker."
                )


@contextlib.contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except ScalebookError:
        raise
    except Exception as error:
        raise RunError(f"The cluster failed: {type(error).__name__}: {error}") from None


def _connect(address: str, stack: contextlib.ExitStack) -> Any:
    require_package("distributed")
    from distributed import Client
    from distributed.utils import silence_logging_cmgr

    # A lost scheduler is reported once, by us, and not also as dask's traceback.
    stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
    # After some errors dask leaves its client half open, which then holds up Python's exit.
    client = Client.__new__(Client)
    try:
        Client.__init__(client, address, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError, ImportError) as error:
        with contextlib.suppress(Exception):
            client.close()
        raise InputError(
            f"Cannot reach a dask scheduler at {address!r} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786. "
            "With tls://, dask's configuration must name your certificates."
        ) from None
    return stack.enter_context(client)
