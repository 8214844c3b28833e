"""How far an uncertain key moves a mean, against scipy's analysis of variance."""

import numpy as np
import pytest
from scipy import stats

from cosim.files.errors import InputError
from cosim.statistics.intervals import Sample, within
from cosim.statistics.uncertainty import spreads
from cosim.statistics.unseen import CHANCES

ENERGY, SERVED = "energy_not_served_mwh", "min_served_percent"
LEAST, MOST = ([end, f"{end}_low", f"{end}_high"] for end in ("least", "most"))
LISTED, UNIFORM = {"values": ["x", "y", "z"]}, {"low": "0", "high": "80"}


def interval(values, least, most):
    return pytest.approx(within(Sample.of(np.array(values, float)), least, most, 0.9))


@pytest.fixture
def table_of(monkeypatch, manifest_of):
    """The runs draw evenly rising quantiles."""

    def of(runs, keys, metric=ENERGY, variants="a"):
        count = runs.run.nunique()
        monkeypatch.setattr(f"{spreads.__module__}.quantile_of", lambda seed, run, key: (run + 0.5) / count)
        return spreads(runs, manifest_of(*variants, uncertain=keys), metric)

    return of


@pytest.fixture
def row(table_of, runs_with):
    def of(values, spread=LISTED, metric=ENERGY, **columns):
        return table_of(runs_with(a={metric: values, **columns}), {"k": spread}, metric).iloc[0]

    return of


def test_the_ends_are_the_groups_with_the_least_and_the_most_weighted_mean(row):
    found = row([3, 4, 5, 9, 12, 14, 50, 60, 70], weight=[1] * 6 + [0.01] * 3)
    assert (found.least_at, found[LEAST].tolist()) == ("z", interval([0.5, 0.6, 0.7], 0.5, 0.9))
    assert (found.most_at, found[MOST].tolist()) == ("y", interval([9, 12, 14], 9, 19))


def test_a_group_allows_for_the_errors_that_it_has_not_seen(row):
    found = row([3, 4, 5, 9, 12, 14, 50, 60, 70], **{CHANCES: [0.1] * 3 + [0] * 6})
    assert found[LEAST].tolist() == interval([3, 4, 5], 3 * (1 - 0.3), 4 + 0.3 * 3000)
    assert found[MOST].tolist() == interval([50, 60, 70], 50, 90)


def test_a_property_has_the_interval_of_a_chance(runs_with, manifest_of):
    manifest = manifest_of("a", uncertain={"k": {"values": [1]}}, properties={"dark": ""})
    found = spreads(runs_with(a={"dark": [1] * 20}), manifest, "dark").iloc[0]
    assert found[MOST].tolist() == pytest.approx([1, *stats.binomtest(20, 20).proportion_ci(0.9)])


def test_a_metric_that_falls_with_the_harm_is_mirrored(row):
    found = row([100, 100, 100, 99, 98, 97, 90, 80, 70], metric=SERVED)
    assert (found.least_at, found[LEAST].tolist()) == ("z", interval([90, 80, 70], 50, 90))
    assert (found.most_at, found[MOST].tolist()) == ("x", interval([100] * 3, 70, 100))
    assert row([100] * 6 + [0, 5, 90], metric=SERVED).least_low == 0


@pytest.mark.parametrize("value", [0, 0.1, 1e12 / 3])
def test_a_metric_that_never_moves_has_no_spread(row, value):
    found = row([value] * 6 + [value * (1 + 1e-12)] * 3)
    assert (found.sd, found.is_clear, found[LEAST].tolist()) == (0, False, interval([value] * 3, 0, 2 * value or 3000))


@pytest.mark.parametrize(("groups", "size"), [(2, 2), (3, 2), (4, 5)])
@pytest.mark.parametrize("factor", [0.01, 0.99, 1.01])
def test_a_spread_is_clear_where_the_f_test_says_so_at_a_fifth_of_the_risk(row, groups, size, factor):
    noise, steps = np.tile(np.arange(size) / 10, (groups, 1)), np.arange(groups)[:, None]
    ratio = factor * stats.f.isf(0.1 / 5, groups - 1, groups * (size - 1))
    values = noise + steps * (ratio / stats.f_oneway(*noise + steps).statistic) ** 0.5
    found = row(values.ravel(), {"values": list(range(groups))})
    assert found.is_clear == (stats.f_oneway(*values).pvalue < 0.1 / 5) == (factor > 1)
    by_chance = noise[0].var(ddof=1) / size * (groups - 1) / groups
    assert found.sd == pytest.approx(max(values.mean(axis=1).var() - by_chance, 0) ** 0.5)


@pytest.mark.parametrize("far", [20, 40])
def test_one_run_more_than_there_are_groups_is_enough_for_the_f_test(row, far):
    is_clear = stats.f_oneway([far], [0, 1]).pvalue < 0.1 / 5
    assert row([far, 0, 1], {"values": [1, 2]}).is_clear == is_clear == (far == 40)


def test_the_ends_are_named_as_they_are_written(row):
    assert row([1, 2], {"values": ["1min", "2h"]})[["least_at", "most_at"]].tolist() == ["1min", "2h"]


def test_without_noise_the_spread_is_that_of_the_means(row):
    found = row([0.1, 0.1, 0.2, 0.2, 0.6, 0.6])
    assert (found.sd, found.is_clear) == (pytest.approx(np.std([0.1, 0.2, 0.6])), True)


@pytest.mark.parametrize(("values", "spread"), [([1, 2, 6], LISTED), ([1, 2, 6], {"values": [1]}), ([1], UNIFORM)])
def test_one_group_or_one_run_in_each_shows_nothing(row, values, spread):
    assert row(values, spread)[["sd", "is_clear"]].tolist() == [0, False]


@pytest.mark.parametrize(("runs", "groups"), [(200, 40), (199, 20), (100, 20), (50, 10), (25, 5), (24, 2), (4, 2)])
def test_a_distribution_is_cut_into_groups_of_five_runs_or_more(row, runs, groups):
    found = row(range(runs), UNIFORM)
    assert (float(found.least_at), float(found.most_at)) == (40 / groups, 80 - 40 / groups)


@pytest.mark.parametrize(("ratio", "groups"), [(20.1, 5), (19.9, 2), (0.1, 2)])
def test_noise_makes_the_groups_fewer(row, ratio, groups):
    noise, steps = np.tile([0, 1, 2, 1, 0], (5, 1)), np.arange(5)[:, None]
    values = noise + steps * (ratio / stats.f_oneway(*noise + steps).statistic) ** 0.5
    found = row(values.ravel(), UNIFORM)
    assert min(float(found.least_at), float(found.most_at)) == 40 / groups


def test_rows_follow_the_variants_and_leave_failed_runs_out(table_of, runs_with):
    runs = runs_with(b={ENERGY: [99, 1, 2], "status": ["failed", "ok", "ok"]}, a={ENERGY: [5, 4, 3]})
    table = table_of(runs, {"k": LISTED, "j": LISTED}, variants="bca")
    assert list(table[["variant", "key", "most", "most_at"]].itertuples(name=None)) == [
        (0, "b", "k", 2, "z"),
        (1, "b", "j", 2, "z"),
        (2, "a", "k", 5, "x"),
        (3, "a", "j", 5, "x"),
    ]
    assert table_of(runs.assign(status="failed"), {"k": LISTED}).empty


def test_it_needs_uncertain_keys_and_a_metric(table_of, runs_with):
    with pytest.raises(InputError, match="no uncertain keys"):
        table_of(runs_with(a={ENERGY: [1]}), {})
    with pytest.raises(InputError, match="no metric"):
        table_of(runs_with(a={ENERGY: [1]}), {"k": LISTED}, "energy")
