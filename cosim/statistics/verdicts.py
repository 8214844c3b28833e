"""Each control action of a run that was due or given, judged by STPA's four ways of being unsafe."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cosim.kernel.log import Event
from cosim.statistics.lineage import disturbance
from cosim.stpa.model import UcaType

# Each verdict, with its type in STPA if it is unsafe.
TYPES: dict[str, UcaType | None] = {
    "safe": None,
    "overtaken": None,
    "not_given": "not_given",
    "given_wrongly": "given_wrongly",
    "too_early": "wrong_timing",
    "too_late": "wrong_timing",
    "out_of_order": "wrong_timing",
    "stopped_too_soon": "wrong_duration",
    "held_too_long": "wrong_duration",
}
_RESTORING = {"reclose": "reclose", "send_crew": "reclose", "pick_up": "pick_up"}
_HARM = ("overload", "trip_level", "trip", "unit_trip", "bus_dead", "reclose_blocked", "load_shed")


class Verdict(NamedTuple):
    action: str  # remedy, reclose or pick_up
    verdict: str
    path: str  # its causes, in a few words
    due_s: float
    settled_s: float  # when it had failed, or was no longer due


@dataclass
class _Overload:
    begins: Event
    events: list[Event] = field(default_factory=list)  # about its branch, while it stands


def judge(events: Sequence[Event], duration_s: float, attended: bool) -> Iterator[Verdict]:
    harmed, alarmed = defaultdict[int | None, list[Event]](list), set[str]()
    for event in events:
        if _is_harm(event):
            cause = disturbance(events, event.cause)
            harmed[events[cause].cause if cause is not None and events[cause].kind == "reclose" else cause].append(
                event
            )
    attended &= not any(
        event.kind == "parameter" and event.detail == "none" and "cognition" in event.element for event in events
    )
    standing, shed_by_operator = dict[str, _Overload](), False
    for event in events:
        kind, branch = event.kind, event.element
        if kind in ("alarm", "alarm_end"):
            alarmed = alarmed | {branch} if kind == "alarm" else alarmed - {branch}
        shed_by_operator |= (kind, event.detail) == ("load_shed", "operator")
        if kind == "overload":
            standing[branch] = _Overload(event)
        elif kind in ("overload_end", "trip", "branch_dead") or (kind, event.detail) == ("outage", "branch"):
            if overload := standing.pop(branch, None):
                sagged = event.detail == "tree" and (event.cause or 0) >= overload.begins.id
                failed = kind == "trip" and (event.detail == "overload" or sagged)  # no operator can beat the others
                yield _remedy(
                    events, overload, event.time_s, failed, attended and branch in alarmed, branch in alarmed, harmed
                )
        elif kind == "command" and event.detail in _RESTORING:
            harm = harmed.get(event.id)
            verdict = ("too_early", f"{event.detail} → {harm[0].kind}") if harm else ("safe", "")
            yield Verdict(_RESTORING[event.detail], *verdict, event.time_s, harm[0].time_s if harm else event.time_s)
        elif kind == "operator_error" and (task := event.detail.removeprefix("missed: ")) in _RESTORING:
            verdict_name = "held_too_long" if task == "pick_up" and shed_by_operator else "too_late"
            yield Verdict(task, verdict_name, "operator error: missed", event.time_s, event.time_s)
        elif kind in (
            "assessment",
            "operator_error",
            "error_caught",
            "command",
            "no_remedy",
            "out_of_reach",
            "overload_unseen",
        ):
            alarm = next((cause for cause in _causes(events, event) if cause.kind == "alarm"), event)
            if alarm.element in standing:
                standing[alarm.element].events.append(event)
            elif kind == "command" and (origin := list(_causes(events, alarm))[:1]) and origin[0].kind == "fault":
                yield Verdict(
                    "remedy", "given_wrongly", f"{origin[0].detail} → false alarm", event.time_s, event.time_s
                )
    for branch, overload in standing.items():
        yield _remedy(events, overload, duration_s, None, attended, branch in alarmed, harmed)


def _is_harm(event: Event) -> bool:
    """A remedy may load another branch up to its trip level on purpose, as it may shed load."""
    return event.kind in _HARM and event.detail not in ("tolerable", "below", "operator")


def _remedy(
    events: Sequence[Event],
    overload: _Overload,
    end_s: float,
    failed: bool | None,
    at_hand: bool,
    alarmed: bool,
    harmed: dict[int | None, list[Event]],
) -> Verdict:
    """`failed` is None where the run ended first."""
    caught = {event.cause for event in overload.events if event.kind == "error_caught" and event.detail == "supervisor"}
    own = {
        kind: [e for e in overload.events if e.kind == kind and e.id not in caught]
        for kind in ("operator_error", "command", "no_remedy", "out_of_reach", "overload_unseen", "assessment")
    }
    errors = [error.detail.partition(":")[0] for error in own["operator_error"]]
    behind = (cause for cause in _causes(events, overload.begins) if cause.kind not in ("frequency", "voltage_relay"))
    origin = next(behind, overload.begins).kind

    def verdict(name: str, reason: str) -> Verdict:
        return Verdict(
            "remedy", name, f"{origin} → overload → {reason}" if reason else "", overload.begins.time_s, end_s
        )

    def by(*consequences: str) -> str:
        return next((f"operator error: {error}" for error in reversed(errors) if error in consequences), "")

    astray = any(command.element != overload.begins.element for command in own["command"])
    if own["command"] and (reason := by("wrong_branch", "wrong_object") or (by(*errors) if astray else "")):
        return verdict("given_wrongly", reason)
    if harm := next((harmed[command.id] for command in own["command"] if command.id in harmed), None):
        return verdict("given_wrongly", f"command → {harm[0].kind}")
    if failed is False or (failed is None and at_hand and alarmed and not (errors or own["no_remedy"])):
        return verdict("safe" if own["command"] else "overtaken", "")
    if reason := by("inadequate_plan") or "no further remedy" * bool(own["command"] and own["no_remedy"]):
        return verdict("stopped_too_soon", reason)
    if own["overload_unseen"]:
        return verdict("not_given", f"{own['overload_unseen'][0].detail} → no alarm")
    if reason := by(*set(errors) - {"delay", "wrong_priority"}) or _no_remedy(own["no_remedy"], own["out_of_reach"]):
        return verdict("stopped_too_soon" if own["command"] else "not_given", reason)
    if reason := by("wrong_priority") or by("delay"):
        return verdict("out_of_order" if "priority" in reason else "too_late", reason)
    if not alarmed:
        return verdict("not_given", "no time for an alarm" if end_s - overload.begins.time_s < 60 else "no alarm")
    if not at_hand:
        return verdict("not_given", "nobody attends")
    waited = (
        "the command was too slow or too weak"
        if own["command"]
        else "the response was too slow"
        if own["assessment"]
        else "it waited its turn"
    )
    return verdict("too_late", waited)


def _no_remedy(attempts: list[Event], out_of_reach: list[Event]) -> str:
    if not attempts or attempts[-1].detail:
        return "the procedure ended without a command" * bool(attempts)
    return "".join(f"{fault.detail} → " for fault in out_of_reach[-1:]) + "no remedy within reach"


def _causes(events: Sequence[Event], event: Event) -> Iterator[Event]:
    while event.cause is not None:
        yield (event := events[event.cause])
