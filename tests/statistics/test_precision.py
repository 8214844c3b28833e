"""When a campaign looks at its intervals, and when it stops."""

import math

import pandas as pd
import pytest

from cosim.scenario.keys.designs import Precision
from cosim.statistics.precision import is_reached, looks


def summary(*estimates, of="mean"):
    """A variant for each estimate. Those of the other kind, and of another metric, are far too wide."""
    kinds = {"mean": ["mean", "low", "high"], "difference": ["difference", "difference_low", "difference_high"]}
    wide = dict(zip(kinds["mean"] + kinds["difference"], [0, -1e9, 1e9] * 2, strict=True))
    rows = [wide | {"metric": "energy_not_served_mwh"} | dict(zip(kinds[of], own, strict=True)) for own in estimates]
    return pd.DataFrame([*rows, wide | {"metric": "alarms"}])


def test_looks_grow_by_a_quarter_and_end_at_the_last_run():
    assert [looks(runs) for runs in (30, 100, 101, 125)] == [[30], [100], [100, 101], [100, 125]]
    assert looks(250) == [100, 125, 157, 197, 247, 250]


def test_every_variant_must_be_precise():
    narrow, wide, unknown, wanted = (10, 9, 11), (10, 5, 15), [math.nan] * 3, Precision(absolute=2)
    assert is_reached(summary(narrow, narrow), wanted)
    for other in (wide, unknown):
        assert not is_reached(summary(narrow, other), wanted)
        assert not is_reached(summary(other, narrow), wanted)


@pytest.mark.parametrize(("of", "estimate"), [("mean", (2, 1.75, 2.75)), ("difference", (-2, -2.75, -1.75))])
@pytest.mark.parametrize(
    ("target", "is_enough"),
    [
        ({"absolute": 0.5}, True),
        ({"absolute": 0.49}, False),
        ({"relative": 0.25}, True),
        ({"relative": 0.24}, False),
        ({"absolute": 0.1, "relative": 0.3}, True),
        ({"absolute": 0.6, "relative": 0.1}, True),
    ],
)
def test_half_the_width_meets_either_target(of, estimate, target, is_enough):
    assert is_reached(summary(estimate, of=of), Precision(of=of, **target)) is is_enough


@pytest.mark.parametrize("target", [{"absolute": 1}, {"relative": 0.1}])
def test_the_baselines_difference_of_exactly_zero_is_precise(target):
    assert is_reached(summary((0, 0, 0), of="difference"), Precision(of="difference", **target))
