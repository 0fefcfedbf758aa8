"""Runs a job on a thread and watches it: for the time limit, for Ctrl-C, and for a compiler that finishes meanwhile."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from time import perf_counter

from prpsp import browser
from prpsp.display.output import Progress
from prpsp.search.compiling import machine_code, warming
from prpsp.search.driver import Job
from prpsp.search.kernel import Stop

# How long a search is tried in the interpreter before a compiler is started: on a small project, and on any other.
TRIAL_SECONDS, SHORT_TRIAL_SECONDS = 2.0, 0.5
TRACE_PATIENCE = 4  # a small project's trace gets so many times as long, since its step limit ends it anyway
TRIAL_ACTIVITIES, TRIAL_RESOURCES = 9, 20  # the most that a small project has
# How long to wait for a stopped job. Only a compilation or one long call into a library takes longer.
LONGEST_WAIT_SECONDS = 1.0
POLL_SECONDS = 0.02

_starting = threading.Lock()  # the size of a new thread's stack is one setting for the whole process


def run_supervised(make: Callable[[], Job], time_limit: float | None, show_progress: bool) -> Job:
    """Run the job that `make` creates, in the interpreter if it is not compiled yet, and return the finished job.

    If a background compiler finishes first, the job is given up and made again. Starting afresh keeps the answer
    independent of the machine's speed.
    """
    earlier = None
    while True:
        run = make()
        run.interpreted = set()
        if supervise(run, time_limit, show_progress):
            is_lost = run.ending == Stop.INTERRUPTED and run.result().makespan is None
            return earlier if earlier and is_lost else run
        earlier = run


def _start_compilers_if_due(run: Job) -> tuple[bool, bool]:
    """Start background compilers for a job that has been interpreted for too long.

    Return whether the job is waiting for a compiler, and whether its time limit applies at present.
    """
    if not run.interpreted:
        return False, not run.clock.compiling
    project = run.project
    patience = SHORT_TRIAL_SECONDS
    is_small = len(project.activities) <= TRIAL_ACTIVITIES and len(project.resources) <= TRIAL_RESOURCES
    if is_small:
        patience = TRIAL_SECONDS * (TRACE_PATIENCE if run.is_recorded else 1)
    if run.clock.seconds < patience:
        return False, is_small
    for kernel in list(run.interpreted):
        warming.compile_in_background(kernel)
    return True, False


def supervise(run: Job, time_limit: float | None, show_progress: bool) -> bool:
    """Run a job on a thread, show its progress, and stop it at the time limit or at Ctrl-C.

    Return False if it was given up because its kernels have been compiled meanwhile, so that it should start afresh.
    """
    done = threading.Event()
    errors = []
    is_overtaken = False

    def work() -> None:
        """Run the job, and keep any exception for the supervising thread to raise."""
        try:
            run.work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    progress = Progress(show_progress)
    try:
        if not _start_thread(work, run.stack_bytes):
            done.set()
            run.without_threads(time_limit is not None)
            work_here(run, time_limit)
            return True
        while not done.wait(POLL_SECONDS):
            is_waiting, is_timed = _start_compilers_if_due(run)
            is_overtaken = is_waiting and all(map(machine_code.is_background_done, list(run.interpreted or ())))
            if is_overtaken or (is_timed and time_limit is not None and run.clock.seconds >= time_limit):
                _end(run, Stop.INTERRUPTED if is_overtaken else Stop.TIME_LIMIT, done)
                break
            run.tick()
            progress.show(run.status_line() + (". It is slow until it is compiled, which happens once." * is_waiting))
    except BaseException as error:
        _end(run, Stop.INTERRUPTED, done)
        if not isinstance(error, KeyboardInterrupt):
            raise
    finally:
        progress.close()
    if errors:
        raise errors[0]
    return not is_overtaken


def _end(run: Job, why: Stop, done: threading.Event) -> None:
    """Stop a job, abort it if that does not help, and wait until it is done."""
    run.stop(why)
    until = perf_counter() + LONGEST_WAIT_SECONDS
    while not done.wait(POLL_SECONDS) and perf_counter() < until:
        run.abort_if_late()


def _start_thread(work: Callable[[], None], stack_bytes: int) -> bool:
    """Run `work` on a new thread with this stack size. Return False where threads cannot start, as in a browser."""
    try:
        with _starting:
            before = threading.stack_size(stack_bytes) if stack_bytes else None
            try:
                threading.Thread(target=work, name="prpsp", daemon=True).start()
            finally:
                if before is not None:
                    threading.stack_size(before)
    except RuntimeError:
        return False
    return True


def work_here(run: Job, time_limit: float | None) -> None:
    """Run a job under a time limit on the caller's thread, where a debugger can follow it."""
    if time_limit is None and not browser.IN_BROWSER:
        return run.work()
    limit = browser.LONGEST_SECONDS if time_limit is None else time_limit
    done = threading.Event()

    def watch_clock() -> None:
        """Do the job's periodic work, and stop it once its time is up."""
        run.tick()
        if run.clock.seconds >= limit:
            run.stop(Stop.TIME_LIMIT)
            run.abort_if_late()

    def keep_watching() -> None:
        """Watch the clock from another thread until the job is done."""
        while not done.wait(POLL_SECONDS):
            watch_clock()

    try:
        with nullcontext() if _start_thread(keep_watching, 0) else browser.ticking(watch_clock):
            run.work()
    finally:
        done.set()
