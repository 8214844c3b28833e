"""The handling of one alarm: the draws, their consequences, and the remedy."""

from typing import TYPE_CHECKING

from cosim.grid.flow.state import Change
from cosim.grid.planning.remedy import Remedy
from cosim.hra.error_models import given_an_error
from cosim.kernel.clock import Process
from cosim_agents.operator import mistakes
from cosim_agents.operator.cognition import Plan, Risk
from cosim_agents.operator.room import Case, Work

if TYPE_CHECKING:
    from cosim_agents.operator.agent import Operator

PROGRESS_PERCENT = 0.1  # a remedy that lowers the loading by less has made no progress
RAMP_SHARES = (0.5, 0.95)  # of the time left: the first leaves room for a second remedy, if it is enough. An assumption
_IN_THE_COMMAND = {"wrong_branch", "inadequate_plan", "wrong_object"}


def handle(operator: "Operator", case: Case) -> Process:
    """One turn at an alarm. If it still stands and has not been abandoned, it goes back into the queue."""
    if case.work is None and (conduct := getattr(operator.mind.cognition, "_conduct", None)):
        case.work = operator.assess(operator.situation(case), case.cause, case)[0]
        yield from conduct(operator, case, case.work)
        return
    if (work := case.work) is None:
        work = case.work = _take_up(operator, case)
        if "missed" in work.errors:
            operator.abandon(case, work)
            return
        if "wrong_priority" in work.errors:
            work.postponed = True
            operator.model.protection.blame(case.alarm.branch, work.cause)
            return
    yield from _remedy(operator, case, work)


def _take_up(operator: "Operator", case: Case) -> Work:
    work, risks = operator.assess(operator.situation(case), case.cause, case)
    for risk in risks:
        if (error := operator.errs(work, risk)) is not None and not _caught(operator, work, risk, error):
            work.errors.add(risk.consequence)
            work.cause = error
            if risk.consequence in ("missed", "wrong_branch"):  # the later steps are never reached, or do not matter
                break
    return work


def _caught(operator: "Operator", work: Work, risk: Risk, error: int) -> bool:
    """The supervisor sees what is wrong in a command. Under the whole-task gate, that is any failure."""
    sim, name = operator.model, work.situation.alarm
    if (keys := sim.settings.operator.supervisor) is None or (risk.name and risk.consequence not in _IN_THE_COMMAND):
        return False
    overlooks = given_an_error(
        work.cfp if keys.failure_probability is None else keys.failure_probability, keys.dependence
    )
    if sim.dice.happens(overlooks, f"supervisor {risk.name}", name, sim.settings.sampling.error_boost):
        return False
    sim.log.add("error_caught", name, error, None, "supervisor", "supervisor")
    return True


def _remedy(operator: "Operator", case: Case, work: Work) -> Process:
    sim, alarm, keys = operator.model, case.alarm, operator.model.settings.operator
    errors, work.errors, work.postponed = work.errors, set(), False

    def still_mine() -> bool:
        return alarm.is_open and case.work is work

    sim.subject = alarm.name, work.cause
    drawn_s = sim.draw(usual := operator.post.response_time, "response", alarm.name)
    seconds = operator.mind.response_time_s(drawn_s, work.situation)
    if usual.value is None and seconds:  # the layers are taken to stretch any other draw as they have this one
        sim.expected_late += usual.chance_above(sim.mtu.time_left_s(alarm) * drawn_s / seconds)
    if "delay" in errors:
        seconds += sim.draw(keys.error_delay, "delay", alarm.name)
        sim.protection.blame(alarm.branch, work.cause)
    if not (yield from operator.spend(seconds + (keys.supervisor.check_time if keys.supervisor else 0), still_mine)):
        return
    branch, remedy = plan(operator, case, errors)
    if remedy is not None:
        sim.subject, change = (alarm.name, work.cause), remedy.change
        outline = Plan(remedy.redispatch_mw, remedy.shed_mw, len(change.set_units) + len(change.shed_loads))
        if delay_s := operator.mind.command_delay_s(outline, work.situation):
            if not (yield from operator.spend(delay_s, still_mine)):
                return
            branch, remedy = plan(operator, case, errors)
    yield from send(operator, case, work, branch, remedy, errors)
    if errors & _IN_THE_COMMAND:
        operator.abandon(case, work)


def send(operator: "Operator", case: Case, work: Work, branch: int, remedy: Remedy | None, errors: set[str]) -> Process:
    """Sends a remedy, waits for its effect, and notes where nothing more can be done."""
    sim, mtu, alarm = operator.model, operator.model.mtu, case.alarm
    before, layout = float(mtu.picture.loading_percent[alarm.branch]), mtu.layout
    if remedy is not None:
        yield mtu.send(*_command(operator, work, branch, remedy, errors))
        sim.subject = alarm.name, work.cause
        operator.mind.learn(work.situation, not alarm.is_open)
    if errors & _IN_THE_COMMAND:
        return
    if remedy is None:
        faults = (
            fault for kind in ("mtu_failure", "rtu_failure", "link_loss") for fault in sim.faults.of(kind).values()
        )
        if fault := next(faults, None):
            sim.log.add("out_of_reach", alarm.name, fault.event, None, fault.kind)
        sim.protection.blame(alarm.branch, operator.log("no_remedy", alarm.name, work.cause, before))
        work.stuck_at = layout
    elif mtu.picture.loading_percent[alarm.branch] > before - PROGRESS_PERCENT:
        work.stuck_at = layout


def plan(operator: "Operator", case: Case, errors: set[str]) -> tuple[int, Remedy | None]:
    sim, branch, picture = operator.model, case.alarm.branch, operator.model.mtu.picture
    if "wrong_branch" in errors:
        if (mistaken := mistakes.mistaken_branch(sim, picture, branch)) is None:
            return branch, None
        branch, picture = mistaken
    if (ramps := sim.world.setup.ramps_mw_per_s) is None:
        return branch, sim.world.planner.plan(picture, branch)
    for share in RAMP_SHARES:
        remedy = sim.world.planner.plan(
            picture, branch, ramps * min(max(share * sim.mtu.time_left_s(case.alarm), 1), 3600)
        )
        if remedy and remedy.expected_percent < 100:
            break
    return branch, remedy


def _command(operator: "Operator", work: Work, branch: int, remedy: Remedy, errors: set[str]) -> tuple[Change, int]:
    sim, picture, change, part = operator.model, operator.model.mtu.picture, remedy.change, 1.0
    if "inadequate_plan" in errors:
        change, part = mistakes.halved(picture, change), 0.5
    if "wrong_object" in errors:
        change = mistakes.misdirected(sim, picture, change, work.situation.alarm)
    redispatch_mw, shed_mw = part * remedy.redispatch_mw, part * remedy.shed_mw
    detail = f"redispatch_mw={redispatch_mw:.1f} shed_mw={shed_mw:.1f}"
    return change, operator.log("command", sim.grid.branches.name[branch], work.cause, redispatch_mw + shed_mw, detail)
