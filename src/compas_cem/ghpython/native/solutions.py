"""The ``Solutions`` of a component in Grasshopper."""

from __future__ import annotations

import threading
from typing import Any, Callable

import Rhino
import System
from Grasshopper.Kernel import GH_Component, GH_Document, GH_DocumentContext, GH_ProcessStep

from compas_cem.ghpython.reminder import State
from compas_cem.release import failure_text


def _guarded(callback: Callable[[], None]) -> None:
    """An error that reached Rhino's message loop could end Rhino."""
    try:
        callback()
    except Exception as error:
        Rhino.RhinoApp.WriteLine(failure_text(error))


class GrasshopperSolutions:
    """Grasshopper's solutions, for one component. ``Solutions`` explains the methods."""

    def __init__(self, component: GH_Component) -> None:
        self._component = component

    def state(self) -> State:
        document = self._component.OnPingDocument()
        if document is None or document.Context == GH_DocumentContext.Close:
            return State.GONE
        if document.SolutionState == GH_ProcessStep.Process:
            return State.SOLVING
        if self._component.Locked or not document.Enabled or not GH_Document.EnableSolutions:
            return State.DISABLED
        return State.READY

    def schedule(self, milliseconds: int, callback: Callable[[], None]) -> None:
        delegate = GH_Document.GH_ScheduleDelegate  # pyright: ignore[reportAttributeAccessIssue]  # Stubs don't nest it.
        self._component.OnPingDocument().ScheduleSolution(milliseconds, delegate(lambda _: _guarded(callback)))

    def start_timer(self, milliseconds: int, callback: Callable[[], None]) -> None:
        invoke: Any = Rhino.RhinoApp.InvokeOnUiThread  # The stubs take its optional arguments for a required one.
        timer = threading.Timer(milliseconds / 1000, invoke, [System.Action(lambda: _guarded(callback))])
        timer.daemon = True
        timer.start()

    def expire(self, recompute: bool) -> None:
        self._component.ExpireSolution(recompute)
