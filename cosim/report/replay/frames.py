"""Frames of a run: the true grid and the MTU's picture at each moment that matters, stored as differences."""

import math
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from cosim.engine.simulation import Model
from cosim.grid.flow.state import State
from cosim.grid.heat import Heat
from cosim.grid.model import Floats
from cosim.grid.planning.picture import Picture
from cosim.report.replay.conductors import Conductors
from cosim.report.replay.trace import Trace, islands_by_bus

OPEN = -1  # in place of a loading
BAND_PU = 0.05  # voltages that are further from 1 are marked
AFTERMATH_S = 60  # for this long after an event every change is kept, so that the picture is seen to catch up


class Moment(NamedTuple):
    time_s: float
    events: int  # how many are logged by then
    state: State
    heat: Heat
    picture: Picture
    silent: frozenset[int]
    alarms: list[tuple[int, int, float | None]]  # branch, event, and when the MTU expects the trip; most urgent first


class Recorder:
    """Each frame has `time_s`, `events` and `changes`, and `alarms` where the list has changed.

    `changes` maps a channel to indices and values in turn. Before the first frame, every channel is zero.
    """

    def __init__(self) -> None:
        self._frames: list[dict[str, Any]] = []
        self._channels: dict[str, Floats] = {}
        self._alarms: list[tuple[int, int, float | None]] = []
        self._sim: Model
        self.conductors: Conductors
        self._latest: Moment  # kept or not
        self._scan_is_due = False
        self.trace: Trace | None = None  # where the frequency is followed

    def watch(self, simulation: Model) -> None:
        self.trace = Trace(simulation, simulation.frequency) if simulation.frequency else None
        self._begin(simulation)
        simulation.plant.watchers.append(self._take)
        simulation.scada.mtu.watchers.append(self._take_scan)

    def finish(self, simulation: Model) -> list[dict[str, Any]]:
        """Closes the record where the run ended or failed."""
        if self._frames:
            self._take()
            self._keep(self._latest, is_last=True)
        else:  # it failed while its agents were being made
            self._begin(simulation)
        return self._frames

    def _begin(self, simulation: Model) -> None:
        self._sim, base = simulation, simulation.world.base
        self.conductors = Conductors(simulation)
        heat = self.conductors.follow(0.0, base.flows.loading_percent)
        self._latest = Moment(0.0, len(simulation.log.events), base, heat, Picture.of(base), frozenset(), [])
        self._keep(self._latest)

    def _take_scan(self) -> None:
        self._take(keep=self._scan_is_due)
        self._scan_is_due = False

    def _take(self, keep: bool = False) -> None:
        sim, before = self._sim, self._latest
        mtu, events, now_s = sim.scada.mtu, sim.log.events, sim.time_s
        alarms = [
            (branch, alarm.event, round(now_s + left_s, 1) if math.isfinite(left_s := mtu.time_left_s(alarm)) else None)
            for branch, alarm in sorted(mtu.alarms.items(), key=lambda item: mtu.urgency(item[0]))
        ]
        heat = self.conductors.follow(now_s, sim.plant.state.flows.loading_percent)
        self._latest = Moment(now_s, len(events), sim.plant.state, heat, mtu.picture, mtu.silent, alarms)
        if new := events[before.events :]:
            self._keep(before)
            # What people did in the meantime changed neither the grid nor the picture.
            for time_s, together in groupby(new, key=lambda event: event.time_s):
                if time_s < now_s:
                    self._keep(before._replace(time_s=time_s, events=list(together)[-1].id + 1))
            self._scan_is_due = True
        if keep or new or mtu.silent != before.silent or (events and now_s <= events[-1].time_s + AFTERMATH_S):
            self._keep(self._latest)

    def _keep(self, moment: Moment, is_last: bool = False) -> None:
        changes = {}
        for name, values in self._read(moment).items():
            if len(changed := np.flatnonzero(values != self._channels.get(name, 0))):
                pairs = np.column_stack((changed, values[changed])).ravel().tolist()
                changes[name] = [int(number) if number.is_integer() else number for number in pairs]
            self._channels[name] = values
        frame: dict[str, Any] = {"time_s": moment.time_s, "events": moment.events, "changes": changes}
        if moment.alarms != self._alarms:
            frame["alarms"] = self._alarms = moment.alarms
        if self._frames and not changes and "alarms" not in frame:
            last = self._frames[-1]
            if last["time_s"] == moment.time_s or (last["events"] == moment.events and not is_last):
                last["events"] = moment.events
                return
        self._frames.append(frame)

    def _read(self, moment: Moment) -> dict[str, Floats]:
        layout = self._sim.world.layout
        channels = {"stale": np.isin(layout.substations.of_bus, list(moment.silent)).astype(float)}
        channels["warmth"] = self.conductors.warmth_percent(
            moment.heat, moment.time_s, moment.state.flows.loading_percent
        )
        if self.trace:
            channels["island"] = islands_by_bus(moment.state).astype(float)
        for side, picture in (("true", Picture.of(moment.state)), ("seen", moment.picture)):
            percent = np.nan_to_num(picture.loading_percent, posinf=0)
            # Whole numbers keep the differences few; near the rating, a tenth decides what is an overload.
            rounded = np.where(percent < 99, percent.round(), percent.round(1))
            over = list(picture.overloads)
            rounded[over] = np.maximum(rounded[over], 100.1)
            output_mw = np.bincount(layout.grid.units.bus, picture.output_mw * picture.running, len(layout.grid.buses))
            # In thousandths above 1 pu, so that a DC flow has none. Within the band, hundredths will do.
            off = np.where(picture.vm_pu == 0, 0, 1000 * (picture.vm_pu - 1)).round()
            channels |= {
                f"{side}.voltage": np.where(np.abs(off) > 1000 * BAND_PU, off, off.round(-1)),
                f"{side}.loading": np.where(picture.closed, rounded, OPEN),
                f"{side}.dead": (picture.vm_pu == 0).astype(float),
                f"{side}.lost": np.round((picture.demand_mva - picture.load_mva).real, 3),
                f"{side}.output": output_mw.round().astype(float),
            }
        return channels
