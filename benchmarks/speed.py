"""Complete, stored runs on one core in the time of one `pandapower.runpp` on the same grid.

The unit is timed before and after each campaign, and the faster time counts. Grid2Op is timed if it is installed.
"""

import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import highspy
from campaigns import Campaign, campaigns
from lightsim2grid.algorithm import NR_KLU, NRSing_KLU
from unit import runpp_s

in_solvers_s = [0.0]


def timed(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        began = time.perf_counter()
        answer = method(*arguments)
        in_solvers_s[0] += time.perf_counter() - began
        return answer

    return call


def measure(campaign: Campaign) -> None:
    before, in_solvers_s[0], began = runpp_s(campaign.net), 0.0, time.perf_counter()
    campaign.run()
    run_ms, floor_ms = (1000 * own / campaign.runs for own in (time.perf_counter() - began, in_solvers_s[0]))
    unit_ms = 1000 * min(before, runpp_s(campaign.net))
    print(f"{campaign.label:34}{unit_ms:11.1f}{run_ms:9.2f}{floor_ms:16.2f}{unit_ms / run_ms:16.1f}", flush=True)


def grid2op_s(name: str, episodes: int = 40) -> float:
    """Two hours in steps of five minutes, with an agent that does nothing and no outage."""
    import grid2op
    from lightsim2grid import LightSimBackend

    env = grid2op.make(name, test=True, backend=LightSimBackend())
    env.set_max_iter(24)
    nothing, stepping_s, steps = env.action_space({}), 0.0, 0
    for _ in range(episodes):
        env.reset()
        began, done = time.perf_counter(), False
        while not done:
            done, steps = env.step(nothing)[2], steps + 1
        stepping_s += time.perf_counter() - began
    return 24 * stepping_s / steps


if __name__ == "__main__":
    for owner, method in ((NRSing_KLU, "solve"), (NR_KLU, "solve"), (highspy.Highs, "run")):
        setattr(owner, method, timed(getattr(owner, method)))
    print(f"{'':34}{'runpp, ms':>11}{'run, ms':>9}{'in solvers, ms':>16}{'runs per runpp':>16}")
    for campaign in campaigns():
        measure(campaign)
    for name in ("l2rpn_case14_sandbox", "l2rpn_neurips_2020_track1") if find_spec("grid2op") else ():
        print(f"Grid2Op with lightsim2grid, two hours of {name}: {1000 * grid2op_s(name):.1f} ms")
