"""Every published value that Cosim reproduces, recomputed beside the printed one."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.analyses import peers
from cosim.analyses.assess import assess
from cosim.campaign.batch import Runner
from cosim.engine.simulation import simulate
from cosim.grid.cases import read_case
from cosim.grid.overview import overview
from cosim.scenario.load import load


class Value(NamedTuple):
    quantity: str
    published: float
    ours: float
    tolerance: float  # what the printing, or the sampling, leaves open
    expected: float | None = None  # where we know that we differ: what our method gives
    note: str = ""

    @property
    def status(self) -> str:
        if not abs(self.ours - (self.published if self.expected is None else self.expected)) <= self.tolerance:
            return "mismatch"
        return "agrees" if self.expected is None else "differs"


def _nan_and_kroeger() -> Iterator[Value]:
    best = {"training": "high_experience", "interface": "supportive", "available_time": "adequate"}
    worst = best | {"interface": "tolerable", "available_time": "continuously_inadequate", "time_of_day": "night"}
    worst["simultaneous_goals"] = "more_than_capacity"
    found = {}
    for case, cpcs, printed in (("best", best, (0.014, 0.0025, 0.0006)), ("worst", worst, (0.672, 0.06, 0.0288))):
        found[case] = assess(method="cream", cpcs=cpcs, steps=["O3", "I2", "E1"])
        for failure, step, value in zip(("O3", "I2", "E1"), found[case]["steps"], printed, strict=True):
            yield Value(f"Table 2, {case} case, {failure}", value, step["probability"], 1e-12)
    yield Value(
        "Least CFP, in the footnote",
        0.0014,
        found["best"]["probability"],
        1e-12,
        0.014,
        "A misprint: its own Table 2 has 0.014.",
    )
    scores = [
        assess(method="available_time", time_left=t, simultaneous_goals=g)["score"]
        for t, g in (("12min", 2), ("5min", 4))
    ]
    yield Value("Available time at 12 min and 2 goals", 7.24, scores[0], 0.005)
    rebuilt = (
        "The figures of its fuzzy sets were not at hand, so ours are rebuilt from its tables. The level is the same."
    )
    yield Value("Available time at 5 min and 4 goals", 2.87, scores[1], 0.0005, 2.758, rebuilt)


def _gertman() -> Iterator[Value]:
    example = assess("intent", error=6, weights=4)
    note = "The example takes the bounds of error 6 with the weights of row 4."
    yield Value("Composite rating of the example", 257, example["composite"], 1e-9, note=note)
    yield Value("Its probability", 0.011, example["probability"], 0.0005)


def _strigini() -> Iterator[Value]:
    found = assess("advisor")
    printed = {
        "": (0.143, 0.605, 0.235, 0.189),
        "better_on_easy": (0.140, 0.605, 0.233, 0.187),
        "better_on_difficult": (0.143, 0.421, 0.198, 0.171),
    }
    for design, values in printed.items():
        own = found["improvements"][design] if design else found
        for (name, part), value in zip((own["classes"] | own["profiles"]).items(), values, strict=True):
            yield Value(
                f"{design.replace('_', ' ').capitalize() or 'As it is'}, {name}", value, part["probability"], 0.000501
            )


def _zhao() -> Iterator[Value]:
    table_10 = {
        "E1": (4.32e-3, 3.6e-3, 7.908e-4, 1.8432e-4),
        "E5": (4.32e-2, 3.6e-2, 7.908e-3, 1.8432e-3),
        "O1": (1.2e-3, 1.2e-3, 2.929e-4, 0.768e-4),
        "O3": (8.4e-2, 8.4e-2, 2.0503e-2, 5.376e-3),
        "I2": (1.2e-2, 1.2e-2, 3.467e-3, 1.2e-3),
    }
    table_11 = {40: (0.072372704, 14), 60: (0.062440184, 20), 80: (0.012772005, 89), 90: (0.003264311, 51)}
    for column, (score, (probability, tactical)) in enumerate(table_11.items()):
        steps = assess(
            method="cream", model="fuzzy", scores=score, cpcs={"time_of_day": "night"}, steps=list(table_10)
        )["steps"]
        for (failure, row), step in zip(table_10.items(), steps, strict=True):
            yield Value(f"Table 10, {failure} at {score}", row[column], step["probability"], row[column] / 1000)
        uca = assess("hud", scores=score)["ucas"]["UCA-2"]
        yield Value(f"Table 11, UCA-2 at {score}", probability, uca["probability"], probability / 1e5)
        yield Value(f"Table 11, tactical at {score}, %", tactical, 100 * uca["control_mode"]["tactical"], 0.5)
    note = (
        "Table 11's network lets a wrong decision suffice. Under Table 7's logic the probability is a fiftieth, at 40."
    )
    yield Value("Causal scenarios of UCA-2", 35, uca["causal_scenarios"], 0, note=note)


def _bolton() -> Iterator[Value]:
    machines = assess("atm")["variants"]
    note = (
        "Its task model is not printed, so ours is rebuilt from its text; and we add no idle step. Nothing is fitted."
    )
    for machine, outcome, printed, expected in (
        ("cash_first", "card_left", 0.04544, 0.0289),
        ("cash_first", "any_error", 0.07332, 0.0506),
        ("card_first", "any_error", 0.06448, 0.0534),
    ):
        own = machines[machine]["properties"][outcome]
        yield Value(
            f"{machine}, {outcome}".replace("_", " ").capitalize(),
            printed,
            own["probability"],
            own["high"] - own["low"],
            expected,
            note,
        )


def _reliability_test_system() -> Iterator[Value]:
    losses_mw = overview(read_case("rts24"), ac=True, outages=[], opf=False, solver="fast")["losses_mw"]
    yield Value("Losses by MATPOWER, MW", 51.246, losses_mw, 0.0005)
    setup = load({"grid": "rts24", "load": "rts", "reliability": {"units": "rts"}}).setups["base"]
    assert setup.profile is not None
    chances, rates = np.ones(1), setup.rates["unit"]
    for size, per_year, repair_s in zip(setup.case.grid.units.max_mw, rates.per_year, rates.repair_s, strict=True):
        if size:
            out = 1 / (1 + 8760 * 3600 / per_year / repair_s)
            chances = np.convolve(chances, np.r_[out, np.zeros(int(size) - 1), 1 - out])
    short_mw = np.subtract.outer(setup.profile.total_mw, np.arange(len(chances)))
    note = "Exact, from our built-in load and rates. The simulation's own estimate is a benchmark."
    yield Value("Hours with lost load a year", 9.394, float(((short_mw > 1e-9) @ chances).sum()), 0.0005, note=note)
    yield Value("Energy not served a year, MWh", 1176, float((short_mw.clip(0) @ chances).sum()), 0.5, note=note)


# Wood and Wollenberg's six buses, with Hines et al.'s nine lines: reactance, rating, trips after its outage.
_SIX_BUS: dict[str, tuple[float, int, dict[str, float]]] = {
    "1-2": (0.2, 50, {"1-4": 12.25}),
    "1-4": (0.2, 60, {"1-2": 8.5}),
    "2-3": (0.25, 40, {"4-5": 18.2059, "2-5": 20.8529}),
    "2-4": (0.1, 60, {"1-4": 28.2689, "4-5": 31.2689}),
    "2-5": (0.3, 40, {"4-5": 10.2223, "2-3": 16.8611}),
    "3-5": (0.26, 70, {"4-5": 50.8214, "2-5": 61.5987, "2-3": 69.0987}),
    "3-6": (0.1, 80, {"5-6": 11.0}),
    "4-5": (0.4, 20, {"2-5": 39.7017, "2-3": 47.2017}),
    "5-6": (0.3, 40, {}),
}


def _hines() -> Iterator[Value]:
    tables = {
        "bus": [
            f"{bus} {kind} {70 * (kind == 1)} 0 0 0 1 1 0 230 1 1.1 0.9"
            for bus, kind in enumerate((3, 2, 2, 1, 1, 1), 1)
        ],
        "gen": [f"{bus} {mw} 0 200 -200 1 100 1 150 0" for bus, mw in enumerate((100, 50, 60), 1)],
        "branch": [
            f"{name.replace('-', ' ')} 0 {x} 0 {mva} 0 0 0 0 1 -360 360" for name, (x, mva, _) in _SIX_BUS.items()
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        text = "".join(f"mpc.{name} = [{'; '.join(rows)}];\n" for name, rows in tables.items())
        (case := Path(folder, "six_bus.m")).write_text(f"mpc.version = '2';\nmpc.baseMVA = 100;\n{text}")
        scenario = {
            "grid": {"case": case, "flow": "dc"},
            "protection": {"model": "overload_integral", "time_at_150_percent": "15s"},
            "operator": {"cognition": "none"},
            "variants": {name: {"events": [{"at": "1s", "outage": name}]} for name in _SIX_BUS},
        }
        worlds = Runner(load(scenario)).worlds
    for (outage, (*_, printed)), world in zip(_SIX_BUS.items(), worlds, strict=True):
        trips = {event.element: event.time_s for event in simulate(world, 1, 0).events if event.kind == "trip"}
        for branch, time_s in printed.items():
            yield Value(f"Without {outage}, {branch} trips at, s", time_s, trips.get(branch, 0.0), 0.001)
        if not printed:
            yield Value(f"Without {outage}, trips", 0, len(trips), 0)


def _ac_cfm() -> Iterator[Value]:
    found = peers.compare(0, peers.LIKE_AC_CFM)
    note = (
        "AC-CFM has rules of its own for tripping and shedding, and ran MATPOWER's case39. Ours is pandapower's copy, "
        "whose dispatch differs a little."
    )
    yield Value("Outages that agree on whether load is lost, %", 100, 100 * found.agreement, 0.1, 93.5, note)
    yield Value("Rank correlation of the losses", 1, found.rank_correlation, 0.005, 0.908, note)
    yield Value("Mean loss, MW", round(found.their_mean_mw, 1), found.our_mean_mw, 5, 632, note)


def _dcsimsep() -> Iterator[Value]:
    found = peers.compare(1, peers.LIKE_DCSIMSEP)
    note = "DCSIMSEP ran without the taps, and balances an island by rules of its own."
    yield Value("Outages that agree on whether load is lost, %", 100, 100 * found.agreement, 0.1)
    yield Value("Rank correlation of the losses", 1, found.rank_correlation, 0.005, 0.995, note)
    yield Value("Mean loss, MW", round(found.their_mean_mw, 1), found.our_mean_mw, 5, 260, note)


SOURCES: dict[str, Callable[[], Iterator[Value]]] = {
    "Nan and Kröger: the operator": _nan_and_kroeger,
    "Gertman et al.: INTENT": _gertman,
    "Strigini et al.: advisory systems": _strigini,
    "Zhao et al.: STPA-CREAM": _zhao,
    "Bolton et al.: the cash machine": _bolton,
    "The IEEE Reliability Test System": _reliability_test_system,
    "Hines et al.: cascades by DCSIMSEP": _hines,
    "AC-CFM: the 46 single outages of case39": _ac_cfm,
    "DCSIMSEP: the same in DC": _dcsimsep,
}


def recompute() -> dict[str, list[Value]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {source: list(values()) for source, values in SOURCES.items()}
