"""What `explain` says a cause costs, against closed forms."""

import pytest
from support import DATA, command, feeders, two_lines, write_case

import cosim

ENERGY = "energy_not_served_mwh"
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


POOR = {"training": "inadequate", "procedures": "inappropriate", "working_conditions": "incompatible"}
HOPELESS = {"cpcs": POOR | {"interface": "inappropriate"}, "response_time": "2min"}  # fails every time


def explained(results, variant="base", **options):
    return cosim.explain(results, variant=variant, **options)["variants"][variant]


def test_all_occurrences_of_a_cause_are_spared_together():
    results = cosim.run(DATA / "statistics" / "explain_four.yaml", runs=2)
    [cause], each_mwh = explained(results, "poor")["causes"], 110 * 35 / 60
    assert (cause["share"], cause["energy_saved_mwh"]) == pytest.approx((1, 4 * each_mwh))
    assert cause["elements"] == pytest.approx({f"1-{bus}#1": each_mwh for bus in range(2, 6)})
    one = cosim.explain(results, 0)
    assert [own["energy_saved_mwh"] for own in one["causes"]] == pytest.approx([each_mwh] * 4)
    assert [(own["occurrences"], own["energy_saved_mwh"]) for own in one["together"]] == [
        (4, pytest.approx(4 * each_mwh))
    ]
    assert "Without all of a kind" in command("explain", results.folder, "--run", 0).stdout


def test_a_cause_is_spared_where_it_comes_about_only_once_it_is_spared_elsewhere(tmp_path):
    # As it was, the first missed alarm blacks out the bus. Without that error, the second outage brings another alarm.
    case = write_case(tmp_path, [(1, 0), (2, 230)], [(1, 230, 500), (2, 0, 300)], [(1, 2, 100)] * 3)
    events = [{"at": "1min", "outage": "1-2#1"}, {"at": "30min", "outage": "1-2#2"}]
    scenario = two_lines(grid={"case": case, "flow": "dc"}, events=events, operator=HOPELESS)
    [cause] = explained(cosim.run(scenario, runs=1))["causes"]
    assert cause["share"] == pytest.approx(1)


def test_a_saving_is_shared_among_the_elements_by_what_each_costs(tmp_path):
    events = [{"at": "5min", "outage": ["1-2#2", "1-3#2"]}]
    results = cosim.run(two_lines(grid=feeders(tmp_path, [120, 180]), events=events, operator=HOPELESS), runs=1)
    [cause] = explained(results)["causes"]
    assert list(cause["elements"].items()) == [
        ("1-3#1", pytest.approx(140 * 35 / 60)),
        ("1-2#1", pytest.approx(80 * 35 / 60)),
    ]


def test_errors_that_helped_are_counted():
    results = cosim.run(DATA / "statistics" / "explain_sign.yaml")
    means = results.runs.groupby("variant")[ENERGY].mean()
    [cause] = explained(results, "poor")["causes"]
    assert cause["energy_saved_mwh"] == pytest.approx(means["poor"] - means["perfect"])
    assert cause["energy_saved_mwh"] == pytest.approx(-2, abs=0.5)
    with pytest.warns(RuntimeWarning, match="errors that helped would be among them"):
        assert explained(results, "poor", top=3)["runs_examined"] == 3


def test_where_nothing_is_lost_a_cause_has_no_share():
    changes = {"operator.cpcs.interface": "inappropriate", "start": "02:00", "runs": 2}
    results = cosim.run(cosim.load_scenario(DATA / "statistics" / "explain_sign.yaml", changes))
    [cause] = explained(results, "poor")["causes"]
    assert (cause["share"], cause["energy_saved_mwh"] < -10) == (None, True)
    assert command("explain", results.folder).exit_code == command("report", results.folder).exit_code == 0


def test_savings_keep_their_weights():
    results = cosim.run(two_lines(operator={"response_time": "2min"}, sampling={"error_boost": 20}), runs=40)
    own, erring = explained(results), results.runs.query("operator_errors > 0")
    [cause], mean_mwh = own["causes"], len(erring) / 20 * 71.5 / 40
    assert (own[ENERGY], cause["energy_saved_mwh"], cause["elements"]["1-2#2"]) == pytest.approx([mean_mwh] * 3)
    assert (cause["share"], own["share_examined"], cause["runs"]) == pytest.approx((1, 1, len(erring)))
    assert explained(results, top=2)["share_examined"] == pytest.approx(2 / len(erring))


def test_a_run_that_fails_without_its_cause_is_not_passed_over_in_silence():
    def refuse(self, seconds, situation):
        raise ValueError

    results = cosim.run(two_lines(operator=HOPELESS), runs=1)
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr("cosim_agents.Layer.response_time_s", refuse)
        with pytest.warns(RuntimeWarning, match="failed once a cause was taken out"):
            assert explained(results)["causes"] == []
