"""The version of our stored format."""

from __future__ import annotations

from collections.abc import Mapping

from compas_cem.codes import Code
from compas_cem.geometry import as_number
from compas_cem.notes import CEMError

# Data gets the lowest version that can hold it, so that earlier releases open all that they understand.
FORMAT_VERSION = 1
NEWEST_VERSION = 2  # of a diagram that has bars, rollers or anchors


def check_version(data: Mapping[str, object]) -> None:
    """Refuse the data of a later release, whose format this one does not know."""
    version = as_number(data.get("version", FORMAT_VERSION), "The format version")
    if version > NEWEST_VERSION:
        raise CEMError(
            f"This is format version {version:g}, newer than version {NEWEST_VERSION}, "
            "which this compas_cem reads. Update compas_cem.",
            code=Code.NEWER_FORMAT,
        )
