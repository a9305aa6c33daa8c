"""The options that apply to any model, drawn or stored: its units, its rise, and trails."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from compas_cem.codes import Code
from compas_cem.data import Stored
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium import static_equilibrium
from compas_cem.files.options import Options
from compas_cem.notes import REMARK, CEMError, Note, collecting
from compas_cem.optimization import PlaneConstraint, Problem, Result
from compas_cem.proposal.api import completed, nearest_equilibrium

_LEVEL = 1e-4  # Nodes that are lower than the crown by less than this share of the rise are crowns too.
_FLAT = 1e-6  # of the form's size


def prepared(item: Stored, options: Options, is_stored: bool) -> Stored:
    """What was just read, as the options ask for it. It may be changed in place."""
    if isinstance(item, (FormDiagram, Result)) and options.units:
        (item.form if isinstance(item, Result) else item).attributes["units"] = list(options.units)
    if not isinstance(item, (Problem, TopologyDiagram)):
        if options.rise:
            raise CEMError(f"It holds a {type(item).__name__}, which is not solved again. Leave out --rise.")
        return item

    problem = item if isinstance(item, Problem) else None
    topology = item.topology if isinstance(item, Problem) else item
    if is_stored and options.units:
        topology.attributes["units"] = list(options.units)
    if is_stored and options.up == "y" and not options.rise:
        raise CEMError("It holds a stored model, whose loads have their directions. Turn them, and leave out --up.")
    if is_stored and options.up == "z":
        topology.attributes["up"] = "z"
    topology = _with_trails(topology, options)
    rise = _rise_constraints(topology, options) if options.rise else []
    if problem is None:
        return Problem(topology, rise) if rise else topology
    if rise or topology is not problem.topology:
        return Problem(topology, [*problem.constraints, *rise], problem.parameters)
    return problem


def _with_trails(topology: TopologyDiagram, options: Options) -> TopologyDiagram:
    if topology.has_bars():
        if options.trails:
            return completed(topology, nearest=True)
        if options.nearest:
            text = "--nearest is for trails, and is not needed: bars find a form near their drawing by themselves."
            topology.notes.append(Note(text, REMARK, code=Code.HINT))
        return topology
    if options.nearest:
        return nearest_equilibrium(topology)
    if not topology.has_trails():
        # A solve builds trails by itself, but no auxiliary ones. A model that is unfinished must still open.
        built = topology.copy()
        with suppress(CEMError), collecting():
            built.build_trails(auxiliary_trails=True)
            if built.number_of_auxiliary_trails():
                return built
    return topology


def _rise_constraints(topology: TopologyDiagram, options: Options) -> list[PlaneConstraint]:
    if not topology.has_bars():
        raise CEMError("--rise is for bars, and this model has trails. Leave it out, or --trails.")
    with collecting():
        form = static_equilibrium(topology)
    if not list(form.support_nodes()):
        raise CEMError("--rise is measured from the supports, and there are none. Add some, or leave it out.")
    constraints = crown_constraints(form, options.rise, options.vertical)
    if not constraints:
        causes = [note.text for note in topology.notes if note.code == Code.NO_LOADS and note.level != REMARK]
        raise CEMError(*causes, "The form is flat, so it has no crown for --rise. Give it a load across its plane.")
    return constraints


def crown_constraints(form: FormDiagram, rise: float, vertical: str = "z", side: int = 0) -> list[PlaneConstraint]:
    """Hold the crown of an unconstrained form at the rise, measured vertically from the supports' mean plane.

    The crown is the node furthest from that plane: on either side, or above it for a ``side`` of 1 and below for -1.
    It solves nothing, so a host can call it. A form that is flat, or has no supports, has no crown to hold.
    """
    nodes, up = form.real_nodes(), "xyz".index(vertical)
    xyz = form.nodes_array("xyz", nodes)
    is_support = np.isin(nodes, list(form.support_nodes()))
    if not is_support.any():
        return []
    offsets = xyz - xyz[is_support].mean(axis=0)
    plan = np.delete(offsets, up, axis=1)
    slopes = np.linalg.lstsq(plan[is_support], offsets[is_support, up], rcond=1e-6)[0]
    heights = np.where(is_support, 0.0, offsets[:, up] - plan @ slopes)
    highest = heights[(side * heights if side else np.abs(heights)).argmax()]
    if abs(highest) <= _FLAT * np.abs(offsets).max():
        return []

    normal = np.eye(3)[up]
    crowns = np.flatnonzero(heights / highest > 1 - _LEVEL)
    targets = xyz[crowns] + (np.sign(highest) * rise - heights[crowns])[:, None] * normal
    return [PlaneConstraint(nodes[crown], (target, normal)) for crown, target in zip(crowns, targets.tolist())]
