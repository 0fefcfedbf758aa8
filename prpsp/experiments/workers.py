"""Where an experiment's runs are done: local processes, a Dask cluster, or any executor."""

import multiprocessing
import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any, NamedTuple

from prpsp.browser import IN_BROWSER
from prpsp.model.errors import InputError, shown

QUEUED_ELSEWHERE = 256  # the most runs that a user's executor is given at a time
WORKER_SECONDS = 20  # how long a Dask scheduler may be without a worker


class LocalProcesses(Executor):
    """An executor with a pool of its own for each process, so that a worker's death loses only its own run.

    It has no queue, so the caller must submit no more runs at a time than there are processes.
    """

    def __init__(self, count: int) -> None:
        self._pools: list[ProcessPoolExecutor | None] = [None] * count
        self._runs: list[Future[Any] | None] = [None] * count
        self._process_ids = [0] * count

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        """Give a call to an idle process, and start that process first if it is new or has died."""
        at = next(at for at, run in enumerate(self._runs) if run is None or run.done())
        try:
            run = (self._pools[at] or self._start(at)).submit(function, *arguments, **keywords)
        except BrokenExecutor:
            run = self._start(at).submit(function, *arguments, **keywords)
        self._runs[at] = run
        return run

    def _start(self, at: int) -> ProcessPoolExecutor:
        """Start the worker process with this number, and return its pool."""
        # The workers ignore Ctrl-C, since this process handles it and ends them.
        context = multiprocessing.get_context("spawn")
        ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
        pool = self._pools[at] = ProcessPoolExecutor(1, context, signal.signal, ignore_ctrl_c)
        # A spawned process runs the user's script again, unless it finds none.
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            started = pool.submit(os.getpid)
        finally:
            sys.modules["__main__"] = script
        self._process_ids[at] = started.result()
        return pool

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Terminate the processes that are still busy, and close all pools."""
        for pool, run, process_id in zip(self._pools, self._runs, self._process_ids, strict=True):
            if run is not None and not run.done():
                with suppress(OSError):
                    os.kill(process_id, signal.SIGTERM)
            if pool is not None:
                pool.shutdown(wait, cancel_futures=True)


class ThisProcess(Executor):
    """An executor that does each call at once, for a web browser, which has neither processes nor threads."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        """Do a call, and return a future that has its result or its error."""
        run: Future[Any] = Future()
        try:
            run.set_result(function(*arguments, **keywords))
        except Exception as error:
            run.set_exception(error)
        return run


class Workers(NamedTuple):
    """An executor, with what `benchmark` needs to know in order to keep it busy."""

    executor: Executor
    width: int = QUEUED_ELSEWHERE  # how many runs it may have at a time
    watch: Callable[[], None] = lambda: None  # called while no run finishes


def _on_cluster(client: Any) -> Workers:
    """Wait until a Dask client has a worker, and return its executor. Raise an InputError if none comes."""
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
    last_seen = time.monotonic()

    def watch() -> None:
        """Warn once if all workers are gone. An error would lose the rows, and the workers may come back."""
        nonlocal last_seen
        with suppress(OSError, RuntimeError):  # if the scheduler is gone too, the runs fail and say so
            if client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKER_SECONDS:
                last_seen = float("inf")
                warnings.warn(
                    "The Dask scheduler has no worker left. Start one, or press Ctrl-C for the rows so far.",
                    stacklevel=3,
                )

    return Workers(client.get_executor(pure=False), watch=watch)


@contextmanager
def executing(executor: Executor | str | None, processes: int) -> Iterator[Workers]:
    """Provide the Workers for the argument `executor` of `benchmark`, and afterwards close what was started here."""
    if executor is None and IN_BROWSER:
        yield Workers(ThisProcess(), 1)
    elif executor is None:
        with LocalProcesses(processes) as local:
            yield Workers(local, processes)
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
            yield _on_cluster(client)
    elif hasattr(executor, "get_executor"):
        yield _on_cluster(executor)
    elif hasattr(executor, "submit"):
        yield Workers(executor)
    else:
        raise InputError(f"executor must be an Executor, a Dask Client or its address, not {shown(executor)}.")
