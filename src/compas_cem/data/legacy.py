"""The layouts in which the authors' compas-cem saved diagrams, from 2020 to COMPAS 2. None has a version."""

from __future__ import annotations

from compas_cem.data.schema import Json

_DEFAULT_DECIMALS = 3


def is_diagram(data: Json) -> bool:
    """Whether some data is meant as a graph's, in any layout."""
    return isinstance(data, dict) and "node" in data and "edge" in data


def is_mesh(data: Json) -> bool:
    """Whether some data is meant as a COMPAS mesh's."""
    return isinstance(data, dict) and "vertex" in data and "face" in data


def has_roles(data: dict[str, Json]) -> bool:
    """Whether any edge of a graph is a trail edge or a deviation edge."""
    return any(edge.get("type") in ("trail", "deviation") for edge in _edge_attributes(data))


def is_form(data: dict[str, Json]) -> bool:
    """Whether a diagram that does not state its type has been solved: it has no trails, and all edges have forces."""
    has_trails = "_trails" in (data.get("attributes") or {})
    return not has_trails and all("force" in edge for edge in _edge_attributes(data))


def _edge_attributes(data: dict[str, Json]) -> list[dict[str, Json]]:
    return [attributes for others in data["edge"].values() for attributes in others.values()]


def upgrade(data: dict[str, Json]) -> dict[str, Json]:
    """An old diagram's data, under today's names."""
    attributes = dict(data.get("attributes") or {})
    attributes.pop("gkey_node", None)
    decimals = int(str(attributes.pop("tol", _DEFAULT_DECIMALS)).rstrip("f"))
    if decimals != _DEFAULT_DECIMALS:
        attributes["tolerance"] = 10.0**-decimals

    def first(*names: str) -> Json:
        return next((data[name] for name in names if name in data), None)

    return {
        "attributes": attributes,
        "default_node_attributes": _upgrade_node(first("default_node_attributes", "dna", "node_attributes") or {}),
        "default_edge_attributes": first("default_edge_attributes", "dea", "edge_attributes"),
        "node": {key: _upgrade_node(values) for key, values in data["node"].items()},
        "edge": data["edge"],
        "max_node": first("max_node", "max_int_key") or -1,
    }


def _upgrade_node(attributes: dict[str, Json]) -> dict[str, Json]:
    """In 2020, the sequence was under "_w" and an origin was a "root"."""
    upgraded = {"_k" if name == "_w" else name: value for name, value in attributes.items()}
    if upgraded.get("type") == "root":
        upgraded["type"] = "_origin"
    return upgraded
