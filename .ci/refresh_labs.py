"""Run the labs, or those named, and store their outputs in the form that the tests compare with."""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, 4)
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False, coalesce_streams=True)
    client.execute(cwd=NOTEBOOKS)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        # A stored widget would show as an error until its cell is run; its text and picture stay.
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ["PRPSP_PROGRESS"] = "0"
    with ProcessPoolExecutor() as pool:
        list(pool.map(refresh, [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb"))))
