"""From a topology with bars to the checked arrays of a network."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import BAR, DEVIATION, FOUND_DENSITY, LOAD, SUPPORT, TRAIL, checked_bar
from compas_cem.diagrams.graph import check_size, column, equal, numeric_column
from compas_cem.elements import Attributes
from compas_cem.equilibrium.compile import Compiled, check_nodes, follower_loads_of, planes_of, rollers_of
from compas_cem.geometry import LARGEST
from compas_cem.notes import CEMError, Faults
from compas_cem.solver.networks.network import Network

# The names in an edge's attributes of the values of a network
_VALUES = ("density", "force", "length", "least_density", "greatest_density", FOUND_DENSITY)


def compile_network(topology: TopologyDiagram) -> Compiled[Network]:
    """The arrays of a topology whose edges are solved all at once, or one ``CEMError`` with all that is at fault."""
    if topology.has_trails():
        topology = topology.copy()
        topology._remove_trails()
    rows = topology.edge_rows()
    check_size(len(topology.node), len(rows))
    is_bar, is_trail, is_deviation = _roles(rows)
    (densities, forces, lengths, least, greatest, found), is_no_number = _values(rows)
    densities[~is_bar] = forces[is_trail] = lengths[is_deviation] = np.nan
    forces[is_deviation], lengths[is_trail] = _or(forces[is_deviation], 0.0), _or(lengths[is_trail], 0.0)

    marks = np.where(is_bar, numeric_column(rows, "state", 0), np.sign(np.where(is_trail, lengths, 0.0)))
    signs = np.sign(np.where(np.isnan(densities), _or(forces, 0.0), densities))
    xyz, is_support = topology.nodes_array("xyz"), equal(column(list(topology.node.values()), "type"), SUPPORT)
    planar, planes = planes_of(
        topology, np.flatnonzero(is_trail), column([rows[i] for i in np.flatnonzero(is_trail)], "plane")
    )
    lengths[planar] = np.nan
    tails, heads = _turned_to_planes(xyz, *topology.edge_ends(), planar, planes)
    roller_nodes, roller_directions = rollers_of(topology, np.flatnonzero(is_support))
    network = Network(
        xyz=xyz,
        loads=topology.nodes_array(LOAD),
        is_support=is_support,
        tails=tails,
        heads=heads,
        states=np.where(signs != 0, signs, marks),
        densities=densities,
        forces=forces,
        lengths=lengths,
        least=_or(least, 0.0),
        greatest=_or(greatest, np.inf),
        found_densities=found,
        roller_nodes=roller_nodes,
        roller_directions=roller_directions,
        planar=planar,
        planes=planes,
        follower_loads=follower_loads_of(topology),
    )
    compiled = Compiled(topology, list(topology.node), network, rows)

    faults = Faults()
    check_nodes(compiled, faults)
    text = "{edges} has no role. Make it a bar, a trail edge or a deviation edge."
    faults.notes += compiled.notes_on_edges(Code.EDGE_WITHOUT_ROLE, text, ~(is_bar | is_trail | is_deviation))
    text = "The length or force of {edges} is not finite. Give a finite number."
    faults.notes += compiled.notes_on_edges(Code.NOT_FINITE, text, is_no_number & ~is_bar)
    text = "Trail {edges} has length 0. Give a length: positive for tension, negative for compression."
    faults.notes += compiled.notes_on_edges(Code.BAD_EDGE, text, is_trail & (lengths == 0))
    _check_bars(
        compiled, is_bar & (is_no_number | (marks != np.sign(marks)) | (marks * signs < 0) | _is_odd(network)), faults
    )
    faults.raise_any()
    return compiled


def _roles(rows: list[Attributes]) -> Bools:
    """(3, m) whether each edge is a bar, a trail edge and a deviation edge."""
    roles = column(rows, "type")
    if roles.count(BAR) == len(roles):
        return np.repeat([[True], [False], [False]], len(roles), axis=1)
    return np.array([equal(roles, role) for role in (BAR, TRAIL, DEVIATION)])


def _or(values: Floats, default: float) -> Floats:
    """(k,) the values, with a default where none is given."""
    return np.where(np.isnan(values), default, values)


def _values(rows: list[Attributes]) -> tuple[Floats, Bools]:
    """(6, m) each edge's values, NaN where one is not given; and (m,) whether one is given, but is no finite number."""
    values, is_no_number = np.full((len(_VALUES), len(rows)), np.nan), np.zeros(len(rows), bool)
    names_in_use = set().union(*rows)
    for row, name in zip(values, _VALUES):
        if name in names_in_use:
            row[:] = numeric_column(rows, name)
            if not (is_finite := np.abs(row) < LARGEST).all():
                is_no_number |= ~is_finite & ~equal(column(rows, name), None)
    return values, is_no_number


def _turned_to_planes(xyz: Floats, tails: Ints, heads: Ints, planar: Ints, planes: Floats) -> tuple[Ints, Ints]:
    """With no trails to give it a direction, an edge's plane is for the end that is drawn nearer to it."""
    gaps = [np.abs(((xyz[ends[planar]] - planes[:, 0]) * planes[:, 1]).sum(axis=1)) for ends in (tails, heads)]
    turned = planar[gaps[0] < gaps[1]]
    tails[turned], heads[turned] = heads[turned], tails[turned]
    return tails, heads


def _is_odd(network: Network) -> Bools:
    """(m,) whether a bar's values seem to contradict each other."""
    sizes = np.abs(network.densities)
    is_out_of_range = (sizes < network.least) | (sizes > network.greatest) | (network.least >= network.greatest)
    has_odd_range = (network.least < 0) | (network.least > 0) & (network.states == 0)
    return is_out_of_range | has_odd_range | (network.lengths <= 0) | ~np.isnan(network.densities + network.forces)


def _check_bars(compiled: Compiled[Network], is_suspect: Bools, faults: Faults) -> None:
    """Bars were checked when they were added, but their attributes may have been set since."""
    for u, v in compiled.edges_where(is_suspect)[:50]:
        try:
            checked_bar(compiled.topology.edge[u][v])
        except CEMError as error:
            note = compiled.topology.note("{edges}: ", edges=[(u, v)], code=error.notes[0].code)
            faults.notes.append(note.reworded(note.text + str(error)))
