"""Where batches run: on a dask cluster, or for a tiny sweep on plain threads."""

import contextlib
import functools
import logging
import os
import pickle
import pkgutil
import queue
import sys
import time
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from scalebook._version import __version__
from scalebook.batch._sweep import worker
from scalebook.batch._sweep.messages import Batch, Contents, Outcome, Reply
from scalebook.errors import InputError, RunError, ScalebookError

_TINY = 16
_LOOPBACK = "127.0.0.1"
_CENSUS_SECONDS = 2.0
# The solvers need the cores, so dask's own monitoring is turned down. It serves no web page.
_LOCAL_SETTINGS = {
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.low-level-log-length": 10,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}


class Pool:
    """Runs batches. `arrivals` gets (batch number, outcomes sent ahead or None when it ends)."""

    def __init__(self) -> None:
        self.sweep = f"scalebook-{uuid.uuid4().hex}"
        self.arrivals: queue.SimpleQueue[tuple[int, list[Outcome] | None]] = queue.SimpleQueue()
        self._futures: dict[int, Any] = {}

    def slots(self) -> int:
        """How many batches can run at once."""
        raise NotImplementedError

    def submit(self, batch: Batch, sources: dict[str, Path]) -> None:
        number = batch.number
        self._futures[number] = self._start(batch, sources)
        self._futures[number].add_done_callback(lambda _: self.arrivals.put((number, None)))

    def reply(self, batch: Batch) -> Reply:
        return self._futures.pop(batch.number).result()

    def _start(self, batch: Batch, sources: dict[str, Path]) -> Any:
        raise NotImplementedError


@contextlib.contextmanager
def open_pool(scenarios: int, workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    """A pool that leaves no process behind."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    size = min(workers or cores, scenarios)
    with contextlib.ExitStack() as stack:
        pool: Pool
        if scheduler is not None:
            pool = _Cluster(stack.enter_context(_remote_client(scheduler)), is_local=False)
            stack.callback(pool.finish_elsewhere)
        elif workers is None and scenarios <= _TINY:
            pool = _Threads(stack.enter_context(ThreadPoolExecutor(size)), size)
        else:
            pool = _Cluster(stack.enter_context(_local_client(size)), is_local=True)
        stack.callback(worker.finish, pool.sweep)
        yield pool


class _Threads(Pool):
    def __init__(self, executor: ThreadPoolExecutor, size: int) -> None:
        super().__init__()
        self._executor, self._size = executor, size

    def slots(self) -> int:
        return self._size

    def _start(self, batch: Batch, sources: dict[str, Path]) -> Any:
        def send_ahead(outcomes: list[Outcome]) -> None:
            self.arrivals.put((batch.number, outcomes))

        return self._executor.submit(worker.work, batch, dict(sources), send_ahead)


class _Cluster(Pool):
    def __init__(self, client: Any, is_local: bool) -> None:
        super().__init__()
        self._client, self._is_local = client, is_local
        self._threads: dict[str, int] = {}
        self._counted_at = -_CENSUS_SECONDS
        self._upload = functools.lru_cache(maxsize=4)(self._send_file)
        client.subscribe_topic(self.sweep, self._receive)

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            with _cluster_errors():
                threads = self._client.nthreads()
                if not self._is_local and (new := threads.keys() - self._threads.keys()):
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
                return Reply([Outcome(batch.tasks[0].key, error=reason, retry=True)])

    def finish_elsewhere(self) -> None:
        # Should this fail, the workers end their solvers by themselves a little later.
        with contextlib.suppress(Exception):
            if self._client.status == "running":
                self._client.unsubscribe_topic(self.sweep)
                self._client.run(worker.finish, self.sweep, on_error="ignore", callback_timeout=60)

    def _start(self, batch: Batch, sources: dict[str, Path]) -> Any:
        contents: Contents = {
            copy: path if self._is_local else self._upload(path) for copy, path in sources.items()
        }
        key = f"{self.sweep}-{batch.number}"
        with _cluster_errors():
            # Pickled, the batch is opaque to dask, which would otherwise search every task.
            return self._client.submit(worker.work_on_dask, pickle.dumps(batch), contents, key=key)

    def _send_file(self, path: Path) -> Any:
        """As a task, not scattered: the scheduler can then send it again if a worker dies."""
        content = path.read_bytes()
        with _cluster_errors(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, content, pure=False)

    def _receive(self, event: tuple[float, dict[str, Any]]) -> None:
        self.arrivals.put((event[1]["batch"], pickle.loads(event[1]["outcomes"])))

    def _require_same_version(self, addresses: list[str]) -> None:
        # A function of the standard library, since ours may be missing there.
        found = self._client.run(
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


@contextlib.contextmanager
def _remote_client(address: str) -> Iterator[Any]:
    from distributed.utils import silence_logging_cmgr

    # A lost scheduler is reported once, by us, and not also as dask's traceback.
    with silence_logging_cmgr(logging.CRITICAL), _connect(address) as client:
        yield client


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f"Cannot reach a dask scheduler at {address!r} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None


@contextlib.contextmanager
def _local_client(size: int) -> Iterator[Any]:
    """Workers inside this process: the solving is done in their solver processes anyway.

    They start quickly, cannot outlive us, and do not import the caller's script again.
    """
    import dask
    from distributed import Client, LocalCluster

    with (
        dask.config.set(_LOCAL_SETTINGS),
        LocalCluster(
            n_workers=size,
            threads_per_worker=1,
            processes=False,
            # dask's in-process protocol would look up a route to a public address.
            protocol="tcp",
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
