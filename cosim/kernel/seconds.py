"""The clock as SimPy's users know it: an environment that counts seconds."""

import math
from collections.abc import Callable, Coroutine, Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

from cosim.files.values import as_seconds
from cosim.kernel.clock import TICKS_PER_S, Clock, Timer, carrying, unloaded
from cosim.kernel.extension import Subject

MOST_AT_ONCE = 1_000_000  # of SimPy's events that take no time, within one instant


class Seconds(simpy.Environment):
    """Its events go into the clock's own queue. Its processes keep the subject that stood when they were started."""

    def __init__(self, clock: Clock, phase: int, subject: Subject) -> None:
        super().__init__()
        self._clock, self._phase, self._subject = clock, phase, subject
        self._instant_s, self._at_once = -1.0, 0

    @property
    def now(self) -> float:
        return self._clock.now_s

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        if math.isnan(delay):
            raise ValueError("nan is no duration. Give 0 seconds or more")
        if delay == math.inf:
            return
        if not (ticks := round(delay * TICKS_PER_S)):
            self._instant_s, self._at_once = self.now, self._at_once + 1 if self._instant_s == self.now else 1
            if self._at_once > MOST_AT_ONCE:
                self._at_once = 0  # the failure of the process has to be scheduled too
                raise RuntimeError("time stands still. A loop must wait for a microsecond at least")
        self._clock.env.schedule(event, EventPriority(self._phase) if priority == NORMAL else priority, ticks)

    def peek(self) -> float:
        return self._clock.next_s

    def step(self) -> None:
        raise RuntimeError("the run moves this environment. Do not step it or run it yourself")

    def wait(self, duration: object) -> Timer:
        return Timer(self, as_seconds(duration), NORMAL)

    def process(self, generator: Generator[Any, Any, Any]) -> simpy.Process:
        if not isinstance(generator, Generator):
            raise TypeError(f"{generator!r} is no process. Call a method that yields, as in env.process(self.work())")
        return simpy.Process(self, carrying(self._resuming(generator, self._subject.element, self._subject.cause)))

    def call(self, element: str, cause: int | None, action: Callable[..., object], *arguments: object) -> None:
        """With that subject. Where the action is a generator, it goes on as a process."""
        self._subject.element, self._subject.cause = element, cause
        try:
            if isinstance(result := action(*arguments), Generator):
                self.process(result)
            elif isinstance(result, Coroutine):  # it would never run
                result.throw(TypeError("nothing awaits it. Write def, not async def, and wait with yield"))
        finally:
            self._subject.element, self._subject.cause = "", None

    def _resuming(
        self, generator: Generator[Any, Any, Any], element: str, cause: int | None
    ) -> Generator[Any, Any, Any]:
        resume: Callable[[Any], Any] = generator.send
        news: Any = None
        while True:
            self._subject.element, self._subject.cause = element, cause
            try:
                awaited = resume(news)
            except StopIteration as end:
                return end.value
            finally:
                element, cause = self._subject.element, self._subject.cause
                self._subject.element, self._subject.cause = "", None
            try:
                resume, news = generator.send, (yield self._event(awaited))
            except Exception as error:  # an interrupt, or what cannot be waited for: it is raised at the user's line
                resume, news = generator.throw, unloaded(error)

    def _event(self, awaited: object) -> simpy.Event:
        if isinstance(awaited, Generator):
            raise TypeError(f"{getattr(awaited, '__name__', 'it')}() is a process. Wait for it with yield from")
        if hasattr(awaited, "draw"):
            raise TypeError("a Delay has to be drawn. Write yield self.after(delay)")
        if not isinstance(awaited, simpy.Event):
            return self.wait(awaited)
        if awaited.env is not self:
            raise ValueError("this event is of another SimPy environment, which never moves. Use self.env")
        return awaited
