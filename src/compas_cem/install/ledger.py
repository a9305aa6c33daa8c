"""A record of the files that were installed, so that just those are replaced or removed."""

from __future__ import annotations

import contextlib
import json
import os
from pathlib import Path

from compas_cem.data import disk
from compas_cem.notes import CEMError


class Ledger:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: set[Path] = set()
        self._folders: set[Path] = set()  # those that we made
        if path.exists():
            try:
                stored = json.loads(path.read_text("utf-8"))
                self.files, self._folders = (
                    {self._absolute(name) for name in stored[key]} for key in ("files", "folders")
                )
            except (OSError, ValueError, LookupError, TypeError):
                raise CEMError(f"{path} is damaged. Delete it and the installed files, and install again.") from None

    def _absolute(self, name: str) -> Path:
        return Path(os.path.normpath(self.path.parent / name))

    def _save(self) -> None:
        def names(paths: set[Path]) -> list[str]:
            return sorted(os.path.relpath(path, self.path.parent) for path in paths)

        stored = {"version": 1, "files": names(self.files), "folders": names(self._folders)}
        disk.write_bytes(self.path, json.dumps(stored, indent=1).encode())

    def install(self, files: dict[Path, bytes]) -> None:
        for path in files.keys() - self.files:
            if os.path.lexists(path):
                raise CEMError(f"{path} is there already, and is not ours. Move it away, and install again.")
        outdated = self.files - files.keys()
        self.files |= files.keys()
        self._folders |= {folder for path in (*files, self.path) for folder in path.parents if not folder.exists()}
        self._save()  # First, so that an interrupted installation can be repeated or removed.
        for path, content in files.items():
            disk.write_bytes(path, content)
        self._delete(outdated)
        self._save()

    def uninstall(self) -> int:
        """Returns how many files were removed."""
        number = len(self.files)
        self._delete(set(self.files))
        self._delete({self.path})
        return number

    def _delete(self, paths: set[Path]) -> None:
        caches = {path.parent / "__pycache__" for path in paths}
        try:
            for path in paths:
                for made in (path, *path.parent.glob(f"__pycache__/{path.stem}.*.pyc")):
                    made.unlink(missing_ok=True)
        except OSError as error:
            raise CEMError(
                f"{error.filename} cannot be removed ({error.strerror}). Close Rhino, and try again."
            ) from None
        self.files -= paths
        for folder in sorted(self._folders | caches, reverse=True):
            with contextlib.suppress(OSError):  # A folder that holds anything else stays.
                folder.rmdir()
