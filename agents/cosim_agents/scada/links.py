"""The communication links between the RTUs and the MTU: one for each substation."""

import math

import numpy as np
import simpy

from cosim.engine.agent import Agent
from cosim.engine.simulation import Simulation
from cosim.grid.planning.picture import Picture
from cosim.kernel.clock import Phase
from cosim_agents.scada.commands import Command, addressees, without


class Links(Agent):
    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._receipts: list[simpy.Event] = []
        self._behind = frozenset[int]()  # substations whose latest news was lost
        self._news: object = None
        self._arrivals_s = {"up": 0.0, "down": 0.0}

    def latency_s(self) -> float:
        """The time that the next scan or command takes. None overtakes an earlier one."""
        return self.model.settings.scada.latency

    def send_up(self, picture: Picture, silent: frozenset[int], receipts: list[simpy.Event]) -> None:
        """Carries a scan to the MTU. The `silent` substations have not answered it."""
        sim, loss = self.model, self.model.settings.scada.message_loss
        silent = silent.union(sim.faults.of("link_loss"))
        self._receipts += receipts
        if loss:
            lost = frozenset(np.flatnonzero(sim.dice.each("scan", sim.world.keys["substation"]) < loss).tolist())
            news = sim.plant.state, sim.faults.changes
            self._behind, self._news = (lost & self._behind if news == self._news else lost) - silent, news
        if self._behind:
            sim.rtus.notice()
        receipts, self._receipts = ([], self._receipts) if self._behind else (self._receipts, [])
        sim.clock.at(
            self._arrival_s("up", 0.0), Phase.DELIVERY, sim.mtu.receive, picture, silent, self._behind, receipts
        )

    def send_down(self, command: Command) -> None:
        """The parts of a command act together, so one that is lost and sent again holds up the others."""
        sim, keys = self.model, self.model.settings.scada
        command, delay_s = without(sim, command, sim.faults.of("link_loss")), 0.0
        for station in sorted(addressees(sim.substations, command.change)) if keys.message_loss else ():
            name, losses = sim.substations.name[station], 0
            while sim.dice.happens(keys.message_loss, "command", name):
                losses += 1
            if losses:
                sim.log.add("message_lost", name, command.event, losses)
            delay_s = max(delay_s, losses * keys.scan_period)
        sim.clock.at(self._arrival_s("down", delay_s), Phase.COMMAND, sim.rtus.execute, command)

    def _arrival_s(self, way: str, delay_s: float) -> float:
        if not 0 <= (latency_s := self.latency_s()) < math.inf:
            raise ValueError(f"a latency must be finite and not negative, and is {latency_s}")
        self._arrivals_s[way] = max(self._arrivals_s[way], self.model.clock.now_s + delay_s + latency_s)
        return self._arrivals_s[way]
