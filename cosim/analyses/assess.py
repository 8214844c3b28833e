"""Reading an analysis, checking it, and handing it to its method."""

import warnings
from collections.abc import Mapping
from os import PathLike, fspath
from typing import Any

from cosim.analyses.keys import Analysis
from cosim.analyses.layout import Block
from cosim.analyses.methods import METHODS, method
from cosim.files.errors import InputError, InputWarning, suggest
from cosim.files.schema import MAX_PROBLEMS, validated
from cosim.files.tree import Document, Place, as_tree, fold
from cosim.files.yaml import read_yaml
from cosim.scenario.builtin import find
from cosim.scenario.variants import Changes, parse_changes, with_changes

Source = str | PathLike[str] | Mapping[str, Any] | None


def assess(source: Source = None, /, **keys: Any) -> dict[str, Any]:
    """A stand-alone analysis, from a path, a built-in name, a dict, or keywords alone.

    Keywords change the source as `--set` does. Returns what `cosim assess --json` prints, or raises InputError.
    """
    result = analyse(source, keys)
    for note in result.get("notes", ()):
        warnings.warn(note, InputWarning, stacklevel=2)
    return result


def analyse(source: Source, changes: Changes) -> dict[str, Any]:
    document = with_changes(_document(source), parse_changes(changes))
    keys = _checked(document)
    return {
        "method": keys.method,
        "name": keys.name,
        "description": keys.description,
        **method(keys.method).compute(keys, document),
    }


def describe(result: dict[str, Any]) -> list[Block]:
    return method(result["method"]).describe(result)


def _document(source: Source) -> Document:
    if isinstance(source, str | PathLike):
        return read_yaml(find(fspath(source), "analysis"))
    if source is None or isinstance(source, Mapping):
        return Document(as_tree(dict(source or {}), Place()))
    raise InputError(f"a {type(source).__name__} is no analysis. Pass a path, a built-in name, a dict or keywords.")


def _checked(document: Document) -> Analysis:
    keys = validated(method(_method_name(document)).Keys, document.root, document)
    problems = [
        document.place(*path).problem(f"{'.'.join(map(str, path))}: {complaint}")
        for path, complaint in keys.conflicts()
    ]
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.line or 0)[:MAX_PROBLEMS])
    return keys


def _method_name(document: Document) -> str:
    given = document.get("method")
    if fold(given) in METHODS:
        return fold(given)
    if given is not None:
        complaint = f"method: {str(given)[:80]} is not known. {suggest(fold(given), METHODS)}"
    elif document.get("grid") is not None:
        complaint = "this is a scenario, not an analysis. Run it with `cosim run`."
    else:
        complaint = f"method: this key is required. Choose from {', '.join(METHODS)}."
    raise InputError(document.place("method").problem(complaint))
