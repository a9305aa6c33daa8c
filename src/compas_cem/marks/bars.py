"""The values of bars and rollers, both ways."""

from __future__ import annotations

from collections.abc import Sequence

from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import Bar
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey
from compas_cem.marks.mark import AUTO, BAR, PREFIX, Mark
from compas_cem.marks.values import Units, parts
from compas_cem.notes import CEMError
from compas_cem.supports import free_directions

BAR_STATES = {"either": 0, "compression": -1, "tension": 1}
AXES = {"x": [1.0, 0.0, 0.0], "y": [0.0, 1.0, 0.0], "z": [0.0, 0.0, 1.0]}

_NUMBERS = ("density", "force", "length")  # Each is the name of its own dimension too.


def bars_of(mark: Mark, units: Units) -> list[Bar]:
    """A bar for each segment of a curve. A value that is automatic is left open."""
    given = {name: value for name, value in mark.values.items() if str(value).lower() != AUTO}
    numbers = {name: units.number(given[name], name, PREFIX + name) for name in _NUMBERS if name in given}
    limits = units.limits(
        given.get("density_range", [None, None]), "density", f"{PREFIX}density_range", "the least and the greatest size"
    )
    return Bar.from_polyline(mark.points, state_of(mark), density_range=limits, **numbers)


def state_of(mark: Mark) -> int:
    """1 for tension, -1 for compression, and 0 for either."""
    word = str(mark.values.get("state", "either")).lower()
    if word not in BAR_STATES:
        raise CEMError(f"{PREFIX}state is '{word[:60]}'. Write tension, compression or either.")
    return BAR_STATES[word]


def state_name(state: float) -> str:
    """The inverse of ``state_of``. Only the sign counts."""
    if not state:
        return "either"
    return "tension" if state > 0 else "compression"


def bar_values(topology: TopologyDiagram, edge: EdgeKey) -> dict[str, object]:
    """The values of a mark that gives this bar."""
    row = topology.edge[edge[0]][edge[1]]
    values: dict[str, object] = {"role": BAR}
    if row.get("state"):
        values["state"] = state_name(row["state"])
    values.update({name: row[name] for name in _NUMBERS if row.get(name) is not None})
    limits = [row.get("least_density"), row.get("greatest_density")]
    if limits != [None, None]:
        values["density_range"] = limits
    return values


def axes_in(text: str) -> list[XYZ]:
    """The directions that letters such as ``xy`` name; none if the text is anything else."""
    letters = set(text.lower()) - set(" ,;|")
    return [AXES[letter] for letter in sorted(letters)] if letters <= AXES.keys() else []


def roller_directions(value: object, what: str) -> list[XYZ]:
    """A roller's free directions, from the letters of axes or from one or two vectors."""
    directions = axes_in(value) if isinstance(value, str) else []
    try:
        directions = directions or [Units().vector(part, "", what) for part in parts(value)]
    except CEMError:
        remedy = "Write the axes along which it is free, such as x or xy; or vectors: 1; 1; 0 | 0; 0; 1"
        raise CEMError(f"{what} is '{str(value)[:60]}'. {remedy}") from None
    return free_directions(directions, "The roller")


def roller_value(directions: Sequence[XYZ]) -> object:
    """The inverse of ``roller_directions``: letters where they will do."""
    letters = [letter for letter, axis in AXES.items() if axis in directions]
    return "".join(letters) if len(letters) == len(directions) else list(directions)
