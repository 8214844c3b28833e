"""The master terminal unit: the control room's picture of the grid, its alarm list, and its way of giving commands."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import simpy

from cosim.engine.agent import Agent
from cosim.engine.relays import new_relays, urgency
from cosim.engine.simulation import Simulation
from cosim.grid.flow.state import Change
from cosim.grid.planning.picture import Picture
from cosim_agents.scada.commands import Command
from cosim_agents.scada.pictures import with_stale


@dataclass(eq=False)
class Alarm:
    """One overload on the alarm list. If it clears and comes again, that is a new alarm."""

    branch: int
    name: str
    event: int  # its id in the log
    is_open: bool = True


class Mtu(Agent):
    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self.picture = Picture.of(model.world.base)
        self.silent = frozenset[int]()  # the substations whose data is stale
        self.alarms: dict[int, Alarm] = {}  # by branch
        self.layout = 0  # counts the changes of what is connected and within reach
        self.watchers: list[Callable[[], None]] = []
        self._raised_s: list[float] = []
        self._relays = new_relays(model.settings.protection)  # its own estimate of what protection will do

    def receive(
        self, picture: Picture, silent: frozenset[int], lost: frozenset[int], receipts: list[simpy.Event]
    ) -> None:
        """Takes a scan. The `silent` substations are out of reach; of the `lost` ones, only this message is."""
        sim, old = self.model, self.picture
        if sim.faults.of("mtu_failure"):
            silent = frozenset(range(len(sim.substations)))
        if silent or lost:
            picture = with_stale(picture, old, silent, lost, sim.substations, sim.world.physics.network.topology)
        if self.alarms and (silent != self.silent or _switching(picture) != _switching(old)):
            self.layout += 1
        self.picture, self.silent = picture, silent
        self._relays.update(sim.clock.now_s, picture.overloads, picture.loading_percent)
        if not sim.faults.of("alarm_processor_failure"):
            self._update_alarms()
        for receipt in receipts:
            receipt.succeed()
        self.notify()

    def notify(self) -> None:
        for watcher in self.watchers:
            watcher()

    def send(self, change: Change, event: int, is_remedy: bool = True) -> simpy.Event:
        """Sends a command to the field. What is returned succeeds once the picture shows what became of it."""
        sim = self.model
        command = Command(change, self.picture.output_mw, event, is_remedy, sim.clock.env.event())
        if fault := sim.faults.of("mtu_failure").get(0):
            sim.log.add("command_lost", "MTU", fault.event, None, fault.kind)
            command = command._replace(change=Change())
        sim.links.send_down(command)
        return command.receipt

    def time_left_s(self, alarm: Alarm) -> float:
        """Until protection would trip the branch, by this picture."""
        return max(self._relays.due_s.get(alarm.branch, math.inf) - self.model.clock.now_s, 0.0)

    def urgency(self, branch: int) -> tuple[float, float, int]:
        """A sort key that puts the most urgent branch first."""
        return urgency(self._relays, self.picture.overloads, self.model.world.branch_rank, branch)

    @property
    def stale_share(self) -> float:
        return len(self.silent) / len(self.model.substations)

    @property
    def lost_mw(self) -> float:
        return float((self.picture.demand_mva - self.picture.load_mva).real.sum())

    def recent_alarms(self) -> int:
        """Raised in the last ten minutes."""
        return len(self._raised_s) - bisect_right(self._raised_s, self.model.clock.now_s - 600)

    def alarms_at(self, branch: str, loading_percent: float, is_open: bool) -> bool:
        """Whether a branch that the picture shows overloaded belongs on the alarm list."""
        return True

    def _update_alarms(self) -> None:
        sim, overloads = self.model, self.picture.overloads
        if not (overloads or self.alarms):
            return
        names = sim.grid.branches.name
        overloads = {
            b: percent
            for b, percent in overloads.items()
            if self._truth(self.alarms_at(names[b], percent, b in self.alarms))
        }
        for branch in [branch for branch in self.alarms if branch not in overloads]:
            alarm = self.alarms.pop(branch)
            alarm.is_open = False
            sim.log.add("alarm_end", alarm.name, alarm.event, float(self.picture.loading_percent[branch]))
        for branch in sorted(overloads.keys() - self.alarms.keys(), key=self.urgency):
            event = sim.log.add("alarm", names[branch], sim.sensors.explain(branch), overloads[branch])
            self.alarms[branch] = Alarm(branch, names[branch], event)
            self._raised_s.append(sim.clock.now_s)


def _switching(picture: Picture) -> bytes:
    return picture.closed.tobytes() + picture.running.tobytes()
