"""A record of the files that were installed, so that just those are replaced or removed."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from compas_cem.codes import Code
from compas_cem.data import disk
from compas_cem.notes import CEMError

CACHE_FOLDER = "__pycache__"
# What follows a module's name in the name of a cache file. Each may end as a temporary file, if writing it was cut off.
_BYTECODE = r"\.[^.]+(\.opt-\w+)?\.pyc(\.\d+)?"  # sweep.cpython-39.pyc
_NUMBA = r"\..+-\d+\.py\d+\w*\.(nbi|\d+\.nbc)(\.tmp\.\w+)?"  # sweep.function-63.py311.nbi


def caches_of(module: Path) -> list[Path]:
    """The cache files that any version of Python or of numba has made for a module."""
    folder = module.parent / CACHE_FOLDER
    if module.suffix != ".py" or not folder.is_dir():
        return []
    pattern = re.compile(f"{re.escape(module.stem)}({_BYTECODE}|{_NUMBA})")
    return [path for path in folder.iterdir() if pattern.fullmatch(path.name)]


def _remove_files(paths: Iterable[Path]) -> None:
    try:
        for path in paths:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise CEMError(f"{error.filename} cannot be removed ({error.strerror}). Close Rhino, and try again.") from None


def _remove_empty_folders(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):  # inner ones first
        with contextlib.suppress(OSError):  # A folder that holds anything stays.
            folder.rmdir()


def _remove_caches(paths: Collection[Path]) -> None:
    _remove_files(cache for path in paths for cache in caches_of(path))
    _remove_empty_folders({path.parent / CACHE_FOLDER for path in paths if path.suffix == ".py"})


class Ledger:
    """The files that we have installed and the folders that we made for them, kept in a JSON file.

    Args:
        path: That file. It need not exist yet.

    Raises:
        CEMError: If the file is damaged.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: set[Path] = set()
        self._folders: set[Path] = set()
        if path.exists():
            self._load()

    def require_room(self, paths: Iterable[Path], partners: Collection[Ledger] = ()) -> None:
        """Raise a ``CEMError`` if a file is in the way that neither this ledger nor a partner has installed."""
        ours = self.files.union(*(partner.files for partner in partners))
        for path in paths:
            if path not in ours and os.path.lexists(path):
                raise CEMError(f"{path} is there already, and is not ours. Move it away, and install again.")

    def install(self, files: dict[Path, bytes], partners: Collection[Ledger] = ()) -> None:
        """Write files, and remove what is left of an earlier installation.

        Args:
            files: Each file's content, by its path.
            partners: Ledgers that may have some of the same files. Each lists those, so any one can remove them.
        """
        self.require_room(files, partners)
        parents = {folder for path in (*files, self.path) for folder in path.parents}
        for partner in partners:
            self._folders |= partner._folders & parents
        outdated = self.files - files.keys()
        self.files |= files.keys()
        self._folders |= {folder for folder in parents if not folder.exists()}
        self._save()  # First, so that an interrupted installation can be repeated or removed.
        for path, content in files.items():
            disk.write_bytes(path, content)
        _remove_caches(files)
        self._remove(outdated)
        self._save()

    def uninstall(self) -> int:
        """Remove all that was installed, and the ledger itself. Returns how many files had been installed."""
        number = len(self.files)
        self._remove(set(self.files))
        self._remove({self.path})
        return number

    def _remove(self, paths: set[Path]) -> None:
        """Remove files with their caches, and those of our folders that are then empty."""
        _remove_caches(paths)
        _remove_files(paths)
        self.files -= paths
        _remove_empty_folders(self._folders)
        # If someone makes such a folder again, it is theirs.
        self._folders = {folder for folder in self._folders if folder.exists()}

    def _load(self) -> None:
        try:
            stored = json.loads(self.path.read_text("utf-8"))
            self.files = self._absolute(stored["files"])
            self._folders = self._absolute(stored["folders"])
        except (OSError, ValueError, LookupError, TypeError):
            text = f"{self.path} is damaged. Delete it and the installed files, and install again."
            raise CEMError(text, code=Code.DAMAGED_FILE) from None

    def _save(self) -> None:
        stored = {"version": 1, "files": self._relative(self.files), "folders": self._relative(self._folders)}
        disk.write_bytes(self.path, json.dumps(stored, indent=1).encode())

    def _absolute(self, names: Iterable[str]) -> set[Path]:
        return {Path(os.path.normpath(self.path.parent / name)) for name in names}

    def _relative(self, paths: Iterable[Path]) -> list[str]:
        return sorted(os.path.relpath(path, self.path.parent) for path in paths)
