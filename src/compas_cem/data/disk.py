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
from typing import Any

from compas_cem.notes import CEMError

LARGEST_FILE = 100 * 2**20
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def naming(path: Any) -> Iterator[None]:
    """Put the file's name before each error about it."""
    try:
        yield
    except CEMError as error:
        raise type(error)(*(note.reworded(f"{path}: {note.text}") for note in error.notes)) from None


def read_bytes(path: Any) -> bytes:
    try:
        if not Path(path).is_file():
            raise CEMError("There is no such file. Check the path.")
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > LARGEST_FILE:
                limit = LARGEST_FILE // 2**20
                raise CEMError(f"The file is larger than the limit of {limit} MB. Save the structure alone.")
            content = file.read()
    except OSError as error:
        raise CEMError(f"The file cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if not content.strip():
        raise CEMError("The file is empty. Save it again.")
    return content


def unicode_encoding(content: bytes) -> str:
    """The encoding that a text's first bytes show; UTF-8 where they show none."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content[1:2] == content[3:4] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if content[0:1] == content[2:3] == b"\0" else "utf-8-sig"


def read_text(path: Any) -> str:
    content = read_bytes(path)
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        raise CEMError(f"The file is not Unicode text (see byte {error.start}). Save it as UTF-8.") from None


@contextmanager
def replacing(path: Any) -> Iterator[Path]:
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


def write_bytes(path: Any, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def zipped(members: dict[str, bytes]) -> bytes:
    """A zip archive that is the same on every machine: uncompressed, and with no dates."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(members):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o644 << 16
            archive.writestr(entry, members[name])
    return buffer.getvalue()
