"""Cuts off a run that does not end, in whichever thread it is."""

import ctypes
import math
import threading
import time
from typing import Self

POLL_S = 0.1


class RunCutOff(SystemExit):
    """A plug-in's `except Exception` does not stop it."""

    def __str__(self) -> str:
        return "the run was still going at its time_limit. If it only needs longer, raise that and start anew"


class Watchdog:
    """The exception is raised between two instructions of Python, so a call that is stuck in C is not cut off."""

    def __init__(self) -> None:
        self._watched = ctypes.c_ulong(threading.get_ident())
        self._left_s = math.inf
        self._lock, self._over = threading.Lock(), threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.allow(math.inf)
        self._over.set()

    def allow(self, seconds: float) -> None:
        with self._lock:
            self._left_s = seconds + POLL_S  # the first poll may come at once

    def _watch(self) -> None:
        wall_s, cpu_s = time.monotonic(), time.process_time()
        while not self._over.wait(POLL_S):
            passed_s, worked_s = time.monotonic() - wall_s, time.process_time() - cpu_s
            wall_s, cpu_s = wall_s + passed_s, cpu_s + worked_s
            with self._lock:
                # Where a poll comes late and no work was done, the process was suspended. That is not the run's time.
                self._left_s -= min(passed_s, max(worked_s, POLL_S))
                if self._left_s < 0:
                    self._left_s = 1  # and again, in case it is swallowed
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(RunCutOff))
