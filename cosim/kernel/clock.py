"""The only clock: SimPy's, counting whole microseconds so that equal times compare equal."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any, TypeVarTuple

import simpy
from simpy.events import EventPriority

TICKS_PER_S = 1_000_000
LAST = 1000  # a phase after all others. At equal times the lower phase goes first, and SimPy keeps 0 and 1 for itself
Process = Generator[simpy.Event, Any, None]
Arguments = TypeVarTuple("Arguments")


class Timer(simpy.Event):
    """A timeout with a phase."""

    def __init__(self, env: simpy.Environment, delay: float, phase: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(phase), delay)

    def cancel(self) -> None:
        if self.callbacks:
            self.callbacks.clear()


class Clock:
    def __init__(self) -> None:
        self.env = simpy.Environment()

    @property
    def now_s(self) -> float:
        return self.env.now / TICKS_PER_S

    @property
    def next_s(self) -> float:
        """When the next thing happens for which anybody waits."""
        return min((tick for tick, *_, event in self.env._queue if event.callbacks), default=float("inf")) / TICKS_PER_S

    def at(
        self, time_s: float, phase: int, action: Callable[[*Arguments], object] | None = None, *args: *Arguments
    ) -> Timer:
        """Calls `action(*args)` at a time, or now if that has passed. A process can yield the timer instead."""
        timer = Timer(self.env, max(round(time_s * TICKS_PER_S) - int(self.env.now), 0), phase)
        if action is not None:
            timer.callbacks.append(partial(_call, action, args))
        return timer

    def after(
        self, delay_s: float, phase: int, action: Callable[[*Arguments], object] | None = None, *args: *Arguments
    ) -> Timer:
        return self.at(self.now_s + delay_s, phase, action, *args)

    def start(self, process: Process) -> None:
        self.env.process(carrying(process))

    def run_until(self, time_s: float) -> None:
        """Nothing of that instant happens yet."""
        if (tick := round(time_s * TICKS_PER_S)) > self.env.now:
            self._run(tick)

    def run_through(self, time_s: float) -> None:
        """All of that instant happens."""
        self._run(self.at(time_s, LAST))

    def _run(self, until: int | Timer) -> None:
        try:
            self.env.run(until)
        except _Carrier as carrier:
            raise unloaded(carrier) from None


class _Carrier(Exception):
    """SimPy rebuilds a process's exception from its arguments, which not every exception survives."""


def unloaded(error: BaseException) -> BaseException:
    """The exception as its process raised it."""
    return error.args[0] if isinstance(error, _Carrier) else error


def carrying(process: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
    try:
        return (yield from process)
    except _Carrier:  # from a process that this one waits for
        raise
    except (Exception, SystemExit) as error:
        raise _Carrier(error) from None


def _call(action: Callable[..., object], args: tuple[object, ...], _: simpy.Event) -> None:
    action(*args)
