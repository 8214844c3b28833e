"""Made-up campaigns. Nothing in this folder simulates, so that benchmarks/mutation.py takes a moment for each fault."""

import pandas as pd
import pytest

from cosim.statistics.metrics import FIRST_METRICS, metrics_of
from cosim.statistics.unseen import CHANCES, LATE


@pytest.fixture
def runs_with():
    """The table of runs, from some columns of each variant. Chances of error come with an alarm, and no more."""

    def make(**variants):
        calm = {name: metric.untroubled for name, metric in metrics_of({}).items()}
        calm |= {"status": "ok", "weight": 1.0, CHANCES: 0.0, LATE: 0.0}
        frames = [
            pd.DataFrame(calm | {"variant": name, "alarms": int(CHANCES in own)} | own).reset_index(names="run")
            for name, own in variants.items()
        ]
        return pd.concat(frames).sort_values("run", kind="stable", ignore_index=True)

    return make


@pytest.fixture
def manifest_of():
    """Variants that differ in their operator, with runs of ten hours and 300 MW. The first is the baseline."""

    def make(*names, metrics=FIRST_METRICS, **keys):
        variants = {name: {"duration": "10h", "restoration": {"enabled": False}, "operator": name} for name in names}
        scenario = {"confidence": 0.9, "seed": 1, "baseline": names[0], "properties": {}, "variants": variants}
        grid = {"variants": names, "load_mw": 300.0, "branches": 7, "units": 2, "buses": 5}
        return {"scenario": scenario | keys, "metrics": metrics, "grids": [grid]}

    return make
