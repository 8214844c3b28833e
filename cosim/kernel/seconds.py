"""The clock as SimPy's users know it: an environment that counts seconds."""

import math
from collections.abc import Callable, Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

from cosim.files.values import as_seconds
from cosim.kernel.clock import TICKS_PER_S, Clock, Timer, carrying
from cosim.kernel.extension import Subject


class Seconds(simpy.Environment):
    """Its events go into the clock's own queue. Its processes keep the subject that stood when they were started."""

    def __init__(self, clock: Clock, phase: int, subject: Subject) -> None:
        super().__init__()
        self._clock, self._phase, self._subject = clock, phase, subject

    @property
    def now(self) -> float:
        return self._clock.now_s

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        if math.isfinite(delay):
            phase = EventPriority(self._phase) if priority == NORMAL else priority
            self._clock.env.schedule(event, phase, round(delay * TICKS_PER_S))

    def step(self) -> None:
        raise RuntimeError("the run moves this environment. Do not step it or run it yourself")

    def wait(self, duration: object) -> Timer:
        return Timer(self, as_seconds(duration), NORMAL)

    def process(self, generator: Generator[Any, Any, Any]) -> simpy.Process:
        return simpy.Process(self, carrying(self._resuming(generator, self._subject.element, self._subject.cause)))

    def call(self, element: str, cause: int | None, action: Callable[..., object], *arguments: object) -> None:
        """With that subject. Where the action is a generator, it goes on as a process."""
        self._subject.element, self._subject.cause = element, cause
        try:
            if isinstance(result := action(*arguments), Generator):
                self.process(result)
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
                resume, news = (
                    generator.send,
                    (yield awaited if isinstance(awaited, simpy.Event) else self.wait(awaited)),
                )
            except Exception as error:  # an interrupt, or what cannot be waited for: it is raised at the user's line
                resume, news = generator.throw, error
