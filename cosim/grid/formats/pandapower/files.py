"""pandapower nets in files. No reader here imports, runs or opens anything that a file names."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cosim.files.errors import InputError
from cosim.files.text import decode, read_bytes
from cosim.grid.formats.pandapower.excel import parse_excel
from cosim.grid.formats.pandapower.json_file import net_to_json, parse_json
from cosim.grid.formats.pandapower.library import quiet
from cosim.grid.formats.pandapower.net import from_net
from cosim.grid.formats.pandapower.versions import upgrade
from cosim.grid.model import Grid

__all__ = ["net_to_json", "read_excel", "read_json"]

# Protocols 2 to 5 announce themselves; 0 and 1 begin with a mapping or a class.
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\(dp\d|\}q|c(copy_?reg|pandapower[\w.]*)\n")


def read_json(path: Path) -> Grid:
    """A file written by any version of pandapower.to_json, or by `net_to_json`."""
    return _read(path, lambda data: parse_json(decode(data, path)))


def read_excel(path: Path) -> Grid:
    """A workbook written by any version of pandapower.to_excel."""
    return _read(path, parse_excel)


@quiet()
def _read(path: Path, parse: Callable[[bytes], dict[str, Any]]) -> Grid:
    data = read_bytes(path)
    try:
        if _PICKLE.match(data):
            raise InputError(
                "this is a pickle, which can run code when it is opened and is never read. "
                "If you trust it, load it in Python and save it with pandapower.to_json."
            )
        net = parse(data)
        notes = upgrade(net)
        grid = from_net(net, path.stem)
    except InputError as error:
        raise InputError(*(replace(problem, file=path) for problem in error.problems)) from None
    return replace(grid, notes=(*notes, *grid.notes))
