"""Morris's effects and Sobol's indices, for functions whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cosim.files.errors import InputError
from cosim.statistics.morris import effects, may_be_lists
from cosim.statistics.sweeps import by_point, for_display, is_too_rough, references, sensitivity

LOW, HIGH = 0.125, 0.625
PATHS = [
    (LOW, LOW),
    (HIGH, LOW),
    (HIGH, HIGH),
    (HIGH, HIGH),
    (HIGH, LOW),
    (LOW, LOW),
    (LOW, HIGH),
    (HIGH, HIGH),
    (HIGH, LOW),
]


def sweep_of(quantiles, design="morris", variants="a", x=float, y=float, **more):
    points = {
        f"{variant}{number}": {"of": variant, "quantiles": [u, v], "values": {"x": x(u), "y": y(v)}}
        for variant in variants
        for number, (u, v) in enumerate(quantiles)
    }
    return {"design": design, "keys": ["x", "y"], "points": points, **more}


def effects_of(function, sweep):
    means = np.array([function(*point["quantiles"]) for point in sweep["points"].values()])
    return effects(sweep, list(sweep["points"]), means, 0.9)


def campaign(sweep, function=lambda u, v: u):
    """Its summary and manifest."""
    rows = [
        {"variant": name, "metric": metric, "runs": 5, "failed": 0, "mean": factor * function(*point["quantiles"])}
        for name, point in sweep["points"].items()
        for metric, factor in (("alarms", 1 if point["of"] == "a" else 3), ("cascade_trips", 0))
    ]
    return pd.DataFrame(rows), {"sweep": sweep, "scenario": {"confidence": 0.9, "baseline": "a0"}}


def test_effects_are_the_slopes_along_each_path():
    found = effects_of(lambda u, v: 8 * u * (v - 0.25) + 30 * v, sweep_of(PATHS))
    slopes = np.array([[-1, -1, 3], [35, 35, 35]])
    assert found["mean_effect"] == pytest.approx(slopes.mean(axis=1))
    assert found["mean_absolute_effect"] == pytest.approx([5 / 3, 35])
    assert found["effect_sd"] == pytest.approx([(16 / 3) ** 0.5, 0])
    half = stats.norm.ppf(0.95) * stats.sem(abs(slopes), axis=1, ddof=0)
    assert found["mean_absolute_effect_high"] - [5 / 3, 35] == pytest.approx(half, rel=0.06)
    assert [5 / 3, 35] - found["mean_absolute_effect_low"] == pytest.approx(half, rel=0.06)


def test_the_size_of_an_effect_has_no_negative_bound():
    assert effects_of(lambda u, v: u * (v > 0.5), sweep_of(PATHS))["mean_absolute_effect_low"][0] == 0


@pytest.mark.parametrize(
    ("value", "span", "effect"),
    [(float, None, 6), (lambda u: 2 if u < 0.5 else 5, 12, 3 / (3 / 12)), (str, 0, 3), (lambda u: 4, 12, 0)],
)
def test_an_effect_is_scaled_to_the_range_of_its_key(value, span, effect):
    sweep = sweep_of(PATHS, x=value, ranges={"x": span, "y": None})
    assert effects_of(lambda u, v: 6 * u - v, sweep)["mean_effect"] == pytest.approx([effect, -1])


@pytest.mark.parametrize(("value", "effect"), [(float, 6), (lambda u: 2 if u < 0.5 else 5, 3), (str, 3)])
def test_a_sweep_without_ranges_has_them_guessed(value, effect):
    sweep = sweep_of([*PATHS, *np.add(PATHS, 0.25)], x=value)
    assert effects_of(lambda u, v: 6 * u - v, sweep)["mean_effect"] == pytest.approx([effect, -1])


def test_each_swept_variant_has_its_own_sensitivities():
    table = sensitivity(*campaign(sweep_of(PATHS, variants="ba"), lambda u, v: 2 * u - v), "alarms")
    assert list(table[["variant", "key", "mean_effect"]].itertuples(name=None)) == [
        (0, "b", "x", 6),
        (1, "b", "y", -3),
        (2, "a", "x", 2),
        (3, "a", "y", -1),
    ]


def test_sobols_indices_are_shares_of_the_variance():
    sample = pytest.importorskip("SALib.sample.sobol").sample
    quantiles = sample(
        {"num_vars": 2, "names": ["x", "y"], "bounds": [[0, 1]] * 2}, 256, calc_second_order=False, seed=1
    )
    # The variance is 1/12 from x alone, and as much again from the two together.
    made_up = campaign(sweep_of(quantiles, "sobol"), lambda u, v: u + 12**0.5 * (u - 0.5) * (v - 0.5))
    table = sensitivity(*made_up, "alarms")
    for name, shares in (("first_order", [0.5, 0]), ("total", [1, 0.5])):
        assert table[name].tolist() == pytest.approx(shares, abs=0.03)
        assert ((table[f"{name}_low"] < shares) & (table[f"{name}_high"] > shares)).all()
    assert sensitivity(*made_up, "cascade_trips").total.isna().all()


@pytest.mark.parametrize(("column", "value"), [("runs", 4), ("failed", 1), ("mean", np.nan)])
def test_a_point_that_lacks_runs_is_refused(column, value):
    summary, manifest = campaign(sweep_of(PATHS))
    summary.loc[2, column] = value
    with pytest.raises(InputError, match="lack runs"):
        sensitivity(summary, manifest, "alarms")


def test_sensitivities_need_a_sweep_a_design_and_a_metric():
    with pytest.raises(InputError, match="no sweep"):
        by_point(pd.DataFrame(), {"sweep": None})
    with pytest.raises(InputError, match="own design"):
        sensitivity(*campaign(sweep_of(PATHS, "grid")), "alarms")
    with pytest.raises(InputError, match="no metric"):
        sensitivity(*campaign(sweep_of(PATHS)), "alarm")


def test_a_point_is_compared_with_the_baseline_at_the_same_point():
    _, several = campaign(sweep_of(PATHS[:2], variants="bca"))
    assert references(several) == {f"{variant}{point}": f"a{point}" for variant in "abc" for point in "01"}
    assert references(campaign(sweep_of(PATHS))[1]) == references(several | {"sweep": None}) == {}


@pytest.mark.parametrize(("high", "is_rough"), [(0.75, False), (0.76, True)])
def test_one_wide_total_index_makes_all_too_rough(high, is_rough):
    assert is_too_rough(pd.DataFrame({"total": 0.3, "total_low": 0.25, "total_high": [0.35, high]})) is is_rough
    assert not is_too_rough(pd.DataFrame({"mean_effect": [1]}))


@pytest.mark.parametrize(
    ("values", "is_suspect"),
    [
        ([3712.5, 3937.5, 4162.5, 4387.5], False),  # uniform from 60 to 75 minutes
        ([0.125, 0.375, 0.625, 0.875], False),
        (stats.triang(0.6, 300, 1500).ppf([0.125, 0.375, 0.625, 0.875]).tolist(), False),
        ([10, 20, 30, 40], True),
        ([1, 3, 5, 7], True),  # or uniform from 0 to 8, which cannot be told
        ([125, 250, 500, 1000], True),
        ([1234.5, 1234.5, 2, 2], True),
        (list("abcd"), True),
    ],
)
def test_without_ranges_a_key_is_suspect_unless_it_is_plainly_a_distribution(values, is_suspect):
    sweep = sweep_of([*PATHS, *np.add(PATHS, 0.25)], x=lambda u: values[int(4 * u)])
    assert may_be_lists(sweep) == ["x"] * is_suspect
    assert may_be_lists(sweep | {"ranges": {}}) == may_be_lists(sweep | {"design": "grid"}) == []


def test_effects_are_shown_without_their_rounding_errors():
    sizes, sds = [18.33333, 1e-14, 0.0123456], [3e-6, 1e-14, 0.00111]
    shown = for_display(pd.DataFrame({"variant": "a", "key": "x", "mean_absolute_effect": sizes, "effect_sd": sds}))
    assert shown.mean_absolute_effect.tolist() == pytest.approx([18.3, 0, 0.0123], rel=1e-9, abs=0)
    assert shown.effect_sd.tolist() == pytest.approx([0, 0, 0.0011], rel=1e-9, abs=0)
