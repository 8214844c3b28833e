"""Layers under names of one's own. Each CFP and time is worked out by hand."""

from dataclasses import replace

import pytest
from support import of_kind, play, through_a_folder, two_lines

import cosim
from cosim_agents import Cognition, Duration, Layer, Parameters

pytestmark = pytest.mark.filterwarnings("ignore")


class Steady(Cognition):
    def failure_probability(self, situation):
        return 0.07


class Caffeine(Layer):
    def perceive(self, situation):
        return replace(situation, fatigue=situation.fatigue / 2)


class Sleepless(Layer):
    def perceive(self, situation):
        return replace(situation, fatigue=situation.fatigue + 0.25)


class Telephone(Layer):
    class Parameters(Parameters):
        call: Duration = 60

    def response_time_s(self, seconds, situation):
        self.record("calls", 1)
        return seconds + self.parameters.call


def test_they_act_after_the_twelve_in_the_order_written_also_from_a_folder(tmp_path):
    human = {"Strong Coffee": Caffeine, "physical": True, "a bad night": Sleepless}
    scenario = two_lines(operator={"cognition": Steady, "human": human, "hours_on_shift": 12})
    events = through_a_folder(scenario, tmp_path, runs=1).events
    assert events.query("kind == 'assessment'").value.tolist() == pytest.approx([0.07 * 2 ** (1 / 2 + 0.25)])


def test_one_class_serves_under_two_names_and_a_variant_changes_or_drops_either():
    def command_s(changes):
        scenario = two_lines()
        scenario["operator"]["human"] = {"boss": Telephone, "press": {"use": Telephone, "call": "100s"}}
        events = play(scenario | {"variants": {"it": changes}})
        [command], [assessment] = of_kind(events, "command"), of_kind(events, "assessment")
        return round(command.time_s - assessment.time_s), [event.agent for event in of_kind(events, "record")]

    assert command_s({}) == (280, ["operator: boss", "operator: press"])
    assert command_s({"operator.human.boss.call": "10s"})[0] == 230
    assert command_s({"operator.human.press": False}) == (180, ["operator: boss"])


@pytest.mark.parametrize(
    ("human", "says"),
    [
        (["caffeine"], "caffeine is not known.*mine.py:Caffeine"),
        ({"memroy": Caffeine}, "memroy is not known.*memory"),
        ({"boss": {"use": Telephone, "cal": "1min"}}, "operator.human.boss.cal: unknown key.*call"),
    ],
)
def test_mistakes_are_refused(human, says):
    with pytest.raises(cosim.InputError, match=says):
        cosim.run(two_lines(operator={"human": human}), runs=1)
