"""What a user can say of a file from outside it: the keywords of ``load``, checked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import NamedTuple

from compas_cem.geometry import XYZ, Unchecked, as_number, as_point
from compas_cem.marks.values import Units, as_text
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS
from compas_cem.wording import shown

PLACES = ("boundary", "corners", "lowest", "highest")
STATES = ("compression", "tension")
UP_AXES = ("y", "z")

_SELECTORS = ("supports", "rollers", "loads", "ignore")  # Each is the name of the layer that it stands for, too.
_LOADS = ("node_load", "area_load", "snow", "pressure")
_POINT = re.compile(r"[(\[{]?\s*[-+.\de]+(?:[,;\s]+[-+.\de]+){2}\s*[)\]}]?")


class Pick(NamedTuple):
    """Nodes that are chosen by where they are, and are read as if they had points on a layer."""

    place: str | XYZ  # one of PLACES, or a point
    layer: str  # such as "Rollers x"


@dataclass
class Options:
    """Each is as the keyword of ``load``, and is empty if it is not given."""

    layers: dict[str, str] = field(default_factory=dict)  # with those that supports, rollers, loads and ignore name
    picks: list[Pick] = field(default_factory=list)  # the rest of what those name
    state: str = ""
    node_load: str = ""
    area_load: str = ""
    snow: str = ""
    pressure: str = ""
    up: str = ""
    divisions: int = 0
    bar_length: float = 0.0
    join_crossings: bool = False
    rise: float = 0.0
    units: Units | None = None
    trails: bool = False
    nearest: bool = False

    @property
    def vertical(self) -> str:
        """The axis that points up."""
        return self.up or "z"


KEYWORDS = (*_SELECTORS, *(item.name for item in fields(Options) if item.name != "picks"))
OF_ANY_MODEL = ("rise", "up", "units", "trails", "nearest")  # The others mean nothing for a stored one.


def flag_of(keyword: str) -> str:
    """A keyword as the command line has it."""
    return "--layer" if keyword == "layers" else f"--{keyword.replace('_', '-')}"


def given_in(keywords: Mapping[str, Unchecked]) -> dict[str, Unchecked]:
    """Without those that say nothing."""
    return {
        name: value
        for name, value in keywords.items()
        if value is not None and value is not False and not (isinstance(value, (str, list, dict)) and not value)
    }


def options_of(keywords: Mapping[str, Unchecked]) -> Options:
    """Check the keywords of ``load``."""
    for name in keywords:
        if name not in KEYWORDS:
            guesses = get_close_matches(name, KEYWORDS, 1)
            remedy = f"Did you mean {guesses[0]}?" if guesses else f"It has {', '.join(KEYWORDS)}."
            raise CEMError(f"load has no option {name[:60]!r}. {remedy}")
    given = given_in(keywords)
    options = Options(
        state=_one_of(given, "state", STATES),
        up=_one_of(given, "up", UP_AXES),
        divisions=int(_size(given, "divisions")),
        bar_length=_size(given, "bar_length"),
        rise=_size(given, "rise"),
        units=_units(given["units"]) if "units" in given else None,
    )
    if options.divisions != _size(given, "divisions"):
        raise CEMError(f"--divisions is {given['divisions']}. Give a whole number.")
    if options.divisions and options.bar_length:
        raise CEMError("--divisions and --bar-length both say how curves are divided. Give one of them.")
    for name in ("join_crossings", "trails", "nearest"):
        setattr(options, name, bool(given.get(name)))
    for name in _LOADS:
        setattr(options, name, _as_text(given.get(name, ""), name))
    for name in _SELECTORS:
        for target, value in _pairs(given.get(name, ()), name):
            if name == "loads" and value.isdecimal():  # In a layer's name, this would only count the layers.
                raise CEMError(f"--loads doesn't say which way {value} acts. Write -{value} for down, or +{value}.")
            _select(options, target, f"{name.capitalize()} {value}".strip())
    for target, value in _pairs(given.get("layers", ()), "layers"):
        if not value:
            raise CEMError(f'--layer {target!r} doesn\'t say what it holds. Write it as in --layer "{target}=Bars".')
        options.layers[str(target)] = value
    return options


def _one_of(given: Mapping[str, Unchecked], name: str, choices: tuple[str, ...]) -> str:
    word = str(given.get(name, "")).lower()
    if word and word not in choices:
        raise CEMError(f"{flag_of(name)} is {word[:60]!r}. Give {' or '.join(choices)}.")
    return word


def _size(given: Mapping[str, Unchecked], name: str) -> float:
    if name not in given:
        return 0.0
    size = as_number(given[name], flag_of(name))
    if size <= 0:
        raise CEMError(f"{flag_of(name)} is {size:g}. Give a positive number.")
    return size


def _units(value: Unchecked) -> Units:
    words = value.split() if isinstance(value, str) else list(value) if isinstance(value, Iterable) else []
    length, force = (*map(str, words), "kN", "kN")[:2]
    if len(words) > 2 or length not in METRES or force not in NEWTONS:
        remedy = f"Give a length ({', '.join(METRES)}) and a force ({', '.join(NEWTONS)})."
        raise CEMError(f"--units is {shown(value)}. {remedy}")
    return Units(length, force)


def _as_text(value: Unchecked, name: str) -> str:
    """A number or a vector, as a user would type it."""
    if isinstance(value, str):
        return value.strip()
    is_vector = isinstance(value, Iterable)
    return as_text(as_point(value, flag_of(name)) if is_vector else as_number(value, flag_of(name)))


def _pairs(given: Unchecked, name: str) -> list[tuple[Unchecked, str]]:
    """Each target with its value, from a mapping, from one "target=value" or from several."""
    if isinstance(given, Mapping):
        return [(target, _as_text(value, name)) for target, value in given.items()]
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if len(items) == 3 and all(isinstance(item, (int, float)) for item in items):
        items = [items]
    has_values = name not in ("supports", "ignore")
    pairs: list[Unchecked] = [item.split("=", 1) if isinstance(item, str) and has_values else [item] for item in items]
    return [(target, "".join(value).strip()) for target, *value in pairs]


def _select(options: Options, target: Unchecked, layer: str) -> None:
    is_text = isinstance(target, str)
    if is_text and (layer == "Ignore" or not (target.strip().lower() in PLACES or _POINT.fullmatch(target.strip()))):
        options.layers[target.strip()] = layer
    elif is_text and target.strip().lower() in PLACES:
        options.picks.append(Pick(target.strip().lower(), layer))
    else:
        what = f"The point for --{layer.split()[0].lower()}"
        options.picks.append(Pick(Units().vector(target, "", what), layer))
