"""A progress bar, for a terminal or a notebook."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

REFRESH_S = 0.25
Update = Callable[[int, int], None]  # with the work done and the work in all


def is_in_a_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def progress_bar(name: str, is_wanted: bool = True) -> Iterator[Update]:
    """Outside a notebook, it is shown only on a terminal."""
    if is_wanted and is_in_a_notebook():
        yield _in_a_cell(name)
        return
    console = Console(stderr=True, force_jupyter=False)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not (is_wanted and console.is_terminal)) as bar:
        task = bar.add_task(name, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _in_a_cell(name: str) -> Update:
    """Plain HTML, since widgets need an extension in the browser."""
    handle, shown_s = sys.modules["IPython.display"].DisplayHandle(), -math.inf

    def update(done: int, total: int) -> None:
        nonlocal shown_s
        if done == total or time.monotonic() - shown_s > REFRESH_S:
            counts = f"{done:,} of {total:,}"
            html = f'{escape(name)} <progress value="{done}" max="{total}"></progress> {counts}'
            show = handle.update if math.isfinite(shown_s) else handle.display
            show({"text/html": html, "text/plain": f"{name}: {counts}"}, raw=True)
            shown_s = time.monotonic()

    return update
