"""From an equilibrium's arrays back to a form diagram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import LOAD, REACTION
from compas_cem.equilibrium.compile import Compiled, compile_topology
from compas_cem.equilibrium.messages import form_warnings, no_equilibrium
from compas_cem.keys import is_key
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.solver.trails.review import forces_and_lengths, is_balanced, total_loads
from compas_cem.solver.trails.structure import Equilibrium, State, Structure


def find_form(topology: TopologyDiagram, kmax: int | None, solve: Callable[[Structure], Equilibrium]) -> FormDiagram:
    """Form-find up to sequence ``kmax``, with a solver that is in this process or in the service."""
    compiled = compile_topology(topology)
    if kmax is not None and (not is_key(kmax) or kmax < 0):
        raise CEMError(f"kmax is {kmax!r}. Give the last sequence to solve, from 0, or leave it out.")
    last = kmax if kmax is not None and kmax < compiled.structure.sequence.max() else None
    if last is not None:
        compiled = replace(compiled, structure=compiled.structure.up_to(last))

    equilibrium = solve(compiled.structure)
    if not is_balanced(compiled.structure, equilibrium):
        raise no_equilibrium(compiled, equilibrium)

    state, notes = equilibrium.state, []
    if last is not None:
        state.trail_vectors[compiled.structure.sequence > last] = 0.0
        text = f"Form-finding stopped after sequence {last}, so this is not a whole structure. Leave kmax out for that."
        notes.append(Note(text, WARNING, code=Code.UNFINISHED))
    form = form_diagram(compiled, state)
    form.notes = notes + form_warnings(compiled, state)
    return form


def form_diagram(compiled: Compiled[Structure], state: State) -> FormDiagram:
    """The form of a state, with no notes yet."""
    structure = compiled.structure
    loads, (forces, lengths) = total_loads(structure, state), forces_and_lengths(structure, state)
    return filled_form(
        compiled, state.xyz, loads, state.trail_vectors, structure.is_trail_end, force=forces, length=lengths
    )


def filled_form(
    compiled: Compiled, xyz: Floats, loads: Floats, reactions: Floats, is_held: Bools, **of_edges: Floats
) -> FormDiagram:
    """A copy of the topology with (n, 3) vectors for its nodes and (m,) numbers for its edges, by attribute.

    Only a node that the (n,) mask marks gets its reaction.
    """
    structure = compiled.structure
    nodes, edges = compiled.copied_rows()
    for node, x, y, z in zip(nodes, *xyz.T.tolist()):
        node["x"], node["y"], node["z"] = x, y, z

    def write(names: Sequence[str], vectors: Floats, where: Bools) -> None:
        first, second, third = names
        for index, x, y, z in zip(np.flatnonzero(where).tolist(), *vectors[where].T.tolist()):
            node = nodes[index]
            node[first], node[second], node[third] = x, y, z

    write(LOAD, loads, (loads != structure.loads).any(axis=1))
    write(REACTION, reactions + 0.0, is_held)  # Adding zero turns -0.0 into 0.0.
    for name, values in of_edges.items():
        for edge, value in zip(edges, values.tolist()):
            edge[name] = value
    form = compiled.topology._with_rows(FormDiagram, nodes, edges)._without_trails()
    compiled.remember_drawn(form)
    return form
