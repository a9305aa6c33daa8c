"""Recorded formulas against NumPy's values and autograd's derivatives."""

from types import SimpleNamespace

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from helpers import braced
from problems import CONSTRAINTS, KINDS, all_parameters

from compas_cem import Problem, demos, optimize
from compas_cem.optimization import FlatFaces, Smoothness
from compas_cem.solver.formulas import Formula
from compas_cem.solver.vectors import constant, dot, fan_areas, norm, scaled, unit
from compas_cem.solver.views import Nodes

RECORDED = {
    "sums": lambda xyz, data: 2 - xyz[:, 0] + data[:, 1] - (-xyz[:, 1]),
    "products": lambda xyz, data: xyz[:, 0] * xyz[:, 1] / (3 + xyz[:, 2] ** 2),
    "roots": lambda xyz, data: anp.log(anp.sqrt(anp.abs(xyz) + 1) ** 0.3),
    "vectors": lambda xyz, data: scaled(norm(xyz), unit(xyz - data)),
    "dots": lambda xyz, data: anp.dot(dot(xyz, data), np.arange(4.0)),
    "matrices": lambda xyz, data: anp.einsum("kij,kj->ki", data, xyz[:, 0]),
    "choices": lambda xyz, data: anp.where(xyz > 0.2, xyz**3, data) * np.where(xyz <= data, -1.0, 2.0),
    "given choices": lambda xyz, data: anp.where(data >= 0, 1.0, xyz),
    "held": lambda xyz, data: constant(xyz) * xyz,
    "faces": lambda xyz, data: anp.sum(fan_areas(xyz), axis=1),
    "broadcast": lambda xyz, data: anp.expand_dims(xyz[:, 0, 2], 1) * [-1.0, 1.0] + xyz[..., 0][:, 1:3],
    "nothing": lambda xyz, data: xyz,
}
UNRECORDED = {
    "unknown function": lambda xyz, data: anp.sin(xyz),
    "variable exponent": lambda xyz, data: 2.0**xyz,
    "branch": lambda xyz, data: xyz if (xyz < 99).all() else -xyz,
    "either": lambda xyz, data: ((xyz > 0) + (xyz > 1)) * xyz,
    "stack": lambda xyz, data: anp.stack([xyz[:, 0], xyz[:, 1] ** 2], axis=1),
    "list of places": lambda xyz, data: xyz[:, [0, 2], [1, 1]],
}


class Corners(Nodes):
    @staticmethod
    def locate(structure, picks, name):
        return 3 * picks[..., None] + np.arange(3)


@pytest.mark.parametrize("count", [1, 3, 4, 70])  # The first three can be mistaken for the length of another axis.
@pytest.mark.parametrize("name", [*RECORDED, *UNRECORDED])
def test_each_operation(name, count):
    function, random = {**RECORDED, **UNRECORDED}[name], np.random.default_rng(0)
    picks, data = np.arange(4 * count).reshape(-1, 4), random.normal(size=(count, 4, 3))
    structure = SimpleNamespace(given=np.zeros(data.size))
    formula = Formula(structure, Corners, picks, lambda node, data: function(node.xyz, data), data)
    assert (formula._playback is not None) == (name in RECORDED)

    def plain(state):
        return function(anp.reshape(state, data.shape), data).ravel()

    state, adjoints = random.normal(size=data.size), random.normal(size=count * formula.width)
    state[:3] = 0  # The derivatives of a zero vector's length and direction are zero.
    assert formula(state).ravel() == pytest.approx(plain(state), abs=1e-13)
    gradient = np.bincount(formula.columns.ravel(), (adjoints[:, None] * formula.derivatives(state)).ravel())
    assert gradient == pytest.approx(autograd.grad(lambda state: anp.dot(adjoints, plain(state)))(state), abs=1e-12)


@pytest.mark.parametrize(("fixed", "columns"), [([], 3), ([0, 1, 2], 3), (range(6), 0)])
def test_a_quantity_that_is_fixed_throughout_has_no_columns(fixed, columns):
    structure = SimpleNamespace(given=np.array([3.0, 4, 0, 0, 0, 2]))
    formula = Formula(structure, Corners, np.arange(2), lambda node: norm(node.xyz), is_fixed=np.isin(range(6), fixed))
    assert formula(structure.given).tolist() == [[5], [2]]
    assert formula.derivatives(structure.given).shape == formula.columns.shape == (2, columns)


def test_a_fault_in_a_formula_comes_through():
    with pytest.raises(AttributeError, match="height"):
        Formula(SimpleNamespace(given=np.zeros(3)), Corners, np.arange(1), lambda node: node.height)


def test_the_formulas_of_whole_solves(monkeypatch):
    formulas, construct = [], Formula.__init__
    monkeypatch.setattr(Formula, "__init__", lambda self, *given, **_: formulas.append(self) or construct(self, *given))
    optimize(Problem(braced(), [*CONSTRAINTS, *KINDS], all_parameters(braced())), iters=0)
    vault = demos.vault(3)
    nodes = list(vault.topology.node)
    mesh = nodes, [[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]]
    optimize(Problem(vault.topology, [*vault.constraints, FlatFaces(mesh), Smoothness(mesh)]), iters=1)

    unrecorded = {formula._function.__qualname__.split(".")[0] for formula in formulas if not formula._playback}
    assert unrecorded == {"PolylineConstraint", "CoplanarConstraint", "_distance_to"}
    for formula in formulas:
        state = np.random.default_rng(0).normal(size=len(formula._structure.given))
        with np.errstate(invalid="ignore"):  # Some take the logarithm of what is now negative.
            assert formula.derivatives(state) == pytest.approx(formula._by_autograd(state), rel=1e-10, abs=1e-12)
