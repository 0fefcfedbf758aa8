import random

import networkx
import numpy as np
import pytest

import prpsp
from prpsp.model import paths, temporal


@pytest.mark.parametrize("small", [0, 300])
def test_paths_and_cycles_agree_with_networkx(small, monkeypatch):
    monkeypatch.setattr(paths, "SMALL_NETWORK", small)
    cycles = 0
    for seed in range(600):
        dice = random.Random(seed)
        count = dice.randint(2, 14)
        arcs = {(dice.randrange(count), dice.randrange(count)): dice.randint(-9, 4) for _ in range(2 * count)}
        graph = networkx.empty_graph(count, networkx.DiGraph)
        graph.add_weighted_edges_from((i, j, -lag) for (i, j), lag in arcs.items())
        labels = paths.label_correction([0] * count, arcs, lambda: None)
        assert (labels is None) == networkx.negative_edge_cycle(graph)
        cycles += labels is None
        if labels is not None:
            right = -networkx.floyd_warshall_numpy(graph)
            assert np.array_equal(paths.longest_paths(count, arcs, lambda: None), right)
            assert labels == right.max(axis=0).tolist()
    assert 100 < cycles < 500


@pytest.mark.parametrize("seed", range(2))
def test_the_windows_need_no_matrix_and_agree_with_it(seed, monkeypatch):
    project = prpsp.generate("max", activities=310, seed=seed)
    project = project.with_activity("70", deadline=prpsp.analyze(project).earliest[70] + 40)
    distances = prpsp.analyze(project).distances
    monkeypatch.delattr(temporal, "longest_paths")
    analysis = prpsp.analyze(project)
    assert (analysis.earliest, analysis.latest) == (tuple(distances[0]), tuple(-distances[:, 0]))
