"""How often the summary's 95 % intervals hold the true energy not served of `rts24-corridor`, and how wide they are.

Runs are independent, so a campaign of another seed is a sample from one large campaign, whose means are then the truth.
That one is played here, unless the argument names a folder that holds it.
"""

import sys

import numpy as np
import pandas as pd

import cosim
from cosim.scenario.keys.designs import Precision
from cosim.statistics import precision
from cosim.statistics.summary import summarise
from cosim.statistics.unseen import Unseen, unseen_by_variant

POOL, CAMPAIGNS, SIZES, MOST_RUNS = 40_000, 300, (50, 100, 1000, 2000), 5000
METRIC, WANTED = "energy_not_served_mwh", Precision(relative=0.1)
NO_ALLOWANCE = Unseen(0.0, 0.0, {METRIC: 0.0})  # which gives the intervals of Cosim 0.1


def summary_of(pool, manifest, chosen, allows=True):
    names = manifest["scenario"]["variants"]
    rows = (chosen[:, None] * len(names) + np.arange(len(names))).ravel()
    runs = pool.iloc[rows].assign(run=np.arange(len(rows)) // len(names))
    return summarise(
        runs, manifest, unseen_by_variant(runs, manifest) if allows else dict.fromkeys(names, NO_ALLOWANCE)
    )


def until_precise(pool, manifest, chosen, allows):
    for runs in precision.looks(len(chosen)):
        if precision.is_reached(summary := summary_of(pool, manifest, chosen[:runs], allows), WANTED):
            break
    return summary


def measure(pool, manifest, runs, allows):
    rng, size = np.random.default_rng(1), pool.run.nunique()
    truth, summary = summary_of(pool, manifest, np.arange(size)), summary_of if runs else until_precise
    found = pd.concat(
        summary(pool, manifest, rng.integers(size, size=runs or MOST_RUNS), allows) for _ in range(CAMPAIGNS)
    )
    truth = truth.loc[found.index]
    columns = {
        "truth": truth["mean"],
        "runs": found.runs,
        "covers": 100.0 * truth["mean"].between(found.low, found.high),
        "width": found.high - found.low,
        "difference_covers": 100.0 * truth.difference.between(found.difference_low, found.difference_high),
    }
    return pd.DataFrame(columns).groupby(found.variant.to_numpy(), sort=False).mean()


if __name__ == "__main__":
    results = cosim.load_results(sys.argv[1]) if sys.argv[1:] else cosim.run("rts24-corridor", runs=POOL)
    whole, stored = results.manifest["scenario"], results._stored_runs
    for names in (list(whole["variants"]), ["acceptable"], ["perfect"]):  # alone, a variant learns nothing from others
        scenario = whole | {"variants": {name: whole["variants"][name] for name in names}, "baseline": names[0]}
        manifest = results.manifest | {"scenario": scenario, "metrics": [METRIC]}
        pool = stored[stored.variant.isin(names)]
        for runs in (*SIZES, None):
            table, without = (measure(pool, manifest, runs, allows) for allows in (True, False))
            table = table.assign(covers_0_1=without.covers, runs_0_1=without.runs, wider=table.width / without.width)
            print(f"\n{runs or 'precision: 10%'}, beside the intervals of Cosim 0.1:")
            print(table.round(2).to_string(), flush=True)
