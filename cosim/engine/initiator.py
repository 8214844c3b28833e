"""Starts a run, and plays the events that are scripted or injected."""

from itertools import groupby

from cosim.engine.choosing import Chooser
from cosim.engine.damage import Failure
from cosim.engine.faults import Faults
from cosim.engine.hazards import Hazards
from cosim.engine.layout import Layout
from cosim.engine.outages import Outages
from cosim.engine.phases import Phase
from cosim.engine.scheduler import Scheduler
from cosim.kernel.core import Core
from cosim.scenario.script import Cue


class Initiator:
    def __init__(
        self,
        core: Core,
        layout: Layout,
        chooser: Chooser,
        faults: Faults,
        outages: Outages,
        hazards: Hazards | None,
        scheduler: Scheduler | None,
    ) -> None:
        self._clock, self._log, self._dice = core
        self._layout, self._chooser, self._faults, self._outages = layout, chooser, faults, outages
        self._hazards, self._scheduler = hazards, scheduler

    def start(self, cues: tuple[Cue, ...]) -> None:
        scripted, hazards = [cue for cue in cues if not cue.event.injected], self._hazards
        already_out = hazards.start([cue for cue in scripted if cue.event.storm]) if hazards else []
        # Units that are out at the start were known to the first dispatch, so their loss is no shock.
        self._outages.record(Failure("unit", unit, time_s) for sort, unit, time_s in already_out if sort == "unit")
        if self._scheduler:
            self._scheduler.catch_up()
        for sort, element, time_s in already_out:
            if hazards and sort != "unit":
                hazards.strike(sort, element, time_s)
        for at_s, together in groupby(scripted, key=lambda cue: cue.event.at):
            self._clock.at(at_s, Phase.WORLD, self._play, list(together))
        for cue in cues:
            if cue.event.injected:
                self._clock.at(cue.event.at, Phase.OUTSIDE, self._play, [cue])

    def check(self, cue: Cue) -> None:
        """Refuses what cannot be injected as things stand."""
        if cue.event.storm and self._hazards:
            self._hazards.check(cue)

    def inject(self, cue: Cue, cause: int | None = None, agent: str = "") -> None:
        """At once, unless its time is yet to come."""
        if cue.event.at > self._clock.now_s:
            self._clock.at(cue.event.at, Phase.OUTSIDE, self._play, [cue], cause, agent)
        else:
            self._play([cue], cause, agent)

    def _play(self, cues: list[Cue], cause: int | None = None, agent: str = "") -> None:
        """Events of one instant. The outages come last and together, so that their order does not matter."""
        failures = {}
        for cue in cues:
            event = cue.event
            if event.fault:
                duration_s = self._duration_s(cue, event.fault, event.element or "")
                for element in cue.elements:
                    self._faults.begin(event.fault, element, event.factor, duration_s, cause, agent)
            elif event.fault_end:
                for element in cue.elements:
                    while fault := self._faults.of(event.fault_end).get(element):
                        self._faults.end(fault, cause, agent)
            elif event.repair:
                for sort, element in cue.named:
                    self._outages.mend(sort, element, cause, agent)
            elif event.signal:
                self._log.add("signal", event.to or "", cause, event.value, event.signal, agent)
            elif event.storm and event.injected and self._hazards:
                self._hazards.break_out(cue, cause, agent)
            elif event.outage:
                for sort, element in (*cue.named, *self._chooser.choose(cue)):
                    duration_s = self._duration_s(cue, sort, self._layout.names[sort][element])
                    failures[sort, element] = Failure(sort, element, duration_s, cause, agent)
        if failures or not all(cue.event.signal for cue in cues):
            rank = self._layout.log_rank
            self._outages.begin(
                sorted(failures.values(), key=lambda f: (f.sort, rank[f.element] if f.sort == "branch" else f.element))
            )

    def _duration_s(self, cue: Cue, stream: str, name: str) -> float | None:
        return None if cue.event.duration is None else self._dice.draw(cue.event.duration, stream, name)
