"""Finding a plug-in's class by its name. Cosim's own agents and cognition models are found in the same way."""

import sys
from functools import cache, lru_cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from cosim.files.errors import InputError, suggest
from cosim.files.inputs import InputFile, Inputs
from cosim.files.tree import fold
from cosim.kernel.live_classes import kept, revived
from cosim.kernel.naming import PlugIn
from cosim.kernel.neighbours import Neighbours
from cosim.kernel.sources import imports, sources, users_modules


class Found(NamedTuple):
    thing: Any  # whatever the user has named
    sources: dict[str, InputFile]
    neighbours: Neighbours | None = None


@cache
def installed(group: str) -> dict[str, EntryPoint]:
    return {fold(entry.name): entry for entry in entry_points(group=group)}


def is_built_in(keys: PlugIn, group: str) -> bool:
    entry = installed(group).get(fold(keys.use))
    return entry is not None and entry.module.startswith("cosim_agents.")


def find(keys: PlugIn, group: str, inputs: Inputs) -> Found:
    if keys.use in inputs.objects:
        return Found(inputs.objects[keys.use], _kept(keys.use, inputs))
    if keys.use.startswith("class "):
        return Found(revived(keys.use, inputs), {})
    source, colon, attribute = (part.strip() for part in keys.use.rpartition(":"))
    if not colon:
        if (entry := installed(group).get(fold(keys.use))) is None:
            forms = "Your own class is named as file.py:Class or module:Class."
            raise InputError(f"no installed plug-in {keys.use}. {suggest(keys.use, installed(group))} {forms}")
        return _imported(entry.module, inputs)._replace(thing=entry.load())
    if keys.file:
        found = _run_file(keys.file, inputs)
    else:
        try:
            found = _imported(source, inputs)
        except ModuleNotFoundError as error:
            if error.name != source.partition(".")[0]:
                raise
            raise InputError(
                f"no module {source}. For a file beside the scenario, write {source}.py:{attribute}."
            ) from None
    if not hasattr(module := found.thing, attribute):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        raise InputError(f"{source} has no class {attribute}. {suggest(attribute, own)}")
    return found._replace(thing=getattr(module, attribute))


# These three work once for each loaded scenario, however many variants and runs it has.
@lru_cache(maxsize=64)
def _kept(name: str, inputs: Inputs) -> dict[str, InputFile]:
    return kept(name, inputs.objects[name])


@lru_cache(maxsize=64)
def _imported(name: str, _: Inputs) -> Found:
    module = import_module(name)
    return Found(module, {f"module {other}": file for other, file in sources(module).items()})


@lru_cache(maxsize=32)
def _run_file(written: str, inputs: Inputs) -> Found:
    """Runs the bytes that were read and hashed, so a later edit changes nothing."""
    file = inputs.files[written]
    folder, known, paths = file.path.parent.absolute(), set(sys.modules), set(sys.path)
    if (files := inputs.modules_of(written)) is None:
        files = users_modules(imports(file.content), folder)
    module = ModuleType(f"cosim_plug_in_{file.sha256[:16]}")
    module.__file__, sys.modules[module.__name__] = str(file.path), module
    sys.path.append(str(folder))  # for a module whose name is worked out, and so cannot be read off the code
    try:
        with (neighbours := Neighbours(files)).importable():
            exec(compile(file.content, str(file.path), "exec"), vars(module))
    finally:
        sys.path.remove(str(folder))
    late = users_modules(sorted(sys.modules.keys() - known - {module.__name__}))
    folders = {folder, *(Path(added).absolute() for added in set(sys.path) - paths)}
    for name in (name for name in late if folders.intersection(late[name].path.parents) and name not in known):
        files = files | {name: late[name]}
        sys.modules.pop(name, None)  # one that is imported inside a function is not there yet
        neighbours.add({name: late[name]})
    return Found(module, inputs.keep_modules(written, files), neighbours)
