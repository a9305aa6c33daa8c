"""Everyday designs of plain bars. The truss, the nets, the vault and the dome have the sizes of jax_fdm's examples."""

from itertools import product

import numpy as np

from compas_cem import Problem
from compas_cem import optimization as opt
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

UP = [0.0, 0.0, 1.0]


class Design:
    """Collects a problem by its points. ``guesses`` are force densities for solvers that need some to start from."""

    def __init__(self, least=None, greatest=None):
        self.range = least, greatest
        self.bars, self.guesses, self.loads, self.supports, self.wishes = [], [], [], [], []

    def run(self, points, guess):
        """Bars along some points, in the state of the guess. Returns each one's ends."""
        lines = [(list(start), list(end)) for start, end in zip(points, points[1:])]
        self.bars += [Bar(*line, int(np.sign(guess)), density_range=self.range) for line in lines]
        self.guesses += [guess] * len(lines)
        return lines

    def weigh_down(self, points, weight):
        self.loads += [NodeLoad(list(point), [0.0, 0.0, -weight]) for point in points]

    def hold(self, points):
        self.supports += [NodeSupport(list(point)) for point in points]

    def ask(self, kind, picks, *target, weight=1.0):
        self.wishes += [(kind, pick, target, weight) for pick in picks]

    def problem(self):
        """With keys for picks, so that looking them up is not timed."""
        topology = build_topology(self.bars, self.loads, self.supports)
        constraints = []
        for kind, pick, target, weight in self.wishes:
            key = topology.find_edge(pick) if np.ndim(pick) == 2 else topology.find_node(list(pick))
            constraints.append(kind(key, *target, weight))
        return Problem(topology, constraints)


def _grid(rows, columns, place):
    return np.array([place(i, j) for i, j in product(range(rows), range(columns))], float).reshape(rows, columns, 3)


def _flat(grid):
    return grid.reshape(-1, 3)


def truss():
    """Its lower chord is to carry one force throughout."""
    design, deck = Design(), np.linspace([-2.5, 0, 0], [2.5, 0, 0], 12)
    chord = deck[1:-1] - [0, 0, 2]
    design.run(deck, -1.0)
    design.ask(opt.EdgeForceConstraint, design.run([deck[0], *chord, deck[-1]], 2.0), 1.5)
    for post in zip(chord, deck[1:]):
        design.run(post, -0.5)
    design.hold(deck[::11])
    design.weigh_down(deck[1:-1], 0.2)
    design.ask(opt.PlaneConstraint, deck[1:-1], ([0, 0, 0], UP))
    return design


def _saddle(design, cells, spacing, height, edge_guess):
    """A square net with two high corners. Returns its grid, its edge cables and its inner ones."""
    grid = _grid(cells + 1, cells + 1, lambda i, j: (spacing * i, spacing * j, 0))
    grid[0, 0, 2] = grid[-1, -1, 2] = height
    edges, inner = [], []
    for lines in (grid, grid.swapaxes(0, 1)):
        for index, line in enumerate(lines):
            is_edge = index % cells == 0
            (edges if is_edge else inner).extend(design.run(line, edge_guess if is_edge else 1.0))
    return grid, edges, inner


def cable_net(cells):
    """Its meshes are to be equal, and its edge cables to carry one force."""
    design = Design(least=0.1)
    grid, edges, inner = _saddle(design, cells, 1.0, cells / 2, 2.0 * cells)
    design.hold(_flat(grid[::cells, ::cells]))
    design.ask(opt.EdgeForceConstraint, edges, 2.0 * cells)
    design.ask(opt.EdgeLengthConstraint, inner, 1.0)
    return design


def tent(cells=12):
    """A net of given forces on two guyed masts."""
    design = Design(least=0.2)
    grid, edges, inner = _saddle(design, cells, 2.0, 6.0, 15.0)
    design.hold([grid[0, -1], grid[-1, 0]])
    design.ask(opt.EdgeForceConstraint, edges, 30.0, weight=0.01)
    design.ask(opt.EdgeForceConstraint, inner, 2.0)
    for top, outwards in ((grid[0, 0], -7), (grid[-1, -1], 7)):
        foot, *anchors = top + [[0, 0, -8], [outwards, 0, -8], [0, outwards, -8]]
        design.hold([foot, *anchors])
        design.run([foot, top], -8.0)
        design.run([anchors[0], top, anchors[1]], 3.0)
        design.ask(opt.PointConstraint, [top], top.tolist(), weight=10.0)
    for point in np.delete(_flat(grid), [cells, cells * (cells + 1)], axis=0):
        design.ask(opt.PointConstraint, [point], point.tolist(), weight=1e-3)
    return design


def barrel_vault():
    """Its middle arch is to thrust most."""
    design, grid = Design(0.1, 5.0), _grid(9, 10, lambda i, j: (2 * j / 3, 3 * i / 8, 0))
    for index, arch in enumerate(grid):
        design.run(arch, -0.25)
        design.hold(arch[::9])
        thrust = np.interp(abs(index - 4), [0, 4], [2.0, 0.45])
        design.ask(opt.ReactionRangeConstraint, arch[::9], thrust, thrust, weight=100.0)
    for purlin in grid.swapaxes(0, 1)[1:-1]:
        design.ask(opt.EdgeLengthConstraint, design.run(purlin, -0.25), 3 / 8)
        design.ask(opt.PlaneConstraint, purlin, (purlin[0].tolist(), [1, 0, 0]), weight=10.0)
        design.weigh_down(purlin, 0.1)
    return design


def dome(courses=30, ribs=8):
    """Each course has a given height, and leans more than the one below."""
    design, angles = Design(least=1e-6), 2 * np.pi * np.arange(ribs) / ribs
    radial = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(ribs)])
    rings = np.array([(0.49 - 0.011 * course) * radial for course in range(courses + 1)])
    design.hold(rings[0])
    design.weigh_down(_flat(rings[1:]), 0.1)
    for course, lean in enumerate(np.linspace(np.pi / 12, np.pi / 4, courses)):
        design.run([*rings[course + 1], rings[course + 1, 0]], -2.0)
        for rib in range(ribs):
            stone = design.run(rings[course : course + 2, rib], -5.5 * (courses - course))
            design.ask(opt.EdgeLengthConstraint, stone, 0.03)
            design.ask(opt.EdgeDirectionConstraint, stone, (np.cos(lean) * np.array(UP) - np.sin(lean) * radial[rib]))
    return design


def shell(cells):
    """The shell in compression that comes nearest to a dented surface."""
    u, v = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2, indexing="ij")
    dent = 0.45 * np.exp(-50 * ((u - 0.6) ** 2 + (v - 0.4) ** 2))
    heights = 5 * np.abs(np.sin(np.pi * u) * np.sin(np.pi * v)) ** 0.7 * (1 - dent)
    design, grid, area = Design(0.01, 100.0), np.stack([20 * u, 20 * v, heights], axis=-1), (20 / cells) ** 2
    for arch in (*grid[1:-1], *grid.swapaxes(0, 1)[1:-1]):
        design.run(arch, -5.0)
        design.hold(arch[::cells])
    for point in _flat(grid[1:-1, 1:-1]):
        design.weigh_down([point], area)
        design.ask(opt.PointConstraint, [point], point.tolist(), weight=area)
    return design


def of_given_densities(cells):
    """A loaded grid on its whole edge, whose every bar has a force density."""
    grid, rng = _grid(cells + 1, cells + 1, lambda i, j: (i, j, 0)), np.random.default_rng(0)
    lines = [pair for line in (*grid, *grid.swapaxes(0, 1)) for pair in zip(line.tolist(), line[1:].tolist())]
    bars = [Bar(*line, density=density) for line, density in zip(lines, rng.uniform(-5, -1, len(lines)).tolist())]
    is_edge = (grid[..., :2] % cells == 0).any(axis=-1)
    loads = [NodeLoad(point, [0, 0, -1]) for point in grid[~is_edge].tolist()]
    return build_topology(bars, loads, [NodeSupport(point) for point in grid[is_edge].tolist()])
