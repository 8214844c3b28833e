"""The Python interface."""

import shutil
import warnings
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Any

import pandas as pd

from cosim.campaign.attribution import explain_campaign, explain_run
from cosim.campaign.campaign import run_campaign
from cosim.campaign.rerun import Rerun, RunChanged, chosen_variant
from cosim.files.errors import InputError, InputWarning
from cosim.files.schema import validated
from cosim.files.tree import Branch, Document
from cosim.report.progress import is_in_a_notebook, progress_bar
from cosim.report.replay.writing import write_replay
from cosim.scenario.keys.top import Campaign
from cosim.scenario.load import Scenario, load
from cosim.store.results import Results as StoredResults
from cosim.store.tables import EVENTS, table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Source = str | PathLike[str] | Mapping[str, Any]


class Results(StoredResults):
    """A campaign's stored runs as they were when it was opened, with their statistics and figures."""

    def figures(self) -> dict[str, "Figure"]:
        """Each of the report's figures by name, as a Plotly object."""
        from cosim.report.figures import figures

        return figures(self)

    def _repr_html_(self) -> str:
        from cosim.report.notebook import notebook_html

        return notebook_html(self)


def load_scenario(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Reads and checks a scenario: a path, a built-in name, a dict, or a pandapower net.

    `overrides` changes keys by dotted path, as `--set` does. Raises InputError with every problem found.
    """
    scenario = load(source, overrides or {})
    _warn(scenario.notes, InputWarning)
    return scenario


def run(
    scenario: Scenario | Source,
    *,
    runs: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    report: bool = True,
    scheduler: Any = None,
    progress: bool | None = None,
) -> Results:
    """Runs a campaign, or resumes the one in `out`.

    Without `out`, the results last as long as the object that is returned, and no report is written. With more than
    one job, a script must call this under `if __name__ == "__main__":`. `scheduler` is a Dask
    client, or the address of a scheduler. A progress bar is shown in a notebook, or as `progress` says.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, {} if seed is None else {"seed": seed})
    given = {"runs": scenario.runs if runs is None else runs}
    known, scenario = (
        scenario.notes,
        with_seed(scenario, seed).with_runs(validated(Campaign, given, Document(Branch())).runs),
    )
    _warn((note for note in scenario.notes if note not in known), InputWarning)
    if not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"jobs is {jobs!r}. Give the number of processes, 1 or more.")
    folder = Path(mkdtemp(prefix="cosim-")) if out is None else Path(out).expanduser()
    try:
        warn = partial(_warn, category=InputWarning, depth=4)
        with progress_bar(scenario.name, is_in_a_notebook() if progress is None else progress) as bar:
            results = Results(run_campaign(scenario, folder, jobs, overwrite, bar, scheduler, warn).folder)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    elif report:
        from cosim.report.pages import write_after_campaign

        write_after_campaign(results)
    return _checked(results)


def load_results(folder: str | PathLike[str]) -> Results:
    """Opens a results folder. It never runs code that the folder names."""
    return _checked(Results(Path(folder).expanduser()))


def explain(
    results: Results, run: int | None = None, variant: str | None = None, *, top: int = 200, allow_code: bool = False
) -> dict[str, Any]:
    """Ranks errors and faults by the energy that they cost, in the costliest runs or in one, with its story."""
    if top < 1:
        raise InputError(f"top is {top}. Give the number of runs to examine, 1 or more.")
    if run is not None:
        answer = explain_run(results, run, variant, allow_code)
    else:
        with progress_bar("Running again", is_in_a_notebook()) as bar:
            answer = explain_campaign(results, variant, top, allow_code, bar)
    _warn(answer["notes"], RuntimeWarning)
    return answer


def rerun(results: Results, run: int, variant: str | None = None, *, allow_code: bool = False) -> pd.DataFrame:
    """One stored run's event log, by running it again alone. Where a correction has changed the run, the stored log."""
    again = Rerun(results, chosen_variant(results, variant), allow_code)
    try:
        events = again.as_then_logged(again.play(run))
    except RunChanged as changed:
        events, _ = again.from_the_store(run, changed)
        _warn([f"{changed} This is its stored log."], RuntimeWarning)
    return table([(again.variant, run, *event) for event in events], EVENTS).to_pandas()


def replay(results: Results, run: int, variant: str | None = None, *, allow_code: bool = False) -> Path:
    """Writes one run's replay into the results folder, and returns its path."""
    return write_replay(results, run, variant, allow_code)


def with_seed(scenario: Scenario, seed: int | None) -> Scenario:
    if seed is None:
        return scenario
    if scenario.sweep and scenario.sweep["design"] != "grid" and seed != scenario.seed:
        raise InputError("the sweep's points were drawn with the scenario's seed. Give the new one to load_scenario.")
    return replace(scenario, seed=validated(Campaign, {"seed": seed}, Document(Branch())).seed)


def _checked(results: Results) -> Results:
    _warn(results.caveats(), RuntimeWarning, depth=4)
    return results


def _warn(notes: Iterable[str], category: type[Warning], depth: int = 3) -> None:
    for note in notes:
        warnings.warn(note, category, stacklevel=depth)
