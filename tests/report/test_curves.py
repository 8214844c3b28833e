"""The numbers in the figures, against closed forms and against the summary."""

import numpy as np
import pytest
from report.support import Run, figures_of, lines, loss
from scipy.stats import binomtest

import cosim
from cosim.report.contents import gather
from cosim.report.timeline import MOST_STEPS
from cosim.statistics.intervals import Sample, mean_of

CHANCE_OF_TRIP = {"best": 0.014, "worst": 0.672, "perfect": 0.0, "unattended": 1.0}


def assert_ends_at_summary(results, metric, figures=None):
    summary = results.summary().set_index(["metric", "variant"]).loc[metric]
    drawn = lines((figures or figures_of(results))[metric])
    assert list(drawn) == list(summary.index)
    for name, line in drawn.items():
        assert [line.y[-1], *line.customdata[-1]] == pytest.approx(list(summary.loc[name, ["mean", "low", "high"]]))


def test_two_lines_steps_to_the_cfp_at_the_trip(two_lines, two_lines_figures):
    figure = two_lines_figures["components_lost"]
    assert figure.layout.xaxis.title.text.endswith(", min")
    for name, line in lines(figure).items():
        time_s, mean, chance = 60 * np.array(line.x), np.array(line.y), CHANCE_OF_TRIP[name]
        assert (time_s[0], time_s[-1], line.line.shape) == (0, 3600, "hv")
        assert 1260 in time_s
        assert set(mean[time_s < 1260]) == {0}
        assert mean[time_s >= 1260] == pytest.approx(chance, abs=3.5 * (chance * (1 - chance) / 400) ** 0.5)
    assert_ends_at_summary(two_lines, "components_lost", two_lines_figures)


def test_two_lines_exceedance_is_the_share_of_trips_with_the_exact_interval(two_lines, two_lines_figures):
    figures = two_lines_figures
    assert list(figures)[:4] == ["components_lost", "served_load", "lost_load", "branches_out"]
    figure, trips = figures["lost_load"], two_lines.runs.groupby("variant").cascade_trips.sum()
    assert (figure.layout.xaxis.type, figure.layout.yaxis.type) == ("log", "log")
    assert list(lines(figure)) == ["best", "worst", "unattended"]
    for name, line in lines(figure).items():
        assert line.x[-1] == pytest.approx(two_lines.runs.max_load_lost_mw.max())
        assert line.y == pytest.approx([trips[name] / 400] * 2)
        assert line.customdata[-1] == pytest.approx(list(binomtest(trips[name], 400).proportion_ci(method="exact")))


def test_importance_sampling_is_weighted_back(data, tmp_path):
    scenario = cosim.load_scenario(data / "two_lines.yaml", {"sampling.error_boost": 30})
    results = cosim.run(scenario, runs=200, out=tmp_path, report=False)
    assert results.runs.query("variant == 'best'").cascade_trips.mean() > 0.25
    figures = figures_of(results)
    names = "components_lost", "served_load", "lost_load", "branches_out", "convergence/components_lost"
    ends = {name: lines(figures[name])["best"].y[-1] for name in names}
    ends["served_load"] = (100 - ends["served_load"]) / (100 * results.runs.max_load_lost_mw.max() / 130)
    assert list(ends.values()) == pytest.approx([0.014] * 5, rel=0.3)
    assert_ends_at_summary(results, "components_lost", figures)
    assert_ends_at_summary(results, "components_lost", {"components_lost": figures["convergence/components_lost"]})


@pytest.mark.filterwarnings("ignore:.*overload standing")
def test_real_cascades_end_at_the_summary(tmp_path):
    assert_ends_at_summary(cosim.run("rts24", runs=6, out=tmp_path, report=False), "components_lost")


def test_the_bands_drawn_are_the_intervals(two_lines_figures):
    figure = two_lines_figures["components_lost"]
    for name, line in lines(figure).items():
        low, high = (trace.y for trace in figure.data if trace.name == name and not trace.showlegend)
        assert np.array_equal(np.column_stack((low, high)), line.customdata)


def test_each_loss_of_a_component_counts_and_initiating_outages_never(made_up):
    events = (
        (0.0, "outage", "9-9"),
        (600.0, "trip", "1"),
        (1200.0, "branch_dead", "1"),
        (1800.0, "bus_dead", "1"),
        (3600.0, "unit_trip", "1"),
    )
    results = made_up({"a": "1h"}, [Run("a", events)])
    line = lines(figures_of(results)["components_lost"])["a"]
    assert [line.y[line.x == minute].item() for minute in (0, 10, 20, 30, 59, 60)] == [0, 1, 2, 3, 3, 4]
    assert_ends_at_summary(results, "components_lost")


def test_failed_runs_and_their_events_are_left_out(made_up):
    broken = Run("a", (*loss(60.0, 999.0), (60.0, "fault", "MTU")), error="Boom")
    figures = figures_of(made_up({"a": "1h"}, [Run("a", loss(60.0), 0.5), Run("a", (), 1.5), broken]))
    assert list(figures) == ["components_lost", "served_load", "lost_load", "branches_out"]
    assert [lines(figure)["a"].y[-1] for figure in figures.values()] == pytest.approx(
        [0.25, 100 - 25 * 50 / 130, 0.25, 0.25]
    )
    assert lines(figures["lost_load"])["a"].x[-1] == 50


@pytest.mark.parametrize("part_rows", [7, 2000])
def test_every_point_equals_the_estimate_from_the_whole_sample(made_up, part_rows):
    random, runs = np.random.default_rng(1), []
    for _ in range(40):
        for name, fewest in (("some", 0), ("always", 1)):
            times_s = np.sort(random.uniform(0, 3600, random.integers(fewest, 4)))
            events = [e for i, time_s in enumerate(times_s) for e in loss(time_s, random.lognormal(3, 2), str(i))]
            runs.append(Run(name, (*events, *((time_s, "fault", "MTU") for time_s in times_s[:2])), random.lognormal()))
    results = made_up({"some": "1h", "always": "1h"}, runs, part_rows=part_rows)
    figures = figures_of(results)
    for metric, kind in (("components_lost", "trip"), ("cascade_trips", "trip"), ("scada_failures", "fault")):
        assert_ends_at_summary(results, metric, figures)
        for name, line in lines(figures[metric]).items():
            own = [run for run in runs if run.variant == name]
            weights = np.array([run.weight for run in own])
            for minute, mean, band in list(zip(line.x, line.y, line.customdata, strict=True))[::20]:
                so_far = np.array([sum(e[1] == kind and e[0] <= 60 * minute for e in run.events) for run in own])
                sample = Sample.of(so_far * weights, so_far.max() * weights.max())
                assert (mean, *band) == pytest.approx(mean_of(sample, 0.95))
    for name, line in lines(figures["lost_load"]).items():
        own = results.runs[results.runs.variant == name]
        assert line.y == pytest.approx([(own.weight * (own.max_load_lost_mw >= size)).mean() for size in line.x])


@pytest.mark.parametrize(
    ("duration", "end", "unit"),
    [("90s", 90, "s"), ("7min", 7, "min"), ("3601s", 3601 / 60, "min"), ("12h", 12, "h"), ("30d", 30, "days"),
     ("3650d", 10, "years")],
)  # fmt: skip
def test_the_time_axis_fits_the_duration(made_up, duration, end, unit):
    figure = figures_of(made_up({"a": duration}, [Run("a", loss(60.0))]))["components_lost"]
    line = lines(figure)["a"]
    assert figure.layout.xaxis.title.text.endswith(f", {unit}")
    assert (line.x[-1], line.y[-1]) == (pytest.approx(end), 1)
    assert 100 < len(line.x) <= MOST_STEPS + 1


@pytest.mark.parametrize(("long", "ends", "axis"), [("2h", [30, 120], None), ("365d", [1 / 48, 365], "log")])
def test_each_curve_ends_with_its_own_variant(made_up, long, ends, axis):
    results = made_up({"short": "30min", "long": long}, [Run("short", loss(1800.0)), Run("long", loss(7000.0))])
    figure = figures_of(results)["components_lost"]
    assert [line.x[-1] for line in lines(figure).values()] == pytest.approx(ends)
    assert figure.layout.xaxis.type == axis
    assert_ends_at_summary(results, "components_lost")


def test_spurious_trips_are_no_cascade_trips_beside_the_scada_failures(made_up):
    events = ((60.0, "fault", "1-2"), (60.0, "trip", "1-2", None, "spurious"), (90.0, "trip", "1-3"))
    results = made_up({"a": "1h"}, [Run("a", events)])
    components = next(content for content in gather(results) if content.anchor == "components")
    assert [chart.name for chart in components.blocks[-1].charts] == ["cascade_trips", "scada_failures"]
    assert_ends_at_summary(results, "cascade_trips")


def test_served_load_follows_shedding_demand_and_restoration(made_up):
    events = (
        (600.0, "load_shed", "2", 65.0),
        (1200.0, "demand", "", 260.0),
        (1802.0, "load_restored", "2", 65.0),
    )
    results = made_up({"a": "1h"}, [Run("a", events, 0.5), Run("a", (), 1.5)], part_rows=1)
    line = lines(figures_of(results)["served_load"])["a"]
    # The step that ends at 1,805 s is five seconds long, and load is lost in two of them.
    for time_s, lost_percent in ((0, 0), (600, 0), (605, 50), (1200, 50), (1205, 25), (1805, 10), (1810, 0)):
        assert line.y[np.isclose(60 * line.x, time_s)].item() == pytest.approx(100 - lost_percent / 4)
    _, low, high = mean_of(Sample.of(np.array([25.0, 0.0]), unseen=50 * 1.5), 0.95)
    (floor, ceiling), quiet_floor = line.customdata[line.x == 20][0], line.customdata[0][0]
    assert ceiling == pytest.approx(100 - low)
    assert floor <= min(100 - high, quiet_floor)


@pytest.mark.parametrize("other", ["365d", "1h"])
def test_a_short_loss_in_a_year_keeps_its_area(made_up, other):
    events = ((1e6, "load_shed", "2", 13.0), (1e6 + 360, "load_restored", "2", 13.0))
    line = lines(figures_of(made_up({"a": "365d", "b": other}, [Run("a", events), Run("b")]))["served_load"])["a"]
    assert (24 * np.diff(line.x) * (1 - line.y[1:] / 100)).sum() == pytest.approx(0.1 * 0.1)


def test_twenty_variants_each_keep_a_line_of_their_own(made_up):
    names = [f"v{number}" for number in range(20)]
    runs = [Run(name, loss(60.0) if name != "v0" else ()) for name in names]
    over_time, _, exceedance, _ = (
        {name: (line.line.color, line.line.dash) for name, line in lines(figure).items()}
        for figure in figures_of(made_up(dict.fromkeys(names, "1h"), runs)).values()
    )
    assert len(set(over_time.values())) == 20
    assert exceedance == {name: over_time[name] for name in names[1:]}
