"""The topology diagram that the user draws, the form diagram that is found for it, and its force diagram."""

from compas_cem.diagrams.builder import build_topology
from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.force import ForceDiagram
from compas_cem.diagrams.form import FormDiagram
from compas_cem.diagrams.mixins import EdgeMixins, MeshMixins, NodeMixins
from compas_cem.diagrams.topology import TopologyDiagram

__all__ = [
    "Diagram",
    "EdgeMixins",
    "ForceDiagram",
    "FormDiagram",
    "MeshMixins",
    "NodeMixins",
    "TopologyDiagram",
    "build_topology",
]
