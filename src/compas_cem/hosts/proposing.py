"""Automatic trails for a host, from the service. A model is read far more often than it changes."""

from __future__ import annotations

from compas_cem.diagrams import TopologyDiagram
from compas_cem.hosts import shared_client
from compas_cem.hosts.background import fingerprint

_latest: dict[str, TopologyDiagram] = {}


def completed(sketch: TopologyDiagram, nearest: bool) -> TopologyDiagram:
    key = fingerprint(sketch, nearest)
    if key not in _latest:
        _latest.clear()
        _latest[key] = shared_client().call("complete_sketch", sketch, nearest)
    return _latest[key].copy()
