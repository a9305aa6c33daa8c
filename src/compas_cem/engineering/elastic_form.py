"""A form with its sections and its cables, as the arrays of the solver. It has n real nodes and m bars."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Union, cast

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams.attributes import BAR, LOAD
from compas_cem.engineering.loading import Loads, load_vectors
from compas_cem.engineering.materials import Material, checked_material, size_of_unit
from compas_cem.engineering.members import Sizing
from compas_cem.engineering.truss import FormLike, require_form, truss_of
from compas_cem.geometry import as_number
from compas_cem.keys import EdgeKey, EdgePick, NodeKey
from compas_cem.notes import WARNING, CEMError, Faults, Note, collecting
from compas_cem.solver.statics.flatness import principal_axes
from compas_cem.units import NEWTONS

if TYPE_CHECKING:
    from compas_cem.solver.elastic.frame import Frame

Sections = Union[Sizing, float, Sequence[float]]  # or the areas in mm2: one for all bars, or one for each

_MOST_ACROSS = 5e-3  # of the largest load: less than this across a plane is the error of that plane
_NEGLIGIBLE = 1e-5  # of the largest force
_MOST_USED = 1.001  # A member that was sized to be fully used is not overstressed.


class ElasticForm:
    """A form's real nodes and its bars. Auxiliary trails are left out: they are no part of the structure.

    Attributes:
        xyz: (n, 3) positions.
        own_loads: (n, 3) the form's, with its self-weight and wind.
        truss: Its bars and supports, free to move in space.
        forces: (m,) the form's; positive is tension.
        areas: (m,) in mm2.
        is_cable: (m,) whether the bar goes slack in place of pushing.
        on_picks: Warnings on the points that have picked its nodes so far.
    """

    def __init__(
        self,
        form: FormLike,
        sections: Sections,
        force_unit: str,
        material: Material | str | None = None,
        cables: Iterable[EdgePick] | None = None,
        in_plane: bool = False,
    ) -> None:
        self.form = form = require_form(form)
        self.nodes, self.bars = form.real_nodes(), form.bars()
        self.xyz, self.own_loads = form.nodes_array("xyz", self.nodes), form.nodes_array(LOAD, self.nodes)
        self.forces = np.array([form.edge_force(edge) for edge in self.bars], float)
        self.on_picks: list[Note] = []
        self.truss = truss_of(form)
        if in_plane and not self.is_flat():
            raise CEMError("The form is not flat, so it cannot be checked in its plane. Switch in_plane off.")
        self._in_plane = in_plane

        self._newtons = size_of_unit(force_unit, NEWTONS)
        self._sizing = sections if isinstance(sections, Sizing) else None
        self.areas = self._checked_areas(sections)
        if material is None and self._sizing is None:
            raise CEMError("Areas need a material. Give one, or give the answer of size_members in their place.")
        self.material = checked_material(material or cast(Sizing, sections).material)
        self.is_cable = self._marked_as_tension() if cables is None else self._picked_cables(cables)

    def bars_where(self, holds: Bools) -> list[EdgeKey]:
        """The keys of the bars for which an (m,) condition holds."""
        return [self.bars[index] for index in np.flatnonzero(holds)]

    def is_flat(self) -> bool:
        """Whether all nodes lie in one plane, within a solver's tolerance."""
        return bool(principal_axes(self.truss, self.own_loads).is_thin[2])

    def hint_at_plane(self, mode: Floats) -> str:
        """A further sentence for a note on an (n, 3) mode, if that takes a flat form out of its plane."""
        axes, is_thin = principal_axes(self.truss, self.own_loads)
        is_sideways = is_thin[2] and not is_thin[1] and np.linalg.norm(mode @ axes[2]) > 0.9 * np.linalg.norm(mode)
        return " It moves out of its plane: if it is braced sideways, switch in_plane on." if is_sideways else ""

    def is_between_pins(self) -> Bools:
        """(m,) whether the bar joins two pinned supports, so that no load can change it."""
        is_pinned = np.asarray(self.truss.can_move.sum(axis=1) == 0)
        return is_pinned[self.truss.tails] & is_pinned[self.truss.heads]

    def moving_most(self, motion: Floats) -> list[NodeKey]:
        """The nodes that move at least half as far as any in an (n, 3) motion, the farthest first."""
        sizes = norms(motion)
        return [self.nodes[index] for index in np.argsort(-sizes, kind="stable")[: (sizes >= sizes.max() / 2).sum()]]

    def _checked_areas(self, sections: Sections) -> Floats:
        """(m,) A sized bar that carries nothing may have none."""
        if isinstance(sections, Sizing):
            if [member.edge for member in sections.members] != self.bars:
                raise CEMError("The sizing is of a form with other bars. Size this form, or give areas.")
            return np.array([member.area for member in sections.members])
        is_list = isinstance(sections, Iterable) and not isinstance(sections, str)
        areas = [as_number(area, "An area") for area in (cast("Sequence[float]", sections) if is_list else [sections])]
        if len(areas) not in (1, len(self.bars)) or min(areas) <= 0:
            raise CEMError(f"Give one positive area in mm2, or one for each of the {len(self.bars)} bars.")
        return np.broadcast_to(areas, len(self.bars))

    def _is_pushing(self) -> Bools:
        return self.forces < -_NEGLIGIBLE * np.abs(self.forces).max()

    def _marked_as_tension(self) -> Bools:
        """(m,) A trail edge or a deviation edge is marked by its sign."""
        rows = [self.form.edge[u][v] for u, v in self.bars]
        is_bar = np.array([row.get("type") == BAR for row in rows])
        is_pulling = self.forces > _NEGLIGIBLE * np.abs(self.forces).max()
        return np.where(is_bar, [row.get("state") == 1 for row in rows], is_pulling) & ~self._is_pushing()

    def _picked_cables(self, cables: Iterable[EdgePick]) -> Bools:
        picked, faults = set(), Faults()
        for cable in cables:
            with faults.gather(), collecting(self.on_picks):
                picked.add(self.form.find_edge(cable, "The cable"))
        faults.raise_any()
        is_cable = np.array([edge in picked for edge in self.bars])
        if pushing := self.bars_where(is_cable & self._is_pushing()):
            text = "The form has compression in {edges}, which a cable cannot take. Leave that out of the cables."
            raise CEMError(self.form.note(text, edges=pushing, code=Code.BAD_EDGE))
        return is_cable

    def load_vectors(self, loads: Loads) -> Floats:
        """(n, 3) the sum of some loads at each node."""
        with collecting(self.on_picks):
            return load_vectors(self.form, loads)

    def frame(self, loads: Floats) -> Frame:
        """What the solver takes. A form that is kept in its plane must have those (n, 3) loads in it too."""
        from compas_cem.solver.elastic.frame import Frame

        truss = replace(self.truss, axes=self._axes_of_plane(loads)) if self._in_plane else self.truss
        forces = np.where(self.is_cable, np.maximum(self.forces, 0.0), self.forces)
        return Frame(truss, self.own_loads, forces, self.areas * self.material.modulus / self._newtons, self.is_cable)

    def _axes_of_plane(self, loads: Floats) -> Floats:
        """(2, 3) The loads decide the plane of a straight structure."""
        on_bars = loads - self.truss.held(loads)
        axes = principal_axes(self.truss, on_bars).axes
        if (is_across := np.abs(on_bars @ axes[2]) > _MOST_ACROSS * norms(on_bars).max()).any():
            text = "The load at {nodes} is not in the form's plane. Switch in_plane off."
            raise CEMError(self.form.note(text, [self.nodes[index] for index in np.flatnonzero(is_across)]))
        return axes[:2]

    def overstress_notes(self, least: Floats, greatest: Floats) -> list[Note]:
        """On the bars that cannot take a range of (m,) forces. Only sized members have a known Euler load."""
        tension = compression = self.areas * self.material.strength / self._newtons
        if self._sizing:
            outer, wall, metres = np.array([(bar.diameter, bar.wall, bar.length) for bar in self._sizing.members]).T
            inertia = np.pi / 64 * (outer**4 - (outer - 2 * wall) ** 4)
            euler = np.pi**2 * self.material.modulus * inertia / (1e3 * metres) ** 2 / self._newtons
            compression = np.minimum(compression, euler)
        noise = _NEGLIGIBLE * max(-least.min(), greatest.max())
        failures = {
            "is beyond the material's strength": np.maximum(greatest, -least) > _MOST_USED * tension + noise,
            "is beyond Euler's buckling load": (compression < tension) & (-least > _MOST_USED * compression + noise),
        }
        remedy = "The analysis takes every bar to stay straight and elastic. Give larger sections."
        return [
            self.form.note(f"The force in {{edges}} {failure}. {remedy}", (), edges, WARNING, Code.OVERSTRESSED)
            for failure, holds in failures.items()
            if (edges := self.bars_where(holds))
        ]
