"""Batches of a campaign in order, from this process or from workers. Which of them changes nothing in the results."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from cosim.campaign.batch import Runner
from cosim.campaign.cluster import submitter
from cosim.campaign.cores import workers_for
from cosim.campaign.parcel import packed
from cosim.store.errors import CampaignError
from cosim.store.folder import MAX_PART_ROWS
from cosim.store.tables import Batch

BATCH_SECONDS = 0.25
WORTH_WORKERS_SECONDS = 12  # workers take a few seconds to start

_runner: Runner  # in a worker


class _Cutter:
    """Cuts the remaining rows into batches that take about as long as each other."""

    def __init__(self, rows: range, variants: int, looks: list[int]) -> None:
        """No batch goes across one of the `looks`."""
        self.rows, self._variants, self._looks = rows, variants, looks
        self._size, self.seconds_per_row = 1, 0.0

    def next(self) -> range:
        size = self._size - self._size % self._variants or self._size
        size = min([size, *(look - self.rows.start for look in self._looks if look > self.rows.start)])
        cut, self.rows = self.rows[:size], self.rows[size:]
        return cut

    def learn(self, batch: Batch) -> Batch:
        self.seconds_per_row = batch.seconds / len(batch.runs)
        self._size = max(min(int(BATCH_SECONDS / (self.seconds_per_row + 1e-9)), 2 * self._size, MAX_PART_ROWS), 1)
        return batch


def batches(
    runner: Runner, rows: range, looks: list[int], jobs: int | None, client: Any
) -> Generator[Batch, None, None]:
    """With `jobs` None, it starts in this process and goes on with a worker for each core if that is worth while."""
    cutter = _Cutter(rows, len(runner.worlds), looks)
    if client is not None:
        with submitter(client, runner) as (submit, count_workers):
            yield from _in_order(submit, cutter, count_workers)
        return
    workers, spent = workers_for(jobs), 0.0
    with threadpool_limits(1):  # BLAS threads gain nothing on matrices this small, and fight with workers
        while cutter.rows and (workers == 1 or jobs is None):
            yield (batch := cutter.learn(runner.batch(cutter.next())))
            spent += batch.seconds
            if workers > 1 and spent > 1 and cutter.seconds_per_row * len(cutter.rows) > WORTH_WORKERS_SECONDS:
                break
    if cutter.rows:
        yield from _on_processes(runner, cutter, min(workers, len(cutter.rows)))


def _in_order(
    submit: Callable[[range], Future[Batch]], cutter: _Cutter, count_workers: Callable[[], int]
) -> Iterator[Batch]:
    pending = deque[Future[Batch]]()
    while cutter.rows or pending:
        most = 3 * count_workers()
        while cutter.rows and len(pending) < most:
            pending.append(submit(cutter.next()))
        yield cutter.learn(pending.popleft().result())


def _on_processes(runner: Runner, cutter: _Cutter, workers: int) -> Iterator[Batch]:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    # The scenario goes by file: through the start-up pipe, a large one would block for ever if its worker died.
    with TemporaryDirectory(prefix="cosim-") as folder:
        (path := Path(folder, "scenario")).write_bytes(packed(runner.scenario))
        pool = ProcessPoolExecutor(workers, context, _start_worker, (path, lifeline))
        try:
            yield from _in_order(lambda rows: pool.submit(_work, rows), cutter, lambda: workers)
        except BrokenProcessPool:
            raise CampaignError(
                "a worker process died. The runs so far are stored, and the same command resumes from there. "
                'In a script, start workers under `if __name__ == "__main__":`.'
            ) from None
        finally:
            held.close()
            pool.shutdown(cancel_futures=True)
            lifeline.close()


def _start_worker(scenario: Path, lifeline: Connection) -> None:
    global _runner
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    os.dup2(2, 1)  # what a plug-in prints must not get into the parent's JSON
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    _runner = Runner(pickle.loads(scenario.read_bytes()))
    threadpool_limits(1)


def _end_with_parent(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)


def _work(rows: range) -> Batch:
    return _runner.batch(rows)
