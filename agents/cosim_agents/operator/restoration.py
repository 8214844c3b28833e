"""The operator's work between alarms: closing branches again, and picking up lost load in steps."""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import simpy

from cosim.grid.flow.state import Change
from cosim.grid.planning.restoration import Study
from cosim.kernel.clock import Phase

if TYPE_CHECKING:
    from cosim_agents.operator.agent import Operator

LOAD = -1  # in place of a branch, for the task of picking up load


class Task(NamedTuple):
    kind: str
    branch: int
    plan: Callable[[], Change | None]  # from the picture of the moment
    cause: int | None


class Restoration:
    def __init__(self, operator: "Operator") -> None:
        self._operator, self._simulation = operator, operator.model
        self._keys = operator.model.settings.restoration
        self._resting = set[int]()  # tasks that have failed, or that a crew is on its way to
        self._unsafe_in: dict[int, bytes] = {}  # a task is not studied again until switching or load has changed

    def next_task(self) -> Task | None:
        """Branches come first, since they make more load safe to pick up."""
        if not (candidates := list(self._candidates())):
            return None
        picture = self._simulation.mtu.picture
        outline = b"".join(
            each.tobytes() for each in (picture.closed, picture.running, picture.reachable, picture.load_mva)
        )
        for task in candidates:
            if self._unsafe_in.get(task.branch) != outline:
                if task.plan() is not None:
                    return task
                self._unsafe_in[task.branch] = outline
        return None

    def work_on(self, task: Task) -> Generator[simpy.Event, Any, None]:
        sim, operator = self._simulation, self._operator
        name = "" if task.branch == LOAD else sim.grid.branches.name[task.branch]
        if not (yield from operator.spend(sim.draw(self._keys.task_time, task.kind, name), operator.is_free)):
            return
        if operator.room.handover_left_s() > 1e-6 or (change := task.plan()) is None:
            return
        work, [risk] = operator.assess(operator.situation(None, task.kind, name), task.cause)
        assessment = work.cause
        if operator.errs(work, risk) is not None:
            self._rest(task, self._keys.retry_after)
        elif task.branch != LOAD and not sim.mtu.silent.isdisjoint(sim.substations.at_ends[task.branch]):
            sent = operator.log("command", name, assessment, None, "send_crew")
            travel_s = sim.draw(self._keys.travel_time, "travel", name)
            sim.clock.after(travel_s, Phase.WORLD, sim.breakers.close, change.close_branches, sent)
            self._rest(task, travel_s)
        else:
            picked_mw, before_mw = -sum(mw for _, mw in change.shed_loads), sim.mtu.lost_mw
            command = operator.log("command", name, assessment, picked_mw or None, task.kind)
            receipt = sim.mtu.send(change, command, is_remedy=False)
            self._resting.add(task.branch)
            yield from operator.wait_for(receipt, operator.is_free)
            self._resting.discard(task.branch)
            in_vain = sim.mtu.lost_mw > before_mw - picked_mw / 10
            if in_vain if task.branch == LOAD else not sim.mtu.picture.closed[task.branch]:
                self._rest(task, self._keys.retry_after)

    def _candidates(self) -> Iterator[Task]:
        sim, picture = self._simulation, self._simulation.mtu.picture
        releases = sim.recovery.releases()
        for branch in sorted(releases.keys() - self._resting, key=sim.world.branch_rank.__getitem__):
            if releases[branch].repaired or not picture.closed[branch]:
                yield Task("reclose", branch, partial(self._reclose, branch), releases[branch].event)
        if LOAD not in self._resting and sim.mtu.lost_mw > 0:
            yield Task("pick_up", LOAD, self._pick_up, sim.plant.latest_shedding)

    def _reclose(self, branch: int) -> Change | None:
        return self._study().reclose(branch) if branch in self._simulation.recovery.releases() else None

    def _pick_up(self) -> Change | None:
        demand_mw = float(self._simulation.mtu.picture.demand_mva.real.sum())
        return self._study().pick_up(demand_mw * self._keys.step_percent / 100)

    def _study(self) -> Study:
        sim = self._simulation
        return Study(sim.world.physics, sim.world.planner, sim.mtu.picture)

    def _rest(self, task: Task, seconds: float) -> None:
        self._resting.add(task.branch)
        self._simulation.clock.after(seconds, Phase.OPERATOR, self._wake, task.branch)

    def _wake(self, branch: int) -> None:
        self._resting.discard(branch)
        self._operator.look()
