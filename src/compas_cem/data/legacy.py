"""The layouts in which the authors' compas-cem saved diagrams, from 2020 to COMPAS 2. None has a version."""

from __future__ import annotations

from typing import Any

from compas_cem.notes import CEMError

_TOPOLOGY, _FORM = "compas_cem.diagrams/TopologyDiagram", "compas_cem.diagrams/FormDiagram"


def is_diagram(data: Any) -> bool:
    return isinstance(data, dict) and "node" in data and "edge" in data


def upgrade(data: dict[str, Any]) -> dict[str, Any]:
    """An old diagram's data, under today's names."""
    attributes = dict(data.get("attributes") or {})
    attributes.pop("gkey_node", None)
    decimals = int(str(attributes.pop("tol", 3)).rstrip("f"))
    if decimals != 3:
        attributes["tolerance"] = 10.0**-decimals

    def first(*names: str) -> Any:
        return next((data[name] for name in names if name in data), None)

    return {
        "attributes": attributes,
        "default_node_attributes": _upgrade_node(first("default_node_attributes", "dna", "node_attributes") or {}),
        "default_edge_attributes": first("default_edge_attributes", "dea", "edge_attributes"),
        "node": {key: _upgrade_node(values) for key, values in data["node"].items()},
        "edge": data["edge"],
        "max_node": first("max_node", "max_int_key") or -1,
    }


def _upgrade_node(attributes: dict[str, Any]) -> dict[str, Any]:
    upgraded = {"_k" if name == "_w" else name: value for name, value in attributes.items()}
    if upgraded.get("type") == "root":
        upgraded["type"] = "_origin"
    return upgraded


def read_bare(document: dict[str, Any], types: dict[str, Any], expected: Any) -> Any:
    """The diagram in a dictionary that has no ``dtype``, or None. It becomes the expected class, if that is one."""
    data = document.get("data", document)
    if isinstance(data, dict) and "vertex" in data and "face" in data:
        raise CEMError("This is a COMPAS mesh, not a CEM diagram. Build a topology from its edges.")
    if not is_diagram(data):
        return None
    edges = [values for others in data["edge"].values() for values in others.values()]
    if not any(values.get("type") in ("trail", "deviation") for values in edges) and not expected:
        raise CEMError("This graph has no trail or deviation edges, so it is no CEM diagram. Mark its edges.")
    is_solved = "_trails" not in (data.get("attributes") or {}) and all("force" in values for values in edges)
    cls = types[_FORM if is_solved else _TOPOLOGY]
    if expected and issubclass(expected, (types[_TOPOLOGY], types[_FORM])):
        cls = expected
    return cls.__from_data__(data if "version" in data else upgrade(data))
