"""Seeded networks whose constraints have an exact solution: python benchmarks/network_generator.py [COUNT [FIRST]]

Each starts as a form in equilibrium, which is worked out here with NumPy alone. Its constraints are read off that form.
The solver gets its states and a drawing in which each free node is moved by up to a fifth of its shortest bar.
"""

from __future__ import annotations

import sys
import time
import warnings
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

from compas_cem import CEMError, Problem, optimize
from compas_cem import optimization as o
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

DISTURBANCE = 0.2
norm = np.linalg.norm


@dataclass
class Exact:
    """A form in equilibrium, of n nodes and m bars."""

    xyz: np.ndarray  # (n, 3)
    bars: np.ndarray  # (m, 2)
    densities: np.ndarray  # (m,)
    loads: np.ndarray  # (n, 3)
    supports: dict[int, list] = field(default_factory=dict)  # each with the directions in which it is free


class Stated(NamedTuple):
    """What the solver is told of such a form."""

    problem: Problem
    nodes: list[int]  # each node's key
    states: np.ndarray  # (m,) 0 where a bar is left unmarked
    wishes: list[tuple]  # each constraint's kind, its node or bar, and its target


def pulls(xyz: np.ndarray, bars: np.ndarray, densities: np.ndarray) -> np.ndarray:
    """(n, 3) the sum of the bars' forces on each node."""
    forces, sums = densities[:, None] * (xyz[bars[:, 1]] - xyz[bars[:, 0]]), np.zeros_like(xyz)
    np.add.at(sums, bars[:, 0], forces)
    np.add.at(sums, bars[:, 1], -forces)
    return sums


def _settled(form: Exact) -> Exact:
    """Moves the free nodes to where the force densities balance the loads."""
    incidence = np.zeros((len(form.bars), len(form.xyz)))
    incidence[np.arange(len(form.bars))[:, None], form.bars] = [1, -1]
    free = [node for node in range(len(form.xyz)) if node not in form.supports]
    matrix = (incidence.T * form.densities @ incidence)[np.ix_(free, free)]
    form.xyz[free] += np.linalg.solve(matrix, (form.loads + pulls(form.xyz, form.bars, form.densities))[free])
    return form


def _net(rng: np.random.Generator, state: int, load: float) -> Exact:
    """A grid, held all round or at its corners."""
    rows, columns = rng.integers(4, 9, 2)
    keys = np.arange(rows * columns).reshape(rows, columns)
    i, j = np.divmod(keys.ravel(), columns)
    xyz = np.c_[i, j, rng.uniform(0.05, 0.25) * (i - i.mean()) * (j - j.mean())]
    bars = np.array([pair for line in [*keys, *keys.T] for pair in zip(line, line[1:])])
    on_sides = (i % (rows - 1) == 0).astype(int) + (j % (columns - 1) == 0)
    on_corners, is_rim = rng.random() < 0.5, (on_sides[bars] > 0).all(axis=1)
    densities = state * rng.uniform(2, 4, len(bars)) * np.where(is_rim, 6, 1)
    supports = {int(node): [] for node in np.flatnonzero(on_sides > on_corners)}
    loads = np.outer([node not in supports for node in keys.ravel()], [0, 0, -load])
    is_kept = np.ones(len(bars), bool) if on_corners else ~is_rim | (on_sides[bars] == 2).any(axis=1)
    return _settled(Exact(xyz, bars[is_kept], densities[is_kept], loads, supports))


def shell(rng: np.random.Generator) -> Exact:
    """A vault or a hanging net."""
    return _net(rng, int(rng.choice([-1, 1])), rng.uniform(0.5, 1.5))


def sail(rng: np.random.Generator) -> Exact:
    """A self-stress in tension."""
    return _net(rng, 1, 0.0)


def tent(rng: np.random.Generator) -> Exact:
    """A net that a mast pushes up, with or without loads."""
    form = _net(rng, 1, rng.choice([0.0, 0.3]))
    head = int(np.argmin(norm(form.xyz[:, :2] - form.xyz[:, :2].mean(axis=0), axis=1)))
    push = np.array([*rng.uniform(-1, 1, 2), 10.0])
    form.loads[head] += push
    _settled(form).loads[head] -= push
    form.supports[len(form.xyz)] = []
    xyz, loads = np.vstack([form.xyz, form.xyz[head] - push / 4]), np.vstack([form.loads, [0, 0, 0]])
    return Exact(
        xyz, np.vstack([form.bars, [head, len(form.xyz)]]), np.append(form.densities, -4), loads, form.supports
    )


def tied_arch(rng: np.random.Generator) -> Exact:
    """An arch with hangers and a deck, on a pin and a roller."""
    bays = int(rng.integers(4, 13))
    deck, arch = list(range(bays + 1)), [0, *range(bays + 1, 2 * bays), bays]
    x, hung = np.arange(bays + 1.0), rng.uniform(0.5, 1.5, bays + 1)
    hung[[0, -1]] = 0
    moments = np.array([(hung * np.minimum(x, at) * (bays - np.maximum(x, at))).sum() / bays for at in x])
    thrust = moments.max() / (bays * rng.uniform(0.2, 0.35))
    xyz = np.vstack([np.c_[x, 0 * x, 0 * x], np.c_[x, 0 * x, moments / thrust][1:-1]])
    bars = np.array([*zip(deck, deck[1:]), *zip(arch, arch[1:]), *zip(deck[1:-1], arch[1:-1])])
    densities = np.r_[np.full(bays, thrust), np.full(bays, -thrust), hung[1:-1] * thrust / moments[1:-1]]
    return Exact(
        xyz, bars, densities, np.outer(np.r_[hung, np.zeros(bays - 1)], [0, 0, -1]), {0: [], bays: [[1, 0, 0]]}
    )


def _frame(rng: np.random.Generator) -> Exact:
    """Bars in either state between scattered points. The loads are whatever balances them."""
    cells = np.array(list(np.ndindex(int(rng.integers(2, 5)), int(rng.integers(2, 4)), 2)), float)
    xyz = cells + rng.uniform(-0.2, 0.2, cells.shape)
    pairs = np.array(sorted({pair for cell in Delaunay(xyz).simplices for pair in combinations(sorted(cell), 2)}))
    distances = norm(cells[pairs[:, 0]] - cells[pairs[:, 1]], axis=1)
    bars = pairs[(distances == 1) | (distances < 1.5) & (rng.random(len(pairs)) < rng.uniform(0.2, 1))]
    densities = rng.choice([-1, 1], len(bars)) * rng.uniform(1, 4, len(bars))
    return Exact(xyz, bars, densities, -pulls(xyz, bars, densities))


def frame(rng: np.random.Generator) -> Exact:
    """A space frame on pins and rollers."""
    form = _frame(rng)
    for order, node in enumerate(rng.choice(len(form.xyz), 3, replace=False).tolist()):
        across = np.linalg.svd(form.loads[node][None])[2][1:]
        form.supports[node], form.loads[node] = across[: rng.integers(0, order + 1)].tolist(), 0
    return form


def floating_frame(rng: np.random.Generator) -> Exact:
    """A space frame with no supports, under loads that balance each other."""
    return _frame(rng)


def tensegrity(rng: np.random.Generator) -> Exact:
    """A prism of 3 to 8 struts with no supports and no loads, stretched and sheared, which keeps its equilibrium."""
    k = int(rng.integers(3, 9))
    low, high, angles = np.arange(k), k + np.arange(k), 2 * np.pi * np.arange(k) / k
    turned = np.r_[angles, angles + np.pi / 2 + np.pi / k]
    xyz = np.c_[np.cos(turned), np.sin(turned), np.repeat([0, rng.uniform(1, 2.5)], k)]
    bars = np.vstack(
        [np.c_[low, high], np.c_[low, np.roll(high, 1)], np.c_[low, np.roll(low, 1)], np.c_[high, np.roll(high, 1)]]
    )
    densities = np.repeat([-2 * np.sin(np.pi / k), 2 * np.sin(np.pi / k), 1, 1], k)
    return Exact(xyz @ (np.eye(3) + rng.uniform(-0.2, 0.2, (3, 3))), bars, rng.uniform(1, 50) * densities, 0 * xyz)


FAMILIES = (shell, sail, tent, tied_arch, frame, floating_frame, tensegrity)


def exact_form(seed: int) -> Exact:
    """One family's form, turned and moved. One in three is in mm and N."""
    rng = np.random.default_rng([seed, 0])
    form = FAMILIES[seed % len(FAMILIES)](rng)
    turn, unit = Rotation.from_rotvec(rng.normal(size=3)).as_matrix(), 1000.0 if seed % 3 == 0 else 1.0
    form.xyz, form.loads = unit * (form.xyz @ turn + rng.uniform(-100, 100, 3)), unit * form.loads @ turn
    form.supports = {node: [(direction @ turn).tolist() for direction in free] for node, free in form.supports.items()}
    return form


def problem_of(form: Exact, seed: int) -> Stated:
    """A disturbed drawing, and a random choice of constraints. One in five has them all hard."""
    rng = np.random.default_rng([seed, 1])
    vectors = form.xyz[form.bars[:, 1]] - form.xyz[form.bars[:, 0]]
    lengths, shortest = norm(vectors, axis=1), np.full(len(form.xyz), np.inf)
    np.minimum.at(shortest, form.bars, lengths[:, None])
    shortest[list(form.supports)] = 0
    moves = rng.normal(size=form.xyz.shape)
    drawn = form.xyz + moves * (DISTURBANCE * shortest * rng.random(len(moves)) / norm(moves, axis=1))[:, None]

    states = np.sign(form.densities).astype(int) * (rng.random(len(lengths)) < rng.choice([1, 1, 0.7]))
    topology = build_topology(
        [Bar(drawn[u], drawn[v], int(state)) for (u, v), state in zip(form.bars, states)],
        [NodeLoad(point, load) for point, load in zip(drawn, form.loads) if load.any()],
        [NodeSupport(drawn[node], free) for node, free in form.supports.items()],
    )
    nodes = [topology.find_node(point) for point in drawn]
    free = np.flatnonzero(shortest)
    reactions = -form.loads - pulls(form.xyz, form.bars, form.densities)
    candidates = {
        o.PointConstraint: [(node, form.xyz[node]) for node in free],
        o.PlaneConstraint: [(node, (form.xyz[node], rng.normal(size=3))) for node in free],
        o.ReactionForceConstraint: [(node, reactions[node]) for node in form.supports],
        o.EdgeLengthConstraint: list(enumerate(lengths)),
        o.EdgeForceConstraint: list(enumerate(form.densities * lengths)),
        o.EdgeDirectionConstraint: list(enumerate(vectors)),
    }
    wishes = []
    while not wishes:
        for kind, targets in candidates.items():
            share = rng.choice([0, 0, 0.1, 0.4])
            wishes += [(kind, int(index), target) for index, target in targets if rng.random() < share]
    is_hard = rng.random() < 0.2
    constraints = [
        kind(
            nodes[index] if kind.element == "node" else tuple(nodes[end] for end in form.bars[index]),
            target,
            hard=is_hard,
        )
        for kind, index, target in wishes
    ]
    return Stated(Problem(topology, constraints), nodes, states, wishes)


def faults_of(exact: Exact, stated: Stated, found: o.Result) -> list[str]:
    """What is wrong with a result, worked out again from its positions and forces alone."""
    _, nodes, states, wishes = stated
    xyz = np.array([found.form.node_xyz(node) for node in nodes])
    forces = np.array([found.form.edge_force((nodes[u], nodes[v])) for u, v in exact.bars])
    vectors = xyz[exact.bars[:, 1]] - xyz[exact.bars[:, 0]]
    lengths = norm(vectors, axis=1)
    reactions = -exact.loads - pulls(xyz, exact.bars, forces / lengths)
    force, length = np.abs(forces).mean(), lengths.mean()
    left = [norm(row) for node, row in enumerate(reactions) if node not in exact.supports]
    left += [abs(reactions[node] @ direction) for node, free in exact.supports.items() for direction in free]
    errors = {
        o.PointConstraint: lambda node, point: norm(xyz[node] - point) / length,
        o.PlaneConstraint: lambda node, plane: abs((xyz[node] - plane[0]) @ plane[1]) / norm(plane[1]) / length,
        o.ReactionForceConstraint: lambda node, reaction: norm(reactions[node] - reaction) / force,
        o.EdgeLengthConstraint: lambda bar, target: abs(lengths[bar] - target) / length,
        o.EdgeForceConstraint: lambda bar, target: abs(forces[bar] - target) / force,
        o.EdgeDirectionConstraint: lambda bar, line: norm(np.cross(vectors[bar], line)) / lengths[bar] / norm(line),
    }
    faults = {
        "out of balance": max(left) > 1e-6 * force,
        "a support moved": any(norm(xyz[node] - exact.xyz[node]) > 1e-9 * length for node in exact.supports),
        "a state changed": (states * forces < 0).any(),
        "a constraint is off": max(errors[kind](index, target) for kind, index, target in wishes) > 2e-3,
        "a bar is slack or collapsed": not found.warnings
        and ((lengths < 0.005 * length).any() or (np.abs(forces[states != 0]) < 1e-4 * force).any()),
    }
    return [fault for fault, holds in faults.items() if holds]


def outcome(seed: int) -> str:
    """``"solved"``; or ``"wrong: ..."`` if the result claims too much; or else what the solver said."""
    form = exact_form(seed)
    stated = problem_of(form, seed)
    try:
        result = optimize(stated.problem)
    except CEMError:
        return "no form"
    if not result.converged:
        return result.status
    if faults := faults_of(form, stated, result):
        return f"wrong: {', '.join(faults)}"
    poor = [note.code for note in result.notes if note.code in ("bar-slack", "bar-collapsed", "form-folded")]
    return f"met, but {poor[0]}" if poor else "solved"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    began, outcomes = time.perf_counter(), Counter()
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    for seed in range(first, first + (int(sys.argv[1]) if len(sys.argv) > 1 else 300)):
        said = outcome(seed)
        outcomes[said] += 1
        if said != "solved":
            print(f"{seed} {FAMILIES[seed % len(FAMILIES)].__name__}: {said}", flush=True)
    print(f"{dict(outcomes)} in {time.perf_counter() - began:.0f} s")
