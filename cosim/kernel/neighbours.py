"""The user's modules that a plug-in's file imports, whether at its top or in the middle of a run."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType

from cosim.files.inputs import InputFile


class Neighbours:
    """An importer of the bytes that were read and hashed, so that a later edit changes nothing.

    Its modules are in `sys.modules` only while it is at work, so the next scenario gets the files as they are then.
    """

    def __init__(self, files: Mapping[str, InputFile]) -> None:
        self._files: dict[str, InputFile] = {}
        self._modules: dict[str, ModuleType] = {}
        self.add(files)

    def add(self, files: Mapping[str, InputFile]) -> None:
        # A module that the user's program has imported itself is shared with it.
        self._files |= {name: file for name, file in files.items() if not _is_loaded(name, file)}
        self._packages = {name.rsplit(".", cut)[0] for name in self._files for cut in range(1, name.count(".") + 1)}
        self._packages -= self._files.keys() | sys.modules.keys()  # those that are only folders
        self._names = self._files.keys() | self._packages

    def __bool__(self) -> bool:
        return bool(self._names)

    @contextmanager
    def importable(self) -> Iterator[None]:
        others = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
            sys.modules.update(others)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in self._packages:
            return ModuleSpec(name, None, is_package=True)
        if (file := self._files.get(name)) is None:
            return None
        is_package = file.path.name.endswith("__init__.py")
        spec = ModuleSpec(name, self, origin=str(file.path), is_package=is_package)  # type: ignore[arg-type]
        spec.has_location = True
        if is_package:
            spec.submodule_search_locations = [str(file.path.parent)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        file = self._files[module.__name__]
        exec(compile(file.content, str(file.path), "exec"), vars(module))


def _is_loaded(name: str, file: InputFile) -> bool:
    return getattr(sys.modules.get(name), "__file__", None) == str(file.path)
