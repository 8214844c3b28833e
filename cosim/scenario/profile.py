"""A load profile, and the dispatch that is planned for it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cosim.files.errors import InputError
from cosim.files.inputs import InputFile, Inputs
from cosim.files.times import DAY_S
from cosim.files.tree import Document, fold
from cosim.files.values import LONGEST_S, format_duration, format_time_of_day
from cosim.grid.flow.state import State
from cosim.grid.model import Floats, Ints
from cosim.grid.planning.schedule import Plan
from cosim.scenario import rts
from cosim.scenario.case import Case, base_case, named
from cosim.scenario.keys.horizon import LoadKeys
from cosim.scenario.keys.top import Settings
from cosim.scenario.load_table.reader import Loads, read_loads
from cosim.scenario.load_table.series import MAX_STEPS
from cosim.scenario.load_table.units import WHOLE

PLANNED_LEVELS = 6
MAX_STEPS_IN_A_RUN = 10_000_000


@dataclass(frozen=True, eq=False)
class Profile:
    """It begins at a midnight, and repeats."""

    step_s: float
    factors: Floats  # of the base case's load, by step and group of buses
    group_of_bus: Ints
    total_mw: Floats  # by step
    notes: tuple[str, ...] = ()
    part_of_day_s: tuple[float, float] | None = None  # all that its table covers, if that cannot repeat day by day
    unabridged: "Profile | None" = None  # with the closing row, where the table has one

    @classmethod
    def flat(cls, base: State) -> "Profile":
        groups = np.zeros(len(base.demand_mva), np.intp)
        return cls(LONGEST_S, np.ones((1, 1)), groups, base.demand_mva.real.sum(keepdims=True))

    def at(self, step: int) -> Floats:
        return np.asarray(self.factors[step % len(self.factors)])


def read_profile(keys: LoadKeys, case: Case, inputs: Inputs, document: Document) -> Profile | None:
    if keys.profile is None:
        return None
    notes, part_s = list[str](), None
    if fold(keys.profile) == "rts":
        step_s, factors, groups = 3600.0, rts.load_factors()[:, None], np.zeros(len(case.grid.buses), np.intp)
        factors = factors * (keys.peak or 1)
    else:
        file = inputs.file(keys.profile, document.place("load", "profile"))
        loads, factors, groups = _from_table(file, keys, case, notes)
        if loads.closing_line:
            whole = _profile(case, loads.step_s, factors, groups, notes)
            said = "this row is the first instant after the table's whole days, and is left out."
            notes.append(loads.table.note(said, loads.closing_line))
            return replace(_profile(case, loads.step_s, factors[:-1], groups, notes), unabridged=whole)
        step_s, factors, part_s = _from_midnight(loads, factors, notes)
    return replace(_profile(case, step_s, factors, groups, notes), part_of_day_s=part_s)


def _profile(case: Case, step_s: float, factors: Floats, groups: Ints, notes: list[str]) -> Profile:
    total_mw = factors @ np.bincount(groups, case.base.demand_mva.real, factors.shape[1])
    return Profile(step_s, factors, groups, total_mw, tuple(notes))


def for_run(profile: Profile | None, settings: Settings) -> Profile | None:
    """A run that ends in the step of a closing row needs that row, and does not repeat the table."""
    if profile is None or profile.unabridged is None or isinstance(settings.start, str):
        return profile
    end_s = settings.start + DAY_S * settings.load.start_day + settings.duration
    return profile.unabridged if math.ceil(end_s / profile.step_s) == len(profile.unabridged.factors) else profile


def _from_table(file: InputFile, keys: LoadKeys, case: Case, notes: list[str]) -> tuple[Loads, Floats, Ints]:
    load_mw, area_of_bus = case.base.demand_mva.real / case.keys.load_scale, case.grid.buses.area
    areas = list(dict.fromkeys(area for area, mw in zip(area_of_bus, load_mw, strict=True) if area and mw > 0))
    loads, groups = read_loads(file, keys, areas, notes), np.zeros(len(load_mw), np.intp)
    if loads.by_area:
        groups = np.array([areas.index(area) if area in areas else 0 for area in area_of_bus])
        if any(mw > 0 and not area for area, mw in zip(area_of_bus, load_mw, strict=True)):
            raise loads.table.refusal("some loads of the case are in no area. Give one column for the whole grid.")
    group_mw = np.bincount(groups, load_mw).clip(1e-9)
    factors = loads.values / WHOLE.get(loads.unit, group_mw)
    if keys.peak and (highest_mw := (factors[: -1 if loads.closing_line else None] @ group_mw).max()):
        factors = factors * (keys.peak * group_mw.sum() / highest_mw)
    elif not (factors.max(axis=0).min() > 0.1 and factors.max() < 10):
        peaks = ", ".join(f"{peak:.3g}" for peak in factors.max(axis=0))
        remedy = "Say what it is in load.unit, or scale it to the case with load.peak: 100%."
        raise loads.table.refusal(f"read as {loads.unit}, it peaks at {peaks} times the case's load. {remedy}")
    return loads, factors, groups


def _from_midnight(loads: Loads, factors: Floats, notes: list[str]) -> tuple[float, Floats, tuple[float, float] | None]:
    """The step and factors of a profile that puts each value at its time of day, however often it repeats."""
    table, step_s, first_s = loads.table, loads.step_s, loads.first_s
    span_s, per_day = len(factors) * step_s, round(DAY_S / step_s)
    is_daily = math.isclose(span_s / DAY_S, round(span_s / DAY_S), rel_tol=0, abs_tol=1e-9)
    if not is_daily and loads.has_days and span_s > DAY_S and math.isclose(per_day * step_s, DAY_S):
        added = -len(factors) % per_day
        factors, is_daily = np.concatenate([factors, factors[-per_day:][:added]]), True
        fault = f"it falls short of whole days by {format_duration(added * step_s)}"
        notes.append(table.note(f"{fault}. Before it repeats, that time has the load of the day before."))
    if first_s and is_daily:
        fault = f"it begins at {format_time_of_day(first_s)}"
        notes.append(
            table.note(f"{fault}. Since it repeats, the time before that on its first day has the load of its end.")
        )
    parts = round(step_s * 1000) // math.gcd(round(step_s * 1000), round(first_s * 1000)) if first_s else 1
    if parts > 60 or len(factors) * parts > MAX_STEPS:
        remedy = "Round its times to the step."
        raise table.refusal(f"its steps begin at {format_time_of_day(first_s)}, at odds with the clock. {remedy}")
    factors = np.roll(factors.repeat(parts, axis=0), round(first_s * parts / step_s), axis=0)
    return step_s / parts, factors, None if is_daily or not (first_s or loads.has_days) else (first_s, first_s + span_s)


def check_profile(profile: Profile | None, settings: Settings, document: Document) -> list[str]:
    """Refuses a profile that does not suit the run's start and duration, and returns its notes."""
    if profile is None:
        return []
    place, notes = document.place("load", "profile"), list(profile.notes)
    if (steps := settings.duration / profile.step_s) > MAX_STEPS_IN_A_RUN:
        lasts = (
            f"a run of {format_duration(settings.duration)} has {steps:,.0f} steps of {format_duration(profile.step_s)}"
        )
        remedy = "Use a longer step of the load, or a shorter duration."
        raise InputError(place.problem(f"{lasts}, and the limit is {MAX_STEPS_IN_A_RUN:,}. {remedy}"))
    if profile.part_of_day_s:
        first_s, end_s = profile.part_of_day_s
        start_s = math.inf if isinstance(settings.start, str) else settings.start + DAY_S * settings.load.start_day
        if not first_s <= start_s <= end_s - settings.duration:
            begins, lasts = format_time_of_day(first_s), format_duration(end_s - first_s)
            covers = f"{settings.load.profile} begins at {begins} and lasts {lasts}"
            if first_s:
                raise InputError(
                    place.problem(
                        f"{covers}, and the run lies outside that. Set start and duration, or give whole days."
                    )
                )
            notes.append(f"{covers}. The run goes beyond that, so it repeats, at other times of day.")
    return notes


def plan_dispatch(case: Case, profile: Profile | None, notes: list[str]) -> Plan:
    """The base case's dispatch; with `opf` or `secure`, the cheapest one at several levels over the profile's range."""
    base_mw = case.load_mw
    levels, insecure_mw = {base_mw: case.base.output_mw}, dict[int, float]()
    if profile is not None and case.keys.dispatch != "as_given":
        physics = case.physics()
        for load_mw in np.unique(np.linspace(profile.total_mw.min(), profile.total_mw.max(), PLANNED_LEVELS)).tolist():
            with suppress(InputError):  # a load that the grid cannot carry is an outcome of the runs
                base = base_case(physics, case.keys, load_mw / base_mw)
                levels[load_mw] = base.state.output_mw
                insecure_mw |= {outage: load_mw for outage in base.insecure if outage not in case.insecure}
    if insecure_mw:
        first, load_mw = next(iter(insecure_mw.items()))
        notes.append(
            f"at some loads of the profile, the dispatch cannot secure {named(case.grid, [*insecure_mw])} "
            f"({case.grid.branches.name[first]} at {load_mw:,.6g} MW). Try higher ratings or a lower load.peak."
        )
    return Plan(np.array(sorted(levels)), np.array([levels[load_mw] for load_mw in sorted(levels)]))
