"""What the user should know about a form, or about why there is none."""

from __future__ import annotations

from collections.abc import Container, Iterable

import numpy as np

from compas_cem.arrays import Floats, norms, typical
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.form import AUXILIARY_SHARE, carries_force
from compas_cem.equilibrium.compile import Compiled, rollers_of
from compas_cem.keys import NodeKey
from compas_cem.loads import FaceLoad, SelfWeight
from compas_cem.notes import WARNING, EquilibriumError, Note, count
from compas_cem.solver.trails import review
from compas_cem.solver.trails.equations import parallel_planes
from compas_cem.solver.trails.structure import Equilibrium, State, Structure

SAME_PLACE = 1e-3  # A node that is nearer than this share of a typical bar to where it was drawn has not moved.

# These say that proposed trails don't stand alone on the drawn supports, which an optimization can mend.
_ON_PROPOSED_TRAILS = (Code.DRAWING_UNBALANCED, Code.FORM_OFF_DRAWING)

# By the kind of load that has grown without limit
_RUNAWAY_TEXTS = {
    SelfWeight: (
        "The structure cannot carry its own weight: the forces grow without limit, most at {nodes}. "
        "Use a stronger or lighter material, or shorter bars."
    ),
    FaceLoad: (
        "The loaded faces grow without limit, and their load with them, most at {nodes}. "
        "Lower that load, or raise the forces of the deviation edges."
    ),
}


def no_equilibrium(compiled: Compiled[Structure], attempt: Equilibrium) -> EquilibriumError:
    """The error that says where a failed form-finding is out of balance."""
    structure, state = compiled.structure, attempt.state
    if attempt.settled:
        text = "The ends of deviation {edges} coincide in the form, so it has no direction. Change a length or force."
        edges = review.directionless_edges(structure, state)
        return EquilibriumError(*compiled.notes_on_edges(Code.NO_EQUILIBRIUM, text, edges))

    unbalanced = review.unbalanced_forces(structure, state)
    worst = int(np.argmax(unbalanced))
    for kind, text in _RUNAWAY_TEXTS.items():
        has_kind = any(isinstance(load, kind) for load in structure.follower_loads)
        if has_kind and review.have_follower_loads_run_away(structure, state):
            return EquilibriumError(compiled.note_on_nodes(Code.TOO_HEAVY, text, [worst]))
    text = (
        f"No equilibrium was found: an unbalanced force of {unbalanced[worst]:.3g} is left at {{nodes}}. "
        "Raise tmax, weaken the indirect deviation edges, or shift trails so that those edges become direct."
    )
    return EquilibriumError(compiled.note_on_nodes(Code.NO_EQUILIBRIUM, text, [worst]))


def inherited_warnings(topology: TopologyDiagram, is_mended: bool = False) -> list[Note]:
    """The warnings of a topology that hold for its form too.

    Those on proposed trails don't if the form ``is_mended``: it stands alone, on its supports as drawn. A form of bars
    always does.
    """
    warnings = [note for note in topology.notes if note.level == WARNING]
    if warnings and (is_mended or topology.has_bars()):
        return [note for note in warnings if note.code not in _ON_PROPOSED_TRAILS]
    return warnings


def form_warnings(compiled: Compiled[Structure], state: State, steered: Iterable[NodeKey] = ()) -> list[Note]:
    """Warnings on everything in which a form differs from what the user asked for, and those of its topology.

    The ``steered`` nodes are where constraints have asked for them, wherever they were drawn.
    """
    structure = compiled.structure
    forces, _ = review.forces_and_lengths(structure, state)
    has_changed = review.changed_state(structure, state)
    is_parallel = np.zeros(len(forces), bool)
    if len(structure.planar):
        is_parallel[structure.planar] = parallel_planes(structure, state)

    findings = [
        (
            Code.PLANE_PARALLEL,
            "The plane of {edges} is parallel to its force, so its given length is used. Turn the plane.",
            is_parallel,
        ),
        (
            Code.TRAIL_UNLOADED,
            "No force runs through trail {edges}, so it stays as drawn. Add a load or a deviation edge before it.",
            structure.is_trail & ~structure.is_auxiliary & (forces == 0),
        ),
        (Code.STATE_CHANGED, "Changed from compression to tension: {edges}.", has_changed & (state.values > 0)),
        (Code.STATE_CHANGED, "Changed from tension to compression: {edges}.", has_changed & (state.values < 0)),
        (
            Code.BAR_COLLAPSED,
            "Collapsed to almost no length: {edges}. Bound the parameters, constrain that length, or move its plane.",
            review.collapsed_bars(structure, state),
        ),
    ]
    notes = _loaded_auxiliary_trails(compiled, forces)
    if compiled.topology.notes:
        notes += _moved_supports(compiled, state, set(steered))
        is_mended = not notes and _is_whole(compiled)
        notes += inherited_warnings(compiled.topology, is_mended)
    notes += _loaded_rollers(compiled, state, forces)
    for code, text, edges in findings:
        notes += compiled.notes_on_edges(code, text, edges, WARNING)
    return notes


def _loaded_rollers(compiled: Compiled[Structure], state: State, forces: Floats) -> list[Note]:
    """A trail ends in whatever reaction it has gathered, whichever way its support is free."""
    structure = compiled.structure
    nodes, directions = rollers_of(compiled.topology, np.flatnonzero(structure.is_trail_end))
    if not len(nodes):
        return []
    along = np.sqrt(np.bincount(nodes, (state.trail_vectors[nodes] * directions).sum(axis=1) ** 2))
    loaded = np.flatnonzero(along > AUXILIARY_SHARE * typical(np.abs(forces)))
    if not len(loaded):
        return []
    text = (
        f"The roller at {{nodes}} would have to take a force of up to {along.max():.3g} where it is free. "
        "Optimize with free forces or lengths, or solve the drawing as bars."
    )
    return [compiled.note_on_nodes(Code.ROLLER_LOADED, text, loaded[np.argsort(-along[loaded])], WARNING)]


def _is_whole(compiled: Compiled[Structure]) -> bool:
    """Whether every trail has been followed to its support."""
    return np.count_nonzero(compiled.structure.is_trail_end) == compiled.topology.number_of_trails()


def _moved_supports(compiled: Compiled[Structure], state: State, steered: Container[NodeKey]) -> list[Note]:
    """Whoever draws trails expects their ends to land where the forces lead. Whoever had them proposed does not."""
    topology, structure = compiled.topology, compiled.structure
    if all(note.code not in (Code.TRAILS_PROPOSED, *_ON_PROPOSED_TRAILS) for note in topology.notes):
        return []
    ends = structure.heads[structure.is_trail & ~structure.is_auxiliary]
    ends = ends[structure.is_trail_end[ends]]
    gaps = dict(zip(ends.tolist(), norms(state.xyz[ends] - structure.xyz[ends]).tolist()))
    moved = [
        index
        for index in sorted(gaps, key=lambda index: -gaps[index])
        if gaps[index] > SAME_PLACE * structure.length_scale
        and topology.is_node_support(compiled.nodes[index])
        and compiled.nodes[index] not in steered
    ]
    if not moved:
        return []
    text = (
        f"The proposed trails land {count(len(moved), 'support')} away from the drawing, "
        f"by up to {gaps[moved[0]]:.3g}: {{nodes}}. "
        "Solve the drawing as bars, ask for the nearest equilibrium, or constrain the supports and optimize."
    )
    note = compiled.note_on_nodes(Code.SUPPORT_MOVED, text, moved, WARNING)
    moves = [[structure.xyz[index].tolist(), state.xyz[index].tolist()] for index in moved]
    return [Note(note.text, WARNING, note.points, moves, note.code)]


def _loaded_auxiliary_trails(compiled: Compiled[Structure], forces: Floats) -> list[Note]:
    loaded = np.flatnonzero(carries_force(forces, compiled.structure.is_auxiliary))
    if not len(loaded):
        return []
    sizes = np.abs(forces[loaded])
    origins = compiled.structure.tails[loaded[np.argsort(-sizes, kind="stable")]]
    text = (
        f"The structure does not stand alone: force is left in {count(len(loaded), 'auxiliary trail')}, "
        f"up to {sizes.max():.3g}, at {{nodes}}. Optimize with more free parameters, or add supports there."
    )
    return [compiled.note_on_nodes(Code.AUXILIARY_TRAIL_LOADED, text, origins, WARNING)]
