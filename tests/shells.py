"""Topologies with faces, for the tests of all that shows or writes them."""

import math

import numpy as np
from compas.datastructures import Mesh

from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

SURVEY = (2_600_000.123, 1_200_000.456, 400.789)


def shell(polygons, state=-1, load=1.0, **values):
    """Bars along the sides of polygons, held all round."""
    index = {}
    faces = [[index.setdefault(tuple(np.round(xyz, 6).tolist()), len(index)) for xyz in face] for face in polygons]
    mesh = Mesh.from_vertices_and_faces(list(index), faces)
    at = mesh.vertex_coordinates
    rim = {vertex for vertex in mesh.vertices() if mesh.is_vertex_on_boundary(vertex)}
    loads = [NodeLoad(at(vertex), [0, 0, -load]) for vertex in mesh.vertices() if load and vertex not in rim]
    return build_topology(Bar.from_mesh(mesh, state, **values), loads, [NodeSupport(at(vertex)) for vertex in rim])


def squares(bays, height=lambda x, y: 0.0):
    cells = [[(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(bays) for j in range(bays)]
    return [[(x, y, height(x, y)) for x, y in cell] for cell in cells]


def vault(bays=4):
    return shell(squares(bays), density=-bays / 5)


def saddle(bays=4):
    return shell(squares(bays, lambda x, y: 1.5 * (x - bays / 2) * (y - bays / 2) / bays), 1, 0, density=1)


def kagome(rings=1):
    """Hexagons, with triangles between them."""
    span = range(-rings, rings + 1)
    cells = [(i, j) for i in span for j in span if abs(i + j) <= rings]
    centre = {(i, j): np.array([2 * i + j, math.sqrt(3) * j, 0]) for i, j in cells}
    turns = [np.array([math.cos(k * math.pi / 3), math.sin(k * math.pi / 3), 0]) for k in range(6)]
    trios = [trio for i in span for j in span for trio in _trios(i, j) if all(cell in centre for cell in trio)]
    triangles = [[(centre[trio[k]] + centre[trio[k - 1]]) / 2 for k in range(3)] for trio in trios]
    return shell([[middle + turn for turn in turns] for middle in centre.values()] + triangles, density=-1.5)


def _trios(i, j):
    return [(i, j), (i + 1, j), (i, j + 1)], [(i, j), (i + 1, j - 1), (i + 1, j)]


def patchwork(origin=(0, 0, 0)):
    """An L, which a fan from its first corner would overfill, a square and a triangle. Their area is 4.5."""
    plans = [
        [(2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0)],
        [(1, 1), (2, 1), (2, 2), (1, 2)],
        [(2, 0), (3, 0), (2, 1)],
    ]
    return shell([[np.add(origin, (x, y, 0)) for x, y in plan] for plan in plans], density=-1)


def area(vertices, triangles):
    a, b, c = np.asarray(vertices, float)[np.reshape(triangles, (-1, 3)).T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
