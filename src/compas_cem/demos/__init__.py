"""The paper's structures, and two of bars, built from lines and points. Lengths are in m and forces in kN."""

from typing import Callable

from compas_cem.demos.bridge import bridge
from compas_cem.demos.sail import sail
from compas_cem.demos.staircase import staircase
from compas_cem.demos.strut import strut
from compas_cem.demos.tree import tree
from compas_cem.demos.vault import vault
from compas_cem.demos.wheel import wheel
from compas_cem.optimization import Problem

__all__ = ["DEMOS", "bridge", "sail", "staircase", "strut", "tree", "vault", "wheel"]

DEMOS: dict[str, Callable[[], Problem]] = {
    demo.__name__: demo for demo in (strut, wheel, tree, bridge, staircase, vault, sail)
}
