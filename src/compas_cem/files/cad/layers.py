"""What a layer's name says of its objects, as in "Trails tension", "Deviations -2 kN" or "Loads 0 0 -5"."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from compas_cem.marks.mark import AUTO
from compas_cem.notes import CEMError

CURVE_ROLES = ("trail", "deviation", "auto")
_ROLES = {
    **{word: word for word in ("trail", "deviation", "support", "anchor", "load")},
    **dict.fromkeys(["auto", "bar", "member", "edge", "structure"], "auto"),
}
_STATES, _SIGNS = ("tension", "compression"), "+-\u2212"
# A dash that joins a word to a number is no minus sign, and a bare whole number may only count the layers.
_VALUE = re.compile(r"[\s_=:(]([-+\u2212]?[\d.,]*\d[-+\u2212\d.,;\s]*[A-Za-z]*)\)?\s*$")


class Meaning(NamedTuple):
    name: str
    role: str
    state: str
    value: str

    def on_point(self, own: Mapping[str, str]) -> dict[str, str]:
        if self.role in ("support", "anchor"):
            return {"support": "yes" if self.role == "support" else "anchor"}
        if self.role != "load" or "load" in own:
            return {}
        numbers = [part for part in re.split(r"[;\s]+", self.value) if part[-1:].isdecimal()]
        if len(numbers) > 1 or self.value.count(",") > 1:
            return {"load": self.value}
        if self.value[:1] not in _SIGNS:
            raise CEMError(f"The layer '{self.name[:80]}' doesn't say which way its loads act. Write - for down.")
        return {"load": f"0; 0; {self.value or -1}"}

    def on_curve(self, own: Mapping[str, str]) -> dict[str, str]:
        # With a state, the number is a size.
        signed = (
            "-" * (self.state == "compression") + self.value.lstrip(_SIGNS) if self.state and self.value else self.value
        )
        role = own.get("role", self.role).lower()
        if self.role not in CURVE_ROLES or own.keys() & {"force", "length"} or self.role not in (role, AUTO):
            return {}
        state = {"state": self.state} if self.state else {}
        if role == "trail":
            return {"role": role, "length": signed or self.state or AUTO}
        return {"role": role, **state, **({"force": signed or AUTO} if role == "deviation" else {})}


@lru_cache(1000)
def meaning_of(layer: str) -> Meaning:
    """A sublayer, after "::" or "$", has whatever its parents say and it does not."""
    role, state, value = "", "", ""
    for name in re.split(r"::|\$", layer[:500]):
        words = [
            word.removesuffix("s")
            for word in re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())
        ]
        roles = {_ROLES[word] for word in words if word in _ROLES}
        roles, states = roles - {"auto"} or roles, set(words) & set(_STATES)
        if len(roles) > 1 or len(states) > 1:
            both = " and ".join(sorted(roles if len(roles) > 1 else states))
            raise CEMError(f"The layer '{layer[:80]}' says both {both}. Rename it, or split it in two.")
        role, state = next(iter(roles), role), next(iter(states), state)
        found = _VALUE.search(name)
        if found and not found[1].strip().isdecimal():
            value = found[1].strip()
    return Meaning(layer, role or "auto" * bool(state), state, value)
