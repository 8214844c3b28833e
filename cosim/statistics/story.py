"""Events in plain words, and the story of a run from its chain of causes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from cosim.files.values import format_time_of_day
from cosim.kernel.log import Event
from cosim.statistics.lineage import DEFENCES, disturbance

MOST_LINES = 14
_WORDS = {
    "start": "The run begins",
    "storm": "A storm begins",
    "storm_end": "The storm is over",
    "demand": "The demand stands at {value:,.0f} MW",
    "outage": "{Detail} {element} is lost",
    "repair": "{Detail} {element} is repaired",
    "fault": "SCADA has a fault at {element}: {detail}",
    "fault_end": "The fault at {element} is over",
    "signal": "The signal {detail} is sent to {addressee}",
    "overload": "{element} is overloaded, at {value:.0f} %",
    "overload: tolerable": "{element} is overloaded, at {value:.0f} %, but within its trip level",
    "trip_level": "{element} is now {detail} its trip level, at {value:.0f} %",
    "overload_end": "{element} is back at {value:.0f} %",
    "overload_unseen": "No alarm stands for {element}, because of the {detail}",
    "alarm": "An alarm is raised for {element}",
    "alarm_end": "The alarm for {element} clears",
    "alarm_repeat": "The alarm for {element} sounds again",
    "advice": "The advisor is consulted on {element}",
    "assessment": "{Agent} takes up {task}, with a chance of error of {value:.2g}",
    "operator_error": "{Agent} errs on {task} ({detail})",
    "error_caught": "The error on {element} is caught ({detail})",
    "handover": "The alarm for {element} is handed to the next shift",
    "command": "{Agent} sends a command for {task} ({detail})",
    "command_lost": "The command to {element} is lost",
    "message_lost": "A message to {element} has to be sent again",
    "out_of_reach": "Part of the grid is out of reach, because of the {detail}",
    "parameter": "In this run, {element} is {drawn}",
    "no_remedy": "{Agent} finds no remedy for {element}",
    "trip": "{element} trips ({detail})",
    "trip: separation": "{element} trips, as the grid separates where it cannot carry the flow",
    "trip: under_voltage": "{element} trips, to cut off buses whose voltage cannot be lifted",
    "trip: distance": "{element} trips on its distance relay, at {value:.0f} %",
    "trip: tree": "{element} sags into a tree and trips, at {value:.0f} %",
    "unit_trip": "Unit {element} trips ({detail})",
    "run_back": "Unit {element} cannot export its power, and is run back by {mw} MW",
    "voltage": "Bus {element} is at {value:.3f} pu, the {detail} voltage so far",
    "voltage_relay": "A voltage relay acts at bus {element}, at {value:.3f} pu",
    "frequency": "The frequency at bus {element} is {value:.3f} Hz",
    "frequency: lowest": "The frequency at bus {element} has fallen to {value:.3f} Hz",
    "frequency: highest": "The frequency at bus {element} has risen to {value:.3f} Hz",
    "frequency: secondary_control": "Secondary control calls on more reserve, at {value:.3f} Hz",
    "frequency: restored": "The frequency at bus {element} is back at {value:g} Hz",
    "imbalance": "The island of bus {element} survives a {detail} of {value:.0f} %, which no real one could",
    "over_absorbed": "The plant at bus {element} has to absorb {mw} MVAr beyond its limit",
    "gave_up": "Cosim gives up its search for the cause of a collapse, in an island of {mw} MW",
    "gave_up: frequency": "The frequency of an island of {mw} MW does not settle, and Cosim gives up following it",
    "open": "{element} is opened, to bring its island to life a part at a time",
    "reclose_blocked": "{element} cannot close, with {value:.0f}° across it",
    "start_failed: out_of_limits": "Unit {element} cannot bring its bus to life within its limits",
    "unit_start": "Unit {element} starts",
    "start_failed": "Unit {element} fails to bring its island to life ({detail})",
    "bus_dead": "Bus {element} goes dead",
    "bus_live": "Bus {element} is live again",
    "branch_dead": "{element} goes dead",
    "reclose": "{element} is closed",
    "load_shed": "{mw} MW is shed at bus {element} ({detail})",
    "load_shed: demand": "The demand that is not served at bus {element} rises by {mw} MW",
    "load_restored: demand": "The demand that is not served at bus {element} falls by {mw} MW",
    "curtailed": "{mw} MW of flexible demand or injection gives way at bus {element} ({detail})",
    "load_restored": "{mw} MW is back at bus {element}",
    "record": "{Agent} records {detail} = {value:.3g}",
}


def _in_words(detail: str) -> str:
    detail = re.sub(r"redispatch_mw=(\S+) shed_mw=(\S+)", r"redispatch \1 MW, shed \2 MW", detail).replace("_", " ")
    return re.sub(r"\b[rm]tu\b", lambda word: word[0].upper(), detail)


def _mw(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 1 else f"{value:.2g}"


def sentence(event: Event) -> str:
    detail, agent = _in_words(event.detail), f"the {event.agent}" if event.agent == "operator" else event.agent
    words = _WORDS.get(f"{event.kind}: {event.detail}") or _WORDS.get(event.kind, "{kind} {element}")
    return (
        words.format(
            kind=event.kind,
            element=event.element,
            addressee=event.element or "all components",
            task=event.element or "the lost load",
            value=event.value or 0.0,
            mw=_mw(event.value or 0.0),
            drawn=event.detail or f"{event.value or 0:.4g}",
            detail=detail,
            Detail=detail.capitalize(),
            Agent=agent[:1].upper() + agent[1:],
        )
        + "."
    )


def clock(time_s: float, start_s: float) -> str:
    """The time of day, with the day of the run after its first."""
    day = int((start_s % 86400 + time_s) // 86400)
    text = format_time_of_day(start_s + time_s)
    return f"day {day + 1}, " * (day > 0) + text + ":00" * (text.count(":") == 1)


def _largest_loss(events: Sequence[Event]) -> list[Event]:
    """At one stroke: all that is shed in answer to one disturbance, in however many stages."""
    strokes = defaultdict[int | None, list[Event]](list)
    for event in (event for event in events if event.kind == "load_shed"):
        strokes[disturbance(events, event.cause)].append(event)
    return max(strokes.values(), key=lambda shed: sum(event.value or 0.0 for event in shed), default=[])


def _is_worth_telling(event: Event) -> bool:
    """Of what follows from an event of the chain, though nothing names it as a cause."""
    if event.kind == "trip":
        return event.detail in DEFENCES
    return event.kind in ("unit_trip", "run_back", "gave_up") and event.detail != "blackout"


def main_chain(events: Sequence[Event]) -> list[Event]:
    """What led to the largest loss of load at one stroke, or else to the last trip or command; in order of time."""
    ends = {event.cause for event in _largest_loss(events)} - {None}
    for kind in ("trip", "reclose_blocked", "command", "alarm", "voltage_relay", "outage", "fault"):
        ends = ends or {next((event.id for event in reversed(events) if event.kind == kind), None)} - {None}
    chain = set[int]()
    for last in ends:
        while last is not None and last not in chain:
            chain.add(last)
            last = events[last].cause
    chain |= {event.id for event in events if event.cause in chain and _is_worth_telling(event)}
    # An outage's twins, and the fault that hid an overload or its remedy, belong to the story too.
    instants = {(events[number].time_s, events[number].kind) for number in chain}
    tripped = {
        (events[number].time_s, events[number].element)
        for number in chain
        if events[number].kind in ("trip", "no_remedy")
    }
    for event in events:
        if event.kind == "outage" and (event.time_s, "outage") in instants and event.cause is None:
            chain.add(event.id)
        elif (
            event.kind in ("overload_unseen", "out_of_reach")
            and (event.time_s, event.element) in tripped
            and event.cause is not None
        ):
            chain |= {event.id, event.cause}
    return [events[number] for number in sorted(chain)]


def _together(alike: list[Event]) -> list[str]:
    first = alike[0]
    if len(alike) < 3 or not (first.element and _is_worth_telling(first)):
        return [sentence(event) for event in alike]
    others = ", ".join(event.element for event in alike[1:5]) + f" and {len(alike) - 5} more" * (len(alike) > 5)
    return [f"{sentence(first)} Likewise {others}."]


def tell(events: Sequence[Event], start_s: float) -> list[str]:
    if not (chain := main_chain(events)):
        return ["Nothing happens."]
    # Of a frequency that goes on falling or rising, only where it ends is told, and none that merely times a relay.
    passed = {a.id for a, b in pairwise(chain) if a.kind == b.kind == "frequency" and a.detail == b.detail}
    passed |= {event.id for event in chain[:-1] if event.kind == "frequency" and not event.detail}
    told = (event for event in chain if event.kind != "alarm" and event.id not in passed)
    alike = groupby(told, lambda event: (event.time_s, event.kind, event.detail))
    lines = [f"{clock(time_s, start_s)} {line}" for (time_s, *_), own in alike for line in _together(list(own))]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES // 2 : -MOST_LINES // 2 + 1] = [f"… {len(lines) - MOST_LINES + 1} more steps …"]
    if shed := _largest_loss(events):
        buses, reasons = (
            {event.element for event in shed},
            dict.fromkeys(event.detail.replace("_", " ") for event in shed),
        )
        where = f"{len(buses)} buses" if len(buses) > 1 else f"bus {shed[0].element}"
        lost_mw = sum(event.value or 0.0 for event in shed)
        return [
            *lines,
            f"{clock(shed[-1].time_s, start_s)} {_mw(lost_mw)} MW is lost at {where} ({', '.join(reasons)}).",
        ]
    return [*lines, "No load is lost."]
