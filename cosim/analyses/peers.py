"""Unattended cascades after each single outage of case39, beside those of two other simulators."""

from typing import Any, NamedTuple

import numpy as np
from scipy.stats import spearmanr

from cosim.campaign.batch import Runner
from cosim.engine.simulation import simulate
from cosim.scenario.load import load

# MW lost by AC-CFM and by DCSIMSEP, each run in Octave on MATPOWER's case39. Both lose nothing after the other outages.
LOST_MW = {
    "4-14": (2817.7, 2950.2),
    "6-11": (2460.6, 2950.2),
    "10-11": (2343.5, 397.9),
    "10-13": (2853.4, 397.9),
    "13-14": (2859.8, 397.9),
    "15-16": (16.0, 0.0),
    "16-21": (3630.1, 976.0),
    "21-22": (4736.7, 976.0),
    "23-24": (3904.1, 976.0),
    "26-27": (0.0, 590.1),
    "2-30": (0.0, 13.6),
    "6-31": (3047.9, 2950.2),
    "10-32": (2332.2, 397.9),
    "16-19": (2463.6, 219.6),
    "19-20": (2681.7, 481.6),
    "19-33": (2159.8, 363.6),
    "20-34": (2496.8, 219.6),
    "22-35": (3489.1, 396.0),
    "23-36": (2565.6, 291.6),
    "25-37": (0.0, 275.6),
    "29-38": (3475.0, 576.6),
}
LIKE_AC_CFM = {"grid.loading": "mva"}
LIKE_DCSIMSEP = {
    "grid": {"flow": "dc", "primary_reserve": "5%"},
    "protection": {"model": "overload_integral", "time_at_150_percent": "15s"},
}


class Comparison(NamedTuple):
    agreement: float  # the share of the outages on which both say whether load is lost
    rank_correlation: float
    their_mean_mw: float
    our_mean_mw: float


def compare(peer: int, keys: dict[str, Any]) -> Comparison:
    events = [{"at": "1s", "outage": {"random_branches": 1, "exhaustive": True}}]
    scenario = load(
        {"grid": {"case": "case39"}, "duration": "24h", "operator": {"cognition": "none"}, "events": events}, keys
    )
    [world], theirs, ours = Runner(scenario).worlds, list[float](), list[float]()
    listed = {frozenset(name.split("-")): mw[peer] for name, mw in LOST_MW.items()}
    for log in (simulate(world, 1, run).events for run in range(scenario.runs)):
        theirs.append(listed.get(frozenset(log[0].element.split("-")), 0.0))
        ours.append(round(sum(event.value or 0.0 for event in log if event.kind == "load_shed"), 1))
    agreement = np.mean(np.sign(theirs) == np.sign(ours))
    return Comparison(float(agreement), float(spearmanr(theirs, ours)[0]), float(np.mean(theirs)), float(np.mean(ours)))
