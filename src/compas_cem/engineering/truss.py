"""A form as a pin-jointed truss on pins and rollers, and how exact it is."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol, Union

import numpy as np

from compas_cem.arrays import norms
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import LOAD
from compas_cem.notes import CEMError
from compas_cem.solver.statics.flatness import flattened, principal_axes
from compas_cem.solver.statics.fronts import entries_in, fronts_of
from compas_cem.solver.statics.rank import Spectrum, rounding_of
from compas_cem.solver.statics.truss import Truss

_WORST_INACCURACY = 5e-3  # A form that is further from equilibrium is not an inexact one, but none at all.
_MOST_ENTRIES = 4e8  # numbers in memory at once, which take 3 GB


class HasForm(Protocol):
    """A result, or anything else that has a form."""

    @property
    def form(self) -> FormDiagram: ...


FormLike = Union[FormDiagram, HasForm]


def require_form(item: object) -> FormDiagram:
    """The form that is given, or that of a result. It must have bars."""
    form = getattr(item, "form", item)
    if not isinstance(form, FormDiagram) or not form.bars():
        raise CEMError(f"This check needs a form with bars, and got a {type(item).__name__}. Form-find it first.")
    return form


class FormTruss:
    """A form's n real nodes and m bars. Auxiliary trails are left out: they are no part of the structure.

    Attributes:
        loads: (n, 3) the form's own.
        forces: (m,) the form's own; positive is tension.
        truss: Its arrays. A form that is flat or straight within a solver's tolerance is exactly so there.
        spectrum: The rank of its equilibrium matrix.
        left_over: The largest force that the solver has left unbalanced at a node, or in its auxiliary trail.
        inaccuracy: By about what angle its bars are off, in radians.
    """

    def __init__(self, form: FormLike, in_plane: bool = False) -> None:
        self.form = form = require_form(form)
        self.nodes = form.real_nodes()
        self.bars = form.bars()
        self.loads = form.nodes_array(LOAD, self.nodes)
        self.forces = np.array([form.edge_force(edge) for edge in self.bars], float)

        found = truss_of(self.form)
        on_bars = found.to_nodes(found.to_freedoms(self.loads))
        self.truss = flattened(found, on_bars)
        if in_plane:
            axes, is_thin = principal_axes(found, on_bars)
            if not is_thin[2]:
                raise CEMError("The form is not flat, so it cannot be checked in its plane. Switch in_plane off.")
            self.truss = replace(self.truss, axes=axes[:2])

        unbalanced = on_bars - found.to_nodes(found.balanced_by(self.forces))
        imbalance = float(np.linalg.norm(unbalanced) / np.linalg.norm(self.forces)) if self.forces.any() else np.inf
        is_solved = imbalance < _WORST_INACCURACY
        self.left_over = float(norms(unbalanced).max()) if is_solved else 0.0
        imbalance = max(imbalance if is_solved else 0.0, rounding_of(found))
        self.inaccuracy = max(imbalance, float(norms(self.truss.directions - found.directions).max()))

        fronts = fronts_of(self.truss)
        if entries_in(fronts) > _MOST_ENTRIES:
            text = (
                "This form's bars tie too many nodes together for the memory of this check. Use fewer, or check a part."
            )
            raise CEMError(text, code=Code.TOO_LARGE)
        self.spectrum = Spectrum(self.truss, fronts, imbalance, is_self_stressed=is_solved and not on_bars.any())


def truss_of(form: FormDiagram) -> Truss:
    """A form's real nodes and its bars as they were found, free to move in space."""
    nodes, bars = form.real_nodes(), form.bars()
    index_of = {node: index for index, node in enumerate(nodes)}
    tails, heads = np.array([(index_of[u], index_of[v]) for u, v in bars]).T
    supports = list(filter(form.is_node_support, nodes))
    rollers = [(index_of[node], direction) for node in supports for direction in form.free_directions(node)]
    truss = Truss(
        xyz=form.nodes_array("xyz", nodes),
        is_support=np.isin(np.arange(len(nodes)), [index_of[node] for node in supports]),
        tails=tails,
        heads=heads,
        roller_nodes=np.array([index for index, _ in rollers], int),
        roller_directions=np.reshape([direction for _, direction in rollers], (-1, 3)),
        axes=np.eye(3),
    )
    if not truss.lengths.all():
        text = "{edges} has no length, so it has no direction. Mend the form first."
        raise CEMError(form.note(text, edges=[bars[truss.lengths.argmin()]], code=Code.BAR_COLLAPSED))
    return truss
