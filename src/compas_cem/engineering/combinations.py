"""Load combinations, such as ``1.35 own + 1.5 snow``: a factor for each of some named load cases."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Union

from compas_cem.geometry import as_number
from compas_cem.notes import CEMError

OWN = "own"  # the name of the form's own loads

Combination = Union[str, Mapping[str, float]]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"


def named_factors(combinations: Iterable[Combination] | None, cases: Collection[str]) -> dict[str, dict[str, float]]:
    """The factors of each combination, under its text. By default each case is added to the form's own loads."""
    for name in cases:
        if not isinstance(name, str) or not name.strip() or name == OWN:
            raise CEMError(f"A load case is named {name!r}. Give it another name: {OWN!r} is the form's own loads.")
    if combinations is None:
        combinations = [{OWN: 1.0, name: 1.0} for name in cases]
    elif isinstance(combinations, (str, Mapping)):
        raise CEMError(f"The combinations are {combinations!r}. Give a list, such as ['1.35 own + 1.5 snow'].")
    factors = [_factors(combination, [OWN, *cases]) for combination in combinations]
    if not factors:
        raise CEMError("There is no combination of loads. Give a load case, or a combination such as '1.35 own'.")
    return {_text(each): each for each in factors}


def _factors(combination: Combination, names: list[str]) -> dict[str, float]:
    factors = _parsed(combination, names) if isinstance(combination, str) else combination
    if not isinstance(factors, Mapping) or not factors or not set(factors) <= set(names):
        raise CEMError(
            f"The combination {combination!r} cannot be read. "
            f"Give factors on the cases {', '.join(names)}, as in '1.35 {OWN} + 1.5 {names[-1]}'."
        )
    return {name: as_number(factor, f"The factor on {name!r}") for name, factor in factors.items()}


def _parsed(text: str, names: list[str]) -> dict[str, float] | None:
    # The longest name is tried first, since a name may hold a sign, as "wind -x" does.
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    term = re.compile(rf"\s*([+-]?)\s*({_NUMBER})??\s*\*?\s*({known})\s*(?=[+-]|$)")
    factors: dict[str, float] = {}
    position = 0
    while position < len(text):
        found = term.match(text, position)
        if not found:
            return None
        sign, number, name = found.groups()
        factors[name] = factors.get(name, 0.0) + float(sign + (number or "1"))
        position = found.end()
    return factors


def _text(factors: Mapping[str, float]) -> str:
    terms = [
        f"{'-' if factor < 0 else '+'} {'' if abs(factor) == 1 else f'{abs(factor):.10g} '}{name}"
        for name, factor in factors.items()
    ]
    return " ".join(terms).removeprefix("+ ")
