"""A researcher's own agents, and the hub that lets them hear the log."""

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

import mesa
import simpy

from cosim.kernel.blame import PlugInError, defined_at
from cosim.kernel.clock import Timer
from cosim.kernel.core import Core
from cosim.kernel.extension import Preparing, Subject
from cosim.kernel.log import Event
from cosim.kernel.seconds import Seconds

# Takes an entry of a scenario's events, its cause, and the name of whoever injects it.
Injector = Callable[[Mapping[str, Any], int | None, str], None]
MOST_ROUNDS, MOST_EVENTS = 1000, 200_000  # of hearing and answering, within one instant


class Component(Preparing, mesa.Agent):
    """Override any of `start`, `on_event`, `on_signal` and `finish`. The first three may be SimPy processes."""

    metrics: ClassVar[tuple[str, ...]] = ()  # each is the sum of a run's records of that name
    name: str  # in the scenario
    _hub: "Hub"

    def __init__(self, model: mesa.Model | None = None) -> None:
        """It is one of the model's agents already, so a subclass need neither take the model nor call this."""

    def start(self) -> Generator[Any, Any, Any] | None:
        """Called as the run begins."""
        return None

    def on_event(self, event: Event) -> Generator[Any, Any, Any] | None:
        """Called with each row of the log, once all else of its instant has happened."""
        return None

    def on_signal(self, signal: str, value: float | None) -> Generator[Any, Any, Any] | None:
        """Called with each signal that is sent to this component, or to all."""
        return None

    def finish(self) -> None:
        """Called as the run ends, for last records."""

    @property
    def env(self) -> simpy.Environment:
        """The run's clock, in seconds: for SimPy's processes, resources and stores."""
        return self._hub.env

    def after(self, duration: object, action: Callable[..., object] | None = None, *arguments: object) -> Timer:
        """Calls the action after a duration such as "10min", so many seconds, or a draw from a `Delay`.

        A process can yield the timer.
        """
        if draw := getattr(duration, "draw", None):
            duration = draw(self.stream)
        timer, subject = self._hub.env.wait(duration), self._hub.subject
        if action is not None:
            element, cause = subject.element, subject.cause
            timer.callbacks.append(lambda _: self._hub.env.call(element, cause, action, *arguments))
        return timer

    def inject(self, entry: Mapping[str, Any]) -> None:
        """Brings about any entry of a scenario's `events`, now."""
        self._hub.inject(entry, self._hub.subject.cause, self.name)

    @contextmanager
    def because_of(self, event: Event) -> Iterator[None]:
        """Takes an earlier event in hand, as where a process works through a queue of them. It may yield meanwhile."""
        subject = self._hub.subject
        before, (subject.element, subject.cause) = (subject.element, subject.cause), (event.element, event.id)
        try:
            yield
        finally:
            subject.element, subject.cause = before


class Hub:
    """The components of one run."""

    def __init__(self, core: Core, phase: int, inject: Injector) -> None:
        self._clock, self._log, self._phase, self.inject = core.clock, core.log, phase, inject
        self.subject = Subject()
        self.env = Seconds(core.clock, phase, self.subject)
        self.components: dict[str, Component] = {}
        self._heard = 0  # events of the log
        self._is_due = False
        self._instant = -1.0, 0, 0  # its time, its rounds so far, and the first event that answered it

    def adopt(self, component: Component, name: str, model: mesa.Model) -> None:
        """Before its `__init__`."""
        component.name, component._hub, self.components[name] = name, self, component
        mesa.Agent.__init__(component, model)

    def start(self) -> None:
        self._log.listener = self._notice
        self._notice()
        for component in self.components.values():
            self.env.call("", None, component.start)

    def finish(self) -> None:
        self._log.listener = None
        for component in self.components.values():
            if isinstance(component.finish(), Generator):  # type: ignore[func-returns-value]
                place = defined_at(type(component), "finish")
                raise PlugInError(f"{component.name} waits in finish(), when no time is left. See {place}.")

    def _notice(self) -> None:
        if not self._is_due:
            self._is_due = True
            self._clock.after(0, self._phase, self._deliver)

    def _deliver(self) -> None:
        self._is_due, events = False, self._log.events[self._heard :]
        self._heard += len(events)
        self._check_for_a_loop(events)
        for event in events:
            for name, component in self.components.items():
                self.env.call(event.element, event.id, component.on_event, event)
                if event.kind == "signal" and event.element in ("", name):
                    self.env.call(event.element, event.id, component.on_signal, event.detail, event.value)

    def _check_for_a_loop(self, events: list[Event]) -> None:
        time_s, rounds, first = self._instant
        rounds, first = (rounds + 1, first) if time_s == self._clock.now_s else (0, self._heard)
        self._instant = self._clock.now_s, rounds, first
        if rounds > MOST_ROUNDS or self._heard - first > MOST_EVENTS:
            name = next(
                (event.agent for event in events if event.agent in self.components), next(iter(self.components))
            )
            place = defined_at(type(self.components[name]), "on_event")
            raise PlugInError(
                f"the component {name} keeps answering its own events, and time stands still. A component hears every "
                f"row of the log, so look at event.kind first. See {place}."
            )
