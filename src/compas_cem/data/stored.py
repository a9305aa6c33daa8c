"""COMPAS data that carries a format version, is written atomically, and is read without running anything."""

from __future__ import annotations

from typing import Any, TypeVar

from compas.data import Data

from compas_cem.data import codec, disk
from compas_cem.notes import CEMError

FORMAT_VERSION = 1

S = TypeVar("S", bound="Stored")


class Stored(Data):
    @staticmethod
    def versioned(**data: Any) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **data}

    @staticmethod
    def checked_version(data: dict[str, Any]) -> dict[str, Any]:
        version = data.get("version", FORMAT_VERSION)
        if not isinstance(version, int) or version > FORMAT_VERSION:
            raise CEMError(
                f"This is format version {str(version)[:20]}, newer than version {FORMAT_VERSION}, "
                "which this compas_cem reads. Update compas_cem."
            )
        return data

    @classmethod
    def from_json(cls: type[S], filepath: Any) -> S:
        if hasattr(filepath, "read"):
            return cls.from_jsonstring(filepath.read())
        with disk.naming(filepath):
            return cls.from_jsonstring(disk.read_text(filepath))

    @classmethod
    def from_jsonstring(cls: type[S], string: str) -> S:
        return codec.read_document(string, cls)

    def to_json(self, filepath: Any, pretty: bool = False, compact: bool = False, minimal: bool = False) -> None:
        text = self.to_jsonstring(pretty, compact, minimal)
        if hasattr(filepath, "write"):
            filepath.write(text)
        else:
            disk.write_bytes(filepath, text.encode())

    def to_jsonstring(self, pretty: bool = False, compact: bool = False, minimal: bool = False) -> str:
        # Not COMPAS's own pretty printer: it sorts keys, which reorders nodes and edges.
        return codec.dumps(self, indent=2 if pretty else None)
