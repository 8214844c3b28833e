"""Classes that were passed as objects, as from a notebook's cell. They have no file to copy into the results."""

import pickle
from contextlib import suppress
from pathlib import Path

import cloudpickle

from cosim.files.errors import InputError
from cosim.files.inputs import InputFile, Inputs
from cosim.files.text import read_bytes
from cosim.kernel.sources import fingerprint

PICKLED = "pickled "  # before a class's name, among a folder's inputs. Its bytes differ from one process to the next
_passed: dict[bytes, type] = {}  # in this process, by fingerprint. A cell that is run again does not take one away


def kept(name: str, cls: type) -> dict[str, InputFile]:
    """What a folder keeps of a class."""
    files = {name: fingerprint(cls)}
    _passed[files[name].content] = cls
    with suppress(Exception):  # it may refer to anything. It can then be played again in this process alone
        files[PICKLED + name] = InputFile(Path(f"{cls.__name__}.pickle"), cloudpickle.dumps(cls))
    return files


def passed_here(name: str, inputs: Inputs) -> type | None:
    """The class of a stored campaign, if this very process was given it."""
    stored = inputs.stored or {}
    return _passed.get(read_bytes(stored[name])) if name in stored else None


def revived(name: str, inputs: Inputs) -> type:
    """The class of a stored campaign. Unless this process has it, that runs the folder's code."""
    if cls := passed_here(name, inputs):
        return cls
    remedy = "Run its cell and its campaign again, or name it as file.py:Class."
    if (path := (inputs.stored or {}).get(PICKLED + name)) is None:
        raise InputError(f"{name} was passed from Python, and is not here. {remedy}")
    try:
        loaded: type = pickle.loads(read_bytes(path))
    except Exception as error:
        raise InputError(f"{name} was passed from Python, and cannot be loaded here ({error}). {remedy}") from None
    return loaded
