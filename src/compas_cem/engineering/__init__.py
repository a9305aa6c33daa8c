"""Checks on a found form, for concept design. They assume pin joints and small displacements, and are no code check."""

from compas_cem.engineering.load_case import LoadCase, load_case
from compas_cem.engineering.mechanisms import Statics, statics
from compas_cem.engineering.sizing import MATERIALS, Material, Sizing, size_members

__all__ = ["MATERIALS", "LoadCase", "Material", "Sizing", "Statics", "load_case", "size_members", "statics"]
