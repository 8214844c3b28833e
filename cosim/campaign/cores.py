"""How many workers this process may use."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

MOST_ON_WINDOWS = 61  # the limit of its process pools


def workers_for(jobs: int | None) -> int:
    """Without `jobs`, one for each core."""
    workers = jobs or min(_cores(), cpu_quota() or sys.maxsize)
    return min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers


def cpu_quota(root: Path = Path("/")) -> int | None:
    """The cores' worth of time that Linux's control groups allow. A container sees every core of its host."""
    mount, quotas = root / "sys/fs/cgroup", []
    groups = [Path()]
    with suppress(OSError):
        lines = (root / "proc/self/cgroup").read_text().splitlines()
        groups += [Path(line.split(":", 2)[-1].lstrip("/")) for line in lines]
    for group in {above for own in groups for above in (own, *own.parents)}:
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            folder = mount / group if len(names) == 1 else mount / "cpu" / group
            with suppress(OSError, ValueError, ZeroDivisionError):
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                quotas += [math.ceil(quota / period)] * (quota > 0)
    return min(quotas, default=None)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
