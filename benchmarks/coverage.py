"""How often the summary's 95 % intervals hold the true means of `rts24-corridor`, and how wide they are.

Runs are independent, so a campaign of another seed is a sample from one large campaign, whose means are then the truth.
"""

import sys

import numpy as np
import pandas as pd

import cosim
from cosim.scenario.keys.designs import Precision
from cosim.statistics import precision
from cosim.statistics.summary import summarise
from cosim.statistics.unseen import unseen_by_variant

POOL, CAMPAIGNS, MOST_RUNS = 40_000, 500, 5000
METRICS = ["energy_not_served_mwh"]
WANTED = Precision(relative=0.1)


def summary_of(pool, manifest, chosen, allows_for_errors=True):
    variants = list(manifest["scenario"]["variants"])
    runs = pd.concat([pool[name].iloc[chosen].assign(run=range(len(chosen))) for name in variants], ignore_index=True)
    unseen = unseen_by_variant(runs, manifest)
    if not allows_for_errors:
        unseen = {name: own._replace(doubt=0, sizes=dict.fromkeys(own.sizes, 0)) for name, own in unseen.items()}
    return summarise(runs, manifest, unseen)


def until_precise(pool, manifest, chosen, allows_for_errors):
    for runs in precision.looks(len(chosen)):
        if precision.is_reached(summary := summary_of(pool, manifest, chosen[:runs], allows_for_errors), WANTED):
            break
    return summary


def measure(pool, manifest, runs, allows_for_errors):
    rng, size = np.random.default_rng(1), len(next(iter(pool.values())))
    truth, found = summary_of(pool, manifest, np.arange(size)), []
    for _ in range(CAMPAIGNS):
        chosen = rng.integers(size, size=runs or MOST_RUNS)
        own = (summary_of if runs else until_precise)(pool, manifest, chosen, allows_for_errors)
        found.append(
            own[["variant", "metric", "runs"]].assign(
                covers=100.0 * truth["mean"].between(own.low, own.high),
                width=own.high - own.low,
                difference_covers=100.0 * truth.difference.between(own.difference_low, own.difference_high),
            )
        )
    return pd.concat(found).groupby(["variant", "metric"], sort=False).mean()


if __name__ == "__main__":
    results = cosim.load_results(sys.argv[1]) if sys.argv[1:] else cosim.run("rts24-corridor", runs=POOL, jobs=2)
    pool = dict(list(results._stored_runs.groupby("variant", observed=True)))
    for names in (["acceptable"], ["perfect"], ["acceptable", "poor", "perfect"]):
        scenario = results.manifest["scenario"]
        scenario = scenario | {"variants": {name: scenario["variants"][name] for name in names}, "baseline": names[0]}
        manifest = results.manifest | {"scenario": scenario, "metrics": METRICS}
        for runs in (50, 100, 1000, 2000, None):
            table, without = (measure(pool, manifest, runs, allows) for allows in (True, False))
            table = table.assign(covers_without=without.covers, width_ratio=table.width / without.width)
            print(f"\n{runs or 'precision: 10%'}, beside intervals without the allowance for unseen errors:")
            print(table.round(2).to_string(), flush=True)
