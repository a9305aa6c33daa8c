"""Base classes that compas-cem 0.8.6 exported. Their methods are on the diagrams themselves."""


class NodeMixins:
    """Empty, and kept for scripts that import it. The methods on nodes are on ``Diagram``."""


class EdgeMixins:
    """Empty, and kept for scripts that import it. The methods on edges are on ``Diagram``."""


class MeshMixins:
    """Empty, and kept for scripts that import it. ``from_dualquadmesh`` is on ``TopologyDiagram``."""
