"""Messages that name the file and line of the user's code."""

import inspect
import traceback
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cosim.kernel.sources import is_installed

_OURS = ("cosim", "cosim_agents", "simpy")


class PlugInError(RuntimeError):
    """A plug-in has done something that cannot be used. The message names it."""


def blame(error: BaseException, names: Mapping[type, str]) -> str:
    """Why a run failed, with the name of the user's plug-in if it was at work. `names` has them by class."""
    if isinstance(error, PlugInError):
        return str(error)
    at_work = [type(frame.f_locals.get("self")) for frame, _ in traceback.walk_tb(error.__traceback__)]
    name = next((names[cls] for cls in reversed(at_work) if cls in names), None)
    return f"{name} raised {describe(error)}" if name else describe(error)


def describe(error: BaseException) -> str:
    """An exception in one sentence, with the last line of the user's that led to it; or else the last of anybody's."""
    frames = [
        (frame.f_globals.get("__name__", "").partition(".")[0] in _OURS, frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith("<frozen")
    ]
    others = [frame for frame in frames if not frame[0]]
    users = [frame for frame in others if not is_installed(Path(frame[1]))]
    where = ""
    if (frames := users or others or frames) and not isinstance(error, SyntaxError):  # which names its own place
        where = f" ({_place(*frames[-1][1:])})"
    return f"{type(error).__name__}: {str(error).rstrip('.')}{where}."


def defined_at(cls: type, method: str = "") -> str:
    """The place of a method, or else of its class. Empty where neither can be told."""
    own = [
        value for base in cls.__mro__ if base.__module__.partition(".")[0] not in _OURS for value in vars(base).values()
    ]
    if inspect.isfunction(function := getattr(cls, method, None)) and any(function is value for value in own):
        return _place(function.__code__.co_filename, function.__code__.co_firstlineno)
    with suppress(OSError, TypeError):
        return _place(inspect.getfile(cls), inspect.getsourcelines(cls)[1])
    codes = (value.__code__ for value in own if inspect.isfunction(value))  # a notebook's class has no source to read
    return next((_place(code.co_filename, code.co_firstlineno) for code in codes), "")


def _place(file: str, line: int) -> str:
    return f"{file.replace(chr(92), '/').rpartition('/')[2]}, line {line}"
