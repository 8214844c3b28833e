"""What every plug-in is given: its parameters, a random stream of its own, and a place in the event log."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import ConfigDict

from cosim.files.inputs import InputFile
from cosim.files.schema import Section


class PlugInError(RuntimeError):
    """A plug-in returned something that cannot be used."""


class Parameters(Section):
    """The base of a plug-in's parameters: typed fields with defaults. An unknown one in a scenario is an error."""

    model_config = ConfigDict(use_attribute_docstrings=False)  # a class from a notebook has no source to read


class Context(NamedTuple):
    simulation: Any
    label: str  # its place in the run, which keys its stream and signs its events
    name: str  # as the scenario has it
    prepared: Any


Files = Callable[
    [str, Mapping[str, Path]], InputFile
]  # reads a file that a scenario names, or one of some built-in ones


class Extension:
    """Outside a run, as in a test, it has its default parameters and a fixed stream, and records nothing."""

    Parameters: ClassVar[type[Section]] = Parameters
    _context: Context | None = None

    @classmethod
    def _prepare(cls, parameters: Any, files: Files) -> Any:
        """What all runs share. It is worked out once, when the scenario is loaded, and may raise InputError."""

    @cached_property
    def parameters(self) -> Any:
        """An instance of the class's `Parameters`, from the scenario."""
        return self.Parameters()

    @cached_property
    def stream(self) -> np.random.Generator:
        """Drawing from it changes nothing else in the run, and it is the same in every variant."""
        context = self._context
        return context.simulation.dice.generator("plug-in", context.label) if context else np.random.default_rng(0)

    def record(self, name: str, value: float) -> None:
        """Adds an event of the kind `record` to the log."""
        if not math.isfinite(value):
            raise ValueError(f"the value of {name} to record is {value}, and must be a finite number")
        if (context := self._context) and context.simulation.subject:
            element, cause = context.simulation.subject
            context.simulation.log.add("record", element, cause, float(value), str(name), context.label)

    def _truth(self, answer: object) -> bool:
        """A plug-in's answer to a question of yes or no."""
        if answer is True or answer is False or isinstance(answer, np.bool_):
            return bool(answer)
        raise self._refusal(answer, "answer of True or False")

    def _refusal(self, value: object, what: str) -> PlugInError:
        name = self._context.name if self._context else type(self).__name__
        return PlugInError(f"{name} returned {value!r}, which is no {what}.")
