"""The extremes of voltage and frequency, from the log to the figures, and the caveats on strained runs."""

import json

import pytest
from support import command

import cosim
from cosim.grid.flow.defence import Defence

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore:no alarm:RuntimeWarning")
LOST_UNIT = {
    "grid": {"case": "case9"},
    "events": [{"at": "10s", "outage": {"units": "G3"}}],
    "duration": "5min",
    "runs": 2,
}


def campaign(out=None, **keys):
    return cosim.run(LOST_UNIT | keys, out=out, report=False)


def stepped(source):
    """The simulation at its end, and the live buses' voltages after each instant."""
    simulation, seen = cosim.Simulation(source), []
    while simulation.running:
        seen += simulation.truth.buses.query("live").vm_pu.tolist()
        simulation.step()
    return simulation, seen


def test_the_voltages_are_those_that_the_run_goes_through():
    simulation, seen = stepped(LOST_UNIT | {"events": [{"at": "10s", "outage": "4-5"}]})
    assert min(seen) < min(seen[:9]) - 0.02
    assert [simulation.metrics[f"{end}_voltage_pu"] for end in ("min", "max")] == pytest.approx([min(seen), max(seen)])
    assert "min_frequency_hz" not in simulation.metrics


def test_under_a_profile_the_base_case_does_not_count(tmp_path):
    (tmp_path / "load.csv").write_text("hour,factor\n" + "".join(f"{h},{0.5 + h / 100}\n" for h in range(24)))
    simulation, seen = stepped(LOST_UNIT | {"events": [], "duration": "3h", "load": {"profile": tmp_path / "load.csv"}})
    assert simulation.metrics["min_voltage_pu"] == pytest.approx(min(seen))
    assert min(seen) > simulation.world.setup.case.voltage_range_pu[0] + 0.01


def test_a_swing_under_way_counts_in_a_stepped_run():
    simulation = cosim.Simulation(LOST_UNIT | {"frequency": True})
    simulation.run_until(10.3)
    assert simulation.metrics["min_frequency_hz"] == simulation.frequency.hz().min() < 59.9


def test_a_variant_without_frequency_has_no_figure_for_it(tmp_path):
    variants = {"off": {}, "on": {"frequency": True}, "fifty": {"frequency.nominal_hz": 50}, "dc": {"grid.flow": "dc"}}
    (tmp_path / "s.json").write_text(json.dumps(LOST_UNIT | {"variants": variants, "baseline": "on"}))
    told = command("run", tmp_path / "s.json", "--out", out := tmp_path / "out", "--jobs", 1, "--json")
    found, results = json.loads(told.stdout)["variants"], cosim.load_results(out)
    lowest = results.events.query("variant == 'on' and kind == 'frequency'").value.min()
    assert found["on"]["metrics"]["min_frequency_hz"]["mean"] == pytest.approx(lowest)
    assert {found["off"][part]["min_frequency_hz"]["high"] for part in ("metrics", "differences")} == {None}
    assert found["dc"]["metrics"]["min_voltage_pu"] == {"mean": 1, "low": 1, "high": 1}
    fifty = found["fifty"]["differences"]["min_frequency_hz"]
    assert -11 < fifty["low"] < fifty["mean"] < fifty["high"] < -8.5
    assert "has a dash" in (out / "report.html").read_text("utf-8")
    assert "Lowest frequency, Hz" in command("run", tmp_path / "s.json", "--out", out, "--no-report").stdout
    for table in (results.tails("min_frequency_hz"), results.distribution("min_frequency_hz")):
        assert set(table.variant) == {"on", "fifty"}
    assert len(cosim.rerun(results, 1, "off"))


def test_each_run_has_the_base_of_its_own_keys():
    results = campaign(events=[], uncertain={"grid.load_scale": {"values": [0.6, 1.2]}}, runs=12)
    runs, spread = results.runs, results.uncertainty("min_voltage_pu").iloc[0]
    assert runs.min_voltage_pu.nunique() == 2
    assert runs.min_voltage_pu.equals(runs.base_min_voltage_pu)
    assert (spread.least, spread.least_at) == (pytest.approx(runs.min_voltage_pu.min()), "1.2")


def test_properties_read_the_extremes_so_far():
    dips = {"early": "P=? [F<=5s min_frequency_hz < 59.9]", "late": "P=? [F min_frequency_hz < 59.9]"}
    runs = campaign(frequency=True, properties=dips | {"sound": "P=? [F min_voltage_pu > 0.9]"}).runs
    assert runs.loc[0, ["early", "late", "sound"]].tolist() == [0, 1, 1]
    for keys in ({"properties": dips}, {"precision": {"metric": "min_frequency_hz", "absolute": 0.1}}):
        with pytest.raises(cosim.InputError, match="reads min_frequency_hz, but variant base does not follow"):
            campaign(**keys)


def test_a_users_names_keep_their_columns():
    with pytest.warns(cosim.InputWarning, match="lacks Cosim's metric max_voltage_pu"):
        runs = campaign(properties=dict.fromkeys(("base_max_voltage_pu", "searches_given_up"), "P=? [F alarms >= 0]"))
    assert (runs.runs.base_max_voltage_pu.tolist(), "max_voltage_pu" in runs.runs) == ([1, 1], False)
    assert not any("gave up" in caveat for caveat in runs.caveats())


def test_a_search_that_gives_up_is_flagged(monkeypatch):
    answer = Defence.answer

    def giving_up(self):
        self.gave_up = True
        return answer(self)

    scenario = cosim.load_scenario(LOST_UNIT | {"keep_events": "losses", "variants": {"a": {"events": []}, "b": {}}})
    monkeypatch.setattr(Defence, "answer", giving_up)
    with pytest.warns(RuntimeWarning, match="a search gave up in 2 of 4 runs. The first is run 0 of b"):
        results = cosim.run(scenario)
    assert results.runs.searches_given_up.tolist() == [0, 1, 0, 1]
    assert "gave_up" in set(results.events.kind)
    with pytest.warns(RuntimeWarning, match="a search gave up in this run"):
        cosim.Simulation(scenario, "b").run_model()


def test_an_imbalance_that_none_could_survive_names_the_remedy():
    keys = {"events": [{"outage": {"units": ["G1", "G2"]}}], "grid": {"case": "case9", "load_scale": 1.3}}
    with pytest.warns(RuntimeWarning, match="survived an imbalance.* in 2 of 2 runs.*`frequency: true`"):
        assert campaign(**keys).runs.unsurvivable_imbalances.tolist() == [1, 1]
    assert not campaign(**keys, frequency=True).runs.unsurvivable_imbalances.any()
