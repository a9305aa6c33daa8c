"""From a problem to the solver's arrays. What is needed to name things again afterwards is kept beside them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.codes import Code
from compas_cem.equilibrium.compile import Compiled, compile_topology, is_network, rollers_of
from compas_cem.equilibrium.networks.compile import compile_network
from compas_cem.keys import Key
from compas_cem.notes import WARNING, CEMError, Faults, Note, collecting
from compas_cem.optimization.constraints import Constraint, EdgeForceConstraint
from compas_cem.optimization.constraints.base import DIMENSIONS, Row
from compas_cem.optimization.constraints.classic import classic_residual, is_classic
from compas_cem.optimization.constraints.edges import unloaded
from compas_cem.optimization.parameters import Parameter
from compas_cem.optimization.picks import NODE, FoundKey, nodes_and_edges
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import AUXILIARY, KEEP_STATE, ROLLER, WarmStart, named
from compas_cem.solver.formulas import ElementFunction
from compas_cem.solver.least_squares.design_space import DesignSpace, Freedoms
from compas_cem.solver.networks.network import Layout, Network
from compas_cem.solver.problem import Batch, Term, WarmPoint
from compas_cem.solver.trails.states import keeping_states, length_deficit
from compas_cem.solver.trails.views import TrailEdges
from compas_cem.solver.views import Whole, reaction_along

# The field of a state and the axis that each attribute of a node is in
_NODE_QUANTITIES = {
    **{name: ("xyz", axis) for axis, name in enumerate("xyz")},
    **{f"q{name}": ("loads", axis) for axis, name in enumerate("xyz")},
}


class ProblemArrays:
    """A whole problem, checked. With ``unloads_auxiliary``, each auxiliary trail is to carry nothing.

    A caller that has the topology ``compiled`` already, or the ``parameters`` looked up in it, may give those.
    """

    def __init__(
        self,
        problem: Problem,
        keep_states: bool,
        unloads_auxiliary: bool,
        compiled: Compiled | None = None,
        parameters: ParameterArrays | None = None,
    ) -> None:
        self.is_network = is_network(problem.topology)
        compile_ = compile_network if self.is_network else compile_topology
        self.compiled: Compiled = compiled or compile_(problem.topology)
        faults = Faults()
        with collecting() as self.notes:  # on picks
            self.parameters = parameters or ParameterArrays(self.compiled, problem.parameters, keep_states, faults)
            self.constraints = ConstraintArrays(self.compiled, problem.constraints, faults)
        faults.raise_any()
        if self.is_network:
            return
        self.constraints.unload_rollers()
        if unloads_auxiliary:
            self.constraints.unload_auxiliary_trails()
        if keep_states:
            self.constraints.keep_states_on_planes()


class ParameterArrays:
    """The parameters as a design space. A linked parameter counts as its members."""

    def __init__(self, compiled: Compiled, parameters: Sequence[Parameter], keep_states: bool, faults: Faults) -> None:
        self._compiled = compiled
        self.notes: list[Note] = []
        self.members: list[tuple[Parameter, Key]] = []  # the k plain parameters, each with its element's key
        links: list[float] = []  # four numbers for each member
        for group, parameter in enumerate(parameters):
            for member, factor in parameter.members():
                try:  # Faster than ``faults.gather``, for thousands of parameters.
                    self.members.append((member, member.find(compiled.topology)))
                    links += group, factor, member.room_below, member.room_above
                except CEMError as error:
                    faults.notes += error.notes
        slots_of = {name: self._slots_by_key(name) for name in {member.attribute for member, _ in self.members}}
        self.slots: Ints = np.array([slots_of[member.attribute][key] for member, key in self.members], int)  # (k,)
        self.effective = self._effective_members()  # (f,) the member behind each freedom

        groups, factors, below, above = np.fromiter(links, float, len(links)).reshape(-1, 4)[self.effective].T
        self._freedoms = Freedoms(self.slots[self.effective], groups.astype(int), factors, -below, above)
        self._make_design(keep_states)

    def on(self, compiled: Compiled, keep_states: bool) -> ParameterArrays:
        """The same parameters on a structure that differs in its loads, lengths and forces alone."""
        other = copy(self)
        other._compiled = compiled
        other._make_design(keep_states)
        return other

    def _make_design(self, keep_states: bool) -> None:
        freedoms, structure = self._freedoms, self._compiled.structure
        if isinstance(structure, Network):
            freedoms = freedoms.stopped_at(structure.before_changes_of_state[freedoms.slots])
        elif keep_states:
            freedoms = keeping_states(structure, freedoms)
        self.design = DesignSpace(freedoms, structure.given, structure.scales)
        self.leaders: Ints = self.effective[self.design.leaders]  # (p,) the member that each design variable is

    def _slots_by_key(self, attribute: str) -> dict[Key, int]:
        """Where the state has an attribute of each node, or of each edge."""
        compiled, slots = self._compiled, self._compiled.structure.slots
        if attribute in _NODE_QUANTITIES:
            quantity, axis = _NODE_QUANTITIES[attribute]
            return dict(zip(compiled.nodes, getattr(slots, quantity)[:, axis].tolist()))
        values = getattr(slots, f"{attribute}s") if isinstance(slots, Layout) else slots.values
        return dict(zip(compiled.edges, values.tolist()))

    def _effective_members(self) -> Ints:
        """Those that can change the form. Of two on the same number, the later one counts."""
        topology = self._compiled.topology
        member_on: dict[int, int] = {}
        for index, ((member, key), slot) in enumerate(zip(self.members, self.slots.tolist())):
            if reason := member._why_ineffective(topology, key):
                text = f"The {member.kind} on {{nodes}}{{edges}} can have no effect: {reason}"
                self._warn(Code.PARAMETER_WITHOUT_EFFECT, text, key)
                continue
            if slot in member_on:
                text = f"A {member.kind} is given twice for {{nodes}}{{edges}}. The last one counts."
                self._warn(Code.PARAMETER_REPEATED, text, key)
            member_on[slot] = index
        return np.array(sorted(member_on.values()), int)

    def _warn(self, code: Code, text: str, key: Key) -> None:
        self.notes.append(self._compiled.topology.note(text, *nodes_and_edges([key]), level=WARNING, code=code))

    def warm_point(self, earlier: WarmStart) -> WarmPoint:
        """The changes of an earlier solve, for the parameters that both have."""
        changes = {(outcome.kind, outcome.key): outcome.value - outcome.start for outcome in earlier.parameters}
        leaders = (self.members[index] for index in self.leaders.tolist())
        x = np.array([changes.get((member.kind, key), 0.0) for member, key in leaders], float)
        return WarmPoint(x, earlier.converged, earlier.shape())

    def by_member(self, values: Floats) -> Floats:
        """(p,) values of the design variables as (k,): zero for a member that has no effect, or follows another."""
        spread = np.zeros(len(self.members))
        spread[self.leaders] = values
        return spread


class Label(NamedTuple):
    """What a user knows a term by."""

    kind: str
    key: FoundKey | None
    unit: str


class ConstraintArrays:
    """The constraints as terms of the objective, and batches of their residuals."""

    def __init__(self, compiled: Compiled, constraints: Iterable[Constraint], faults: Faults) -> None:
        self._compiled = compiled
        self.given = list(constraints)
        self.batches: list[Batch] = []
        # Rows with the same function and shapes are evaluated together. Each comes with its term.
        self._alike: dict[tuple[ElementFunction, str, Hashable], list[tuple[int, Row]]] = {}
        terms, labels = [], []
        for each in self.given:
            try:
                labels.append((each.kind, self._add_rows(each, len(terms)), each.unit))
                dimension = DIMENSIONS.get(each.unit, (0, 0))
                terms.append((each.weight, dimension, each.hard, each.one_sided, each.is_aim, each._size()))
            except CEMError as error:
                faults.notes += error.notes
        self.terms = named(Term, terms)
        self.labels = named(Label, labels)  # one for each term
        for (function, element, _), members in self._alike.items():
            owners, rows = zip(*members)
            picks, targets = zip(*rows)
            view = compiled.node_view if element == NODE else compiled.edge_view
            known = None if targets[0] is None else np.array(targets, float)
            self.batches.append(Batch(function, view, np.array(picks), known, np.array(owners)))

    def _add_rows(self, constraint: Constraint, term: int) -> FoundKey | None:
        """Returns its key."""
        compiled, key = self._compiled, None
        if is_classic(constraint):
            residual = classic_residual(constraint, compiled)
            self.batches.append(Batch(residual, Whole, np.zeros(1, int), np.zeros(1), np.array([term])))
        else:
            key = constraint.find(compiled.topology)
            function = constraint._function(compiled.topology, key)
            for row in constraint._rows(key, compiled):
                self._alike.setdefault((function, constraint.element, _shapes(row)), []).append((term, row))
        return key

    def unload_auxiliary_trails(self) -> None:
        """Ask for a force of zero in each auxiliary trail that has no target force of the user's."""
        auxiliary = np.flatnonzero(self._compiled.structure.is_auxiliary).tolist()
        has_target = {
            label.key for label, each in zip(self.labels, self.given) if isinstance(each, EdgeForceConstraint)
        }
        edges = [index for index in auxiliary if self._compiled.edges[index] not in has_target]
        # An aim would gladly lean on a temporary support.
        term = Term(1.0, DIMENSIONS["force"], is_hard=any(term.is_aim for term in self.terms))
        self._add_on_edges(AUXILIARY, "force", term, unloaded, edges)

    def unload_rollers(self) -> None:
        """A trail ends in any reaction. So a roller's is held to zero along each direction in which it is free."""
        compiled = self._compiled
        nodes, directions = rollers_of(compiled.topology, np.flatnonzero(compiled.structure.is_trail_end))
        if len(nodes):
            rollers, which = np.unique(nodes, return_inverse=True)
            self.batches.append(Batch(reaction_along, compiled.node_view, nodes, directions, len(self.terms) + which))
            self.terms += [Term(1.0, DIMENSIONS["force"], is_hard=True)] * len(rollers)
            self.labels += [Label(ROLLER, compiled.nodes[index], "force") for index in rollers.tolist()]

    def keep_states_on_planes(self) -> None:
        """Bounds keep the other edges' states, but the length of an edge on a plane is no parameter."""
        structure = self._compiled.structure
        edges = structure.planar[structure.values[structure.planar] != 0].tolist()
        term = Term(0.0, DIMENSIONS["length"], is_hard=True, is_one_sided=True)
        self._add_on_edges(KEEP_STATE, "length", term, length_deficit, edges)

    def _add_on_edges(self, kind: str, unit: str, term: Term, function: ElementFunction, edges: list[int]) -> None:
        """One term for each edge. Its target is the edge's given value."""
        if edges:
            picks, terms = np.array(edges), len(self.terms) + np.arange(len(edges))
            self.batches.append(Batch(function, TrailEdges, picks, self._compiled.structure.values[picks], terms))
            self.terms += [term] * len(edges)
            self.labels += named(Label, [(kind, self._compiled.edges[index], unit) for index in edges])


def _shapes(row: Row) -> Hashable:
    """Equal for rows that can be stacked."""
    pick, target = row
    pick_size = len(pick) if isinstance(pick, list) else 0
    target_size = len(target) if hasattr(target, "__len__") else 0
    return pick_size, target_size, target is None
