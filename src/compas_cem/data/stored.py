"""COMPAS data that carries a format version, is written atomically, and is read without running anything."""

from __future__ import annotations

from dataclasses import dataclass, fields
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Callable, Protocol, TypeVar

from compas.data import Data

from compas_cem.data.codec import dumps, read_document
from compas_cem.data.disk import FilePath, naming, read_text, write_bytes
from compas_cem.data.schema import Json
from compas_cem.data.versions import FORMAT_VERSION, check_version

StoredData = dict[str, Json]  # what ``__data__`` gives, and ``__from_data__`` takes

StoredType = TypeVar("StoredType", bound="Stored")


class Readable(Protocol):
    """A file that is open for reading text."""

    def read(self) -> str: ...


class Writable(Protocol):
    """A file that is open for writing text."""

    def write(self, text: str, /) -> object: ...


class Printer(Protocol):
    """What IPython collects an object's text with."""

    def text(self, text: str, /) -> object: ...


class Stored(Data):
    """The base of all that can be a file by itself: diagrams, problems and results."""

    @staticmethod
    def versioned(**data: object) -> StoredData:
        """Stamp an object's data with the format version.

        Args:
            **data: The object's fields.

        Returns:
            The same fields, after ``version``.
        """
        return {"version": FORMAT_VERSION, **data}

    @staticmethod
    def checked_version(data: StoredData) -> StoredData:
        """Check that this release can read an object's data.

        Args:
            data: The stored fields.

        Returns:
            The same data.

        Raises:
            CEMError: If it has a newer format.
        """
        check_version(data)
        return data

    @classmethod
    def from_json(cls: type[StoredType], filepath: FilePath | Readable) -> StoredType:
        """Read a JSON file, of this release or an earlier one. Nothing that the file names is imported or run.

        Args:
            filepath: Its path, or the open file.

        Returns:
            The object in it.

        Raises:
            CEMError: If it cannot be read, is damaged, or holds another kind of object.
        """
        if not isinstance(filepath, (str, PathLike)):
            return cls.from_jsonstring(filepath.read())
        with naming(filepath):
            return cls.from_jsonstring(read_text(filepath))

    @classmethod
    def from_jsonstring(cls: type[StoredType], string: str) -> StoredType:
        """Read JSON from a text, as ``from_json`` does from a file.

        Args:
            string: The JSON.

        Returns:
            The object in it.

        Raises:
            CEMError: If it is damaged, or holds another kind of object.
        """
        return read_document(string, cls)

    def to_json(
        self, filepath: FilePath | Writable, pretty: bool = False, compact: bool = False, minimal: bool = False
    ) -> None:
        """Write a JSON file. An existing file is replaced only once the new one is complete.

        Args:
            filepath: Its path, or the open file.
            pretty: Whether to indent it.
            compact: Taken as COMPAS takes it, and ignored.
            minimal: Taken as COMPAS takes it, and ignored.
        """
        text = self.to_jsonstring(pretty, compact, minimal)
        if isinstance(filepath, (str, PathLike)):
            write_bytes(filepath, text.encode())
        else:
            filepath.write(text)

    def to_jsonstring(self, pretty: bool = False, compact: bool = False, minimal: bool = False) -> str:
        """Write JSON as a text.

        Args:
            pretty: Whether to indent it.
            compact: Taken as COMPAS takes it, and ignored.
            minimal: Taken as COMPAS takes it, and ignored.

        Returns:
            The JSON.
        """
        # Not COMPAS's own pretty printer: it sorts keys, which reorders nodes and edges.
        return dumps(self, indent=2 if pretty else None)

    # IPython's display protocol

    def _repr_pretty_(self, printer: Printer, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_png_(self) -> bytes | None:
        # By name: the plotters are a higher layer, and hosts have no Matplotlib.
        return import_module("compas_cem.plotters.notebook").picture_of(self)


@dataclass(eq=False, repr=False)
class Record(Stored):
    """A stored dataclass. Each subclass has its fields listed in ``layouts``."""

    def __post_init__(self) -> None:
        Stored.__init__(self)

    def _defer(self, name: str, build: Callable[[], object]) -> None:
        """Have a field built when it is first read."""
        delattr(self, name)
        self._deferred = {**vars(self).get("_deferred", {}), name: build}

    if not TYPE_CHECKING:  # A type checker would take any misspelt name for a field.

        def __getattr__(self, name: str) -> object:
            build = vars(self).get("_deferred", {}).get(name)
            # Of two threads, both get what the first has built.
            return vars(self).setdefault(name, build()) if build else object.__getattribute__(self, name)

    @property
    def __data__(self) -> StoredData:
        return self.versioned(**{field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def __from_data__(cls: type[StoredType], data: StoredData) -> StoredType:
        check_version(data)
        return cls(**{name: value for name, value in data.items() if name != "version"})


def as_key(stored: Json) -> Json:
    """A key of a node, an edge or a group with its tuples back, which JSON has turned into lists."""
    return tuple(map(as_key, stored)) if isinstance(stored, list) else stored
