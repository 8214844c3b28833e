"""Batches on a Dask cluster. Its workers need Cosim installed, and no file: all else travels with the tasks."""

import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from cosim.campaign.batch import Runner
from cosim.campaign.parcel import packed
from cosim.files.errors import InputError
from cosim.files.extras import extra
from cosim.store.errors import CampaignError
from cosim.store.manifest import versions
from cosim.store.tables import Batch

CONNECT_S = 15
_one_at_a_time = threading.Lock()  # a process has one cache and one set of solvers


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client, from an address or as it is."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    distributed = extra("distributed", "cluster", "a scheduler")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler}: {error}. Check its address, and that it runs."
        ) from None
    with client:
        yield client


@contextmanager
def submitter(client: Any, runner: Runner) -> Iterator[tuple[Callable[[range], Any], Callable[[], int]]]:
    """A function that sends rows to the cluster, and one that counts its workers."""
    distributed = extra("distributed", "cluster", "a scheduler")
    modules = {name.split()[1]: file for name, file in runner.inputs.items() if name.startswith("module ")}
    # As a task and not as scattered data, it is made again if the worker that holds it dies.
    parcel = client.submit(_as_it_is, packed((versions(), modules, packed(runner.scenario))), pure=False)
    try:
        yield lambda rows: client.submit(_work, parcel, rows, pure=False), lambda: max(len(client.nthreads()), 1)
    except (distributed.KilledWorker, distributed.CancelledError, distributed.comm.CommClosedError) as error:
        remedy = "The runs so far are stored, and the same command resumes from there."
        raise CampaignError(f"the cluster has failed: {type(error).__name__}. {remedy}") from None


def _as_it_is(parcel: bytes) -> bytes:
    return parcel


def _work(parcel: bytes, rows: range) -> Batch:
    with _one_at_a_time, threadpool_limits(1):
        return _runner(parcel).batch(rows)


@lru_cache(maxsize=1)
def _runner(parcel: bytes) -> Runner:
    theirs, modules, scenario = pickle.loads(parcel)
    for package, version in ((package, own) for package, own in versions().items() if theirs[package] != own):
        raise CampaignError(f"a worker has {package} {version}, and the campaign {theirs[package]}. Install the same.")
    folder = Path(tempfile.mkdtemp(prefix="cosim-"))
    for name, file in modules.items():
        path = folder.joinpath(*name.split("."))
        path = path / "__init__.py" if file.path.name == "__init__.py" else path.with_suffix(".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(file.content)
    # The user's modules are taken as the campaign has them, whatever this worker had. Packages stay as installed.
    for name in (name for name in modules if "." not in name and modules[name].path.name != "__init__.py"):
        sys.modules.pop(name, None)
    sys.path.insert(0, str(folder))
    return Runner(pickle.loads(scenario))
