"""Runs one notebook in a process and a folder of its own, and collects the checks that it reports."""

import json
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.win_interrupt import send_interrupt
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError

from prpsp.course.coding import Arguments
from prpsp.course.grading.reporting import FOLDER, LOG, POLL_SECONDS, inputs_file

Entry = dict[str, Any]  # one line of the log
SHARE_OF_ONE_CELL = 1 / 4  # of the time limit, so that one endless cell leaves time for the others
GRACE_SECONDS = 5  # for an interrupted cell to stop
MOST_LOG_BYTES = 200 << 20
INSTALL_LINE = re.compile(
    r"""^([ \t]*)
    (?: [%!].* | (?:sudo\ )?(?:python3?\ -m\ )? | (?:subprocess|os)\.\w+\((?=.*\)[ \t]*$).* )  # who runs the command
    \b(?:pip3?|conda|mamba|micromamba|uv|apt|apt-get) (?:[ "',]+-[-\w]+)* [ "',]+
    (?:install|uninstall|update|upgrade|remove|add)\b (?:.*\\\n)* .*""",
    re.MULTILINE | re.VERBOSE,
)


class Client(NotebookClient):
    """A notebook client that keeps only errors and no other output, since a cell may print without end."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.errors: list[str] = []

    def process_message(self, message: dict[str, Any], cell: Any, cell_index: int) -> None:
        """Note an error of the running cell, and drop its outputs."""
        if message["msg_type"] == "error":
            self.errors.append(f"{message['content']['ename']}: {str(message['content']['evalue'])[:300]}")
        elif message["msg_type"] == "status":
            super().process_message(message, cell, cell_index)


class NotebookRun:
    """A kernel that runs a notebook's code cells from top to bottom. Use it in a `with` statement.

    Attributes:
        log: The entries that the notebook has reported.
        problems: By the number of a code cell, how it failed or why it did not run.
        skipped: The numbers of the code cells whose install commands were left out.
    """

    def __init__(self, folder: Path, seconds: float, inputs_for: Callable[[Entry], list[Arguments]]) -> None:
        """Prepare a kernel in `folder`, whose parent takes the log. `inputs_for` draws a function's secret inputs."""
        self._shared = shared = folder.parent
        ensure_event_loop(prefer_selector_loop=True)  # ZeroMQ warns about the loop that Windows has by default
        # Without folders to look in, the kernel is this very Python.
        specs = KernelSpecManager(kernel_dirs=[])
        # Kernels that start together can race for a port. A file in the notebook's own folder is nobody else's.
        channel = {"transport": "ipc", "ip": str(shared / "kernel")} if os.name == "posix" else {}
        self._manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs, **channel)
        self._client = Client(nbformat.v4.new_notebook(), self._manager, allow_errors=True, shutdown_kernel="immediate")
        environment = {name: value for name, value in os.environ.items() if name != "PRPSP_SECRET"}
        environment |= {FOLDER: str(shared), "PRPSP_PROGRESS": "0", "IPYTHONDIR": str(shared / "ipython")}
        # An installer that is started in a way that INSTALL_LINE misses finds no Python to install into.
        environment |= {"PIP_PYTHON": str(shared / "none"), "UV_PYTHON": str(shared / "none"), "CONDA_DRY_RUN": "1"}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._kernel = self._client.setup_kernel(cwd=str(folder), env=environment, cleanup_kc=True, **quiet)
        self._inputs_for = inputs_for
        self._seconds = seconds
        self._left_for_cells = self._left_for_functions = seconds
        self._bytes_read = 0
        self.log: list[Entry] = []
        self.problems: dict[int, str] = {}
        self.skipped: list[int] = []

    def __enter__(self) -> "NotebookRun":
        """Start the kernel, and return this run."""
        self._kernel.__enter__()
        return self

    def __exit__(self, *error: Any) -> None:
        """Kill the kernel, and clean up after it."""
        self.kill()
        self._kernel.__exit__(*error)

    def _signal(self, is_kill: bool) -> None:
        """Interrupt the kernel as Ctrl-C would, or kill it. Both also reach the processes that it has started."""
        process = getattr(self._manager.provisioner, "process", None)
        if process is None:
            return
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(process.pid, signal.SIGKILL if is_kill else signal.SIGINT)
            elif not is_kill:
                send_interrupt(process.win32_interrupt_event)
            elif process.poll() is None:
                try:
                    subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
                finally:
                    process.kill()

    def kill(self) -> None:
        """End the kernel at once."""
        self._signal(is_kill=True)

    def run_all(self, sources: list[str]) -> None:
        """Run the cells without their install commands, until the kernel dies or the time is up."""
        for number, source in enumerate(sources, 1):
            code, installs = INSTALL_LINE.subn(r"\1pass", source)
            self.skipped += [number] * bool(installs)
            if self._left_for_cells <= 0:
                ending = f"The time limit of {self._seconds:g} s was reached before code cell {number}."
            else:
                ending = self._run_cell(number, code)
            if ending:
                self.problems |= dict.fromkeys(range(number, len(sources) + 1), ending)
                return

    def _run_cell(self, number: int, source: str) -> str:
        """Run one cell. Return a sentence if the kernel has died of it, and otherwise ""."""
        client, before = self._client, self._left_for_cells
        client.nb.cells[:] = [nbformat.v4.new_code_cell(source)]
        client.errors = []
        seconds = min(SHARE_OF_ONE_CELL * self._seconds, before)
        done = threading.Event()
        watchdog = threading.Thread(target=self._watch, args=(done, before - seconds))
        watchdog.start()
        try:
            client.execute_cell(client.nb.cells[0], 0, store_history=False)
            has_died = False
        except DeadKernelError:
            has_died = True
        finally:
            done.set()
            watchdog.join()
        self._read_log()
        was_stopped = self._left_for_cells < before - seconds
        if has_died:
            return f"Code cell {number} {'did not stop' if was_stopped else 'crashed Python'}."
        if was_stopped:
            self.problems[number] = f"Code cell {number} was stopped after {seconds:.3g} s."
        elif client.errors:
            self.problems[number] = f"Code cell {number} raised {client.errors[0]}"
        return ""

    def _watch(self, done: threading.Event, until_left: float) -> None:
        """Count down the notebook's seconds until `done` is set, and interrupt the cell once only `until_left` remain.

        If it runs on, kill the kernel. Trying a function on secret inputs has a time budget of its own.
        """
        last, is_interrupted = monotonic(), False
        while not done.wait(POLL_SECONDS):
            self._read_log()
            passed = monotonic() - last
            last += passed
            if self.log and "request" in self.log[-1] and self._left_for_functions > 0:
                self._left_for_functions -= passed
            else:
                self._left_for_cells -= passed
            if self._left_for_cells < until_left - GRACE_SECONDS:
                self.kill()
            elif self._left_for_cells < until_left and not is_interrupted:
                self._signal(is_kill=False)
                is_interrupted = True

    def _read_log(self) -> None:
        """Take in the whole lines that the notebook has added to the log, and answer its requests for inputs."""
        with suppress(OSError), (self._shared / LOG).open("rb") as file:
            file.seek(self._bytes_read)
            for line in file.read(MOST_LOG_BYTES - self._bytes_read).split(b"\n")[:-1]:
                self._bytes_read += len(line) + 1
                with suppress(Exception):  # the student's code can write anything there, and the watchdog must live
                    self.log.append(entry := dict(json.loads(line)))
                    if "request" in entry:
                        draft = self._shared / "inputs.draft"
                        draft.write_bytes(pickle.dumps(self._inputs_for(entry)))
                        draft.replace(inputs_file(self._shared, entry["request"]))
