"""How every command ends: 0 when done, 2 for bad input, 1 for anything else."""

import json
import sys
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import typer

from cosim.files.errors import InputError, Problem
from cosim.store.errors import CampaignError


def finish(as_json: bool, command: Callable[..., int], *arguments: Any) -> NoReturn:
    try:
        raise typer.Exit(command(*arguments))
    except InputError as error:
        status, problems = 2, error.problems
    except CampaignError as error:
        status, problems = 1, [Problem(str(error))]
    except BrokenPipeError:
        raise
    except OSError as error:
        status, problems = 1, [Problem(f"{error.strerror or error}.", error.filename)]
    except KeyboardInterrupt:
        status, problems = 1, [Problem("interrupted. Runs that were finished are stored; the same command resumes.")]
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    if as_json:
        print_json(
            {"errors": [{"message": p.message, "file": p.file and str(p.file), "line": p.line} for p in problems]}
        )
    raise typer.Exit(status)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"warning: {note}", file=sys.stderr)
