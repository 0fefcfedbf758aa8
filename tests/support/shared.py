"""The benchmark instances, which lie beside the project and are not part of it."""

import csv
from pathlib import Path

import pytest

INSTANCES = Path(__file__).resolve().parents[3] / "shared" / "instances"
needs_instances = pytest.mark.skipif(not INSTANCES.is_dir(), reason="../shared/instances is not there")


def known(folder):
    """The rows of known.csv for one folder, by path."""
    with open(INSTANCES / "known.csv", newline="") as file:
        return {INSTANCES / row["file"]: row for row in csv.DictReader(file) if row["file"].startswith(folder + "/")}
