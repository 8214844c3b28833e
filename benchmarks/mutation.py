"""Puts one fault at a time into some source files, and lists those that the tests let pass.

    python benchmarks/mutation.py cosim/hra/intent.py --tests tests/hra/test_intent.py

The faults are cosmic-ray's (`pip install cosmic-ray`). Its own runner starts Python anew for each, which takes far
longer than the tests, so here each gets a fork of a process that has the libraries loaded. That rules out Windows.
All is done in a copy of the tree. The exit status is 1 if a fault survives.
"""

import argparse
import contextlib
import gc
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.util import cache_from_source
from pathlib import Path

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).resolve().parent.parent
PYTEST = ["-x", "-q", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
# cosmic-ray replaces each operator by every other, and a test that notices one of these notices nearly all the rest.
OPERATORS = re.compile(
    r"core/(ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|FloorDiv_Div|Mod_Div|BitAnd_BitOr|BitOr_BitAnd)"
    r"|ReplaceComparisonOperator_(Eq_NotEq|NotEq_Eq|Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Lt_Gt|Gt_Lt|LtE_GtE|GtE_LtE|Is_IsNot|IsNot_Is)"
    r"|ReplaceUnaryOperator_Delete_\w+|Replace(True|False|And|Or|Break|Continue)With\w+"
    r"|AddNot|NumberReplacer|ZeroIterationForLoop)"
)


def mutants(code: str) -> Iterator[tuple[int, str]]:
    """Each changed text, with the line of its fault."""
    nodes = list(ast_nodes(get_ast(code)))
    for name in filter(OPERATORS.fullmatch, operator_names()):
        operator = get_operator(name)()
        lines = [start[0] for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, line in enumerate(lines):
            if changed := mutate_code(code, operator, occurrence):
                yield line, changed


def passes(tests: list[str], limit_s: int = 0) -> bool:
    """A fault that makes the tests hang has been noticed too."""
    if not (child := os.fork()):
        try:
            os.setpgid(0, 0)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            signal.alarm(limit_s)
            os._exit(pytest.main([*PYTEST, *tests]))
        finally:
            os._exit(1)
    try:
        return os.waitpid(child, 0)[1] == 0
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)  # any workers that it has left


def enter_copy(copy: Path, tests: list[str]) -> None:
    """Copies the tree, and loads the libraries that the tests need but none of our own modules."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    os.chdir(copy)
    sys.path[:0] = folders = [str(copy), str(copy / "agents")]
    os.environ.update(PYTHONPATH=os.pathsep.join(folders), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    sys.dont_write_bytecode = False
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):
        pytest.main([*PYTEST, "--collect-only", *tests])
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] == "tests" or str(getattr(module, "__file__", "")).startswith(str(copy)):
            del sys.modules[name]
    # Python would take a cached module for one of the same size that was written in the same second.
    sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
    gc.freeze()


def survivors(source: Path, tests: list[str], lines: list[int], limit_s: int) -> int:
    code, tried, survived = source.read_text("utf-8"), 0, 0
    Path(cache_from_source(str(source))).unlink(missing_ok=True)
    for line, changed in sorted(mutant for mutant in mutants(code) if mutant[0] in lines or not lines):
        source.write_text(changed, "utf-8")
        tried += 1
        if passes(tests, limit_s):
            survived += 1
            print(f"{source}:{line}: {changed.splitlines()[line - 1].strip()}", flush=True)
    source.write_text(code, "utf-8")
    print(f"{source}: {survived} of {tried} survive", flush=True)
    return survived


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path, help="files, from the top of the tree")
    parser.add_argument("--tests", nargs="+", required=True, help="as for pytest; put the quickest first")
    parser.add_argument("--lines", nargs="+", type=int, default=[], help="only faults on these lines")
    given = parser.parse_args()
    files = [(ROOT / source).resolve().relative_to(ROOT) for source in given.sources]
    targets = [test.removeprefix(f"{ROOT}{os.sep}") for test in given.tests]
    with tempfile.TemporaryDirectory() as folder:
        enter_copy(Path(folder).resolve(), targets)
        started = time.monotonic()
        if not passes(targets):
            parser.error("the tests fail without any fault")
        patience_s = round(10 * (time.monotonic() - started)) + 20
        sys.exit(sum(survivors(file, targets, given.lines, patience_s) for file in files) > 0)
