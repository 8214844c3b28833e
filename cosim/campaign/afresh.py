"""A call in a new interpreter. Unlike a worker, it does not import the user's script, which so needs no guard."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar, cast

from cosim.campaign.parcel import packed

Answer = TypeVar("Answer")
LONGEST_S = 600


def in_a_fresh_process(function: Callable[..., Answer], *arguments: object) -> Answer | None:
    """None where it gives no answer, as when something cannot be sent there."""
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    environment = os.environ | {"PYTHONPATH": paths, "PYTHONHASHSEED": "random"}
    with TemporaryDirectory(prefix="cosim-") as folder, suppress(Exception):  # a user's class may refer to anything
        (path := Path(folder, "call")).write_bytes(packed((function, arguments)))
        command = [sys.executable, "-P", "-m", __name__, str(path)]
        subprocess.run(
            command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=LONGEST_S, check=True
        )
        return cast(Answer, pickle.loads(path.with_name("answer").read_bytes()))
    return None


def _answer(path: Path) -> None:
    function, arguments = pickle.loads(path.read_bytes())
    path.with_name("answer").write_bytes(pickle.dumps(function(*arguments)))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
