"""A relay of one's own: the standard inverse curve of IEC 60255, which trips the sooner the higher the current."""

from cosim_agents import Parameters, Relay


class InverseTime(Relay):
    class Parameters(Parameters):
        time_multiplier: float = 100  # far slower than for short circuits: 44 minutes at 130 %, 29 at 150 %

    def time_to_trip_s(self, branch: str, loading_percent: float) -> float:
        return float(self.parameters.time_multiplier * 0.14 / ((loading_percent / 100) ** 0.02 - 1))
