"""What belongs to a whole drawing and to no object: its unit of force, loads on all bars, and the solver's options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import would_be_joined
from compas_cem.loads import BarLoad, SelfWeight, WindLoad
from compas_cem.marks.mark import PREFIX, values_in
from compas_cem.marks.values import Units, is_yes
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.settings import ITERATIONS, Settings
from compas_cem.units import NEWTONS

# Text, a switch or a number: each setting has the type of its default, and hosts look them up by computed names.
Setting = Any

SOLVER: dict[str, Setting] = {"keep_states": False, "algorithm": "GN", "iters": ITERATIONS, "eps": 1e-6, "tmax": 100}
BAR_LOADS = dict.fromkeys(["weight_per_length", "unit_weight", "strength", "wind_x", "wind_y", "wind_z"], 0.0)
TRAILS = {"auxiliary_trails": True, "nearest": False, "starts_as_drawn": False}
# How curves become bars. Zero leaves the division to us.
CURVES = {"divisions": 0, "bar_length": 0.0, "join_crossings": False, "join_ends": True}
DEFAULTS: dict[str, Setting] = {"force_unit": "kN", **TRAILS, **CURVES, **SOLVER, **BAR_LOADS}


def settings_in(document_text: Iterable[tuple[str, str]]) -> dict[str, Setting]:
    """Every setting, from a document's text or else by default. Raises ``CEMError`` if any is wrong."""
    stored = values_in(document_text)
    settings = dict(DEFAULTS)
    faults = Faults()
    for name in DEFAULTS:
        if name in stored:
            with faults.gather():
                settings[name] = _read_setting(name, stored[name])
    faults.raise_any()

    force_unit = settings["force_unit"]
    if force_unit not in NEWTONS:
        raise CEMError(f"The document's {PREFIX}force_unit is '{force_unit}'. Use one of {', '.join(NEWTONS)}.")
    # These two check their own values.
    Settings(**solver_options(settings))
    bar_loads(settings)
    return settings


def _read_setting(name: str, text: str) -> str | bool | float:
    default = DEFAULTS[name]
    what = f"The document's {PREFIX}{name}"
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return is_yes(text, what)
    number = Units().number(text, "", what)
    return int(number) if isinstance(default, int) else number


def solver_options(settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings that are keywords of ``optimize``. An eps that is left at its default counts as not given."""
    return {name: settings[name] for name in SOLVER if name != "eps" or settings[name] != SOLVER[name]}


def bar_loads(settings: Mapping[str, Setting]) -> list[BarLoad]:
    """The wind and the self-weight in the settings. A value of zero is none."""
    per_length, unit_weight, strength, *wind = (settings[name] for name in BAR_LOADS)
    loads: list[BarLoad] = []
    if any(wind):
        loads.append(WindLoad(wind))
    if per_length or unit_weight:
        loads.append(SelfWeight(per_length or None, unit_weight or None, strength if unit_weight else None))
    return loads


def stamp(topology: TopologyDiagram, units: Units, settings: Mapping[str, Setting]) -> None:
    """Give a topology what its drawing knows, and its marks do not."""
    topology.attributes["units"] = list(units)
    if settings["starts_as_drawn"]:
        topology.attributes["starts_as_drawn"] = True


def settings_of(topology: TopologyDiagram) -> dict[str, Setting]:
    """What a drawing must store beside a topology's marks."""
    settings: dict[str, Setting] = {}
    if topology.attributes.get("starts_as_drawn"):
        settings["starts_as_drawn"] = True
    if would_be_joined(topology):
        settings["join_ends"] = False
    if topology.bar_loads:
        settings.update(_bar_load_settings(topology.bar_loads))
    return settings


def _bar_load_settings(loads: Sequence[BarLoad]) -> dict[str, float]:
    """The inverse of ``bar_loads``."""
    weights = [load for load in loads if isinstance(load, SelfWeight)]
    winds = [load for load in loads if isinstance(load, WindLoad)]
    materials = [load for load in weights if load.unit_weight]
    if len(winds) > 1 or len(materials) > 1:
        raise CEMError("A drawing holds one wind and one material's weight. Keep this model as JSON.")
    settings = dict(BAR_LOADS)
    settings["weight_per_length"] = float(sum(load.per_length or 0.0 for load in weights))
    if materials:
        settings["unit_weight"] = float(materials[0].unit_weight or 0.0)
        settings["strength"] = float(materials[0].strength or 0.0)
    if winds:
        settings["wind_x"], settings["wind_y"], settings["wind_z"] = map(float, winds[0].vector)
    return settings
