"""`cosim explain`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import pandas as pd

from cosim.analyses.layout import Block, Facts, Table
from cosim.campaign.attribution import explain_campaign, explain_run
from cosim.cli.assess import print_blocks
from cosim.cli.outcome import print_json, warn
from cosim.report.progress import progress_bar
from cosim.report.wording import figures
from cosim.statistics.control_actions import ControlActions
from cosim.statistics.parts import has_all_events
from cosim.store.results import Results


def explain_command(
    folder: Path, variant: str | None, run: int | None, top: int, allow_code: bool, as_json: bool
) -> int:
    results = Results(folder)
    warn(results.caveats())
    with redirect_stdout(sys.stderr), progress_bar("Running again") as progress:
        if run is not None:
            blocks = _run_blocks(answer := explain_run(results, run, variant, allow_code))
        else:
            answer, whole = (
                explain_campaign(results, variant, top, allow_code, progress),
                has_all_events(results.manifest),
            )
            actions = results.control_actions() if whole else ControlActions(results.manifest).table()
            blocks = []
            for name, own in answer["variants"].items():
                judged = actions[actions.variant == name].drop(columns="variant")
                own["control_actions"] = judged.astype(object).where(judged.notna(), None).to_dict("records")
                blocks += _variant_blocks(name, own, judged)
    warn(answer["notes"])
    if as_json:
        print_json(answer)
    else:
        print_blocks(blocks)
        print(f"\n{answer['caveat']}")
    return 0


def _run_blocks(answer: dict[str, Any]) -> list[Block]:
    lost_mwh = answer["energy_not_served_mwh"]
    title = f"Run {answer['run']} of {answer['variant']}: " + (
        "failed" if lost_mwh is None else f"{lost_mwh:,.1f} MWh not served"
    )
    blocks: list[Block] = [Facts(title, {f"{number}.": line for number, line in enumerate(answer["story"], start=1)})]
    rows = [
        (cause["what"], f"{cause['time_s']:,.0f}", f"{cause['energy_saved_mwh']:z,.1f}") for cause in answer["causes"]
    ]
    together: list[tuple[str, ...]] = [
        (_named(own), str(own["occurrences"]), f"{own['energy_saved_mwh']:z,.1f}") for own in answer["together"]
    ]
    tables = (
        Table("Without each error or fault", ("Cause",), ("At, s", "Saved, MWh"), list(rows[:20])),
        Table("Without all of a kind", ("Cause",), ("Occurrences", "Saved, MWh"), together),
    )
    return [*blocks, *(table for table in tables if table.rows)]


def _named(cause: dict[str, Any]) -> str:
    return f"{cause['kind'].replace('_', ' ')}: {cause['cause']}"


def _variant_blocks(name: str, own: dict[str, Any], judged: pd.DataFrame) -> list[Block]:
    examined = f"{own['runs_examined']:,} of {own['runs_with_causes']:,} with an error or fault"
    facts = {
        "Not served": f"{own['energy_not_served_mwh']:,.2f} MWh per run",
        "Runs examined": f"{examined}; they hold {100 * own['share_examined']:.0f} % of that energy",
    }
    causes: list[tuple[str, ...]] = [
        (
            _named(cause),
            ", ".join(list(cause["elements"])[:3]),
            f"{cause['runs']:,}",
            f"{cause['energy_saved_mwh']:z,.2f}",
            "–" if cause["share"] is None else f"{100 * cause['share']:z.0f} %",
            str(cause["worst_run"]),
        )
        for cause in own["causes"][:15]
    ]
    unsafe: list[tuple[str, ...]] = [
        (
            f"{row.action} {row.verdict}".replace("_", " "),
            row.paths.replace("; ", "\n"),
            figures(row.per_run, row.per_run_low, row.per_run_high)[0],
            figures(row.energy_after_mwh, row.energy_after_mwh_low, row.energy_after_mwh_high)[0],
        )
        for row in judged.dropna(subset="stpa_type").itertuples()
    ]
    return [
        Facts(f"Variant {name}", facts),
        *[Table("Causes", ("Cause", "Mostly at"), ("Runs", "Saved, MWh per run", "Share", "Worst run"), causes)]
        * bool(causes),
        *[
            Table(
                "Unsafe control actions", ("Action", "Commonest paths"), ("Per run", "Lost after, MWh per run"), unsafe
            )
        ]
        * bool(unsafe),
    ]
