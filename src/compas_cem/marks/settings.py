"""What belongs to a whole drawing and to no object: its unit of force, loads on all bars, and the solver's options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.loads import BarLoad, SelfWeight, WindLoad
from compas_cem.marks.mark import PREFIX, values_in
from compas_cem.marks.values import Units, is_yes
from compas_cem.notes import CEMError, Faults
from compas_cem.optimization.settings import ITERATIONS, Settings
from compas_cem.units import NEWTONS

SOLVER = {"keep_states": False, "algorithm": "GN", "iters": ITERATIONS, "eps": 1e-6, "tmax": 100}
BAR_LOADS = dict.fromkeys(["weight_per_length", "unit_weight", "strength", "wind_x", "wind_y", "wind_z"], 0.0)
TRAILS = {"auxiliary_trails": True, "nearest": False, "starts_as_drawn": False}
DEFAULTS = {"force_unit": "kN", **TRAILS, **SOLVER, **BAR_LOADS}


def settings_in(document_text: Iterable[tuple[str, str]]) -> dict[str, Any]:
    stored, settings, faults = values_in(document_text), dict(DEFAULTS), Faults()
    for name in stored.keys() & DEFAULTS.keys():
        what, default = f"The document's {PREFIX}{name}", DEFAULTS[name]
        with faults.gather():
            if isinstance(default, (bool, str)):
                settings[name] = is_yes(stored[name], what) if isinstance(default, bool) else stored[name]
            else:
                settings[name] = type(default)(Units().number(stored[name], "", what))
    faults.raise_any()
    if settings["force_unit"] not in NEWTONS:
        raise CEMError(
            f"The document's {PREFIX}force_unit is '{settings['force_unit']}'. Use one of {', '.join(NEWTONS)}."
        )
    Settings(**solver_options(settings))
    bar_loads(settings)
    return settings


def solver_options(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in SOLVER}


def bar_loads(settings: Mapping[str, Any]) -> list[BarLoad]:
    """A value of zero is none."""
    per_length, unit_weight, strength, *wind = (settings[name] for name in BAR_LOADS)
    loads: list[BarLoad] = [WindLoad(wind)] if any(wind) else []
    if per_length or unit_weight:
        loads.append(SelfWeight(per_length or None, unit_weight or None, strength if unit_weight else None))
    return loads


def stamp(topology: TopologyDiagram, units: Units, settings: Mapping[str, Any]) -> None:
    """Give a topology what its drawing knows, and its marks do not."""
    topology.attributes["units"] = list(units)
    if settings["starts_as_drawn"]:
        topology.attributes["starts_as_drawn"] = True


def settings_of(topology: TopologyDiagram) -> dict[str, Any]:
    """What a drawing must store beside a topology's marks."""
    start = {"starts_as_drawn": True} if topology.attributes.get("starts_as_drawn") else {}
    return {**start, **(_bar_load_settings(topology.bar_loads) if topology.bar_loads else {})}


def _bar_load_settings(loads: Sequence[BarLoad]) -> dict[str, float]:
    """The inverse of ``bar_loads``."""
    weights: list[Any] = [load for load in loads if isinstance(load, SelfWeight)]
    winds = [load for load in loads if isinstance(load, WindLoad)]
    stressed = [load for load in weights if load.unit_weight]
    if len(winds) > 1 or len(stressed) > 1:
        raise CEMError("A drawing holds one wind and one material's weight. Keep this model as JSON.")
    material = (stressed[0].unit_weight, stressed[0].strength) if stressed else (0, 0)
    values = sum(load.per_length or 0.0 for load in weights), *material, *(winds[0].vector if winds else np.zeros(3))
    return dict(zip(BAR_LOADS, map(float, values)))
