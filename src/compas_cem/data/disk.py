"""Reading files as people save them, and writing them without ever leaving half of one."""

from __future__ import annotations

import codecs
import io
import os
import shutil
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Union

from compas_cem.codes import Code
from compas_cem.notes import CEMError

FilePath = Union[str, os.PathLike[str]]

_MEGABYTE = 2**20
LARGEST_FILE = 100 * _MEGABYTE

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

_ZIP_MADE_ON_UNIX = 3
_ZIP_PERMISSIONS = 0o644 << 16


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name before each error about it."""
    try:
        yield
    except CEMError as error:
        raise type(error)(*(note.reworded(f"{path}: {note.text}") for note in error.notes)) from None


def read_bytes(path: FilePath) -> bytes:
    """The content of a file that is neither empty nor too large."""
    try:
        if not Path(path).is_file():
            raise CEMError("There is no such file. Check the path.")
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > LARGEST_FILE:
                text = f"The file is larger than the limit of {LARGEST_FILE // _MEGABYTE} MB. Save the structure alone."
                raise CEMError(text, code=Code.TOO_LARGE)
            content = file.read()
    except OSError as error:
        raise CEMError(f"The file cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if not content.strip():
        raise CEMError("The file is empty. Save it again.", code=Code.DAMAGED_FILE)
    return content


def unicode_encoding(content: bytes) -> str:
    """The encoding that a text's first bytes show; UTF-8 where they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero bytes of its first two characters.
    if content[1:2] == content[3:4] == b"\0":
        return "utf-16-le"
    if content[0:1] == content[2:3] == b"\0":
        return "utf-16-be"
    return "utf-8-sig"


def read_text(path: FilePath) -> str:
    """The text of a file in any Unicode encoding."""
    content = read_bytes(path)
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        raise CEMError(f"The file is not Unicode text (see byte {error.start}). Save it as UTF-8.") from None


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path beside ``path``, which takes its place once the block has finished."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        if target.is_file():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        reason = error.strerror or error
        raise CEMError(f"{path} cannot be written ({reason}). Close it if it is open, or save elsewhere.") from None
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_bytes(path: FilePath, content: bytes) -> None:
    """Write a file, which replaces an existing one only once it is complete."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def zipped(members: dict[str, bytes]) -> bytes:
    """A zip archive that is the same on every machine: uncompressed, and with no dates."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(members):
            entry = zipfile.ZipInfo(name)
            entry.create_system = _ZIP_MADE_ON_UNIX
            entry.external_attr = _ZIP_PERMISSIONS
            archive.writestr(entry, members[name])
    return buffer.getvalue()
