"""The remote terminal units: one for each substation."""

import math

import numpy as np
import simpy

from cosim.engine.agent import Agent
from cosim.engine.faults import Fault
from cosim.engine.simulation import Simulation
from cosim.kernel.clock import Phase, Timer
from cosim_agents.scada.commands import Command, without
from cosim_agents.scada.governors import Governors


class Rtus(Agent):
    """They are polled once in every scan period, but a scan is simulated only when there is something new to report."""

    def __init__(self, model: Simulation) -> None:
        super().__init__(model)
        self._scanned_s = -math.inf
        self._scan_is_set = False
        self._receipts: list[simpy.Event] = []
        self._governors = Governors(model)
        self._on_battery: dict[int, Timer | Fault | None] = {}  # by substation: until it is flat, and from then on

    def answers(self, substation: str) -> bool:
        """Whether an RTU without a fault answers this scan."""
        return True

    def notice(self) -> None:
        """Something has changed that the next scan will show."""
        sim = self.model
        if sim.settings.scada.battery:
            self._check_supply()
        if not self._scan_is_set:
            self._scan_is_set, time_s, period_s = True, sim.clock.now_s, sim.settings.scada.scan_period
            if period_s:
                time_s = max(math.ceil(round(time_s / period_s, 9)) * period_s, self._scanned_s + period_s)
            sim.clock.at(time_s, Phase.SCAN, self.scan)

    def scan(self) -> None:
        sim, receipts = self.model, self._receipts
        self._scan_is_set, self._scanned_s, self._receipts = False, sim.clock.now_s, []
        silent = frozenset(sim.faults.of("rtu_failure"))
        if type(self).answers is not Rtus.answers:
            missed = {
                station for station, name in enumerate(sim.substations.name) if not self._truth(self.answers(name))
            }
            if missed - silent and sim.settings.scada.scan_period:
                self.notice()  # they are asked again in the next scan
            silent |= missed
        sim.links.send_up(sim.sensors.read(), silent, receipts)

    def execute(self, command: Command) -> None:
        sim = self.model
        command = without(sim, command, sim.faults.of("rtu_failure"))
        sim.breakers.close(command.change.close_branches, command.event)
        self._governors.move(command, self._report)

    def on_fault(self, fault: Fault) -> None:
        self.notice()

    def on_repair(self, fault: Fault) -> None:
        self.notice()

    def _report(self, command: Command) -> None:
        self._receipts.append(command.receipt)
        self.notice()

    def _check_supply(self) -> None:
        sim, battery = self.model, self.model.settings.scada.battery
        if battery is None or not (self._on_battery or sim.plant.state.effects or sim.plant.struck_buses):
            return
        now, normally = (np.bincount(sim.substations.of_bus, s.live) > 0 for s in (sim.plant.state, sim.world.base))
        dead = np.flatnonzero(normally & ~now).tolist()
        for station in (station for station in dead if station not in self._on_battery):
            lasts_s = sim.draw(battery, "battery", sim.substations.name[station])
            self._on_battery[station] = sim.clock.after(lasts_s, Phase.WORLD, self._run_flat, station, sim.plant.cause)
        for supplied in [self._on_battery.pop(station) for station in list(self._on_battery) if station not in dead]:
            if isinstance(supplied, Fault):
                sim.faults.end(supplied)
            elif supplied:
                supplied.cancel()

    def _run_flat(self, station: int, cause: int | None) -> None:
        self._on_battery[station] = self.model.faults.begin("rtu_failure", station, cause=cause)
