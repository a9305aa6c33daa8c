"""A diagram from its stored data, which may have been edited or damaged."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams.diagram import LOAD, REACTION, Diagram
from compas_cem.diagrams.graph import check_size
from compas_cem.geometry import as_number
from compas_cem.loads import BarLoad
from compas_cem.notes import CEMError, Note

_NUMBERS = frozenset(("x", "y", "z", *LOAD, *REACTION))


def read_diagram(cls: Any, data: dict[str, Any]) -> Any:
    check_size(len(data["node"]), sum(map(len, data["edge"].values())))
    diagram: Diagram = cls(
        _node_attributes(data.get("default_node_attributes") or {}, "every node"),
        Diagram._checked(data.get("default_edge_attributes") or {}),
    )
    diagram.attributes.update(data.get("attributes") or {})
    if "tolerance" in diagram.attributes:
        diagram.tolerance = diagram.attributes["tolerance"]
    if not all(isinstance(load, BarLoad) for load in diagram.attributes.get("bar_loads", ())):
        raise CEMError("The diagram's bar_loads hold something that is no such load. Save it again.")
    for key, attributes in data["node"].items():
        diagram._new_node(int(key), _node_attributes(attributes, f"node {key}"))
    for u, others in data["edge"].items():
        for v, attributes in others.items():
            diagram.add_edge(int(u), int(v), attributes)
    for name in diagram.attributes.keys() & {"_trails", "_auxiliary_trails"}:
        trails = [tuple(map(int, trail)) for trail in diagram.attributes[name].values()]
        if not all(len(trail) > 1 and all(map(diagram.has_edge, zip(trail, trail[1:]))) for trail in trails):
            if name == "_auxiliary_trails":
                raise CEMError("An auxiliary trail names an edge that is not in the diagram. Save the diagram again.")
            trails = []
        diagram.attributes[name] = {trail[0]: trail for trail in trails}
    diagram._max_node = max(diagram._max_node, int(data.get("max_node", -1)))
    diagram.notes = [Note(*note) for note in data.get("notes", ())]
    return diagram


def _node_attributes(attributes: dict[str, Any], owner: str) -> dict[str, Any]:
    checked = dict(attributes)
    for name in _NUMBERS.intersection(checked):
        checked[name] = as_number(checked[name], f"'{name}' of {owner}")
    if checked.get("_k") is not None:
        checked["_k"] = int(checked["_k"])
    return checked
