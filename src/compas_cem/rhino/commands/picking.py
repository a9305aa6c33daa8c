"""Prompts for points and directions that cannot be left out."""

from __future__ import annotations

import math

from compas.geometry import subtract_vectors

from compas_cem.geometry import XYZ
from compas_cem.notes import CEMError
from compas_cem.rhino.commands.session import Cancelled, Session


def _pick_point(session: Session, prompt: str, base: XYZ | None = None) -> XYZ:
    point = session.pick_point(prompt, base)
    if point is None:
        raise Cancelled
    return point


def pick_line(session: Session, what: str) -> list[XYZ]:
    """Two different points: the start and the end of ``what``."""
    start = _pick_point(session, f"Start of {what}")
    end = _pick_point(session, f"End of {what}", start)
    if math.dist(start, end) <= session.tolerance():
        raise CEMError(f"The two points of {what} coincide. Pick two different ones.")
    return [start, end]


def pick_vector(session: Session, what: str) -> tuple[XYZ, XYZ]:
    """Where ``what`` starts, and the vector from there to its end."""
    start, end = pick_line(session, what)
    return start, subtract_vectors(end, start)
