"""Finding what touches, against trying every pair."""

import networkx as nx
import numpy as np
from compas.geometry import closest_point_on_segment, distance_point_point
from hypothesis import given, settings
from hypothesis import strategies as st

from compas_cem.diagrams.junctions import Lines, contacts, touching_groups
from compas_cem.diagrams.proximity import groups_of

QUICK = settings(max_examples=12, deadline=None, derandomize=True, database=None)


@QUICK
@given(st.integers(0, 10**6), st.integers(2, 60), st.sampled_from([0.0, 2.6e6]))
def test_contacts_are_those_of_all_pairs(seed, number, offset):
    random = np.random.default_rng(seed)
    xyz = np.unique(np.vstack([random.integers(0, 5, (number, 3)), [[9, 9, 9]]]), axis=0) * [1, 1, 0.25] + offset
    tails = random.integers(0, len(xyz), number)
    heads = (tails + random.integers(1, len(xyz), number)) % len(xyz)
    expected = {
        (point, line)
        for line, ends in enumerate(zip(tails, heads))
        for point, place in enumerate(xyz.tolist())
        if point not in ends
        and distance_point_point(place, closest_point_on_segment(place, xyz[list(ends)].tolist())) < 0.2345
    }
    assert {contact[:2] for contact in contacts(Lines(xyz, tails, heads, 0.2345), 0.0)} == expected


@QUICK
@given(st.integers(0, 10**6))
def test_groups_are_connected_components(seed):
    pairs = np.random.default_rng(seed).integers(0, 200, (120, 2))
    labels = groups_of(200, *pairs.T)
    for component in nx.connected_components(nx.Graph(pairs.tolist())):
        assert set(np.flatnonzero(labels == min(component))) == component


def test_touching_groups():
    chord, post = [[0, 0, 0], [8, 0, 0]], [[4, 0, 0], [4, 0, 3]]
    near, crossing = [[4.01, 0, 3], [8, 0, 3]], [[2, -1, 0], [2, 1, 0]]
    points = [[[6, 0, 0]], [[20, 0, 0]], [[20.0005, 0, 0]], [[np.nan, 0, 0]], []]
    assert touching_groups([chord, crossing, post, near, *points], 1e-3) == [0, 1, 0, 0, 0, 2, 2, 3, 4]
    assert touching_groups([chord, crossing], 1e-3, crossings=True) == [0, 0]
    assert touching_groups([], 1e-3) == []
