"""What the optimizer may change. Bounds are offsets from the start: from start - |low| to start + |up|."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, cast

from compas.data import Data

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import BAR, DEVIATION, TRAIL
from compas_cem.geometry import as_number
from compas_cem.keys import Key, NodeKey, Pick, is_key
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import EDGE, NODE, PlainPick, find, plain_pick

_ON_A_BAR = "it is a bar, and whatever a bar leaves open is free already. Remove the parameter."


class Parameter(Data):
    """The base of all parameters: one number of the topology that is free.

    Args:
        key: The node or edge, as its key or its geometry.
        bound_low: How far it may fall below its start, in the model's unit of that number. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    element = ""  # NODE or EDGE
    attribute = ""  # the name under which a diagram holds the number

    def __init__(
        self,
        key: Pick | None = None,
        bound_low: float | None = None,
        bound_up: float | None = None,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self._key = plain_pick(key, self.element, f"a {self.kind}")
        self.room_below = self._room(bound_low)
        self.room_above = self._room(bound_up)

    def _room(self, bound: float | None) -> float:
        if bound is None or bound in (math.inf, -math.inf):
            return math.inf
        return abs(as_number(bound, f"A bound of {self.kind}({self._key})"))

    @classmethod
    def for_all(
        cls, topology: TopologyDiagram, bound_low: float | None = None, bound_up: float | None = None
    ) -> list[Parameter]:
        """Free everything of this kind.

        Args:
            topology: The structure, with its trails built.
            bound_low: How far each value may fall below its start. None is no limit.
            bound_up: How far each value may rise above its start. None is no limit.

        Returns:
            One parameter for each node or edge on which this kind has an effect.
        """
        return [cls(key, bound_low, bound_up) for key in cls._candidates(topology)]

    @classmethod
    def _candidates(cls, topology: TopologyDiagram) -> Sequence[Key]:
        raise NotImplementedError

    def _why_ineffective(self, topology: TopologyDiagram, key: Key) -> str:
        """The reason and the remedy, if changing this number cannot change the form; otherwise empty."""
        return ""

    def members(self) -> list[tuple[Parameter, float]]:
        """The plain parameters that it drives, each with its factor. A plain one drives itself."""
        return [(self, 1.0)]

    def find(self, topology: TopologyDiagram) -> Key:
        """Look its node or edge up.

        Args:
            topology: The structure to look in.

        Returns:
            The key, as the topology stores it.
        """
        return find(topology, self._key, self.element, self.kind)

    @property
    def kind(self) -> str:
        """The name of its class."""
        return type(self).__name__

    def key(self) -> PlainPick:
        """Its node or edge as it was given: a key, a point, or two points."""
        return self._key

    def attr_name(self) -> str:
        """The name of the attribute that it frees, such as ``"length"``."""
        return self.attribute

    def start_value(self, topology: TopologyDiagram) -> float:
        """Read the value that it starts from.

        Args:
            topology: The structure that holds the value.

        Returns:
            The value; a length or a force is positive in tension.
        """
        return stored_value(topology, self.find(topology), self.attribute)

    def bound_low(self, topology: TopologyDiagram) -> float:
        """Work out the least value that it may take.

        Args:
            topology: The structure that holds its start.

        Returns:
            That value itself, and not an offset; minus infinity if there is no bound.
        """
        return self.start_value(topology) - self.room_below

    def bound_up(self, topology: TopologyDiagram) -> float:
        """Work out the greatest value that it may take.

        Args:
            topology: The structure that holds its start.

        Returns:
            That value itself, and not an offset; infinity if there is no bound.
        """
        return self.start_value(topology) + self.room_above

    @property
    def __data__(self) -> dict[str, Any]:
        low, up = (None if room == math.inf else room for room in (self.room_below, self.room_above))
        return {"key": self._key, "bound_low": low, "bound_up": up}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self.__data__.items())
        return f"{self.kind}({arguments})"


def stored_value(topology: TopologyDiagram, key: Key, attribute: str) -> Any:
    """An attribute of a node or of an edge."""
    return topology.node_attribute(key, attribute) if is_key(key) else topology.edge_attribute(key, attribute)


class EdgeParameter(Parameter):
    """The base of the parameters on an edge.

    Args:
        key: The edge, as two node keys or as its line.
        bound_low: How far it may fall below its start, in the model's unit of that number. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    element = EDGE


class TrailEdgeParameter(EdgeParameter):
    """Frees the signed length of a trail edge that has no plane. Positive is tension.

    Args:
        key: The edge, as two node keys or as its line.
        bound_low: How far it may fall below its start, in the model's unit of length. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "length"

    @classmethod
    def _candidates(cls, topology: TopologyDiagram) -> Sequence[Key]:
        bars = (edge for edge in topology.trail_edges() if not topology.is_auxiliary_trail_edge(edge))
        return [edge for edge in bars if topology.edge_attribute(edge, "plane") is None]

    def _why_ineffective(self, topology: TopologyDiagram, key: Key) -> str:
        edge = topology._edge_row(key)  # pyright: ignore[reportArgumentType]
        if edge["type"] == BAR:
            return _ON_A_BAR
        if edge["type"] != TRAIL:
            return "it is a deviation edge. Free its force instead."
        if edge.get("plane") is not None:
            return "its plane decides its length. Remove the plane or the parameter."
        return ""


class DeviationEdgeParameter(EdgeParameter):
    """Frees the signed force of a deviation edge. Positive is tension.

    Args:
        key: The edge, as two node keys or as its line.
        bound_low: How far it may fall below its start, in the model's unit of force. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "force"

    @classmethod
    def _candidates(cls, topology: TopologyDiagram) -> Sequence[Key]:
        return list(topology.deviation_edges())

    def _why_ineffective(self, topology: TopologyDiagram, key: Key) -> str:
        role = topology._edge_row(key)["type"]  # pyright: ignore[reportArgumentType]
        if role == BAR:
            return _ON_A_BAR
        return "" if role == DEVIATION else "it is a trail edge. Free its length instead."


class NodeParameter(Parameter):
    """The base of the parameters on a node.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of that number. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    element = NODE


class OriginNodeParameter(NodeParameter):
    """The base of the parameters on a coordinate that is given: an origin's, or among bars a support's."""

    @classmethod
    def _candidates(cls, topology: TopologyDiagram) -> Sequence[Key]:
        return list(topology.support_nodes() if topology.has_bars() else topology.origin_nodes())

    def _why_ineffective(self, topology: TopologyDiagram, key: Key) -> str:
        node = cast(NodeKey, key)
        if not topology.has_trails():  # so it has bars
            return "" if topology.is_node_support(node) else "among bars, all nodes but the supports are free already."
        return "" if topology.is_node_origin(node) else "it is no origin. Pick the start of its trail."


class NodeLoadParameter(NodeParameter):
    """The base of the parameters on a component of a node's load."""

    @classmethod
    def _candidates(cls, topology: TopologyDiagram) -> Sequence[Key]:
        return list(topology.loaded_nodes(0.0))


class OriginNodeXParameter(OriginNodeParameter):
    """Frees the x coordinate of the node at which a trail starts; in a topology with bars, that of a support.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of length. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "x"


class OriginNodeYParameter(OriginNodeParameter):
    """Frees the y coordinate of the node at which a trail starts; in a topology with bars, that of a support.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of length. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "y"


class OriginNodeZParameter(OriginNodeParameter):
    """Frees the z coordinate of the node at which a trail starts; in a topology with bars, that of a support.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of length. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "z"


class NodeLoadXParameter(NodeLoadParameter):
    """Frees the x component of a node's load.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of force. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "qx"


class NodeLoadYParameter(NodeLoadParameter):
    """Frees the y component of a node's load.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of force. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "qy"


class NodeLoadZParameter(NodeLoadParameter):
    """Frees the z component of a node's load.

    Args:
        key: The node, as its key or its point.
        bound_low: How far it may fall below its start, in the model's unit of force. None is no limit.
        bound_up: How far it may rise above its start. None is no limit. A bound's sign is ignored.
        name: A name of your own.
    """

    attribute = "qz"


class LinkedParameter(Parameter):
    """One value that drives several parameters: each changes from its own start by its factor times that value.

    Args:
        parameters: Its members. Each stays within its own bounds.
        factors: One for each member, none of them zero. They are 1 by default; -1 mirrors a coordinate.
        name: A name of your own.
    """

    def __init__(
        self, parameters: Iterable[Parameter], factors: Iterable[float] | None = None, *, name: str | None = None
    ) -> None:
        super().__init__(name=name)
        self.parameters = list(parameters)
        given = [1.0] * len(self.parameters) if factors is None else factors
        self.factors = [as_number(factor, "A linked parameter's factor") for factor in given]
        if not self.parameters or not all(isinstance(parameter, Parameter) for parameter in self.parameters):
            raise CEMError("A LinkedParameter needs parameters to drive. Give it a list of them.")
        if len(self.factors) != len(self.parameters) or not all(self.factors):
            raise CEMError(
                f"A LinkedParameter has {len(self.parameters)} members. Give as many factors, none of them zero."
            )

    def members(self) -> list[tuple[Parameter, float]]:
        """The plain parameters that it drives, each with its factor. Links within it are resolved."""
        pairs = zip(self.parameters, self.factors)
        return [(member, factor * own) for parameter, factor in pairs for member, own in parameter.members()]

    @property
    def __data__(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "factors": self.factors}
