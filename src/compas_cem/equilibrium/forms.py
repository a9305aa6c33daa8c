"""From an equilibrium back to a form diagram, with whatever the user should know about it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np

from compas_cem.arrays import norms
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import LOAD, REACTION
from compas_cem.diagrams.form import carries_force
from compas_cem.equilibrium.compile import Compiled, compile_topology
from compas_cem.keys import is_key
from compas_cem.loads import SelfWeight
from compas_cem.notes import WARNING, CEMError, EquilibriumError, Note, count
from compas_cem.solver.trails.equations import BarLoads, parallel_planes
from compas_cem.solver.trails.structure import NEGLIGIBLE, Equilibrium, State, Structure

# A bar counts as collapsed below this share of the typical length.
COLLAPSED = 1e-3


def find_form(topology: TopologyDiagram, kmax: int | None, solve: Callable[[Structure], Equilibrium]) -> FormDiagram:
    """Form-find with a solver that is in this process or in the service."""
    compiled = compile_topology(topology)
    if kmax is not None and (not is_key(kmax) or kmax < 0):
        raise CEMError(f"kmax is {kmax!r}. Give the last sequence to solve, from 0, or leave it out.")
    is_partial = kmax is not None and kmax < compiled.structure.sequence.max()
    if kmax is not None and is_partial:
        compiled = replace(compiled, structure=compiled.structure.up_to(kmax))
    state = require_equilibrium(compiled, solve(compiled.structure))
    if is_partial:
        state.trail_vectors[compiled.structure.sequence > kmax] = 0.0
    form = form_diagram(compiled, state)
    form.notes = review(compiled, state)
    if is_partial:
        text = f"Form-finding stopped after sequence {kmax}, so this is not a whole structure. Leave kmax out for that."
        form.notes.insert(0, Note(text, WARNING))
    return form


def edge_vectors(structure: Structure, state: State) -> np.ndarray:
    return state.xyz.take(structure.heads, 0) - state.xyz.take(structure.tails, 0)


def forces_and_lengths(structure: Structure, state: State) -> tuple[np.ndarray, np.ndarray]:
    """Both signed, each of shape (m,)."""
    signs = np.where(state.values < 0, -1.0, 1.0)
    sizes = norms(state.trail_vectors)
    sizes[sizes <= NEGLIGIBLE * structure.force_scale] = 0.0
    forces = np.where(structure.is_trail, signs * sizes[structure.tails] + 0.0, state.values)
    return forces, np.where(structure.is_trail, state.values, signs * norms(edge_vectors(structure, state)))


def require_equilibrium(compiled: Compiled, equilibrium: Equilibrium) -> State:
    """The state, or an error that says where it is out of balance."""
    structure, state = compiled.structure, equilibrium.state
    with np.errstate(all="ignore"):
        lengths = norms(edge_vectors(structure, state))
        pointless = ~structure.is_trail & (state.values != 0) & (lengths <= 1e-12 * structure.length_scale)
        if equilibrium.settled and not pointless.any():
            return state
        if equilibrium.settled:
            text = (
                "The ends of deviation {edges} coincide in the form, so it has no direction. Change a length or force."
            )
            raise EquilibriumError(compiled.topology.note(text, *compiled.pick(edges=np.flatnonzero(pointless))))
        unbalanced = np.nan_to_num(norms(_unbalanced(structure, state)), nan=np.inf)
    worst = int(np.argmax(unbalanced))
    if _is_crushed_by_its_weight(structure, state):
        text = "The structure cannot carry its own weight: the forces grow without limit, most at {nodes}. "
        text += "Use a stronger or lighter material, or shorter bars."
        raise EquilibriumError(compiled.topology.note(text, *compiled.pick([worst])))
    text = f"No equilibrium was found: an unbalanced force of {unbalanced[worst]:.3g} is left at {{nodes}}. "
    text += "Raise tmax, weaken the indirect deviation edges, or shift trails so that those edges become direct."
    raise EquilibriumError(compiled.topology.note(text, *compiled.pick([worst])))


def _is_crushed_by_its_weight(structure: Structure, state: State) -> bool:
    if not any(isinstance(load, SelfWeight) for load in structure.bar_loads):
        return False
    with np.errstate(all="ignore"):
        given = np.abs(structure.loads).sum() + np.abs(structure.values[~structure.is_trail]).sum()
        weight, drawn_weight = (np.abs(BarLoads(structure)(each)).sum() for each in (state, structure.start))
        return not weight < 20 * (given + drawn_weight)


def _unbalanced(structure: Structure, state: State) -> np.ndarray:
    """(n, 3) what is left of loads, reactions and bar forces at each node."""
    vectors = edge_vectors(structure, state)
    lengths = norms(vectors)
    pulls = (forces_and_lengths(structure, state)[0] / np.where(lengths > 0, lengths, 1.0))[:, None] * vectors
    left = state.loads + BarLoads(structure)(state) + state.trail_vectors * structure.is_trail_end[:, None]
    np.add.at(left, structure.tails, pulls)
    np.add.at(left, structure.heads, -pulls)
    return left


def form_diagram(compiled: Compiled, state: State) -> FormDiagram:
    structure = compiled.structure
    form = compiled.diagram(FormDiagram)._without_trails()
    form.attributes.setdefault("_drawn", tuple(structure.xyz.ravel().tolist()))
    nodes = list(form.node.values())
    for node, x, y, z in zip(nodes, *state.xyz.T.tolist()):
        node["x"], node["y"], node["z"] = x, y, z

    def write(names: tuple[str, ...], vectors: np.ndarray, where: np.ndarray) -> None:
        for index, vector in zip(np.flatnonzero(where).tolist(), vectors[where].tolist()):
            nodes[index].update(zip(names, vector))

    loads = state.loads + BarLoads(structure)(state) if structure.bar_loads else state.loads
    write(LOAD, loads, (loads != structure.loads).any(axis=1))
    write(REACTION, state.trail_vectors + 0.0, structure.is_trail_end)
    forces, lengths = forces_and_lengths(structure, state)
    for edge, force, length in zip(form.edge_rows(), forces.tolist(), lengths.tolist()):
        edge["force"], edge["length"] = force, length
    return form


def changed_state(structure: Structure, state: State) -> np.ndarray:
    """(m,) whether a bar went from tension to compression, or the other way."""
    return ~structure.is_auxiliary & (structure.values * state.values < 0)


def collapsed_bars(structure: Structure, state: State) -> np.ndarray:
    """(m,)"""
    given = np.where(structure.is_trail, np.abs(structure.values), norms(structure.drawn_vectors))
    shortest = COLLAPSED * np.where(given > 0, np.minimum(given, structure.length_scale), structure.length_scale)
    return ~structure.is_auxiliary & (norms(edge_vectors(structure, state)) <= shortest)


def review(compiled: Compiled, state: State) -> list[Note]:
    """Warnings on everything in which the form differs from what the user asked for."""
    structure, notes = compiled.structure, []
    forces, _ = forces_and_lengths(structure, state)
    is_bar = ~structure.is_auxiliary

    def mention(where: Any, text: str) -> None:
        if len(edges := np.flatnonzero(where)):
            notes.append(compiled.topology.note(text, *compiled.pick(edges=edges), level=WARNING))

    propping = np.abs(forces) * structure.is_auxiliary
    if len(loaded := np.flatnonzero(carries_force(forces, structure.is_auxiliary))):
        nodes, _ = compiled.pick(structure.tails[loaded[np.argsort(-propping[loaded], kind="stable")]])
        text = (
            f"The structure does not stand alone: force is left in {count(len(nodes), 'auxiliary trail')}, "
            f"up to {propping.max():.3g}, at {{nodes}}. Optimize with more free parameters, or add supports there."
        )
        notes.append(compiled.topology.note(text, nodes, level=WARNING))

    is_parallel = np.zeros(len(forces), bool)
    if len(structure.planar):
        is_parallel[structure.planar] = parallel_planes(structure, state)
    mention(is_parallel, "The plane of {edges} is parallel to its force, so its given length is used. Turn the plane.")
    mention(
        structure.is_trail & is_bar & (forces == 0),
        "No force runs through trail {edges}, so it stays as drawn. Add a load or a deviation edge before it.",
    )
    has_flipped = changed_state(structure, state)
    mention(has_flipped & (state.values > 0), "Changed from compression to tension: {edges}.")
    mention(has_flipped & (state.values < 0), "Changed from tension to compression: {edges}.")
    mention(
        collapsed_bars(structure, state),
        "Collapsed to almost no length: {edges}. Bound the parameters, constrain that length, or move its plane.",
    )
    return notes
