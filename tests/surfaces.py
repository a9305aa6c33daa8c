"""Meshes for the tests of loads and aims on faces."""

from compas.datastructures import Mesh

from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.supports import NodeSupport


def plan(bays=4, place=lambda x, y: (x, y, 0)):
    """A square grid of unit faces, whose normals point up."""
    side = range(bays + 1)
    corners = [i * (bays + 1) + j for i in range(bays) for j in range(bays)]
    faces = [[k, k + bays + 1, k + bays + 2, k + 1] for k in corners]
    return Mesh.from_vertices_and_faces([place(i, j) for i in side for j in side], faces)


def shell(mesh, loads, state=-1, on_corners=False, **values):
    is_held = (lambda vertex: mesh.vertex_degree(vertex) == 2) if on_corners else mesh.is_vertex_on_boundary
    supports = [NodeSupport(mesh.vertex_coordinates(vertex)) for vertex in filter(is_held, mesh.vertices())]
    return build_topology(Bar.from_mesh(mesh, state, **values), loads, supports)


def total(form, names=("rx", "ry", "rz")):
    return form.nodes_array(names).sum(axis=0)
