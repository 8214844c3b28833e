"""The event log: the only record of a run."""

from collections.abc import Callable
from typing import NamedTuple

from cosim.kernel.clock import Clock


class Event(NamedTuple):
    id: int  # counts from 0 within its run
    time_s: float
    kind: str
    element: str
    cause: int | None  # the id of an earlier event; None for an initiating one
    value: float | None
    detail: str
    agent: str = ""  # the person or plug-in whose doing it is


class Log:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.events: list[Event] = []
        self.listener: Callable[[], None] | None = None  # told of each new event

    def add(
        self, kind: str, element: str, cause: int | None, value: float | None = None, detail: str = "", agent: str = ""
    ) -> int:
        """Records an event now, and returns its id."""
        number = len(self.events)
        self.events.append(Event(number, self._clock.now_s, kind, element, cause, value, detail, agent))
        if self.listener:
            self.listener()
        return number
