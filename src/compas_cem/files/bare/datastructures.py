"""Reads the JSON of COMPAS's meshes and graphs, with what jax_fdm, compas_fd and compas_tna keep in their attributes.

It is read as plain data, so the class that a file names is never imported.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from compas_cem.data.legacy import has_roles, is_diagram, is_mesh
from compas_cem.data.schema import Json
from compas_cem.files.bare.contents import UNUSED_VERTEX, BareContent, check_counts, damaged
from compas_cem.files.cad.entities import MESH_EDGE
from compas_cem.geometry import XYZ, as_number
from compas_cem.marks.mark import BAR, PREFIX
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.surfaces import Surface, sides_of

Attributes = dict[str, Json]

_LOAD = ("px", "py", "pz")
_SUPPORT = ("is_support", "is_anchor")
# compas_tna and compas_ags have these. Their signs and scales are their own, so their loads and densities are not read.
_OF_OTHER_METHODS = ("hmin", "is_ind")
_DEEPEST = 2  # levels of lists and dictionaries around a mesh, as in a saved session


class _Structure(NamedTuple):
    """A mesh or a graph. Every key is text, and every row has its defaults."""

    layer: str
    nodes: dict[str, Attributes]
    edges: list[tuple[str, str, Attributes]]
    faces: list[tuple[list[str], Attributes]]


def content_in(text: str) -> BareContent | None:
    """The meshes and graphs in a JSON text; None if it has none but ours. Several are layers, under their keys."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return None
    try:
        structures = [_structure(layer, data) for layer, data in _foreign_data(document, "", _DEEPEST)]
    except CEMError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):  # Only plain data is taken apart in there.
        raise damaged("its vertices, edges or faces are not laid out as COMPAS does") from None
    if not structures:
        return None
    content = BareContent.around([_vector(row, "xyz") for found in structures for row in found.nodes.values()])
    for structure in structures:
        _add(content, structure)
    return content


def _foreign_data(item: Json, layer: str, depth: int) -> Iterator[tuple[str, Attributes]]:
    if isinstance(item, dict):
        if str(item.get("dtype", "")).startswith("compas_cem") or isinstance(item.get("version"), int):
            return
        inner = next((item[name] for name in ("data", "value") if isinstance(item.get(name), dict)), None)
        if is_mesh(item) or is_diagram(item):
            if is_mesh(item) or not _is_ours(item):
                yield layer, item
        elif inner is not None:
            yield from _foreign_data(inner, layer, depth)
        elif depth:
            for name, value in item.items():
                yield from _foreign_data(value, name, depth - 1)
    elif isinstance(item, list) and depth:
        for value in item:
            yield from _foreign_data(value, layer, depth - 1)


def _is_ours(graph: Attributes) -> bool:
    """Whether it is a diagram of the authors' compas-cem, or so damaged that their reader should say how."""
    try:
        return has_roles(graph)
    except AttributeError:
        return True


def _defaults(data: Attributes, *names: str) -> Attributes:
    return next((data[name] for name in names if data.get(name)), {})


def _structure(layer: str, data: Attributes) -> _Structure:
    of_nodes = _defaults(data, "default_vertex_attributes", "dva", "default_node_attributes", "dna", "node_attributes")
    of_edges = _defaults(data, "default_edge_attributes", "dea", "edge_attributes")
    rows = data["vertex" if is_mesh(data) else "node"]
    check_counts(len(rows), len(data["face"]) if is_mesh(data) else sum(map(len, data["edge"].values())))
    nodes = {key: {**of_nodes, **row} for key, row in rows.items()}
    faces = []
    if is_mesh(data):
        of_faces, face_rows = _defaults(data, "default_face_attributes", "dfa"), data.get("facedata") or {}
        for key, corners in data["face"].items():
            keys = [str(corner).removesuffix(".0") for corner in corners]  # Some tools write every number so.
            faces.append((keys, {**of_faces, **(face_rows.get(key) or {})}))
        # An edge's key is "(0, 1)" or "0-1".
        edge_rows = {frozenset(re.findall(r"\d+", key)): row for key, row in (data.get("edgedata") or {}).items()}
        ends = {frozenset(side): side for corners, _ in faces for side in sides_of(corners)}
        edges = [(u, v, {**of_edges, **(edge_rows.get(key) or {})}) for key, (u, v) in ends.items()]
    else:
        edges = [(u, v, {**of_edges, **row}) for u, others in data["edge"].items() for v, row in others.items()]
    if not all(u in nodes and v in nodes for u, v, _ in edges):
        raise damaged("an edge or a face names a vertex that is not there")
    return _Structure(layer, nodes, edges, faces)


def _vector(row: Attributes, names: str | tuple[str, ...]) -> XYZ:
    return [as_number(row.get(name) or 0.0, f"The attribute {name}") for name in names]


def _text(**values: object) -> dict[str, str]:
    """As user text, with every digit of each number."""
    return {
        PREFIX + name: "; ".join(map(repr, value)) if isinstance(value, list) else str(value)
        for name, value in values.items()
        if value and (not isinstance(value, list) or any(value))
    }


def _add(content: BareContent, structure: _Structure) -> None:
    layer, nodes = structure.layer, structure.nodes
    edges = [edge for edge in structure.edges if edge[2].get("_is_edge", True)]
    has_values = not any(name in row for _, _, row in edges[:1] for name in _OF_OTHER_METHODS)
    if not has_values:
        content.skipped["set of loads and force densities of compas_tna or compas_ags"] += 1
    xyz = {key: _vector(row, "xyz") for key, row in nodes.items()}
    supports = {key for key, row in nodes.items() if any(row.get(name) for name in _SUPPORT)}

    # Zero is jax_fdm's default. Among other force densities, it is an edge that carries nothing.
    densities = [_vector(row, ("q",))[0] if has_values else 0.0 for _, _, row in edges]
    has_densities, used = any(densities), set()
    for (u, v, _), density in zip(edges, densities):
        if has_densities and not density and not {u, v} <= supports:
            content.skipped["edge with a force density of 0"] += 1
            continue
        text = _text(role=BAR, density=density) if density else {}
        content.add_points(MESH_EDGE if structure.faces else "line", [xyz[u], xyz[v]], layer, text)
        used.update((u, v))
    if has_values:
        _add_weight(content, {tuple(_vector(row, _LOAD)) for _, _, row in edges})

    for key, row in nodes.items():
        text = _text(support=key in supports and "yes", load=has_values and _vector(row, _LOAD))
        if key not in used:
            content.add_points(UNUSED_VERTEX, [xyz[key]], layer)
        elif text:
            content.add_points("point", [xyz[key]], layer, text)

    vertices, places = list(xyz.values()), {key: place for place, key in enumerate(xyz)}
    faces = [([places[key] for key in face], row) for face, row in structure.faces if row.get("_is_loaded", True)]
    by_load = defaultdict(list)
    for corners, row in faces:
        by_load[tuple(_vector(row, _LOAD)) if has_values else ()].append(corners)
    for load, corners in by_load.items():
        content.add_faces(Surface(vertices, corners), layer, _text(area_load=list(load)))


def _add_weight(content: BareContent, edge_loads: set[tuple[float, ...]]) -> None:
    """jax_fdm's loads per length, if they are a weight."""
    if not any(map(any, edge_loads)):
        return
    x, y, z = next(iter(edge_loads))
    if len(edge_loads) > 1 or x or y or z > 0 or content.document_text:
        raise CEMError("Its edges have loads that are not one weight per length. Move them onto its nodes.")
    content.document_text.append((f"{PREFIX}weight_per_length", as_text(-z)))
