from moods import WORST

from cosim_agents import Cognition, Parameters


class Moody(Cognition):
    class Parameters(Parameters):
        chance: float = 0.1

    def failure_probability(self, situation):
        self.record("mood", mood := self.stream.random())
        if mood > WORST:
            raise ValueError("in no mood")
        return self.parameters.chance
