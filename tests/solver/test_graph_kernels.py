"""The compiled loops over graphs and patterns, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from compas_cem.solver.least_squares.patterns import compressed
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


@given(st.integers(0, 1000), st.integers(0, 60))
def test_compressed_rows(seed, count):
    rng = np.random.default_rng(seed)
    rows, columns, values = rng.integers(7, size=count), rng.integers(9, size=count), rng.random(count)
    entry_of, indices, pointers = compressed(rows, columns, 7, 9)
    expected = sparse.csr_matrix((values, (rows, columns)), (7, 9))
    assert (indices.tolist(), pointers.tolist()) == (expected.indices.tolist(), expected.indptr.tolist())
    assert np.allclose(np.bincount(entry_of, values), expected.data)
