"""The panels, and the inputs and outputs that several components have."""

from dataclasses import replace

from compas_cem.engineering import MATERIALS
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output
from compas_cem.units import NEWTONS

# The panels of the CEM tab. Grasshopper sorts them by name.
BUILD = "1 Build"
CONSTRAIN = "2 Constraints"
FREE = "3 Parameters"
SOLVE = "4 Solve"
SEE = "5 See"
RESULTS = "6 Results"
CHECK = "7 Checks"
FILES = "8 Files"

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

# Of the components that make constraints
WEIGHT = Input("weight", "number", "How much each counts if not all can be met; 0 or more.", 1.0, LIST)
HARD = Input("hard", "boolean", "Whether each must hold, whatever the others lose.", False, LIST)
CONSTRAINTS_OUT = Output("constraints", "object", "Constraints, for Optimize.", LIST)

# Of the components that take a problem
CONSTRAINTS = Input(
    "constraints", "constraint", "What the form should satisfy.", access=TREE, unwired="auxiliary trails carry nothing"
)
PARAMETERS = Input(
    "parameters", "parameter", "What may change. Trails need some.", access=TREE, unwired="whatever bars leave open"
)
OPTIONAL_PROBLEM = [replace(CONSTRAINTS, unwired="none"), replace(PARAMETERS, unwired="none")]
SETTINGS = Input("settings", "settings", "From Solver Settings.", unwired="those of Solver Settings")

# Of the checks
PER_BAR = "In the order of Form Results."
FORCE_UNIT = Input("force_unit", "text", f"The form's unit of force: {', '.join(NEWTONS)}.")
MATERIAL = Input("material", "text", f"One of {', '.join(MATERIALS)}; or any name, with 'properties'.", "S355")
PROPERTIES = Input(
    "properties", "number", "Strength in MPa, modulus in MPa, density in kg/m3.", access=LIST, unwired="the material's"
)
BRACED = Input("in_plane", "boolean", "A flat form is braced sideways, and moves only within its plane.", False)
