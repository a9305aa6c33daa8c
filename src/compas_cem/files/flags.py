"""The keywords of ``load`` as flags. The command has them, and the hosts take them as text."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any, NoReturn

from compas_cem.files.options import KEYWORDS, PLACES, STATES, UP_AXES, flag_of, given_in
from compas_cem.notes import CEMError


def add_reading_flags(parser: ArgumentParser, loads_also: str = "") -> None:
    """Give a parser a flag for each keyword. ``loads_also`` tells of another use that it has for ``--loads``."""
    group = parser.add_argument_group(
        "reading the input", f"WHERE is a layer, a point such as '(0, 0, 0)', or one of: {', '.join(PLACES)}."
    )
    add = group.add_argument
    repeated = partial(add, action="append", default=[])
    repeated("--supports", metavar="WHERE", help="pinned supports; this and the next four may be repeated")
    repeated("--rollers", metavar="WHERE[=AXES]", help="supports that are free along some axes, as in 'Lager=x'")
    repeated("--loads", metavar="WHERE[=LOAD]", help=f"loads, as in 'Lasten=-5' or 'Wind=2 0 0 kN'{loads_also}")
    repeated("--ignore", metavar="LAYER", help="a layer that is no part of the structure")
    repeated("--layer", dest="layers", metavar="LAYER=NAME", help="read a layer under another name: 'Seile=Tension'")
    add("--state", choices=STATES, help="of the lines that have none")
    add("--node-load", metavar="LOAD", help="a weight on every free node, or a vector")
    add("--area-load", metavar="LOAD", help="a weight per area of the faces, or a vector")
    add("--snow", metavar="LOAD", help="a weight per area of the faces in plan, or a vector")
    add("--pressure", metavar="LOAD", help="a force per area, along the faces' normals")
    add("--rise", type=float, metavar="HEIGHT", help="of the crown above the supports, or the sag below them")
    add("--up", type=str.lower, choices=UP_AXES, help="the vertical axis (default: z)")
    add("--divisions", type=int, metavar="N", help="into how many bars each curve is divided")
    add("--bar-length", type=float, metavar="LENGTH", help="or into bars of what length")
    add("--join-crossings", action="store_true", help="join lines where they cross")
    add("--units", nargs=2, metavar=("LENGTH", "FORCE"), help="the model's, such as m kN; by default the file's own")
    add("--trails", action="store_true", help="propose trails for a plain drawing or for bars, and solve those")
    add("--nearest", action="store_true", help="start trails from the equilibrium nearest to the drawing")


def keywords_of(parsed: Namespace) -> dict[str, Any]:
    """Those of the flags that were given."""
    return given_in({name: getattr(parsed, name) for name in KEYWORDS})


class _HostParser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """argparse would end the host's process."""
        raise CEMError(f"The options cannot be read ({message}). They are: {', '.join(map(flag_of, KEYWORDS))}.")


def keywords_in(text: str) -> dict[str, Any]:
    """The keywords for a line of flags, such as ``--supports boundary --area-load 2``."""
    parser = _HostParser(prog="compas-cem", add_help=False)
    add_reading_flags(parser)
    try:
        words = shlex.split(text)
    except ValueError as error:
        parser.error(str(error).lower())
    return keywords_of(parser.parse_args(words))
