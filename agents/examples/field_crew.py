"""Crews that drive from a depot to each broken branch in turn, repair it, and drive back."""

import simpy

from cosim_agents import Component, Delay, Duration, Parameters


class FieldCrew(Component):
    class Parameters(Parameters):
        crews: int = 1
        travel: Duration = 1800  # each way
        repair: Delay = Delay(distribution="lognormal", median="1h", p95="3h")

    metrics = ("repairs", "hours_waited")

    def start(self):
        self.depot = simpy.Resource(self.env, self.parameters.crews)

    def on_event(self, event):
        if event.kind == "outage" and event.detail == "branch":
            repair_s = self.parameters.repair.draw(self.stream)
            with self.depot.request() as crew:
                yield crew
                self.record("hours_waited", (self.env.now - event.time_s) / 3600)
                yield self.after(self.parameters.travel + repair_s)
                self.inject({"repair": event.element})
                self.record("repairs", 1)
                yield self.after(self.parameters.travel)
