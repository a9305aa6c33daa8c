"""What the kinds of constraints and parameters are called in the panel. Files and scripts have the keys."""

from typing import NamedTuple


class Name(NamedTuple):
    """A kind's entry in the menu."""

    title: str
    tooltip: str


GROUPS = {
    "Place Vertices": {
        "target_point": Name("At a point", "Bring the vertices to an object's origin, or keep them as drawn"),
        "target_line": Name("On a line", "Keep the vertices on an object's z axis, or where they are in plan"),
        "target_plane": Name(
            "At a height or plane", "Bring the vertices to an object's xy plane, or their drawn height"
        ),
        "target_above": Name("Above a plane", "Keep the vertices above an object's xy plane, or their drawn height"),
        "target_polyline": Name("On a curve", "Keep the vertices on a curve, or on a chain of edges"),
        "target_mesh": Name("On a surface", "Keep the vertices on another mesh"),
        "target_coplanar": Name("All in one plane", "Keep the vertices together in any one plane"),
    },
    "Shape Edges": {
        "target_length": Name("Length", "Give each edge a length"),
        "target_length_range": Name("Length limits", "Keep each edge's length between limits"),
        "target_equal_length": Name("Equal lengths", "Make the edges equally long"),
        "target_direction": Name("Direction", "Make the edges parallel to a vector"),
    },
    "Steer Forces": {
        "target_force": Name("Force", "Give each edge a force. Positive is tension"),
        "target_force_range": Name("Force limits", "Keep each edge's force between limits"),
        "target_equal_force": Name("Equal forces", "Give the edges one force"),
        "target_load_path": Name("Force times length", "Give each edge a load path"),
        "target_reaction": Name("Reaction", "Give each support a reaction"),
        "target_reaction_range": Name("Reaction limits", "Keep the size of each support's reaction between limits"),
    },
    "Aim For": {
        "target_least_load_path": Name("Least material", "Make the edges' total of force times length small"),
        "target_flat_faces": Name("Flat faces", "Make the selected faces as flat as they can be"),
        "target_smooth": Name("A smooth surface", "Make the selected faces as smooth as they can be"),
        "target_stay_near": Name("Little change", "Keep the vertices near the form that has no constraints"),
    },
    "Let Change": {
        "free_length": Name("Trail length", "Let the solver change the lengths of trail edges"),
        "free_force": Name("Deviation force", "Let the solver change the forces of deviation edges"),
        **{
            f"free_{axis}": Name(f"Position {axis}", f"Let supports of bars, or starts of trails, move along {axis}")
            for axis in "xyz"
        },
        **{f"free_q{axis}": Name(f"Load {axis}", f"Let the vertices' loads change along {axis}") for axis in "xyz"},
    },
}
NAMES = {kind: name for names in GROUPS.values() for kind, name in names.items()}
