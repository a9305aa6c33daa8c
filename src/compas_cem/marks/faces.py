"""The values of loads on faces, both ways."""

from __future__ import annotations

from compas_cem.loads import AreaLoad, FaceLoad, PressureLoad
from compas_cem.marks.mark import PREFIX, Mark
from compas_cem.marks.values import Units
from compas_cem.notes import CEMError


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


def face_load_values(load: FaceLoad) -> dict[str, object]:
    """The values of a mesh that has this load."""
    if isinstance(load, PressureLoad):
        return {"pressure": load.pressure}
    if isinstance(load, AreaLoad):
        return {"projected_load" if load.projected else "area_load": load.vector}
    raise CEMError(f"A {type(load).__name__} cannot be put on a drawing as text. Keep the model in Python.")
