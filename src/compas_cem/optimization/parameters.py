"""What the optimizer may change. Bounds are offsets from the start: from start - |low| to start + |up|."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from compas.data import Data

from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import as_number
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.optimization.picks import EDGE, NODE, find, plain_pick


class Parameter(Data):
    """One number of the topology that is free. A bound of None is no bound."""

    element = ""
    attribute = ""

    def __init__(
        self, key: Any = None, bound_low: float | None = None, bound_up: float | None = None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._key = plain_pick(key, self.element, f"a {self.kind}")
        self.room_below, self.room_above = self._room(bound_low), self._room(bound_up)

    def _room(self, bound: Any) -> float:
        if bound is None or bound in (math.inf, -math.inf):
            return math.inf
        return abs(as_number(bound, f"A bound of {self.kind}({self._key})"))

    @classmethod
    def for_all(
        cls, topology: TopologyDiagram, bound_low: float | None = None, bound_up: float | None = None
    ) -> list[Parameter]:
        """One parameter for each node or edge on which this kind has an effect."""
        return [cls(key, bound_low, bound_up) for key in cls.candidates(topology)]

    @classmethod
    def candidates(cls, topology: TopologyDiagram) -> list[Any]:
        raise NotImplementedError

    def members(self) -> list[tuple[Parameter, float]]:
        """The plain parameters that it drives, each with its factor."""
        return [(self, 1.0)]

    def futility(self, topology: TopologyDiagram, key: Any) -> Note | None:
        """A warning, if changing this number cannot change the form."""
        return None

    def find(self, topology: TopologyDiagram) -> Any:
        return find(topology, self._key, self.element, self.kind)

    @property
    def kind(self) -> str:
        return type(self).__name__

    def key(self) -> Any:
        return self._key

    def attr_name(self) -> str:
        return self.attribute

    def start_value(self, topology: TopologyDiagram) -> float:
        read = topology.node_attribute if self.element == NODE else topology.edge_attribute
        return read(self.find(topology), self.attribute)

    def bound_low(self, topology: TopologyDiagram) -> float:
        return self.start_value(topology) - self.room_below

    def bound_up(self, topology: TopologyDiagram) -> float:
        return self.start_value(topology) + self.room_above

    @property
    def __data__(self) -> dict[str, Any]:
        low, up = (None if room == math.inf else room for room in (self.room_below, self.room_above))
        return {"key": self._key, "bound_low": low, "bound_up": up}

    def __repr__(self) -> str:
        return f"{self.kind}({', '.join(f'{name}={value}' for name, value in self.__data__.items())})"


class EdgeParameter(Parameter):
    element = EDGE

    def _ignored(self, topology: TopologyDiagram, edge: Any, why: str) -> Note:
        return topology.note(f"The {self.kind} on {{edges}} can have no effect: {why}", edges=[edge], level=WARNING)


class TrailEdgeParameter(EdgeParameter):
    """The signed length of a trail edge."""

    attribute = "length"

    @classmethod
    def candidates(cls, topology: TopologyDiagram) -> list[Any]:
        bars = (edge for edge in topology.trail_edges() if not topology.is_auxiliary_trail_edge(edge))
        return [edge for edge in bars if topology.edge_attribute(edge, "plane") is None]

    def futility(self, topology: TopologyDiagram, key: Any) -> Note | None:
        edge = topology.edge[key[0]][key[1]]
        if edge["type"] != "trail":
            return self._ignored(topology, key, "it is a deviation edge. Free its force instead.")
        if edge.get("plane") is not None:
            return self._ignored(topology, key, "its plane decides its length. Remove the plane or the parameter.")
        return None


class DeviationEdgeParameter(EdgeParameter):
    """The signed force of a deviation edge."""

    attribute = "force"

    @classmethod
    def candidates(cls, topology: TopologyDiagram) -> list[Any]:
        return list(topology.deviation_edges())

    def futility(self, topology: TopologyDiagram, key: Any) -> Note | None:
        if topology.edge[key[0]][key[1]]["type"] != "deviation":
            return self._ignored(topology, key, "it is a trail edge. Free its length instead.")
        return None


class NodeParameter(Parameter):
    element = NODE


class OriginNodeParameter(NodeParameter):
    """A coordinate of the node at which a trail starts."""

    @classmethod
    def candidates(cls, topology: TopologyDiagram) -> list[Any]:
        return list(topology.origin_nodes())

    def futility(self, topology: TopologyDiagram, key: Any) -> Note | None:
        if topology.is_node_origin(key):
            return None
        text = f"The {self.kind} on {{nodes}} can have no effect: it is no origin. Pick the start of its trail."
        return topology.note(text, [key], level=WARNING)


class NodeLoadParameter(NodeParameter):
    """A component of a node's load."""

    @classmethod
    def candidates(cls, topology: TopologyDiagram) -> list[Any]:
        return list(topology.loaded_nodes(0.0))


class OriginNodeXParameter(OriginNodeParameter):
    attribute = "x"


class OriginNodeYParameter(OriginNodeParameter):
    attribute = "y"


class OriginNodeZParameter(OriginNodeParameter):
    attribute = "z"


class NodeLoadXParameter(NodeLoadParameter):
    attribute = "qx"


class NodeLoadYParameter(NodeLoadParameter):
    attribute = "qy"


class NodeLoadZParameter(NodeLoadParameter):
    attribute = "qz"


class LinkedParameter(Parameter):
    """One value that drives several parameters: each changes from its own start by its factor times that value.

    The factors are 1 by default; -1 mirrors a coordinate. Every member stays within its own bounds.
    """

    def __init__(self, parameters: Iterable[Parameter], factors: Iterable[float] | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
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
        pairs = zip(self.parameters, self.factors)
        return [(member, factor * own) for parameter, factor in pairs for member, own in parameter.members()]

    @property
    def __data__(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "factors": self.factors}
