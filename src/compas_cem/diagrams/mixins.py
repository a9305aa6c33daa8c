"""Base classes that compas-cem 0.8.6 exported. Their methods are on the diagrams themselves."""


class NodeMixins:
    pass


class EdgeMixins:
    pass


class MeshMixins:
    pass
