"""Changes the loads from the form's own to others, in steps, for as long as the structure follows without a jump.

A step counts if it ends in a stable equilibrium nearby, and if the structure is stable on the way there too. Where the
steps shrink to nothing, there is a limit point or a bifurcation: the structure gives way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.notes import EquilibriumError
from compas_cem.solver.elastic.balance import Outcome, balance, is_stable
from compas_cem.solver.elastic.buckling import buckling
from compas_cem.solver.elastic.frame import Frame, State
from compas_cem.solver.elastic.rigid import RigidMotions, rigid_motions

_NEGLIGIBLE = 1e-3  # of the loads
_RESOLUTION = 2e-4  # of the share at which it gives way
_LEAST_STEP = 1e-7
_MOST_STEPS = 2000

# Why a structure gives way
UNSTABLE_FORM = "unstable form"
UNSUPPORTED = "unsupported"
INSTABILITY = "instability"
JUMP = "jump"


class Response(NamedTuple):
    """The last stable state on the way."""

    share: float  # of the way, from 0 to 1
    state: State
    cause: str = ""  # why it ends there; empty if it is the whole way
    mode: Floats | None = None  # (d,) and how it moves on


def follow(frame: Frame, target: Floats) -> Response:
    """Load a frame until it has the (n, 3) ``target`` loads in place of its own."""
    rigid, state = rigid_motions(frame), frame.at_rest
    if not is_stable(frame, rigid, state):
        return Response(0.0, state, UNSTABLE_FORM, buckling(frame, rigid, state, 1).modes[0])
    # It starts from the loads that the forces do balance, so what form-finding has left over is released on the way.
    first, last = frame.carried(state), frame.truss.to_freedoms(target)
    drift = rigid.part_of(last)
    if np.linalg.norm(drift) > _NEGLIGIBLE * np.linalg.norm(last) + 3 * frame.left_over:
        return Response(0.0, state, UNSUPPORTED, drift)
    last = last - drift
    reversals = _reversals(frame.truss.to_nodes(first), frame.truss.to_nodes(last))

    share, step, ceiling = 0.0, 1.0, np.inf  # The ceiling is the share at which the last step failed.
    for _ in range(_MOST_STEPS):
        goal = min(1.0, share + step)
        is_reversed = (share - _LEAST_STEP <= reversals) & (reversals <= goal + _LEAST_STEP)
        outcome, reached = _checked_step(frame, rigid, state, first + goal * (last - first), is_reversed)
        if outcome is Outcome.BALANCED:
            share, state = goal, reached
            if share == 1:
                return Response(1.0, state)
            step = 2 * step if share >= ceiling else min(step, ceiling - share)
        elif goal - share > max(_RESOLUTION * share, _LEAST_STEP):
            ceiling, step = goal, (goal - share) / (2 if share else 4)
        elif outcome is Outcome.STALLED:
            break
        else:
            return Response(share, state, *_failure(frame, rigid, state, reached, outcome))
    raise EquilibriumError(
        f"The analysis found no equilibrium beyond {np.floor(1e4 * share) / 100:g}% of the load, and no "
        "instability either. Prestress the cables that go slack, and check that the bars are not far too stiff."
    )


def _reversals(first: Floats, last: Floats) -> Floats:
    """(n,) the share at which each node's load passes through zero between two (n, 3) loads, or else infinity."""
    before, after = norms(first), norms(last)
    is_loaded = np.minimum(before, after) > _NEGLIGIBLE**2 * before.max()
    is_reversed = is_loaded & ((first * last).sum(axis=1) < (_NEGLIGIBLE**2 - 1) * before * after)
    return np.divide(before, before + after, out=np.full(len(first), np.inf), where=is_reversed)


def _checked_step(
    frame: Frame, rigid: RigidMotions, start: State, loads: Floats, is_reversed: Bools
) -> tuple[Outcome, State]:
    """As ``balance``, but it fails on a jump. ``is_reversed`` is (n,) whether a node's load turns in this step."""
    outcome, end = balance(frame, rigid, start, loads)
    # In a snap-through, bars are squeezed and then released. So each bar is taken where the straight way between the
    # two states leaves it shortest. That is too severe on a long step, and exact on a short one.
    before, change = frame.across_bars(start.motion), frame.across_bars(end.motion - start.motion)
    squares = (change**2).sum(axis=1)
    shares = -((frame.spans + before) * change).sum(axis=1) / np.where(squares > 0, squares, np.inf)
    halfway = (start.motion + end.motion) / 2
    shortest = frame.state_of(halfway, before + np.clip(shares, 0, 1)[:, None] * change)

    # A node that hangs from cables falls through if they all go slack as its load turns.
    taut = ~shortest.is_slack
    is_held = np.bincount(np.append(frame.truss.tails[taut], frame.truss.heads[taut]), minlength=len(is_reversed))
    if (is_reversed & (is_held == 0)).any():
        return Outcome.RAN_OFF, end

    is_squeezed = (shares > 0) & (shares < 1) & (shortest.forces < 0) & ~(start.is_force_free & end.is_force_free)
    if outcome is not Outcome.BALANCED or not is_squeezed.any():
        return outcome, end
    between = frame.state_of(halfway, before + np.where(is_squeezed, shares, 0.5)[:, None] * change)._replace(
        forces=np.where(is_squeezed, shortest.forces, (start.forces + end.forces) / 2),
        is_slack=start.is_slack & end.is_slack,
    )
    return (outcome, end) if is_stable(frame, rigid, between) else (Outcome.UNSTABLE, between)


def _failure(frame: Frame, rigid: RigidMotions, last: State, reached: State, outcome: Outcome) -> tuple[str, Floats]:
    """The cause and the (d,) mode, from the last stable state and the one at which the next step failed."""
    if outcome is Outcome.UNSTABLE or not is_stable(frame, rigid, reached):
        modes = buckling(frame, rigid, reached, 1).modes
        if len(modes):
            return INSTABILITY, modes[0] if modes[0] @ (reached.motion - last.motion) >= 0 else -modes[0]
    return JUMP, reached.motion - last.motion
