"""The compiled searches on a network's nodes, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from compas_cem.solver.networks.graphs import connected_parts, have_met


@given(st.integers(0, 1000), st.integers(1, 60), st.integers(0, 80))
def test_connected_parts(seed, size, links):
    tails, heads = np.random.default_rng(seed).integers(size, size=(2, links))
    graph = sparse.coo_matrix((np.ones(links), (tails, heads)), (size, size))
    assert connected_parts(size, tails, heads).tolist() == connected_components(graph, directed=False)[1].tolist()


@given(st.integers(0, 1000), st.floats(0.05, 0.5))
def test_nodes_that_have_met(seed, near):
    xyz, drawn = np.random.default_rng(seed).random((2, 40, 3))
    expected = ((cdist(xyz, xyz) <= near) & (cdist(drawn, drawn) > 0.7)).any(axis=1)
    assert have_met(xyz, near, drawn, 0.7).tolist() == expected.tolist()
