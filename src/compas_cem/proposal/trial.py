"""Tries proposed trails out: how far their form is from the drawing, and how much they magnify a small change."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import compile_topology
from compas_cem.equilibrium.messages import SAME_PLACE
from compas_cem.solver.trails.form_finding import equilibrate
from compas_cem.solver.trails.review import is_balanced
from compas_cem.solver.trails.structure import Structure

_NUDGE = 1e-3  # a share of each deviation force


class Trial:
    """A topology that is drawn in the form that it should have."""

    def __init__(self, topology: TopologyDiagram) -> None:
        self.topology = topology
        self._structure = compile_topology(topology).structure
        self._is_real = np.ones(len(self._structure.xyz), bool)
        self._is_real[self._structure.heads[self._structure.is_auxiliary]] = False
        self._xyz = self._form(self._structure)

    def _form(self, structure: Structure) -> Floats | None:
        """(n, 3) the positions of the real nodes in equilibrium, if there is one."""
        found = equilibrate(structure)
        return found.state.xyz[self._is_real] if is_balanced(structure, found) else None

    @property
    def distance(self) -> float:
        """How far the form is from the drawing, in typical lengths of a bar."""
        if self._xyz is None:
            return math.inf
        return float(norms(self._xyz - self._structure.xyz[self._is_real]).max() / self._structure.length_scale)

    def started_as_drawn(self) -> Trial:
        """This trial if its form is the drawing; otherwise one whose first sweep has the indirect edges as drawn."""
        if self.distance <= SAME_PLACE or not self._structure.is_indirect.any():
            return self
        topology = self.topology.copy()
        topology.attributes["starts_as_drawn"] = True
        return Trial(topology)

    def magnification(self) -> float:
        """The largest move of a node as a share of the form's size, over the share by which forces are changed.

        Changing all deviation forces alike is as changing all loads. Changing them at random breaks any symmetry.
        """
        if self._xyz is None:
            return math.inf
        structure, largest = self._structure, 0.0
        for shares in (1.0, np.random.default_rng(0).uniform(-1, 1, len(structure.values))):
            values = np.where(structure.is_trail, structure.values, structure.values * (1 - _NUDGE * shares))
            xyz = self._form(replace(structure, values=values))
            if xyz is None:
                return math.inf
            largest = max(largest, float(norms(xyz - self._xyz).max()))
        return largest / float(np.ptp(self._xyz, axis=0).max()) / _NUDGE
