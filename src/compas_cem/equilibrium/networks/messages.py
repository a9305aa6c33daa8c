"""What the user should know about the form of a network, or about why there is none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from compas_cem.arrays import norms
from compas_cem.codes import Code
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.messages import inherited_warnings
from compas_cem.loads import SelfWeight
from compas_cem.notes import WARNING, EquilibriumError, Note, coordinates
from compas_cem.solver.networks import obstacles, review
from compas_cem.solver.networks.form_finding import find_shape
from compas_cem.solver.networks.network import Network, Shape

_REMEDY = "Change their states, or add bars or supports there."


def network_warnings(compiled: Compiled[Network], shape: Shape) -> list[Note]:
    """Warnings on all that makes a balanced form a poor one, and those of its topology."""
    network = compiled.structure
    is_collapsed = review.collapsed_bars(network, shape)
    findings = [
        (
            Code.BAR_COLLAPSED,
            "Collapsed to almost no length: {edges}. Give it a length, or a smaller force density.",
            is_collapsed,
        ),
        (
            Code.BAR_SLACK,
            "Almost no force is left in {edges}. Unmark or delete it, or give it a least force density.",
            review.slack_bars(network, shape),
        ),
        (
            Code.FORM_FOLDED,
            "The form folds over at {edges}, which points the other way than it was drawn. Check the states there.",
            review.folded_bars(network, shape),
        ),
        (
            Code.FORM_FOLDED,
            "Nodes that were drawn apart fall together at the ends of {edges}. Add bars that hold them apart.",
            review.stacked_bars(network, shape) & ~is_collapsed.any(),
        ),
    ]
    notes = inherited_warnings(compiled.topology)
    for code, text, edges in findings:
        notes += compiled.notes_on_edges(code, text, edges, WARNING)
    if review.misses_its_loads(network, shape) and all(note.code != Code.NO_LOADS for note in notes):
        text = (
            "No loads were found, so only prestress holds this form. "
            "Add loads; or, for a prestressed net, mark its bars as tension and draw it between its supports."
        )
        notes.append(Note(text, WARNING, code=Code.NO_LOADS))
    return notes


def plain_obstacles(compiled: Compiled[Network]) -> list[Note]:
    """Errors on what rules out any form, as far as that shows without solving."""
    network, notes = compiled.structure, []
    for nodes, resultant in obstacles.unheld_parts(network):
        text = (
            f"{'' if network.is_support.any() else 'No supports were found. '}"
            f"The loads on the part with {{nodes}} add up to {coordinates(resultant)}, and no support takes that. "
            "Add a support, or fix a roller."
        )
        notes.append(compiled.note_on_nodes(Code.NO_EQUILIBRIUM, text, nodes))
    if len(rollers := obstacles.untied_rollers(network)):
        thrust, tie = (
            ("push it outwards", "a tie in tension") if network.states.min() < 0 else ("pull it inwards", "a strut")
        )
        text = f"Nothing holds the roller at {{nodes}}: all bars {thrust}. Add {tie}, or fix the roller."
        notes.append(compiled.note_on_nodes(Code.NO_EQUILIBRIUM, text, rollers))
    text = (
        "Nothing holds or loads one end of {edges}, so it cannot pull or push. "
        "Join that end to something, or unmark or delete the bar."
    )
    notes += compiled.notes_on_edges(Code.NO_EQUILIBRIUM, text, obstacles.dangling_bars(network))
    return notes


def no_form(compiled: Compiled[Network], attempt: Shape) -> EquilibriumError:
    """The error that says where and why form-finding has failed, from the shape at which it ended."""
    with np.errstate(all="ignore"):
        for cause in (_too_heavy, _wrong_values, _wrong_states, _collapse):
            if notes := cause(compiled, attempt):
                return EquilibriumError(*notes)
        unbalanced = obstacles.unbalanced_forces(compiled.structure, attempt)
    text = (
        f"No equilibrium was found: an unbalanced force of {unbalanced.max():.3g} is left at {{nodes}}. "
        "Add a bar or a support there, or give fewer states, force densities, forces and lengths."
    )
    return EquilibriumError(compiled.note_on_nodes(Code.NO_EQUILIBRIUM, text, [int(unbalanced.argmax())]))


def _too_heavy(compiled: Compiled[Network], attempt: Shape) -> list[Note]:
    network = compiled.structure
    others = tuple(load for load in network.follower_loads if not isinstance(load, SelfWeight))
    is_loaded = bool(network.loads.any() or others)
    if (
        len(others) == len(network.follower_loads)
        or not is_loaded
        or not find_shape(replace(network, follower_loads=others)).is_sound
    ):
        return []
    text = (
        "The structure cannot carry its own weight, most of all in {edges}. "
        "Use a stronger or lighter material, shorter spans, or greater forces and force densities."
    )
    sizes = np.nan_to_num(np.abs(network.forces_in(attempt)), nan=np.inf)
    return compiled.notes_on_edges(Code.TOO_HEAVY, text, sizes == sizes.max())


def _wrong_values(compiled: Compiled[Network], attempt: Shape) -> list[Note]:
    """If the network has a form without its given values, they are the cause."""
    network = compiled.structure
    bare = obstacles.without_values(network)
    if bare is None or not find_shape(bare).is_sound:
        return []
    text = (
        "No form has the given force densities, ranges, forces, lengths and planes. They fit worst at {edges}. "
        "Change them there, or leave them open."
    )
    return compiled.notes_on_edges(Code.NO_EQUILIBRIUM, text, obstacles.worst_values(network, attempt))


def _wrong_states(compiled: Compiled[Network], _: Shape) -> list[Note]:
    """If the network has a form without its marks, that form shows which of them cannot hold."""
    network = compiled.structure
    changes = obstacles.forced_changes_of_state(network)
    if changes is None:
        return []
    has_flipped, is_idle = changes
    findings = [
        ("{edges} would have to push", has_flipped & (network.states > 0)),
        ("{edges} would have to pull", has_flipped & (network.states < 0)),
        ("{edges} would carry nothing", is_idle & ~has_flipped.any()),
    ]
    return [
        note
        for finding, edges in findings
        for note in compiled.notes_on_edges(
            Code.NO_EQUILIBRIUM, f"No form was found with the marked states: {finding}. {_REMEDY}", edges
        )
    ]


def _collapse(compiled: Compiled[Network], attempt: Shape) -> list[Note]:
    network = compiled.structure
    if not network.typical_load and not network.is_pinned.any() and abs(network.states.mean()) == 1:
        text = (
            "With no supports, some bars must pull and others push, but all are marked alike: {edges}. "
            "Add supports, or mark some the other way."
        )
        return compiled.notes_on_edges(Code.NO_EQUILIBRIUM, text, network.states != 0)
    if not network.typical_load and not network.is_support.any():
        text = (
            "There are no supports and no loads, and no self-stress was found either, as at {nodes}. "
            "Add supports and loads; or for a tensegrity, mark its struts and cables."
        )
        return [compiled.note_on_nodes(Code.NO_EQUILIBRIUM, text, [0])]
    text = f"No form was found with the marked states: {{edges}} would shrink to no length. {_REMEDY}"
    is_finite = np.isfinite(norms(attempt.xyz)).all()
    return compiled.notes_on_edges(Code.NO_EQUILIBRIUM, text, review.collapsed_bars(network, attempt) & is_finite)
