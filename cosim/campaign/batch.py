"""Running a stretch of a campaign's rows in this process."""

import math
import time

from cosim.campaign.watchdog import RunCutOff, Watchdog
from cosim.engine.idle_hooks import idle_hooks
from cosim.engine.simulation import Reason, Run, Simulation, play_out
from cosim.engine.uncertain import world_of_run
from cosim.engine.world import build_worlds, possible_worlds
from cosim.files.errors import InputError, suggest
from cosim.files.tree import Place
from cosim.scenario.load import Scenario
from cosim.scenario.properties import read_property
from cosim.statistics.metrics import METRICS, expected_errors, measure
from cosim.statistics.properties import satisfied
from cosim.store.tables import EVENTS, EXPECTED_ERRORS, EXPECTED_LATE, RESERVED, Batch, table, written_schema


class Runner:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        for name in (name for name in scenario.properties if name in RESERVED):
            raise InputError(f"properties: {name} is the name of a column of the runs already. Rename the property.")
        if (wanted := scenario.precision) and wanted.metric not in (known := [*METRICS, *scenario.properties]):
            raise InputError(f"precision.metric: {wanted.metric} is not known. {suggest(wanted.metric, known)}")
        self._properties = [read_property(text, Place()) for text in scenario.properties.values()]
        self._schema = written_schema(scenario.properties)
        self._columns = self._schema.names
        self.worlds = build_worlds(scenario)
        self.world_of = dict(zip(scenario.variants, self.worlds, strict=True))
        drawn = possible_worlds(scenario)
        worlds = [*self.worlds, *drawn]
        code = {name: file for w in worlds for own in w.plug_ins.values() for name, file in own.sources.items()}
        self.inputs = scenario.inputs.files | code
        is_drawn = any(world.has_users_code for world in drawn)
        self.with_users_code = [name for name, world in self.world_of.items() if is_drawn or world.has_users_code]
        self.notes = [*idle_hooks(worlds)] + [
            f"the property {name} keeps its column, so this campaign lacks the metric of that name. To have both, "
            "rename the property."
            for name in scenario.properties
            if name in METRICS
        ]

    def batch(self, rows: range) -> Batch:
        began, variants, tracebacks = time.perf_counter(), self.scenario.variants, dict[str, str]()
        runs, events = list[tuple[object, ...]](), list[tuple[object, ...]]()
        with Watchdog() as watchdog:
            for row in rows:
                run, variant = divmod(row, len(variants))
                played, simulation = self.play(name := variants[variant], run, watchdog)
                own, has_losses = self._outcome(played, simulation)
                runs.append((name, run, *map(own.get, self._columns[2:])))
                if self.scenario.keep_events == "all" or has_losses:
                    events += [(name, run, *event) for event in played.events]
                if played.error and played.error.traceback:
                    tracebacks.setdefault(name, f"Run {run} of {name}:\n{played.error.traceback}")
        return Batch(table(runs, self._schema), table(events, EVENTS), time.perf_counter() - began, tracebacks)

    def play(self, variant: str, run: int, watchdog: Watchdog) -> tuple[Run, Simulation | None]:
        usual = self.world_of[variant]
        try:
            watchdog.allow(self.scenario.time_limit or 600 + usual.setup.settings.duration / 1440)
            try:
                simulation = Simulation(world_of_run(self.scenario, usual, run), self.scenario.seed, run)
                return play_out(simulation), simulation
            finally:
                watchdog.allow(math.inf)
        except (InputError, RunCutOff) as error:  # the drawn keys do not go together, or time ran out between two steps
            return Run([], 1.0, Reason(error)), None

    def _outcome(self, run: Run, simulation: Simulation | None) -> tuple[dict[str, object], bool]:
        """The run's columns, and whether it lost anything or failed."""
        if (error := run.error) is None and simulation is not None:
            duration_s = simulation.settings.duration
            try:
                metrics = measure(run.events, duration_s, simulation.world.setup.case.load_mw)
                own = {"status": "ok", "weight": run.weight, **metrics}
                own |= {EXPECTED_ERRORS: expected_errors(run.events), EXPECTED_LATE: simulation.expected_late}
                own.update(
                    zip(self.scenario.properties, satisfied(self._properties, run.events, duration_s), strict=True)
                )
                return own, bool(metrics["components_lost"] or metrics["max_load_lost_mw"])
            except InputError as fault:  # a property has divided by zero
                error = Reason(fault)
        return {"status": "failed", "weight": run.weight, "error": str(error)}, True
