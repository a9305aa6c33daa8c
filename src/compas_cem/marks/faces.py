"""The values of meshes, both ways: loads and aims on their faces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.faces import MESHES, NodeFace, faces_on_nodes, indexed
from compas_cem.loads import AreaLoad, FaceLoad, PressureLoad
from compas_cem.marks.mark import PREFIX, TARGETS, Mark
from compas_cem.marks.values import Units
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.gridshells import MeshAim


def face_loads_of(mark: Mark, units: Units) -> list[FaceLoad]:
    """The loads that a mesh is marked with."""
    loads: list[FaceLoad] = []
    for name in ("area_load", "projected_load"):
        if name in mark.values:
            vector = units.vector(mark.values[name], "pressure", PREFIX + name)
            loads.append(AreaLoad(mark.surface, vector, projected=name == "projected_load"))
    if "pressure" in mark.values:
        loads.append(PressureLoad(mark.surface, units.number(mark.values["pressure"], "pressure", f"{PREFIX}pressure")))
    return loads


def mesh_marks(topology: TopologyDiagram, aims: Iterable[MeshAim]) -> list[Mark]:
    """A mark for each mesh of a topology, and for its loads and some aims. They share one where they can."""
    meshes: list[tuple[Sequence[NodeFace], dict[str, object]]] = [
        (faces, {}) for faces in topology.attributes.get(MESHES, ())
    ]

    def add(faces: list[NodeFace], values: dict[str, object]) -> None:
        for other_faces, others in meshes:
            if set(other_faces) == set(faces) and others.keys().isdisjoint(values):
                others.update(values)
                return
        meshes.append((faces, values))

    for load in topology.face_loads:
        add(faces_on_nodes(topology, load.vertices, load.faces, "The loaded mesh"), _load_values(load))
    for aim in aims:
        add(aim.faces_in(topology), _aim_values(aim))
    marks = []
    for faces, values in meshes:
        nodes, corners = indexed(faces)
        marks.append(Mark(topology.nodes_array("xyz", nodes).tolist(), values, faces=corners))
    return marks


def _aim_values(aim: MeshAim) -> dict[str, object]:
    name = next(name for name, target in TARGETS.items() if isinstance(aim, target.kind))
    _, leeway = aim.target()
    return {name: leeway or True, **({} if aim.weight == 1 else {f"{name}_weight": aim.weight})}


def _load_values(load: FaceLoad) -> dict[str, object]:
    if isinstance(load, PressureLoad):
        return {"pressure": load.pressure}
    if isinstance(load, AreaLoad):
        return {"projected_load" if load.projected else "area_load": load.vector}
    raise CEMError(f"A {type(load).__name__} cannot be put on a drawing as text. Keep the model in Python.")
