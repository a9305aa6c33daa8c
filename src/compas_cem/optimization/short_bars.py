"""What becomes of constraints and parameters on an anchor's former foot, or on the short bar that led to it.

A wish for the foot's reaction or the bar's force is one for the anchor's reaction. The bar's length meant nothing, so
what only concerns that is dropped. Any other wish takes the bar for a member, so there the bar is put back.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from copy import copy

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.anchors import FormerFoot, former_feet
from compas_cem.keys import is_key
from compas_cem.notes import REMARK
from compas_cem.optimization import constraints as kinds
from compas_cem.optimization.constraints import Constraint
from compas_cem.optimization.constraints.classic import is_classic
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.constraints.nodes import SupportConstraint
from compas_cem.optimization.parameters import LinkedParameter, Parameter
from compas_cem.optimization.picks import EDGE, NODE, PlainPick

_ON_LENGTH = (kinds.EdgeLengthConstraint, kinds.EdgeLengthRangeConstraint)


def without_short_bars(
    topology: TopologyDiagram, constraints: list[Constraint], parameters: list[Parameter]
) -> tuple[TopologyDiagram, list[Constraint], list[Parameter]]:
    """A problem's parts, in which nothing names a foot or a short bar that is gone. Those given are not changed."""
    if not former_feet(topology):
        return topology, constraints, parameters
    needed = {
        foot.key: foot
        for constraint in constraints
        for foot in _feet_named_by(topology, constraint)
        if _for_anchor(topology, constraint, foot) is None
    }
    if needed:
        topology = topology.copy()
        topology._restore_feet(needed.values())
        text = "A constraint is on the short bar below {nodes}, or on its foot. That bar therefore counts as a member."
        anchors = [foot.anchor for foot in needed.values()]
        topology.notes.append(topology.note(text, anchors, level=REMARK, code=Code.SUPPORT_ANCHORED))
    return (
        topology,
        [new for constraint in constraints for new in _translated(topology, constraint)],
        [new for parameter in parameters for new in _effective(topology, parameter)],
    )


def _foot_of(topology: TopologyDiagram, pick: PlainPick, element: str) -> FormerFoot | None:
    """The former foot that a pick names, or to which the edge that it names led."""
    if pick is None:
        return None
    if element == EDGE:
        return topology._former_short_bar(pick)
    # A constraint in the manner of 0.8.6 does not say what it is on.
    if element != NODE and isinstance(pick, tuple) and len(pick) == 2 and all(map(is_key, pick)):
        return topology._former_short_bar(pick)
    return topology._former_foot(pick) if element == NODE or is_key(pick) else None


def _feet_named_by(topology: TopologyDiagram, constraint: Constraint) -> list[FormerFoot]:
    picks = (constraint.key() or []) if isinstance(constraint, GroupConstraint) else [constraint.key()]
    return [foot for pick in picks if (foot := _foot_of(topology, pick, constraint.element))]


def _translated(topology: TopologyDiagram, constraint: Constraint) -> list[Constraint]:
    feet = _feet_named_by(topology, constraint)
    return (_for_anchor(topology, constraint, feet[0]) or []) if feet else [constraint]


def _for_anchor(topology: TopologyDiagram, constraint: Constraint, foot: FormerFoot) -> list[Constraint] | None:
    """What takes the place of a constraint that names a foot or its bar; None if nothing can."""
    if is_classic(constraint):
        return None
    if isinstance(constraint, SupportConstraint):
        return [_on(constraint, foot.anchor)]
    if isinstance(constraint, _ON_LENGTH):
        return []
    if constraint.is_aim:
        others = [pick for pick in constraint.key() if not _foot_of(topology, pick, constraint.element)]
        return [_on(constraint, others)] if others else []

    weight, hard, target = constraint.weight, constraint.hard, constraint._target
    if target is None:
        return None
    if isinstance(constraint, kinds.PointConstraint) and math.dist(target, foot.xyz) < topology.tolerance:
        return [kinds.PointConstraint(foot.anchor, topology.node_xyz(foot.anchor), weight, hard=hard)]
    if isinstance(constraint, kinds.EdgeForceConstraint):
        if not target:
            return [kinds.ReactionForceConstraint(foot.anchor, [0, 0, 0], weight, hard=hard)]
        return [kinds.ReactionRangeConstraint(foot.anchor, abs(target), abs(target), weight, hard=hard)]
    if isinstance(constraint, kinds.EdgeForceRangeConstraint):
        return [kinds.ReactionRangeConstraint(foot.anchor, *_sizes(target, foot.length), weight, hard=hard)]
    return None


def _on(constraint: Constraint, key: PlainPick) -> Constraint:
    moved = copy(constraint)
    moved._key = key
    return moved


def _sizes(limits: Sequence[float | None], length: float) -> tuple[float | None, float | None]:
    """Limits on a bar's signed force as limits on its size. The sign of its length is that of its force."""
    least, greatest = limits if length > 0 else [None if limit is None else -limit for limit in reversed(limits)]
    return least, greatest


def _effective(topology: TopologyDiagram, parameter: Parameter) -> Iterator[Parameter]:
    """The parameter without its members on short bars, unless that leaves none."""
    members = parameter.members()
    kept = [pair for pair in members if pair[0].element != EDGE or not _foot_of(topology, pair[0].key(), EDGE)]
    if len(kept) == len(members):
        yield parameter
    elif kept:
        yield LinkedParameter([member for member, _ in kept], [factor for _, factor in kept])
