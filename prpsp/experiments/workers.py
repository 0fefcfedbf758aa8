"""Where an experiment's runs are done: local processes, a Dask cluster, or any executor."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from prpsp.model.errors import InputError, shown

QUEUED_ELSEWHERE = 256
WORKER_SECONDS = 20


class LocalProcesses(Executor):
    """One pool for each process, because a death breaks a whole pool with all its runs. Give it one run a process."""

    def __init__(self, count: int) -> None:
        self._pools: list[ProcessPoolExecutor | None] = [None] * count
        self._runs: list[Future[Any] | None] = [None] * count
        self._process_ids = [0] * count

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        at = next(at for at, run in enumerate(self._runs) if run is None or run.done())
        try:
            run = (self._pools[at] or self._start(at)).submit(function, *arguments, **keywords)
        except BrokenExecutor:
            run = self._start(at).submit(function, *arguments, **keywords)
        self._runs[at] = run
        return run

    def _start(self, at: int) -> ProcessPoolExecutor:
        # Ctrl-C is the parent's business.
        context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
        pool = self._pools[at] = ProcessPoolExecutor(1, context, signal.signal, deaf)
        # A spawned process runs the user's script again, unless it finds none.
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            started = pool.submit(os.getpid)
        finally:
            sys.modules["__main__"] = script
        self._process_ids[at] = started.result()
        return pool

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for pool, run, process_id in zip(self._pools, self._runs, self._process_ids, strict=True):
            if run is not None and not run.done():
                with suppress(OSError):
                    os.kill(process_id, signal.SIGTERM)
            if pool is not None:
                pool.shutdown(wait, cancel_futures=True)


def _on_cluster(client: Any) -> Executor:
    if client.status != "running":
        raise InputError(f"The Dask client is {client.status}. Connect a new one.")
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler has had no worker for {WORKER_SECONDS} s. Start one with: dask worker ADDRESS"
        ) from None
    except OSError as error:
        raise InputError(f"The Dask scheduler does not answer: {error}") from None
    return client.get_executor(pure=False)


@contextmanager
def executing(executor: Executor | str | None, processes: int) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many runs it may have at a time."""
    if executor is None:
        with LocalProcesses(processes) as local:
            yield local, processes
    elif isinstance(executor, str):
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'A cluster needs Dask. Install it with: python -m pip install "dask[distributed]"'
            ) from None
        try:
            client = Client(executor, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {shown(executor)}: {error}") from None
        with client:
            yield _on_cluster(client), QUEUED_ELSEWHERE
    elif hasattr(executor, "get_executor"):
        yield _on_cluster(executor), QUEUED_ELSEWHERE
    elif hasattr(executor, "submit"):
        yield executor, QUEUED_ELSEWHERE
    else:
        raise InputError(f"executor must be an Executor, a Dask Client or its address, not {shown(executor)}.")
