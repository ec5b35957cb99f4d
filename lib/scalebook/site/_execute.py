"""Executing one notebook with papermill."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from traitlets.config import Config

from scalebook import errors
from scalebook.site._notebooks import tidy

_MAX_SOCKET_PATH = 80  # the system's limit is about 100 bytes
_STARTS, _SEND_MILLISECONDS = 3, 5000


def execute(
    notebook: NotebookNode,
    name: str,
    parameters: dict[str, Any] | None = None,
    progress: bool = False,
    threads: int | None = None,
) -> NotebookNode:
    """The executed, tidied notebook. It runs in the current folder, on at most `threads` cores.

    A scalebook error in the kernel is raised here as the same kind; any other as `RunError`.
    """
    # papermill's warnings are about input checks that `Parameters` has already made.
    logging.getLogger("papermill").setLevel(logging.ERROR)
    for _ in range(_STARTS):
        try:
            with tempfile.TemporaryDirectory(prefix="scalebook-") as scratch:
                # A notebook object, not a path: papermill reads braces in paths as templates.
                executed = papermill.execute_notebook(
                    notebook,
                    None,
                    parameters=parameters,
                    kernel_name="python3",
                    progress_bar=progress and sys.stderr.isatty(),
                    start_timeout=300,
                    kernel_manager_class=_kernel_manager(threads),
                    config=_transport(Path(scratch)),
                )
            return tidy(executed)
        except papermill.PapermillExecutionError as error:
            raise _translated(error, name) from None
        except DeadKernelError:
            raise errors.RunError(f"The kernel of {name} died or was interrupted.") from None
        except _FailedStart as error:
            reason = error
    raise errors.RunError(f"The kernel of {name} could not start: {reason}.")


class _FailedStart(Exception):
    """No cell has run, so it is safe to try again."""


class _WaryClient(AsyncKernelClient):
    """If another socket has taken the kernel's port, the kernel dies and a send would block."""

    def start_channels(self, *arguments: Any, **options: Any) -> None:
        self.context.setsockopt(zmq.SNDTIMEO, _SEND_MILLISECONDS)
        super().start_channels(*arguments, **options)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        try:
            await super().wait_for_ready(timeout)
        except (RuntimeError, zmq.Again) as error:
            raise _FailedStart(error) from None


def _kernel_manager(threads: int | None) -> type[AsyncKernelManager]:
    # Our matrices are small, so threaded linear algebra only fights with other kernels.
    limits = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    if threads:
        limits["NUMBA_NUM_THREADS"] = str(threads)

    class OwnInterpreter(AsyncKernelManager):
        """Starts this environment's Python, whatever other kernels the user has installed."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            self.client_factory = _WaryClient
            assert self.kernel_spec is not None
            self.kernel_spec.env = limits
            # Or the kernel reports the interrupt that ends every run as an error.
            self.kernel_spec.argv = [*self.kernel_spec.argv, "--log-level=CRITICAL"]

    return OwnInterpreter


def _transport(scratch: Path) -> Config:
    """Unix sockets where possible: they need no free ports, and other users cannot reach them."""
    if os.name != "posix":
        return Config()
    # A sweep's scratch folders can lie deep, but are then inside the current one.
    folder = min(os.fspath(scratch), os.path.relpath(scratch.resolve()), key=len)
    if len(os.fsencode(folder)) > _MAX_SOCKET_PATH:
        return Config()
    return Config({"KernelManager": {"transport": "ipc", "ip": f"{folder}/kernel"}})


def _translated(error: papermill.PapermillExecutionError, name: str) -> errors.ScalebookError:
    kind = getattr(errors, error.ename, None)
    if isinstance(kind, type) and issubclass(kind, errors.ScalebookError):
        return kind(error.evalue)
    if error.ename == "KeyboardInterrupt":
        raise KeyboardInterrupt
    return errors.RunError(
        f"{name} failed in cell {error.exec_count}: {error.ename}: {error.evalue}"
    )
