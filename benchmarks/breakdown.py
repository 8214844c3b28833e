"""Where the time of each campaign goes, from samples of the stack. Unlike a tracing profiler, that slows no part."""

import signal
import time
import traceback
from collections import Counter
from types import FrameType

from campaigns import Campaign, campaigns

# The first part whose code is on the stack gets the sample.
PARTS = {
    "flow/collapse.py": "tracing voltage collapses",
    "planning/remedy.py": "planning and rehearsing remedies",
    "flow/solvers.py": "other power flows",
    "cosim/grid/": "islands, balance and reactive limits",
    "/mesa/": "creating Mesa's model and agents",
    "cosim/engine/": "clock, SCADA, operator and log",
    "cosim/kernel/": "clock, SCADA, operator and log",
    "": "metrics, storing and the summary",
}


def seconds_by_part(campaign: Campaign) -> Counter[str]:
    spent, last = Counter[str](), time.perf_counter()

    def sample(_: int, frame: FrameType | None) -> None:
        nonlocal last
        stack = "|".join(own.f_code.co_filename for own, _ in traceback.walk_stack(frame))
        # A signal waits for a call in C to end, so each sample stands for all the time since the last.
        spent[next(part for code, part in PARTS.items() if code in stack)] += time.perf_counter() - last
        last = time.perf_counter()

    signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, 0.004, 0.004)
    campaign.run()
    signal.setitimer(signal.ITIMER_PROF, 0)
    return spent


if __name__ == "__main__":
    for campaign in campaigns():
        spent = seconds_by_part(campaign)
        print(campaign.label)
        for part in dict.fromkeys(PARTS.values()):
            print(f"{100 * spent[part] / spent.total():5.0f} %  {part}", flush=True)
