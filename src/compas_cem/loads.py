"""Loads: forces at nodes, and loads along the bars and on faces, which follow the form."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy
from typing import Callable, TypeVar, Union

import numpy as np
from compas.data import Data

from compas_cem.arrays import Floats
from compas_cem.geometry import PointLike, Unchecked, VectorLike, as_number, as_point, as_xyz
from compas_cem.keys import NodeKey, NodePick, is_key
from compas_cem.notes import CEMError, Note
from compas_cem.solver.vectors import anp, dot, norm, scaled, unit
from compas_cem.solver.views import Edges
from compas_cem.surfaces import Face, sides_of, vertices_and_faces

__all__ = ["AreaLoad", "NodeLoad", "PressureLoad", "SelfWeight", "WindLoad"]

FaceLoadType = TypeVar("FaceLoadType", bound="FaceLoad")


class NodeLoad(Data):
    """A force at a node.

    Args:
        node: The node's key, or the point at which it is.
        vector: The force on the node, in the model's unit. By default it is 1, downwards.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, node: NodePick, vector: VectorLike = (0.0, 0.0, -1.0), **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.node = node
        self.vector = as_xyz(vector, "A load's vector")

    @classmethod
    def from_point_and_vector(cls, point: PointLike, vector: VectorLike, **kwargs: str | None) -> NodeLoad:
        """Make a load for the node at a point.

        Args:
            point: Where the node is, in the model's unit of length.
            vector: The force on the node, in the model's unit.
            **kwargs: The load's ``name``.

        Returns:
            The load.
        """
        return cls(as_xyz(point, "A load's point"), vector, **kwargs)

    @property
    def __data__(self) -> dict[str, object]:
        return {"node": self.node, "vector": self.vector}

    def __repr__(self) -> str:
        return f"NodeLoad({self.node}, {self.vector})"


class BarLoad(Data):
    """A load on every bar that depends on the form. Half of it goes to each end."""

    def on(self, edge: Edges) -> Floats:
        """Work out the load on some bars. It is differentiated, so it is written in ``autograd.numpy``.

        Args:
            edge: k bars, with their ``vector`` (k, 3), ``length`` (k,) and signed ``force`` (k,).

        Returns:
            (k, 3) the whole load on each bar, in the model's unit of force.
        """
        raise NotImplementedError

    def typical(self, length: float) -> float:
        """Estimate the size of this load, from which the solver scales its tolerances.

        Args:
            length: The length of a typical bar, in the model's unit.

        Returns:
            The force on such a bar, leaving out any part that depends on the bar's own force.
        """
        return 0.0

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.__data__.items() if value is not None)
        return f"{type(self).__name__}({given})"


def _optional_number(value: float | None, name: str) -> float | None:
    return None if value is None else as_number(value, f"The self-weight's {name}")


class SelfWeight(BarLoad):
    """The bars' own weight, along -z: so much per length, or that of fully stressed bars, or the sum of both.

    Args:
        per_length: The weight of any bar, as force per length in the model's units.
        unit_weight: The material's weight, as force per volume. It needs ``strength``.
        strength: The stress in every bar, as force per area. A bar's area is its force over this.
        **kwargs: The ``name`` that any COMPAS data may have.

    Raises:
        CEMError: If a value is negative, or one that is needed is missing.
    """

    def __init__(
        self,
        per_length: float | None = None,
        unit_weight: float | None = None,
        strength: float | None = None,
        **kwargs: str | None,
    ) -> None:
        super().__init__(**kwargs)
        self.per_length = _optional_number(per_length, "per_length")
        self.unit_weight = _optional_number(unit_weight, "unit_weight")
        self.strength = _optional_number(strength, "strength")
        given = [value for value in (self.per_length, self.unit_weight, self.strength) if value is not None]
        if not given or (unit_weight is None) != (strength is None):
            raise CEMError("The self-weight is incomplete. Give per_length, or unit_weight together with strength.")
        if min(given) < 0 or self.strength == 0:
            raise CEMError(
                "The self-weight has a negative value or no strength. Give positive values: it acts downwards."
            )

    def on(self, edge: Edges) -> Floats:
        """Weigh some bars.

        Args:
            edge: k bars, with their ``length`` (k,) and signed ``force`` (k,).

        Returns:
            (k, 3) the weight of each bar, in the model's unit of force.
        """
        per_length = self.per_length or 0.0
        if self.unit_weight and self.strength:
            per_length = per_length + anp.abs(edge.force) * (self.unit_weight / self.strength)
        return scaled(per_length * edge.length, np.array([0.0, 0.0, -1.0]))

    def typical(self, length: float) -> float:
        """Estimate the weight of a bar.

        Args:
            length: The bar's length, in the model's unit.

        Returns:
            Its weight from ``per_length`` alone.
        """
        return (self.per_length or 0.0) * length

    @property
    def __data__(self) -> dict[str, object]:
        return {"per_length": self.per_length, "unit_weight": self.unit_weight, "strength": self.strength}


class WindLoad(BarLoad):
    """Wind on the bars. It acts normal to each bar, with the square of the sine of their angle.

    Args:
        vector: Where the wind blows to. Its length is the force per length on a bar that is square to it.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, vector: VectorLike, **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        self.vector = as_point(vector, "The wind's vector")

    def on(self, edge: Edges) -> Floats:
        """Work out the wind's force on some bars.

        Args:
            edge: k bars, with their ``vector`` (k, 3) and ``length`` (k,).

        Returns:
            (k, 3) the force on each bar, in the model's unit.
        """
        along = unit(edge.vector)
        wind = unit(np.array(self.vector))
        across = wind - scaled(dot(along, wind), along)
        return scaled(math.hypot(*self.vector) * edge.length * norm(across), across)

    def typical(self, length: float) -> float:
        """Estimate the wind's force on a bar.

        Args:
            length: The bar's length, in the model's unit.

        Returns:
            The force on it if it is square to the wind.
        """
        return math.hypot(*self.vector) * length

    @property
    def __data__(self) -> dict[str, object]:
        return {"vector": self.vector}


class FaceLoad(Data):
    """A load on a mesh's faces that depends on the form. A face is a fan of triangles around the mean of its corners.

    Args:
        mesh: A COMPAS mesh, or its vertices and faces. Each vertex picks a node, by its point or by a key.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    inflates = False

    def __init__(self, mesh: Unchecked, **kwargs: str | None) -> None:
        super().__init__(**kwargs)
        vertices, self.faces = vertices_and_faces(mesh, "The loaded mesh")
        self.vertices: Sequence[NodePick] = [
            int(vertex) if is_key(vertex) else as_point(vertex, "The loaded mesh's vertex") for vertex in vertices
        ]

    def on_fans(self, areas: Floats) -> Floats:
        """Work out the load on some faces. It is differentiated, so it is written in ``autograd.numpy``.

        Args:
            areas: (k, s, 3) for k faces of s corners, each triangle's area times its normal.

        Returns:
            (k, s, 3) the load on each triangle, in the model's unit of force.
        """
        raise NotImplementedError

    @property
    def intensity(self) -> float:
        """Its size, as force per area."""
        raise NotImplementedError

    def typical(self, length: float) -> float:
        """Estimate the size of this load, from which the solver scales its tolerances.

        Args:
            length: The length of a typical bar, in the model's unit.

        Returns:
            The force on a square of that side.
        """
        return self.intensity * length**2

    def check_faces(self, faces: Sequence[Sequence[NodeKey]], note: Callable[..., Note]) -> None:
        """Refuse faces that it cannot act on.

        Args:
            faces: Its faces, as the keys of their nodes.
            note: The ``note`` method of their diagram.
        """

    def moved_to(self: FaceLoadType, vertices: Sequence[NodePick], faces: list[Face]) -> FaceLoadType:
        """Copy the load onto another mesh.

        Args:
            vertices: That mesh's vertices, as points or as keys.
            faces: Its faces, as indices into the vertices.

        Returns:
            The copy.
        """
        other = copy(self)
        other.vertices, other.faces = vertices, faces
        return other

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.__data__.items() if name != "mesh")
        return f"{type(self).__name__}({len(self.faces)} faces, {given})"


class AreaLoad(FaceLoad):
    """A load in one direction, per area of the surface as it is found: cladding, or snow.

    Args:
        mesh: A COMPAS mesh, or its vertices and faces. Each vertex picks a node, by its point or by a key.
        vector: The force per area, in the model's units. Negative z is down.
        projected: Whether it is per area of the surface's projection along the vector, as snow is.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    def __init__(self, mesh: Unchecked, vector: VectorLike, projected: bool = False, **kwargs: str | None) -> None:
        super().__init__(mesh, **kwargs)
        self.vector = as_point(vector, "The area load's vector")
        self.projected = bool(projected)

    def on_fans(self, areas: Floats) -> Floats:
        """Load some faces by their area.

        Args:
            areas: (k, s, 3) for k faces of s corners, each triangle's area times its normal.

        Returns:
            (k, s, 3) the load on each triangle, in the model's unit of force.
        """
        whole = anp.sum(areas, axis=1, keepdims=True)
        # In a concave face, a triangle that faces the other way takes away from the area.
        if self.projected:
            along = unit(np.array(self.vector))
            sizes = dot(areas, along) * anp.sign(dot(whole, along))
        else:
            sizes = norm(areas) * anp.sign(dot(areas, whole))
        return scaled(sizes, np.array(self.vector))

    @property
    def intensity(self) -> float:
        """Its size, as force per area."""
        return math.hypot(*self.vector)

    @property
    def __data__(self) -> dict[str, object]:
        return {"mesh": [self.vertices, self.faces], "vector": self.vector, "projected": self.projected}


class PressureLoad(FaceLoad):
    """A pressure along the normals of the faces as they are found, as in an inflated cushion.

    Args:
        mesh: A COMPAS mesh, or its vertices and faces. Each vertex picks a node, by its point or by a key.
        pressure: The force per area, in the model's units. A positive one pushes towards the side from which a face's
            corners run anticlockwise.
        **kwargs: The ``name`` that any COMPAS data may have.
    """

    inflates = True

    def __init__(self, mesh: Unchecked, pressure: float, **kwargs: str | None) -> None:
        super().__init__(mesh, **kwargs)
        self.pressure = as_number(pressure, "The pressure")

    def on_fans(self, areas: Floats) -> Floats:
        """Press on some faces.

        Args:
            areas: (k, s, 3) for k faces of s corners, each triangle's area times its normal.

        Returns:
            (k, s, 3) the load on each triangle, in the model's unit of force.
        """
        return self.pressure * areas

    @property
    def intensity(self) -> float:
        """Its size, as force per area."""
        return abs(self.pressure)

    def check_faces(self, faces: Sequence[Sequence[NodeKey]], note: Callable[..., Note]) -> None:
        """Refuse neighbours that face opposite ways, and so would be pressed from opposite sides.

        Args:
            faces: Its faces, as the keys of their nodes.
            note: The ``note`` method of their diagram.
        """
        uses = Counter(side for face in faces for side in sides_of(face))
        flipped = [(u, v) for (u, v), number in uses.items() if number == 2 and (v, u) not in uses]
        if flipped:
            text = "The faces under pressure point opposite ways on either side of {edges}. Unify the mesh's normals."
            raise CEMError(note(text, edges=flipped))

    @property
    def __data__(self) -> dict[str, object]:
        return {"mesh": [self.vertices, self.faces], "pressure": self.pressure}


Load = Union[NodeLoad, BarLoad, FaceLoad]
