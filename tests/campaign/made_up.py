"""A manifest and parts, from logs that are written by hand."""

from cosim.kernel.log import Event
from cosim.statistics.metrics import measure, metrics_of
from cosim.store.tables import EVENTS, runs_schema, table


def manifest(*variants):
    """Runs of ten hours, in which buses 1 and 2 share a substation."""
    return {
        "scenario": {"confidence": 0.95, "variants": {name: {"duration": "10h"} for name in variants}},
        "grids": [{"variants": list(variants), "load_mw": 100.0}],
        "loads": [{"variants": list(variants), "substation_of_load": {"1": "East", "2": "East", "3": "3", "4": "4"}}],
    }


def event(hour, kind, element="", cause=None, value=None, detail=""):
    return 3600.0 * hour, kind, element, cause, value, detail


def part(events, variant="a", weight=1.0, status="ok"):
    """One run."""
    log = [Event(number, *own) for number, own in enumerate(events)]
    metrics = measure(log, 36000, 100).values() if status == "ok" else [None] * len(metrics_of({}))
    runs = table([(variant, 0, status, weight, *metrics, None)], runs_schema((), metrics_of({})))
    return runs.to_pandas(), table([(variant, 0, *own) for own in log], EVENTS).to_pandas()
