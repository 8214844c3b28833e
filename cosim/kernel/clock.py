"""The only clock: SimPy's, counting whole microseconds so that equal times compare equal."""

from collections.abc import Callable, Generator
from enum import IntEnum
from functools import partial
from typing import Any

import simpy
from simpy.events import EventPriority

TICKS_PER_S = 1_000_000
Process = Generator[simpy.Event, Any, None]


class Phase(IntEnum):
    """What goes first at equal times. SimPy keeps 0 and 1 for itself."""

    LOAD = 2  # the next step of its profile
    WORLD = 3  # outages, faults and repairs
    DISPATCH = 4
    PROTECTION = 5
    COMMAND = 6  # a command reaches the field, so one that comes on the stroke of a trip is too late
    SCAN = 7
    DELIVERY = 8  # a scan reaches the MTU
    OPERATOR = 9


class Timer(simpy.Event):
    """A timeout with a phase."""

    def __init__(self, env: simpy.Environment, ticks: int, phase: Phase) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(phase), ticks)

    def cancel(self) -> None:
        if self.callbacks:
            self.callbacks.clear()


class Clock:
    def __init__(self) -> None:
        self.env = simpy.Environment()

    @property
    def now_s(self) -> float:
        return self.env.now / TICKS_PER_S

    def at(self, time_s: float, phase: Phase, action: Callable[..., object] | None = None, *args: Any) -> Timer:
        """Calls `action(*args)` at a time, or now if that has passed. A process can yield the timer instead."""
        timer = Timer(self.env, max(round(time_s * TICKS_PER_S) - int(self.env.now), 0), phase)
        if action is not None:
            timer.callbacks.append(partial(_call, action, args))
        return timer

    def after(self, delay_s: float, phase: Phase, action: Callable[..., object] | None = None, *args: Any) -> Timer:
        return self.at(self.now_s + delay_s, phase, action, *args)

    def start(self, process: Process) -> None:
        self.env.process(_carrying(process))

    def run_until(self, time_s: float) -> None:
        try:
            self.env.run(until=round(time_s * TICKS_PER_S))
        except _Carrier as carrier:
            raise carrier.args[0] from None


class _Carrier(Exception):
    """SimPy rebuilds a process's exception from its arguments, which not every exception survives."""


def _carrying(process: Process) -> Process:
    try:
        yield from process
    except (Exception, SystemExit) as error:
        raise _Carrier(error) from None


def _call(action: Callable[..., object], args: tuple[Any, ...], _: simpy.Event) -> None:
    action(*args)
