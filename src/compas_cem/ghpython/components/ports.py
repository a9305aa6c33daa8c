"""Inputs and outputs that several components have."""

from compas_cem.ghpython.declaration import LIST, Input, Output

BUILD, CONSTRAIN, FREE, SOLVE, SEE, RESULTS, CHECK, FILES = (
    "1 Build",
    "2 Constraints",
    "3 Parameters",
    "4 Solve",
    "5 See",
    "6 Results",
    "7 Checks",
    "8 Files",
)
SIGN = "Positive is tension, negative compression."
BY_NODE = "as points of the topology or as keys"
BY_EDGE = "as lines or polylines of the topology, or as keys such as 3,4"

TOPOLOGY = Input("topology", "topology", "A topology, from Assemble.")
FORM = Input("form", "form", "A form, from Form-Find or Optimize.")
DIAGRAM = Input("diagram", "diagram", "A topology or a form.")
NODES = Input("nodes", "node", f"Nodes, {BY_NODE}.", access=LIST)
EDGES = Input("edges", "edge", f"Edges, {BY_EDGE}.", access=LIST)
SOME_NODES = Input("nodes", "node", "Nodes, as points of this diagram or as keys.", access=LIST, unwired="all")
SOME_EDGES = Input(
    "edges", "edge", "Edges, as lines of this diagram or as keys such as 3,4.", access=LIST, unwired="all"
)
CHANGED_TOPOLOGY = Output("topology", "object", "A changed copy of the topology.")
