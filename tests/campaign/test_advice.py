import math

import pytest
from pytest import approx
from scipy.stats import binomtest
from support import two_lines

import cosim
from cosim.hra.advisory import Sequential, sequential
from cosim.kernel.log import Event
from cosim.statistics.advice import COLUMNS, advised_alarms, advisor_estimates
from cosim.store.tables import EVENTS, runs_schema, table

TRUE = {"night": Sequential(0.4, 0.7, 0.15), "day": Sequential(0.2, 0.1, 0.03)}
SHARES = {"night": 0.25, "day": 0.75}
MANIFEST = {"scenario": {"confidence": 0.95, "variants": {"a": {"advisor": {"classes": {"x": {}, "y": {}}}}}}}


@pytest.fixture(scope="module")
def campaign():
    classes = {name: own._asdict() for name, own in TRUE.items()}
    classes["night"]["below"] = {"hour": 6}
    variants = {"plain": {}, "boosted": {"sampling.error_boost": 5}, "without": {"advisor": None}}
    # Twenty intervals must all hold, so each needs more than the usual confidence.
    scenario = two_lines(
        start="random",
        operator={"response_time": "2min"},
        advisor={"classes": classes},
        variants=variants,
        confidence=0.999,
    )
    results = cosim.run(scenario, runs=3000, seed=1)
    return results, advisor_estimates(results.manifest, results.parts()).set_index(["variant", "alarm_class"])


def log(*events):
    """From (kind, cause) or (kind, cause, value, detail)."""
    return [Event(n, 0.0, kind, "1-2", cause, *(rest or (None, ""))) for n, (kind, cause, *rest) in enumerate(events)]


def part(alarms, weight=1.0, status="ok"):
    """One run, with alarms as (class, prompted, whether the human failed or None)."""
    events = []
    for name, prompted, failed in alarms:
        alarm = len(events)
        events += [("alarm", None), ("advice", alarm, float(prompted), name)]
        events += [("assessment", alarm)] * (failed is not None) + [("operator_error", alarm + 2)] * bool(failed)
    runs = table([("a", 0, status, weight, *[None] * (len(runs_schema((), {})) - 4))], runs_schema((), {}))
    return runs.to_pandas(), table([("a", 0, *event) for event in log(*events)], EVENTS).to_pandas()


def estimates(*parts):
    return advisor_estimates(MANIFEST, parts).set_index("alarm_class")


@pytest.mark.parametrize("variant", ["plain", "boosted"])
@pytest.mark.parametrize("name", TRUE)
def test_the_intervals_hold_the_true_parameters(campaign, variant, name):
    row = campaign[1].loc[variant, name]
    for key, true in {**TRUE[name]._asdict(), "share": SHARES[name], "importance": TRUE[name].importance}.items():
        assert row[f"{key}_low"] < true < row[f"{key}_high"], key
        assert row[f"{key}_high"] - row[f"{key}_low"] < 0.35, key


@pytest.mark.parametrize("variant", ["plain", "boosted"])
def test_the_estimates_give_back_the_simulated_failure_rate(campaign, variant):
    runs, rows = campaign[0].runs.query("variant == @variant"), campaign[1].loc[variant]
    classes = {name: Sequential(*row[list(Sequential._fields)]) for name, row in rows.iterrows()}
    simulated = (runs.cascade_trips * runs.weight).sum() / runs.weight.sum()
    assert sequential(classes, rows.share.to_dict()).probability == approx(simulated)


def test_only_variants_with_an_advisor_have_rows(campaign):
    assert list(campaign[1].index.unique("variant")) == ["plain", "boosted"]
    assert list(advisor_estimates({"scenario": {"confidence": 0.95, "variants": {"a": {}}}}, [])) == COLUMNS


@pytest.mark.parametrize(
    ("later", "failed"),
    [
        ([], None),
        ([("assessment", 0)], False),
        ([("assessment", 0), ("operator_error", 2), ("operator_error", 3)], True),
        ([("assessment", 0), ("operator_error", 2), ("alarm_repeat", 3), ("assessment", 4)], True),
        ([("assessment", 0), ("handover", 0), ("assessment", 3), ("operator_error", 4)], False),
        ([("handover", 0), ("assessment", 2), ("operator_error", 3)], True),
        ([("handover", 0), ("operator_error", 2)], None),
        ([("trip", 0), ("assessment", 2), ("operator_error", 3)], None),
    ],
)
def test_the_first_assessment_decides(later, failed):
    assert advised_alarms(log(("alarm", None), ("advice", 0, 1.0, "x"), *later)) == [("x", True, failed)]


def test_weights_count_and_failed_runs_and_unassessed_alarms_do_not():
    found = estimates(
        part([("x", True, True), ("x", False, None)], weight=0.5),
        part([("x", True, False), ("from a plug-in", True, False)], weight=2),
        part([("x", False, True)], status="failed"),
    )
    x = found.loc["x"]
    assert list(found.share) == approx([0.6, 0, 0.4])
    assert (x.machine_fails, x.machine_fails_count) == (approx(1 / 6), 3)
    assert (x.human_fails_if_machine_succeeds, x.human_fails_if_machine_succeeds_count) == (approx(0.2), 2)
    assert x.human_fails_if_machine_fails_count == 0
    assert all(map(math.isnan, (x.human_fails_if_machine_fails_high, x.importance, found.machine_fails["y"])))


@pytest.mark.parametrize("failures", [0, 1, 7, 8])
def test_with_one_alarm_a_run_the_interval_is_clopper_and_pearsons(failures):
    x = estimates(*(part([("x", run >= failures, False)]) for run in range(8))).loc["x"]
    assert (x.machine_fails_low, x.machine_fails_high) == approx(tuple(binomtest(failures, 8).proportion_ci()))


def test_alarms_that_share_their_fate_count_as_one():
    single, tenfold = (estimates(*(part([("x", run > 1, False)] * n) for run in range(6))).loc["x"] for n in (1, 10))
    assert tenfold.machine_fails_high == approx(single.machine_fails_high)
