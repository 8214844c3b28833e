"""Finding plug-ins by name. Cosim's own agents and cognition models are found in the same way."""

import sys
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from pydantic import BaseModel

from cosim.files.errors import InputError, suggest
from cosim.files.inputs import InputFile, Inputs
from cosim.files.schema import Section, validated
from cosim.files.tree import Document, fold
from cosim.kernel.extension import Context, Extension, PlugInError
from cosim.kernel.neighbours import Neighbours
from cosim.kernel.sources import fingerprint, imports, sources, users_modules
from cosim.scenario.case import placed
from cosim.scenario.keys.plug_in import PlugIn

# By the key that names a plug-in: its group of entry points, and a method that tells its kind.
_KINDS = {"cognition": ("cosim.cognition", "failure_probability"), "human": ("cosim.human", "perceive")}
_AGENTS = {
    "sensors": "read",
    "breakers": "clear",
    "rtus": "scan",
    "links": "send_up",
    "mtu": "receive",
    "advisor": "prompts",
    "operator": "look",
}


class _Found(NamedTuple):
    thing: Any  # a class or a module
    sources: dict[str, InputFile]
    neighbours: Neighbours | None = None


@dataclass(frozen=True)
class Loaded:
    name: str
    cls: Any
    parameters: BaseModel
    sources: dict[str, InputFile]  # the code that it stands on, where the scenario does not name the file
    prepared: Any
    neighbours: Neighbours | None

    @property
    def is_users(self) -> bool:
        return not self.cls.__module__.startswith("cosim_agents.")

    def overrides(self, method: str) -> bool:
        """Whether the user's own code defines a method."""
        home = next((base for base in self.cls.__mro__ if method in vars(base)), None)
        return home is not None and not home.__module__.startswith("cosim_agents.")

    def create(self, simulation: Any, label: str, *arguments: Any) -> Any:
        """An instance whose parameters, random stream and log work already in its `__init__`."""
        instance = self.cls.__new__(self.cls)
        instance.parameters, instance._context = self.parameters, Context(simulation, label, self.name, self.prepared)
        instance.__init__(*arguments)
        return instance


@cache
def installed(group: str) -> dict[str, EntryPoint]:
    return {fold(entry.name): entry for entry in entry_points(group=group)}


def load(keys: PlugIn, inputs: Inputs, document: Document, path: tuple[str | int, ...]) -> Loaded:
    """The class that `keys` names at a path of the scenario, with its parameters checked."""
    group, needs = _kind(path)
    with placed(document, *path):
        try:
            cls, code, neighbours = _find(keys, group, inputs)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"{keys.use} cannot be loaded: {describe(error)} Correct the plug-in.") from None
        if not (isinstance(cls, type) and issubclass(cls, Extension) and hasattr(cls, needs)):
            raise InputError(f"{keys.use} is no plug-in for {path[-1]}. Derive it from its base in cosim_agents.")
        _check_spelling(cls, keys.use)
        if not (isinstance(model := cls.Parameters, type) and issubclass(model, Section)):
            raise InputError(f"the Parameters of {keys.use} are not checked. Derive them from cosim_agents.Parameters.")
    parameters = validated(model, keys.parameters, document, *path)

    def files(name: str, builtin: Mapping[str, Path]) -> InputFile:
        if (own := builtin.get(name.casefold().replace("_", "-"))) and inputs.stored is None:
            inputs.files.setdefault(name, InputFile(own, own.read_bytes()))
        elif "." not in name and name not in inputs.files and inputs.stored is None:
            raise InputError(f"there is no built-in {name}. {suggest(name, builtin)} A file's name needs its suffix.")
        return inputs.file(name, document.place(*path))

    with placed(document, *path):
        return Loaded(keys.use, cls, parameters, code, cls._prepare(parameters, files), neighbours)


def is_built_in(keys: PlugIn, path: tuple[str | int, ...]) -> bool:
    entry = installed(_kind(path)[0]).get(fold(keys.use))
    return entry is not None and entry.module.startswith("cosim_agents.")


def _kind(path: tuple[str | int, ...]) -> tuple[str, str]:
    return next((_KINDS[str(step)] for step in path if step in _KINDS), None) or ("cosim.agents", _AGENTS[str(path[1])])


def _check_spelling(cls: type, name: str) -> None:
    """A method whose name just misses one of ours would never be called."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("cosim_agents.")]
    own = {method for base in cls.__mro__[: cls.__mro__.index(ours[0])] for method in vars(base)} if ours else set()
    hooks = {method for base in ours for method in vars(base) if not method.startswith("_")}
    for method in sorted(
        method for method in own - hooks if not method.startswith("_") and callable(getattr(cls, method))
    ):
        for meant in get_close_matches(method, hooks - own, n=1, cutoff=0.88):
            raise InputError(f"{name} has a method {method}, which is never called. Rename it {meant}, or _{method}.")


def blame(error: BaseException, plug_ins: Iterable[Loaded]) -> str:
    """Why a run failed, with the name of the user's plug-in if it was at work."""
    if isinstance(error, PlugInError):
        return str(error)
    names = {own.cls: own.name for own in plug_ins if own.sources or ":" in own.name}
    at_work = [type(frame.f_locals.get("self")) for frame, _ in traceback.walk_tb(error.__traceback__)]
    name = next((names[cls] for cls in reversed(at_work) if cls in names), None)
    return f"{name} raised {describe(error)}" if name else describe(error)


def describe(error: BaseException) -> str:
    """An exception in one sentence, with the place that raised it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith("<")]
    where = ""
    if frames and not isinstance(error, SyntaxError | ImportError):
        where = f" ({frames[-1].filename.replace(chr(92), '/').rpartition('/')[2]}, line {frames[-1].lineno})"
    return f"{type(error).__name__}: {str(error).rstrip('.')}{where}."


def _find(keys: PlugIn, group: str, inputs: Inputs) -> _Found:
    if keys.use in inputs.objects:
        return _Found(inputs.objects[keys.use], {keys.use: _fingerprint(inputs.objects[keys.use], inputs)})
    if keys.use.startswith("class "):
        raise InputError(f"{keys.use} was passed from Python, and is not here. Name it as file.py:Class.")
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
def _fingerprint(cls: type, _: Inputs) -> InputFile:
    return fingerprint(cls)


@lru_cache(maxsize=64)
def _imported(name: str, _: Inputs) -> _Found:
    module = import_module(name)
    return _Found(module, {f"module {other}": file for other, file in sources(module).items()})


@lru_cache(maxsize=32)
def _run_file(written: str, inputs: Inputs) -> _Found:
    """Runs the bytes that were read and hashed, so a later edit changes nothing."""
    file = inputs.files[written]
    folder, known = file.path.parent.absolute(), set(sys.modules)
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
    for name in (name for name in late if folder in late[name].path.parents and name not in known):
        files = files | {name: late[name]}
        del sys.modules[name]
    return _Found(module, inputs.keep_modules(written, files), neighbours)
