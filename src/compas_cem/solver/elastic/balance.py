"""Equilibrium under some loads, near a state: Newton's method, which descends the potential energy.

A straight step stretches every bar that it turns, and a stiff bar would cut it short. So the step is curved, by the
second-order term that keeps the bars' lengths.
"""

from __future__ import annotations

from enum import Enum, auto

import numpy as np
from scipy import sparse

from compas_cem.arrays import Floats
from compas_cem.solver.elastic.definite import Solve
from compas_cem.solver.elastic.frame import Frame, State
from compas_cem.solver.elastic.rigid import RigidMotions

MOST_DISTORTION = 0.3  # of any bar, from the state that it starts in

_TOLERANCE, _LOOSE_TOLERANCE = 1e-10, 1e-6  # of the largest force
_LEAST_MOMENT = 1e-5  # likewise, per radian and at the arm of a typical bar
_ROUNDING = 1e-14
_MOST_EXACT, _MOST_ITERATIONS = 60, 120
_MOST_INDEFINITE = 3  # iterations
_MOST_TRIALS = 40  # along one step
_SLACK_DAMPING = 3.0
_LEAST_LENGTH = 0.05  # of a bar's length in the form


class Outcome(Enum):
    """How a search for equilibrium ended."""

    BALANCED = auto()  # and stable
    UNSTABLE = auto()  # The stiffness is not positive definite.
    RAN_OFF = auto()  # There is no equilibrium nearby.
    STALLED = auto()


def tangent(frame: Frame, state: State) -> sparse.csc_matrix:
    """(d, d) the stiffness of a state. The margin counts in its favour, so that a part that is loose is no failure."""
    densities = np.where(state.is_force_free, 0.0, state.densities)
    return frame.stiffness(state, frame.springs_in(state), densities) + frame.margin(densities)


def is_stable(frame: Frame, rigid: RigidMotions, state: State) -> bool:
    """Whether no small motion releases energy."""
    return frame.factorizer.solver_if_definite(rigid.without_held(tangent(frame, state))) is not None


def balance(frame: Frame, rigid: RigidMotions, start: State, loads: Floats) -> tuple[Outcome, State]:
    """Look for a stable equilibrium under (d,) loads. The state is the last that was reached."""
    state, indefinite = start, 0
    for iteration in range(_MOST_ITERATIONS):
        residual = loads - frame.carried(state)
        # Where most cables are about to go slack, the last digits come slowly.
        tolerance = _tolerance(frame, state, loads, _TOLERANCE if iteration < _MOST_EXACT else _LOOSE_TOLERANCE)
        error = float(np.abs(residual[rigid.others]).max(initial=0.0))
        if error <= tolerance:
            stiffness = tangent(frame, state)
            solve = frame.factorizer.solver_if_definite(rigid.without_held(stiffness))
            if solve is None:
                return Outcome.UNSTABLE, state
            least = _tolerance(frame, state, loads, _LEAST_MOMENT) / frame.truss.lengths.mean()
            turn = _turn_as_a_whole(rigid, stiffness, solve, residual, least)
            if np.abs(residual).max(initial=0.0) <= 100 * tolerance or frame.distortion(turn) < _TOLERANCE:
                return Outcome.BALANCED, state
            state = frame.state(state.motion + turn)
        else:
            solve = _step_solver(frame, rigid, state, state.densities, error)
            if solve is None:
                indefinite += 1
                solve = _step_solver(frame, rigid, state, np.maximum(state.densities, 0.0), error)
                if solve is None or indefinite >= _MOST_INDEFINITE:
                    return Outcome.UNSTABLE, state
            state = _stepped(frame, rigid, state, solve, loads)
        is_crushed = ~frame.is_cable & (state.lengths < _LEAST_LENGTH * frame.truss.lengths)
        if frame.distortion(state.motion - start.motion) > MOST_DISTORTION or is_crushed.any():
            return Outcome.RAN_OFF, state
    return Outcome.STALLED, state


def _tolerance(frame: Frame, state: State, loads: Floats, share: float) -> float:
    """The force that may be left at a node. A stiff bar turns the rounding of a large motion into force."""
    largest = max(np.abs(state.forces).max(), np.abs(loads).max(initial=0.0), 1e-3 * np.abs(frame.forces).max())
    return float(share * largest + _ROUNDING * frame.springs.max() * np.abs(state.motion).max(initial=0.0))


def _step_solver(frame: Frame, rigid: RigidMotions, state: State, densities: Floats, error: float) -> Solve | None:
    """Bars with no force get a stiffness that fades with the ``error``, lest a node that they alone hold flies off."""
    damping = np.where(state.is_force_free, _SLACK_DAMPING * error / frame.truss.lengths, 0.0)
    across = np.where(state.is_force_free, damping, densities)
    along = np.maximum(frame.springs_in(state), damping)
    return frame.factorizer.solver_if_definite(
        rigid.without_held(frame.stiffness(state, along, across) + frame.margin(densities))
    )


def _stepped(frame: Frame, rigid: RigidMotions, state: State, solve: Solve, loads: Floats) -> State:
    """The state along ``share * step + share**2 * bend`` at which the energy has about stopped falling."""
    residual = loads - frame.carried(state)
    step = rigid.padded(solve(residual[rigid.others]))
    moves = frame.across_bars(step)
    sideways = (moves**2).sum(axis=1) - (moves * state.directions).sum(axis=1) ** 2
    stretching = frame.springs_in(state) * sideways / (2 * state.lengths)
    bend = -rigid.padded(solve(frame.carried(state, stretching)[rigid.others]))

    first_slope = float(residual @ step)
    # It stays where the bend is the smaller term, and within reach.
    reach = frame.distortion(step)
    share = min(1.0, 1.1 * MOST_DISTORTION / reach, reach / (2 * frame.distortion(bend) or reach)) if reach else 1.0
    low, high = 0.0, share
    for _ in range(_MOST_TRIALS):
        trial = frame.state(state.motion + share * step + share**2 * bend)
        slope = float((loads - frame.carried(trial)) @ (step + 2 * share * bend))
        if abs(slope) <= first_slope / 2 or (slope > 0 and share == high):
            return trial
        low, high = (share, high) if slope > 0 else (low, share)
        share = (low + high) / 2
    return frame.state(state.motion + high * step + high**2 * bend)


def _turn_as_a_whole(
    rigid: RigidMotions, stiffness: sparse.csc_matrix, solve: Solve, residual: Floats, least: float
) -> Floats:
    """(d,) Loads that balance in the form have a small moment once it has deformed. This motion removes that.

    It is Newton's step for the held degrees of freedom, in which a stiffness below ``least`` counts as none.
    """
    turn = np.zeros_like(residual)
    if len(rigid.held):
        columns = stiffness[:, rigid.held].toarray()
        following = -np.column_stack([solve(column) for column in columns[rigid.others].T])  # (d - r, r)
        values, vectors = np.linalg.eigh(columns[rigid.held] + columns[rigid.others].T @ following)
        resisted = np.abs(values) > least
        turn[rigid.held] = vectors[:, resisted] @ (vectors[:, resisted].T @ residual[rigid.held] / values[resisted])
        turn[rigid.others] = following @ turn[rigid.held]
    return turn
