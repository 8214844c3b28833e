"""A fallible advisor after Strigini et al.: it prompts the operator to act on an alarm, or fails to."""

from cosim.kit import AdvisorWiring, Agent, Alarm, yes_or_no
from cosim_agents.operator.cognition import Risk
from cosim_agents.operator.situation import Situation


class Advisor(Agent[AdvisorWiring]):
    def prompts(self, alarm_class: str, situation: Situation) -> bool:
        """Whether the advisor prompts for a new alarm."""
        fails = self.wiring.keys.classes[alarm_class].machine_fails
        return not self.wiring.dice.happens(fails, "advisor", situation.alarm)

    def advise(self, alarm: Alarm, situation: Situation) -> tuple[str, bool]:
        """The alarm's class, and whether there is a prompt."""
        alarm_class = next(
            name
            for name, own in self.wiring.keys.classes.items()
            if all(getattr(situation, key) >= least for key, least in own.at_least.items())
            and all(getattr(situation, key) < most for key, most in own.below.items())
        )
        self.wiring.subject.element, self.wiring.subject.cause = alarm.name, alarm.event
        prompted = yes_or_no(self, "prompts", self.prompts(alarm_class, situation))
        self.wiring.note("advice", alarm.name, alarm.event, float(prompted), alarm_class, "advisor")
        return alarm_class, prompted

    def influence(self, risks: list[Risk], alarm_class: str, prompted: bool) -> list[Risk]:
        keys = self.wiring.keys
        own = keys.classes[alarm_class]
        if (given := own.human_fails_if_machine_succeeds if prompted else own.human_fails_if_machine_fails) is not None:
            return [Risk("", given)]
        factor = keys.prompted_factor if prompted else keys.unprompted_factor
        return [risk._replace(probability=min(risk.probability * factor, 1.0)) for risk in risks]
