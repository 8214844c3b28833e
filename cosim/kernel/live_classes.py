"""Classes that were passed as objects, as from a notebook's cell. They have no file to copy into the results."""

import io
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from cosim.files.errors import InputError
from cosim.files.inputs import InputFile, Inputs
from cosim.files.text import read_bytes
from cosim.kernel.sources import fingerprint

PICKLED = "pickled "  # before a class's name, among a folder's inputs. Its bytes differ from one process to the next
# In this process, by fingerprint, each with its pickle. A cell that is run again does not take one away.
_passed: dict[bytes, tuple[type, InputFile | None]] = {}


class _Copier(pickle.Unpickler):
    """Cloudpickle would find the class that it once pickled here, and write the old state over the user's."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name == "_make_skeleton_class":
            return lambda sort, called, bases, keywords, _, extra: found(sort, called, bases, keywords, None, extra)
        return found


def kept(name: str, cls: type) -> dict[str, InputFile]:
    """What a folder keeps of a class."""
    files = {name: fingerprint(cls)}
    with suppress(Exception):  # it may refer to anything. It can then be played again in this process alone
        files[PICKLED + name] = InputFile(Path(f"{cls.__name__}.pickle"), cloudpickle.dumps(cls))
    _passed[files[name].content] = cls, files.get(PICKLED + name)
    return files


def passed_here(name: str, inputs: Inputs) -> bool:
    """Whether this very process was given the class of a stored campaign."""
    return _stored_fingerprint(name, inputs) in _passed


def _stored_fingerprint(name: str, inputs: Inputs) -> bytes:
    stored = inputs.stored or {}
    return read_bytes(stored[name]) if name in stored else b""


def revived(name: str, inputs: Inputs) -> type:
    """The class of a stored campaign. Unless this process has it, that runs the folder's code."""
    if (then := _stored_fingerprint(name, inputs)) in _passed:
        cls, pickled = _passed[then]
        if pickled and fingerprint(cls).content != then:  # it sees the notebook's variables as they are now
            with suppress(Exception):
                cls = _Copier(io.BytesIO(pickled.content)).load()
        return cls
    remedy = "Run its cell and its campaign again, or name it as file.py:Class."
    if (path := (inputs.stored or {}).get(PICKLED + name)) is None:
        raise InputError(f"{name} was passed from Python, and is not here. {remedy}")
    try:
        loaded: type = pickle.loads(read_bytes(path))
    except Exception as error:
        raise InputError(f"{name} was passed from Python, and cannot be loaded here ({error}). {remedy}") from None
    return loaded
