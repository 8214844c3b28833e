"""A plug-in of each kind, with every hook. Each hook notes that it was called."""

import dataclasses

import cosim_agents
from cosim_agents import Cognition, Consequence, Duration, Layer, Parameters, Plan, Risk

SEEN = "calls.txt"  # in the working folder


def note(plug_in, hook):
    with open(SEEN, "a") as file:
        print(f"{type(plug_in).__name__}.{hook}", file=file)


class Part(Layer):
    def notice_delay_s(self, situation):
        note(self, "notice_delay_s")
        return 10

    def priority(self, situation):
        note(self, "priority")
        return situation.loading_percent

    def perceive(self, situation):
        note(self, "perceive")
        return dataclasses.replace(situation, stress=0.5, fatigue=0.25, levels={"training": "inadequate"}, scores={})

    def error_factor(self, situation):
        note(self, "error_factor")
        return 0.5

    def response_time_s(self, seconds, situation):
        note(self, "response_time_s")
        return seconds + 20

    def command_delay_s(self, plan, situation):
        note(self, "command_delay_s")
        assert isinstance(plan, Plan) and plan.redispatch_mw + plan.shed_mw > 0 and plan.moves > 0
        return 30

    def learn(self, situation, relieved):
        note(self, "learn")


class Mind(Part, Cognition):
    class Parameters(Parameters):
        chance: float = 0.0
        pause: Duration = 60

    def failure_probability(self, situation):
        note(self, "failure_probability")
        self.record("pause", self.parameters.pause)
        self.record("draw", self.stream.random())
        self.record("stress", situation.stress)
        return self.parameters.chance


class Steps(Cognition):
    class Parameters(Parameters):
        consequence: Consequence = "missed"

    def failure_probability(self, situation):
        return 0.0

    def risks(self, situation):
        note(self, "risks")
        return [Risk("look", 0.0, "missed"), Risk(name="act", probability=1.0, consequence=self.parameters.consequence)]


class AlwaysSteps(Steps):
    always_per_step = True


class Broken(Cognition):
    def failure_probability(self, situation):
        raise ValueError("on purpose")


class Sensors(cosim_agents.Sensors):
    def __init__(self, model):
        super().__init__(model)
        assert self.model.time_s == 0

    def gains(self, branches):
        note(self, "gains")
        return [1.01 for _ in branches]


class Breakers(cosim_agents.Breakers):
    def fails_to_open(self, branch):
        note(self, "fails_to_open")
        return branch == "1-2#2"


class Rtus(cosim_agents.Rtus):
    def answers(self, substation):
        note(self, "answers")
        return isinstance(substation, str)


class Links(cosim_agents.Links):
    def latency_s(self):
        note(self, "latency_s")
        return 2.0


class Mtu(cosim_agents.Mtu):
    def alarms_at(self, branch, loading_percent, is_open):
        note(self, "alarms_at")
        return is_open or loading_percent > 105


class Advisor(cosim_agents.Advisor):
    def prompts(self, alarm_class, situation):
        note(self, "prompts")
        return alarm_class == "all"


class Lamp:
    """The system of a task model."""

    initial = {"iLit": False, "worn": False}  # noqa: RUF012
    types = {"worn": "boolean"}  # noqa: RUF012

    def step(self, state, action, value):
        if action == "hPress" and not state["worn"]:
            return [(0.9, {"iLit": True}), (0.1, {"worn": True})]
        return {"worn": False} if action == "hPress" else None
