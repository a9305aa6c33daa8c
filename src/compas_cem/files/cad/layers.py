"""What a layer's name says of its objects, as in "Trails tension", "Deviations -2 kN" or "Loads 0 0 -5"."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from compas_cem.marks.mark import AUTO, BAR, role_of
from compas_cem.notes import CEMError

CURVE_ROLES = ("trail", "deviation", AUTO)
POINT_ROLES = ("support", "anchor", "roller", "load")

_ROLE_WORDS = {"trail", "deviation", *POINT_ROLES}
_BAR_WORDS = {"auto", "bar", "member", "edge", "structure"}  # They leave the role open.
_STATE_WORDS = {"tension", "compression"}
_SIGNS = "+-\u2212"
_LONGEST_NAME = 500  # characters that are read

# Numbers at the end of a name, perhaps with a unit. A dash that joins a word to a number is no minus sign.
_VALUE = re.compile(r"[\s_=:(]([-+\u2212]?[\d.,]*\d[-+\u2212\d.,;\s]*[A-Za-z]*)\)?\s*$")


class Meaning(NamedTuple):
    """What a layer's name says. Whatever it does not say is empty."""

    name: str
    role: str  # one of CURVE_ROLES or POINT_ROLES
    state: str  # "tension" or "compression"
    value: str  # a length, a force or a load, as it was typed
    axes: str  # the letters of those along which a roller is free

    def on_point(self, own: Mapping[str, str]) -> dict[str, str]:
        """The values that the layer gives to a point that has ``own`` as user text."""
        if self.role == "support":
            return {"support": "yes"}
        if self.role == "anchor":
            return {"support": "anchor"}
        if self.role == "roller":
            return {"support": "yes", "roller": self.axes or "xy"}
        if self.role == "load" and "load" not in own:
            return {"load": self._load()}
        return {}

    def on_curve(self, own: Mapping[str, str]) -> dict[str, str]:
        """The values that the layer gives to a curve; none if its ``own`` user text has a value or another role."""
        if role_of(own) == BAR:
            is_signed = "force" in own or "density" in own
            return {"state": self.state} if self.state and not is_signed else {}
        role = own.get("role", self.role).lower()
        if self.role not in CURVE_ROLES or "force" in own or "length" in own or self.role not in (role, AUTO):
            return {}
        values = {"role": role}
        if role == "trail":
            values["length"] = self._signed_value() or self.state or AUTO
            return values
        if self.state:
            values["state"] = self.state
        if role == "deviation":
            values["force"] = self._signed_value() or AUTO
        return values

    def _load(self) -> str:
        """As a vector. One number acts along z, and none is 1 downwards."""
        if not self.value:
            return "0; 0; -1"
        numbers = [part for part in re.split(r"[;\s]+", self.value) if part[-1:].isdecimal()]
        if len(numbers) > 1 or self.value.count(",") > 1:
            return self.value
        if self.value[0] not in _SIGNS:
            raise CEMError(f"The layer '{self.name[:80]}' doesn't say which way its loads act. Write - for down.")
        return f"0; 0; {self.value}"

    def _signed_value(self) -> str:
        """With a state, the number is only a size."""
        if not (self.state and self.value):
            return self.value
        size = self.value.lstrip(_SIGNS)
        return f"-{size}" if self.state == "compression" else size


@lru_cache(1000)
def meaning_of(layer: str) -> Meaning:
    """Read a layer's full name. A sublayer, after "::" or "$", has whatever its parents say and it does not."""
    role = state = value = axes = ""
    for name in re.split(r"::|\$", layer[:_LONGEST_NAME]):
        words = _words_in(name)
        if "roller" in words:  # as in "Roller supports"
            words.discard("support")
        own_role = _only_one(words & _ROLE_WORDS, layer)
        if not own_role and words & _BAR_WORDS:
            own_role = AUTO
        role = own_role or role
        state = _only_one(words & _STATE_WORDS, layer) or state
        value = _value_in(name) or value
        if role == "roller":
            axes = "".join(sorted(word for word in words if word and set(word) <= set("xyz"))) or axes
    if state and not role:
        role = AUTO
    return Meaning(layer, role, state, value, axes)


def _words_in(name: str) -> set[str]:
    """In lower case and in the singular. "TrailEdges" is two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    return {word.removesuffix("s") for word in re.findall(r"[a-z]+", spaced.lower())}


def _only_one(words: set[str], layer: str) -> str:
    if len(words) > 1:
        both = " and ".join(sorted(words))
        raise CEMError(f"The layer '{layer[:80]}' says both {both}. Rename it, or split it in two.")
    return next(iter(words), "")


def _value_in(name: str) -> str:
    found = _VALUE.search(name)
    value = found[1].strip() if found else ""
    return "" if value.isdecimal() else value  # A bare whole number may only count the layers.
