"""A researcher's cognition can do what the built-in procedure and the perfect operator do."""

import pytest
from support import of_kind, play, story, two_lines, write_scenario

import cosim
from cosim_agents import Conductor, Infallible


class Checklist(Conductor):
    def conduct(self, console):
        yield from console.wait(45)
        self.record("loading", console.loading_percent)
        if console.plan():
            yield from console.send()


class Idler(Conductor):
    def conduct(self, console):
        yield from console.wait(45)


def test_a_conductor_sends_its_remedy_when_it_has_waited():
    events = play(two_lines(operator={"cognition": Checklist}))
    [alarm], [command], [record] = (of_kind(events, kind) for kind in ("alarm", "command", "record"))
    assert command.time_s == record.time_s == alarm.time_s + 45
    assert record.value == pytest.approx(alarm.value)
    assert not of_kind(events, "trip")


def test_a_conductor_that_sends_nothing_leaves_the_line_to_trip():
    events = play(two_lines(operator={"cognition": Idler}))
    assert [event.element for event in of_kind(events, "trip")] == ["1-2#2"]


def test_a_subclass_of_infallible_is_the_perfect_operator():
    class Mine(Infallible):
        pass

    assert story(play(two_lines(), {"operator.cognition": Mine})) == story(play(two_lines()))


@pytest.mark.parametrize("base", ["Cognition", "Conductor"])
def test_a_missing_method_is_named_with_the_place_of_its_class(base, tmp_path):
    (tmp_path / "mine.py").write_text(f"from cosim_agents import {base}\nclass Mine({base}):\n pass\n")
    scenario = write_scenario(tmp_path, two_lines(format=1, operator={"cognition": "mine.py:Mine"}))
    with pytest.raises((cosim.InputError, cosim.CampaignError), match=r"must define.*mine\.py, line 2"):
        cosim.Simulation(scenario).run_model()
