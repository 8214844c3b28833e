"""Messages that name the file and line of the user's code."""

import inspect
import sys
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
    if isinstance(error, TypeError) and (miscalled := _miscalled(error, names)):
        return miscalled
    at_work = [type(frame.f_locals.get("self")) for frame, _ in traceback.walk_tb(error.__traceback__)]
    if (cls := next((cls for cls in reversed(at_work) if cls in names), None)) is None:
        return describe(error)
    return f"{names[cls]} raised {describe(error, defined_at(cls))}"


def _miscalled(error: TypeError, names: Mapping[type, str]) -> str | None:
    """A method that takes the wrong arguments is never entered, so the traceback does not show it."""
    called = str(error).partition("() ")[0]
    method = called.rpartition(".")[2]
    if not _is_ours([*traceback.walk_tb(error.__traceback__)][-1][0].f_globals.get("__name__", "")):
        return None
    for cls, name in names.items():
        if getattr(getattr(cls, method, None), "__qualname__", None) == called:
            ours = (vars(base)[method] for base in cls.__mro__ if _is_ours(base.__module__) and method in vars(base))
            remedies = (f" Write def {method}({', '.join(inspect.signature(own).parameters)})." for own in ours)
            return f"{name} raised TypeError: {error} ({defined_at(cls, method)}).{next(remedies, '')}"
    return None


def describe(error: BaseException, fallback: str = "") -> str:
    """An exception in one sentence, with the last line of the user's that led to it.

    Where there is none, as when a method is missing, the place is the `fallback`, or else the last line of anybody's.
    """
    frames = [
        (_is_ours(frame.f_globals.get("__name__", "")), frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith("<frozen")
    ]
    others = [frame for frame in frames if not frame[0]]
    users = [frame for frame in others if not is_installed(Path(frame[1]))]
    where = f" ({fallback})" * bool(fallback)
    if (frames := users or others or frames * (not fallback)) and not isinstance(
        error, SyntaxError
    ):  # which names its own place
        where = f" ({_place(*frames[-1][1:])})"
    return f"{type(error).__name__}: {str(error).rstrip('.')}{where}."


def defined_at(cls: type, method: str = "") -> str:
    """The place of a method, or else of its class. Empty where neither can be told."""
    own = [value for base in cls.__mro__ if not _is_ours(base.__module__) for value in vars(base).values()]
    if inspect.isfunction(function := getattr(cls, method, None)) and any(function is value for value in own):
        return _place(function.__code__.co_filename, function.__code__.co_firstlineno)
    with suppress(OSError, TypeError):
        return _place(inspect.getfile(cls), inspect.getsourcelines(cls)[1])
    codes = (value.__code__ for value in own if inspect.isfunction(value))  # a notebook's class has no source to read
    return next((_place(code.co_filename, code.co_firstlineno) for code in codes), "")


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in _OURS


def _place(file: str, line: int) -> str:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    with suppress(AttributeError, TypeError):  # a cell's file has a number for a name, which its author never sees
        return f"cell {shell.compile.format_code_name(file)[1]}, line {line}"  # type: ignore[union-attr]
    return f"{file.replace(chr(92), '/').rpartition('/')[2]}, line {line}"
