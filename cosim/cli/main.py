"""The `cosim` command. Each command imports what it needs only when it runs, so that `--help` answers at once."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.outcome import finish

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key, by its dotted path.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Variant = Annotated[str | None, typer.Option(metavar="V", help="A variant. For one run, the baseline by default.")]
AllowCode = Annotated[bool, typer.Option("--allow-code", help="Run the plug-ins that the folder names.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        import cosim

        print(f"cosim {cosim.__version__}")
        raise typer.Exit


@app.callback()
def _cosim(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Simulate a power grid, its SCADA system and its human operators together.

    To begin, try: cosim run rts24
    """


@app.command()
def run(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or a built-in name.")],
    runs: Annotated[str | None, typer.Option(metavar="N", help="Runs of each variant.")] = None,
    seed: Annotated[str | None, typer.Option(metavar="S", help="Decides every random draw.")] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="J", help="Processes. Default: all cores if it pays.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The results folder. Default: results/NAME.")] = None,
    changes: Set = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the campaign that the folder holds.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Do not write report.html.")] = False,
    as_json: Json = False,
) -> None:
    """Run a campaign, or resume the one in its results folder."""
    from cosim.cli.run import Request, run_command

    changes = [*(changes or []), *(f"{key}={value}" for key, value in (("runs", runs), ("seed", seed)) if value)]
    finish(as_json, run_command, Request(scenario, changes, jobs, out, overwrite, not no_report, scheduler), as_json)


@app.command()
def grid(
    case: Annotated[str, typer.Argument(help="A grid file, or a built-in name.")],
    dc: Annotated[bool, typer.Option("--dc", help="DC flow instead of AC.")] = False,
    outage: Annotated[list[str] | None, typer.Option(metavar="BRANCH", help="Take a branch out first.")] = None,
    dispatch: Annotated[
        str, typer.Option(metavar="as_given|opf", help="The case's own, or the cheapest.")
    ] = "as_given",
    solver: Annotated[str, typer.Option(metavar="fast|pandapower", help="The power-flow solver.")] = "fast",
    loading: Annotated[str, typer.Option(metavar="current|mva", help="What a rating limits.")] = "current",
    as_json: Json = False,
) -> None:
    """Solve one grid and show it, with one slack and no reactive limits."""
    from cosim.cli.grid import show

    finish(as_json, show, case, dc, outage or [], dispatch, solver, as_json, loading)


@app.command()
def assess(
    file: Annotated[str, typer.Argument(help="An analysis file, or a built-in name.")],
    changes: Set = None,
    page: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the analysis as an HTML page.")] = None,
    as_json: Json = False,
) -> None:
    """Make a stand-alone analysis by one paper's method."""
    from cosim.cli.assess import assess_command

    finish(as_json, assess_command, file, changes or [], page, as_json)


@app.command()
def report(folder: Folder, as_json: Json = False) -> None:
    """Write the report from stored results. Runs no plug-in."""
    from cosim.cli.run import report_command

    finish(as_json, report_command, folder, as_json)


@app.command()
def replay(
    folder: Folder,
    run: Annotated[int, typer.Option(metavar="K", help="The run, counted from 0.")],
    variant: Variant = None,
    allow_code: AllowCode = False,
    as_json: Json = False,
) -> None:
    """Write one run's replay, by running it again."""
    from cosim.cli.replay import replay_command

    finish(as_json, replay_command, folder, run, variant, allow_code, as_json)


@app.command()
def explain(
    folder: Folder,
    variant: Variant = None,
    run: Annotated[int | None, typer.Option(metavar="K", help="Tell the story of this run alone.")] = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="The costliest runs to examine in each variant.")] = 200,
    allow_code: AllowCode = False,
    as_json: Json = False,
) -> None:
    """Rank errors and faults by the energy that they cost."""
    from cosim.cli.explain import explain_command

    finish(as_json, explain_command, folder, variant, run, top, allow_code, as_json)


@app.command()
def scenarios(as_json: Json = False) -> None:
    """List the built-in scenarios."""
    from cosim.cli.builtin import list_command

    finish(as_json, list_command, as_json)


@app.command()
def init(
    name: Annotated[str, typer.Argument(help="A built-in scenario.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Where to put it. Default: NAME.yaml.")] = None,
    as_json: Json = False,
) -> None:
    """Copy a built-in scenario out, to edit it."""
    from cosim.cli.builtin import init_command

    finish(as_json, init_command, name, out, as_json)


@app.command()
def validate(as_json: Json = False) -> None:
    """Recompute each published value, beside the paper's."""
    from cosim.cli.validate import validate_command

    finish(as_json, validate_command, as_json)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy starts a thread for each core
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a name that the terminal cannot show is no reason to fail
    app(prog_name="cosim")
