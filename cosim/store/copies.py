"""The copies of a campaign's inputs. A user's own files may lie beside them, and are never touched."""

import hashlib
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from cosim.files.errors import InputError, Problem
from cosim.files.inputs import InputFile
from cosim.store import folder as layout


class Copies:
    def __init__(self, folder: Path, files: Mapping[str, InputFile], before: Mapping[str, Any]) -> None:
        """`before` is what the folder's manifest lists so far. Nothing is changed yet."""
        self._folder, self._files = folder / "inputs", files
        sources = [file.path for file in files.values()]
        for path in (folder / name for name in (*layout.DERIVED, layout.TRACEBACKS)):
            if _is_among(path, sources):
                raise InputError(Problem("the campaign would write over this input. Rename it, or move it.", path))
        # A copy that has been edited, or that the scenario names as its source, has become the user's.
        listed = {self._folder / Path(own["file"]).name: own for own in before.values()}
        self._ours = {
            path
            for path, own in listed.items()
            if own.get("is_copy") and _sha256(path) == own["sha256"] and not _is_among(path, sources)
        }
        self.entries: dict[str, dict[str, Any]] = {}
        taken = set[str]()
        for name, file in files.items():
            path = self._place(file, taken)
            taken.add(path.name.casefold())
            is_copy = path in self._ours or not path.exists()
            self.entries[name] = {"file": f"inputs/{path.name}", "sha256": file.sha256, "is_copy": is_copy}

    def remove_old(self) -> None:
        kept = {(own["file"], own["sha256"]) for own in self.entries.values()}
        for path in (path for path in self._ours if (f"inputs/{path.name}", _sha256(path)) not in kept):
            path.unlink()

    def write(self) -> None:
        for name, own in self.entries.items():
            if not (path := self._folder.parent / own["file"]).exists():
                layout.write_atomically(path, self._files[name].content)

    def _place(self, file: InputFile, taken: set[str]) -> Path:
        stem = re.sub(r'[<>:"|?*]', "_", file.path.name)
        paths = (self._folder / (f"{number}-{stem}" if number else stem) for number in count())
        return next(
            path
            for path in paths
            if path.name.casefold() not in taken
            and (path in self._ours or not path.exists() or _sha256(path) == file.sha256)
        )


def _sha256(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _is_among(path: Path, others: list[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)
