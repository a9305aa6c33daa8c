"""Checks on a found form, for concept design. They assume pin joints, and are no code check."""

from compas_cem.engineering.analysis import Analysis, analyze
from compas_cem.engineering.envelope import Envelope, envelope
from compas_cem.engineering.load_case import LoadCase, load_case
from compas_cem.engineering.materials import MATERIALS, Material
from compas_cem.engineering.mechanisms import Statics, statics
from compas_cem.engineering.members import Sizing
from compas_cem.engineering.sizing import size_members
from compas_cem.engineering.stability import Stability, stability

__all__ = [
    "MATERIALS",
    "Analysis",
    "Envelope",
    "LoadCase",
    "Material",
    "Sizing",
    "Stability",
    "Statics",
    "analyze",
    "envelope",
    "load_case",
    "size_members",
    "stability",
    "statics",
]
