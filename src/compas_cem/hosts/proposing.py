"""Automatic trails for a host, from the service. A model is read far more often than it changes."""

from __future__ import annotations

from compas_cem.diagrams import TopologyDiagram
from compas_cem.hosts.background import fingerprint
from compas_cem.hosts.client import shared_client

_latest: dict[str, TopologyDiagram] = {}  # the last answer alone, by the fingerprint of its input


def completed(sketch: TopologyDiagram, nearest: bool) -> TopologyDiagram:
    """A copy of a sketch in which the edges that lack a role or a value have got one.

    With ``nearest``, it goes on to the equilibrium that is nearest to the drawing.
    """
    key = fingerprint(sketch, nearest)
    if key not in _latest:
        _latest.clear()
        _latest[key] = shared_client().call("complete_sketch", sketch, nearest)
    return _latest[key].copy()
