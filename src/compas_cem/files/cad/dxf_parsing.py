"""From a DXF file to ezdxf's document, and telling a damaged file from a fault of ours."""

from __future__ import annotations

import io
import logging
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from ezdxf import filemanagement
from ezdxf.document import Drawing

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
            return filemanagement.readfile(path)
    text = _decoded(data)
    if not re.search(r"\b0\s+SECTION\b", text[:_HEAD]):
        raise CEMError("This is no DXF file. Export the drawing as DXF; a DWG file has to be converted.")
    if not re.search(r"\bEOF\b", text.rstrip()[-_TAIL:]):
        raise CEMError("The DXF file is cut off. Save it again.", code=Code.DAMAGED_FILE)
    lines = [line.rstrip() for line in re.split(r"\r\n?|\n", text.lstrip())]
    # Every other line is a group code, and 0 starts an object. They are counted first: parsing too many takes minutes.
    check_count([code.lstrip() for code in lines[::2]].count("0"))
    stream = io.StringIO("\n".join(lines))
    with evaluating_content():
        return filemanagement.read(stream)


def _decoded(data: bytes) -> str:
    try:
        return data.decode(disk.unicode_encoding(data))
    except UnicodeDecodeError:  # Before 2007, a DXF file names its code page.
        named = re.search(rb"ANSI_(\d{3,4})", data)
        code_page = named[1].decode() if named else _DEFAULT_CODE_PAGE
    try:
        return data.decode(f"cp{code_page}", "replace")
    except LookupError as error:  # There is no such code page.
        raise damaged(error) from None
