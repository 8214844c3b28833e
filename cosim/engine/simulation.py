"""One run: grid → sensor → RTU → MTU → operator → MTU → RTU → breaker or unit → grid."""

import math
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple

import mesa

from cosim.engine.faults import Faults
from cosim.engine.initiator import Initiator
from cosim.engine.outages import Outages
from cosim.engine.plant import Plant
from cosim.engine.protection import Protection
from cosim.engine.recovery import Recovery
from cosim.engine.scheduler import Scheduler
from cosim.engine.world import World
from cosim.kernel.clock import Clock, Phase
from cosim.kernel.dice import Dice, Draw
from cosim.kernel.log import Event, Log
from cosim.kernel.plug_ins import blame
from cosim.scenario.keys.delay import Delay


class Simulation(mesa.Model):
    """The Mesa model of one run. Its agents are found by name, so their types are not known here."""

    sensors: Any
    breakers: Any
    rtus: Any
    links: Any
    mtu: Any
    advisor: Any = None
    operator: Any  # the first of the crew

    def __init__(self, world: World, seed: int, run: int, dice: Dice | None = None) -> None:
        self.dice = dice or Dice(seed, run)
        super().__init__(rng=self.dice.key("mesa"))
        self.world, self.run = world, run
        self.settings, self.grid, self.substations = (
            world.setup.settings,
            world.setup.case.grid,
            world.setup.substations,
        )
        self.clock = Clock()
        self.log = Log(self.clock)
        for key, value in world.drawn.items():
            self.log.add("parameter", key, None, *((None, value) if isinstance(value, str) else (value, "")))
        if world.drawn:  # the load may be among them
            self.log.add("demand", "", None, world.setup.case.load_mw)
        self.plant = Plant(world.physics, world.base, self.log)
        self.protection = Protection(self)
        self.faults = Faults(self)
        self.outages = Outages(self)
        self.recovery = Recovery(self)
        self.subject: tuple[str, int | None] | None = (
            "",
            None,
        )  # the element and event that a plug-in is being asked about
        self.removable: dict[int, Draw] = {}  # by event: the draw that is spared to take it out of the run
        self.expected_late = 0.0  # adds up the chances that a response would come after its trip
        self.start_s = self._start_s()  # after the first midnight of the load's profile
        self.scheduler = Scheduler(self, world.schedule) if world.schedule else None

    def play(self, watch: Callable[["Simulation"], None] | None = None) -> None:
        for role, loaded in self.world.agents.items():
            setattr(self, role, loaded.create(self, role, self))
        watchers = [self.protection.review, self.recovery.review, self.rtus.notice]
        self.plant.watchers += watchers + ([self.scheduler.review] if self.scheduler else [])
        if self.plant.state.overloads and not self.scheduler:
            for watcher in watchers:
                self.clock.at(0, Phase.WORLD, watcher)
        if watch:
            watch(self)
        self.clock.at(0, Phase.WORLD, Initiator(self).start)
        self.clock.run_until(self.settings.duration)

    @property
    def time_s(self) -> float:
        return self.clock.now_s

    @property
    def hour(self) -> float:
        """The time of day, from 0 to 24."""
        return (self.start_s + self.clock.now_s) / 3600 % 24

    def draw(self, delay: Delay, stream: str, element: str = "") -> float:
        """Seconds."""
        return delay.quantile(self.dice.uniform(stream, element)) if delay.value is None else delay.value

    def _start_s(self) -> float:
        if not isinstance(start := self.settings.start, str):
            return start + 86400 * self.settings.load.start_day
        profile = self.world.setup.profile
        span_s = profile.step_s * len(profile.total_mw) if profile else 86400
        start_s = math.floor(self.dice.uniform("start") * math.ceil(span_s / 86400) * 86400)
        self.log.add("start", "", None, start_s / 3600)
        return start_s


class Reason(str):
    """Why a run failed, in one sentence."""

    traceback = ""


class Run(NamedTuple):
    events: list[Event]
    weight: float
    error: Reason | None  # its events are then those up to the failure


def simulate(world: World, seed: int, run: int) -> Run:
    return play_out(Simulation(world, seed, run))


def play_out(simulation: Simulation, watch: Callable[[Simulation], None] | None = None) -> Run:
    """Plays a run to its end, or until it fails."""
    error = None
    try:
        with ExitStack() as stack:
            for neighbours in simulation.world.neighbours:
                stack.enter_context(neighbours.importable())
            simulation.play(watch)
    except (Exception, SystemExit) as raised:
        error = Reason(blame(raised, simulation.world.plug_ins.values()))
        error.traceback = traceback.format_exc()
    finally:
        getattr(mesa.Agent, "_ids", {}).pop(simulation, None)  # before 3.4.2, Mesa keeps every model alive here
    return Run(simulation.log.events, simulation.dice.weight, error)
