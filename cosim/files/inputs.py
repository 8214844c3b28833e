"""The files that a scenario names. They are read once, so that a campaign is hashed, run and stored from one copy."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unicodedata import normalize

from cosim.files.errors import InputError
from cosim.files.text import missing_file, read_bytes
from cosim.files.tree import Place


@dataclass(frozen=True)
class InputFile:
    path: Path  # where it was found; a bare name for a net that came from no file
    content: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


class Inputs:
    def __init__(self, scenario_file: str | None, stored: Mapping[str, Path] | None = None) -> None:
        """With `stored`, the scenario is a results folder's, and its files are those copies and no others."""
        self.scenario_file, self.stored = scenario_file, stored
        self.files: dict[str, InputFile] = {}  # by the name that the scenario uses
        self.objects: dict[str, Any] = {}  # what was passed from Python, by the name that stands in for it
        # By plug-in file, the user's modules that it imports. Workers get these, and not what is on the disk by then.
        self._modules: dict[str, dict[str, InputFile]] = {}
        self._listed: dict[str, InputFile] = {}

    def file(self, name: str, place: Place) -> InputFile:
        if name not in self.files:
            path = self._find(name, place)
            self.files[name] = InputFile(path, read_bytes(path))
        return self.files[name]

    def modules_of(self, plug_in: str) -> dict[str, InputFile] | None:
        """By their names. None where they are yet to be looked for."""
        if plug_in in self._modules or self.stored is None:
            return self._modules.get(plug_in)
        listed = sorted(
            (name.split(maxsplit=3), path) for name, path in self.stored.items() if name.startswith("module ")
        )
        return {words[1]: InputFile(path, read_bytes(path)) for words, path in listed if words[3:] in ([], [plug_in])}

    def keep_modules(self, plug_in: str, files: dict[str, InputFile]) -> dict[str, InputFile]:
        """Returns them by the names under which a manifest lists them."""
        self._modules[plug_in], listed = files, {}
        for name, file in files.items():
            is_first = self._listed.setdefault(name, file).content == file.content
            listed[f"module {name}" if is_first else f"module {name} beside {plug_in}"] = file
        return listed

    def _find(self, name: str, place: Place) -> Path:
        if self.stored is not None:
            if name not in self.stored:
                raise InputError(place.problem(f"{name} is not among the folder's inputs. Run the campaign again."))
            return self.stored[name]
        folders = [Path(self.scenario_file).parent] if self.scenario_file else []
        if place.file != self.scenario_file or not folders:  # typed on the command line, or passed from Python
            folders.insert(0, Path())
        # A scenario from Windows has backslashes, and one from macOS may spell its accents in two parts.
        portable = name.replace("\\", "/")
        ways = (name, portable, normalize("NFC", portable), normalize("NFD", portable))
        paths = [folder / os.path.expanduser(way) for folder in folders for way in ways]
        try:
            return next(path for path in paths if path.exists())
        except (StopIteration, OSError, ValueError):
            raise InputError(place.problem(missing_file(paths[1]))) from None
