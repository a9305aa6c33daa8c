"""Loads of any kind as forces at a form's nodes. Those that follow a form are worked out in it as it was found."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, cast

import numpy as np

from compas_cem.arrays import Floats, Ints, norms
from compas_cem.diagrams import Diagram
from compas_cem.diagrams.faces import faces_on_nodes
from compas_cem.geometry import as_point
from compas_cem.keys import NodeKey
from compas_cem.loads import BarLoad, FaceLoad, Load, NodeLoad
from compas_cem.notes import CEMError, Faults
from compas_cem.solver.follower_loads import at_corners
from compas_cem.solver.views import Edges
from compas_cem.surfaces import by_size

Loads = Iterable[Load]


class _Bars(NamedTuple):
    """What a load on the bars asks of them."""

    vector: Floats  # (m, 3)
    length: Floats  # (m,)
    force: Floats  # (m,)


def load_vectors(form: Diagram, loads: Loads) -> Floats:
    """(n, 3) the sum of some loads at each of a form's real nodes."""
    if not isinstance(loads, Iterable):
        raise CEMError(f"The loads are {loads!r}. Give a list of loads.")
    nodes = form.real_nodes()
    row_of, xyz = {node: row for row, node in enumerate(nodes)}, form.nodes_array("xyz", nodes)

    def rows(keys: Iterable[NodeKey | None], load: object) -> list[int]:
        try:
            return [row_of[cast(NodeKey, key)] for key in keys]
        except KeyError:
            raise CEMError(f"{load!r} is no load on the form's own nodes, bars or faces. Give those.") from None

    vectors, faults = np.zeros_like(xyz), Faults()
    for load in loads:
        with faults.gather():
            if isinstance(load, BarLoad):
                ends: Ints = np.array([rows(bar, load) for bar in form.bars()]).T
                along, forces = xyz[ends[1]] - xyz[ends[0]], np.array(list(map(form.edge_force, form.bars())))
                np.add.at(vectors, ends, load.on(cast(Edges, _Bars(along, norms(along), forces))) / 2)
            elif isinstance(load, FaceLoad):
                faces = faces_on_nodes(form, load.vertices, load.faces, "The loaded mesh")
                load.check_faces(faces, form.note)
                for _, corners in by_size([rows(face, load) for face in faces]):
                    np.add.at(vectors, corners, at_corners(load, xyz[corners]))
            else:
                node = form.find_node(load.node, "The load") if isinstance(load, NodeLoad) else None
                (row,) = rows([node], load)
                vectors[row] += as_point(load.vector, f"The load on node {node}")
    faults.raise_any()
    return vectors
