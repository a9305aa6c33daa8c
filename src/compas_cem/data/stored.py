"""COMPAS data that carries a format version, is written atomically, and is read without running anything."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, TypeVar

from compas.data import Data

from compas_cem.data import codec, disk
from compas_cem.geometry import as_number
from compas_cem.notes import CEMError

FORMAT_VERSION = 1

S = TypeVar("S", bound="Stored")


class Stored(Data):
    @staticmethod
    def versioned(**data: Any) -> dict[str, Any]:
        return {"version": FORMAT_VERSION, **data}

    @staticmethod
    def checked_version(data: dict[str, Any]) -> dict[str, Any]:
        version = as_number(data.get("version", FORMAT_VERSION), "The format version")
        if version > FORMAT_VERSION:
            raise CEMError(
                f"This is format version {version:g}, newer than version {FORMAT_VERSION}, "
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


@dataclass(eq=False, repr=False)
class Record(Stored):
    """A stored dataclass."""

    def __post_init__(self) -> None:
        Stored.__init__(self)

    @property
    def __data__(self) -> dict[str, Any]:
        return self.versioned(**{field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def __from_data__(cls: type[S], data: dict[str, Any]) -> S:
        return cls(**{name: value for name, value in cls.checked_version(data).items() if name != "version"})


def as_key(stored: Any) -> Any:
    """JSON has turned its tuples into lists."""
    return tuple(map(as_key, stored)) if isinstance(stored, list) else stored
