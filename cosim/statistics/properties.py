"""Whether a run ever meets a condition, by its event log."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from cosim.kernel.log import Event
from cosim.scenario.properties import Property
from cosim.statistics.metrics import Records, Tally


def satisfied(
    properties: Sequence[Property],
    events: Sequence[Event],
    duration_s: float,
    own: Sequence[str] = (),
    bases: Mapping[str, float] | None = None,
) -> list[int]:
    """1 or 0 for each."""
    found = [0] * len(properties)
    for start_s, end_s, values in _spans(events, duration_s, own, Records(bases)) if properties else ():
        for number, (holds, within_s, _) in enumerate(properties):
            if not found[number] and start_s <= within_s:
                more_mwh = values["load_lost_mw"] * (min(end_s, within_s) - start_s) / 3600
                at_end = {**values, "energy_not_served_mwh": values["energy_not_served_mwh"] + more_mwh}
                found[number] = int(bool(holds(values) or holds(at_end)))
    return found


def _spans(
    events: Sequence[Event], duration_s: float, own: Sequence[str], records: Records
) -> Iterator[tuple[float, float, dict[str, float]]]:
    """Each time in which nothing happens, with the quantities at its start."""
    tally, since_s, lost_mw, energy_mwh, open_alarms = Tally(), 0.0, 0.0, 0.0, 0
    sums = dict.fromkeys(own, 0.0)

    def values() -> dict[str, float]:
        now = {"overloads": len(tally.overloaded), "branches_out": len(tally.opened), "open_alarms": open_alarms}
        lost = {"load_lost_mw": round(lost_mw, 6), "energy_not_served_mwh": energy_mwh}
        return {**tally.values, **records.values, **now, **lost, **sums}

    for time_s, instant in groupby([*events, Event(0, duration_s, "", "", None, None, "")], lambda event: event.time_s):
        if time_s > since_s:
            yield since_s, time_s, values()
            energy_mwh, since_s = energy_mwh + round(lost_mw, 6) * (time_s - since_s) / 3600, time_s
        for event in instant:
            tally.add(event.kind, event.element, event.detail)
            records.add(event)
            lost_mw += {"load_shed": 1, "load_restored": -1}.get(event.kind, 0) * (event.value or 0.0)
            open_alarms += {"alarm": 1, "alarm_end": -1}.get(event.kind, 0)
            if event.kind == "record" and event.detail in sums:
                sums[event.detail] += event.value or 0.0
    yield duration_s, duration_s, values()  # components may record as the run ends
