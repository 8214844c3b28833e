"""A plug-in as a scenario names it: its class found and checked, and its parameters read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from cosim.files.errors import InputError, suggest
from cosim.files.inputs import InputFile, Inputs
from cosim.files.schema import Section, validated
from cosim.files.tree import Document, placed
from cosim.kernel.blame import defined_at, describe
from cosim.kernel.core import Core
from cosim.kernel.extension import Context, Extension, Preparing, Subject
from cosim.kernel.finding import find
from cosim.kernel.naming import PlugIn
from cosim.kernel.neighbours import Neighbours

_OURS = ("cosim_agents.", "cosim.kernel.component", "cosim.engine.relays")  # the homes of the bases that have hooks


class Kind(NamedTuple):
    """A sort of plug-in."""

    group: str  # of its entry points
    method: str  # that tells it from others
    base: str  # its name


@dataclass(frozen=True)
class Loaded:
    name: str
    cls: type[Extension]
    parameters: BaseModel
    sources: dict[str, InputFile]  # the code that it stands on, where the scenario does not name the file
    prepared: object
    neighbours: Neighbours | None

    @property
    def is_users(self) -> bool:
        return not self.cls.__module__.startswith(_OURS)

    def overrides(self, method: str) -> bool:
        """Whether the user's own code defines a method."""
        home = next((base for base in self.cls.__mro__ if method in vars(base)), None)
        return home is not None and not home.__module__.startswith(_OURS)

    def bare(self, core: Core, label: str, subject: Subject | None = None) -> Extension:
        """An instance whose `__init__` is yet to be called. Its parameters, stream and log then work in that too."""
        instance = self.cls.__new__(self.cls)
        instance.parameters, instance._context = self.parameters, Context(core, label, self.name, subject or Subject())
        if isinstance(instance, Preparing):
            instance.prepared = self.prepared
        return instance


def load(
    keys: PlugIn,
    kind: Kind,
    inputs: Inputs,
    document: Document,
    path: tuple[str | int, ...],
    complete: Callable[[BaseModel], None],
) -> Loaded:
    """The class that `keys` names at a path of the scenario. `complete` is given its parameters, once checked."""

    def files(name: str, builtin: Mapping[str, Path] | None = None) -> InputFile:
        if builtin and (own := builtin.get(name.casefold().replace("_", "-"))) and inputs.stored is None:
            inputs.files.setdefault(name, InputFile(own, own.read_bytes()))
        elif builtin and "." not in name and name not in inputs.files and inputs.stored is None:
            raise InputError(f"there is no built-in {name}. {suggest(name, builtin)} A file's name needs its suffix.")
        return inputs.file(name, document.place(*path))

    with placed(document, *path):
        try:
            cls, code, neighbours = find(keys, kind.group, inputs)
            parameters = validated(_checked(cls, keys.use, kind).Parameters, keys.parameters, document, *path)
            complete(parameters)
            prepared = cls.prepare(parameters, files) if issubclass(cls, Preparing) else None
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"{keys.use} cannot be loaded: {describe(error)} Correct the plug-in.") from None
    return Loaded(keys.use, cls, parameters, code, prepared, neighbours)


def _checked(cls: object, name: str, kind: Kind) -> type[Extension]:
    def fault(message: str, method: str = "") -> InputError:
        place = defined_at(cls, method) if isinstance(cls, type) else ""
        return InputError(message + f" See {place}." * bool(place))

    if not (isinstance(cls, type) and issubclass(cls, Extension) and hasattr(cls, kind.method)):
        raise fault(f"{name} is no {kind.base}. Derive it from cosim_agents.{kind.base}.")
    if not (isinstance(cls.Parameters, type) and issubclass(cls.Parameters, Section)):
        raise fault(f"the Parameters of {name} are not checked. Derive them from cosim_agents.Parameters.")
    # A method whose name just misses one of ours would never be called.
    ours = [base for base in cls.__mro__ if base.__module__.startswith(_OURS)]
    own = {method for base in cls.__mro__[: cls.__mro__.index(ours[0])] for method in vars(base)} if ours else set()
    hooks = {method for base in ours for method in vars(base) if not method.startswith("_")}
    for method in sorted(each for each in own - hooks if not each.startswith("_") and callable(getattr(cls, each))):
        for meant in get_close_matches(method, hooks - own, n=1, cutoff=0.88):
            message = f"{name} has a method {method}, which is never called. Rename it {meant}, or _{method}."
            raise fault(message, method)
    return cls
