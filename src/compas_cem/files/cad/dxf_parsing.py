"""From a DXF file to ezdxf's document, and telling a damaged file from a fault of ours."""

from __future__ import annotations

import io
import logging
import re
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import dropwhile, islice
from operator import not_

from ezdxf import filemanagement
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from compas_cem.codes import Code
from compas_cem.data import disk
from compas_cem.data.disk import FilePath
from compas_cem.files.cad.entities import check_count
from compas_cem.notes import CEMError

_BINARY_SIGNATURE = b"AutoCAD Binary DXF"
_DEFAULT_CODE_PAGE = "1252"
# How many characters from its start and its end a file must show that it is DXF, and whole
_HEAD = 100_000
_TAIL = 200
# The most lines that a drawing may have, with their user text, stay within these.
_MOST_POINTS = 1_000_000
_MOST_TAGS = 6_000_000
_BATCH = 50_000

# What ezdxf mends as it reads would otherwise be printed.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def damaged(reason: object) -> CEMError:
    """The error for a file whose content makes no sense."""
    return CEMError(f"The DXF file is damaged ({str(reason).strip()[:150]}). Save it again.", code=Code.DAMAGED_FILE)


@contextmanager
def evaluating_content() -> Iterator[None]:
    """For a block in which ezdxf works on the file's content alone: if ezdxf fails there, the file is damaged.

    ezdxf checks little, so bad content shows as any kind of exception, and the kind cannot tell whose fault it is.
    The traceback can: an exception that never passed through ezdxf, such as for a method that it lacks, is ours.
    """
    try:
        yield
    except Exception as error:
        modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
        if any(module.partition(".")[0] == "ezdxf" for module in modules):
            raise damaged(error) from None
        raise


def parse(path: FilePath) -> Drawing:
    """The document in a binary DXF file, or in a text one of any encoding, line ending and padding."""
    data = disk.read_bytes(path)
    if data.startswith(_BINARY_SIGNATURE):
        with evaluating_content():
            _check_size(str(tag.code) for tag in binary_tags_loader(data))
            return filemanagement.readfile(path)
    encoding = _encoding_of_whole(data)
    _check_size(code.lstrip() for code in islice(_Lines(data, encoding), 0, None, 2))
    with evaluating_content():
        return filemanagement.read(_Lines(data, encoding))  # pyright: ignore[reportArgumentType]


def _check_size(codes: Iterable[str]) -> None:
    """Count a file's group codes as they come. Parsing too many would take minutes and gigabytes."""
    counts: Counter[str] = Counter()
    codes = iter(codes)
    while batch := list(islice(codes, _BATCH)):
        counts.update(batch)
        check_count(counts["0"])  # which starts an object
        if counts["10"] > _MOST_POINTS or sum(counts.values()) > _MOST_TAGS:
            text = f"It has more than the limit of {_MOST_POINTS:,} points or {_MOST_TAGS:,} values."
            raise CEMError(f"{text} Save the structure alone.", code=Code.TOO_LARGE)


class _Lines:
    """A file's lines without their padding, from the first that has any text. They are never all in memory."""

    def __init__(self, data: bytes, encoding: str) -> None:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, "replace")
        self._lines = dropwhile(not_, map(str.rstrip, stream))

    def __iter__(self) -> Iterator[str]:
        return self._lines

    def readline(self) -> str:
        line = next(self._lines, None)
        return "" if line is None else line + "\n"


def _encoding_of_whole(data: bytes) -> str:
    """The encoding of a text that shows itself to be DXF, and whole."""
    encoding = disk.unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # Before 2007, a DXF file names its code page.
        named = re.search(rb"ANSI_(\d{3,4})", data)
        encoding = f"cp{named[1].decode() if named else _DEFAULT_CODE_PAGE}"
        try:
            text = data.decode(encoding, "replace")
        except LookupError as error:  # There is no such code page.
            raise damaged(error) from None
    if not re.search(r"\b0\s+SECTION\b", text[:_HEAD]):
        raise CEMError("This is no DXF file. Export the drawing as DXF; a DWG file has to be converted.")
    if not re.search(r"\bEOF\b", text.rstrip()[-_TAIL:]):
        raise CEMError("The DXF file is cut off. Save it again.", code=Code.DAMAGED_FILE)
    return encoding
