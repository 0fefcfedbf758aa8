"""Runs one notebook in a process and a folder of its own, and ends it at its time limit."""

import os
import signal
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError

from prpsp.course.grading.submissions import FOLDER

SHARE_OF_ONE_CELL = 1 / 4  # of the time limit, so that one endless cell leaves time for the others
GRACE_SECONDS = 5  # for an interrupted cell to stop


class Client(NotebookClient):
    """It keeps no output, since a cell may print without end."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.errors: list[str] = []

    def process_message(self, message: dict[str, Any], cell: Any, cell_index: int) -> None:
        if message["msg_type"] == "error":
            self.errors.append(f"{message['content']['ename']}: {str(message['content']['evalue'])[:300]}")
        elif message["msg_type"] == "status":
            super().process_message(message, cell, cell_index)


class Sitting:
    """`problems` says which cells have failed, and `ended` why the rest was not run."""

    def __init__(self, folder: Path, exchange: Path, seconds: float) -> None:
        # Without folders to look in, the kernel is this very Python.
        specs = KernelSpecManager(kernel_dirs=[])
        # Kernels that start together can race for a port. A file in the notebook's own folder is nobody else's.
        channel = {"transport": "ipc", "ip": str(exchange / "kernel")} if os.name == "posix" else {}
        self._manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs, **channel)
        self._client = Client(nbformat.v4.new_notebook(), self._manager, allow_errors=True, shutdown_kernel="immediate")
        environment = {name: value for name, value in os.environ.items() if name != "PRPSP_SECRET"}
        environment |= {FOLDER: str(exchange), "PRPSP_PROGRESS": "0", "IPYTHONDIR": str(exchange / "ipython")}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._kernel = self._client.setup_kernel(cwd=str(folder), env=environment, cleanup_kc=True, **quiet)
        self.seconds, self.problems, self.ended = seconds, list[str](), ""

    def __enter__(self) -> "Sitting":
        self._kernel.__enter__()
        return self

    def __exit__(self, *error: Any) -> None:
        self.kill()
        self._kernel.__exit__(*error)

    def _signal(self, number: int) -> None:
        process = getattr(self._manager.provisioner, "process", None)
        with suppress(OSError):
            if process is not None and hasattr(os, "killpg"):
                os.killpg(process.pid, number)  # with all that the notebook has started
            elif process is not None:
                process.kill()

    def kill(self) -> None:
        self._signal(getattr(signal, "SIGKILL", signal.SIGTERM))

    def run_all(self, sources: list[str]) -> None:
        until = monotonic() + self.seconds
        for number, source in enumerate(sources, 1):
            if self.ended:
                return
            if monotonic() >= until:
                self.problems.append(f"The time limit of {self.seconds:g} s was reached before code cell {number}.")
                return
            self.run(f"Code cell {number}", source, min(SHARE_OF_ONE_CELL * self.seconds, until - monotonic()))

    def run(self, name: str, source: str, seconds: float) -> None:
        client, began = self._client, monotonic()
        client.nb.cells[:], client.errors = [nbformat.v4.new_code_cell(source)], []
        timers = [
            threading.Timer(seconds, self._signal, [signal.SIGINT]),
            threading.Timer(seconds + GRACE_SECONDS, self.kill),
        ]
        for timer in timers:
            timer.start()
        try:
            client.execute_cell(client.nb.cells[0], 0, store_history=False)
        except DeadKernelError:
            self.ended = f"{name} {'did not stop' if monotonic() - began > seconds else 'crashed Python'}."
        finally:
            for timer in timers:
                timer.cancel()
        if monotonic() - began > seconds and not self.ended:
            self.problems.append(f"{name} was stopped after {seconds:.3g} s.")
        elif client.errors:
            self.problems.append(f"{name} raised {client.errors[0]}")
