"""YAML and JSON as a tree with line numbers.

Every scalar stays text until the schema says what it is. So 14:30 is never 870, a bus named 007 keeps its zeros, and
no tag can construct an object.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from cosim.files.errors import InputError, Problem
from cosim.files.text import legible, read_text
from cosim.files.tree import MAX_DEPTH, Branch, Document, Items, Place

MAX_BYTES = 2_000_000
MAX_VALUES = 500_000  # with every alias expanded

_STANDARD_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null", "map", "seq")}
_CURLY = re.compile(r"[“„”](.*)[”“]|[‘‚’](.*)[’‘]")


def read_yaml(path: Path) -> Document:
    root = parse_yaml(read_text(path, MAX_BYTES), str(path))
    if not isinstance(root, Branch):
        what = "is empty" if root is None else "holds no keys"
        raise InputError(Problem(f"the file {what}. Write lines such as `key: value`.", path, 1))
    return Document(root, str(path))


def parse_yaml(text: str, file: str, numbered: bool = True) -> Any:
    """One YAML value. Its places name `file`, and the line if `numbered`."""
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs, which YAML forbids
    text = "\n".join(line.rstrip(" \t") for line in text.replace("\xa0", " ").split("\n"))
    builder = _Builder(YAML(typ="safe", pure=True).parse(text), file, numbered)
    try:
        return builder.document()
    except InputError:
        raise
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        lines = text.split("\n")
        line = min(mark.line, len(lines) - 1)
        if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
            line = error.context_mark.line  # where the unclosed bracket or quote began
        message = f"this is not valid YAML: {error.problem}. {_remedy(error, lines[line])}"
        raise InputError(Place(file, line + 1 if numbered else None).problem(message)) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:  # ruamel asserts on a bad %YAML line
        reason = str(error).split("\n")[0]
        raise InputError(Problem(f"this is not valid YAML: {reason}. Save it as plain text.", file)) from None


def _remedy(error: MarkedYAMLError, line: str) -> str:
    if "\t" in line:
        return "Use spaces, not tabs."
    if "\\" in line and "double-quoted" in (error.context or ""):
        return "Write a path with forward slashes, or in single quotes."
    return "Check the indentation, brackets and quotes; text that holds `: ` needs quotes."


class _Builder:
    def __init__(self, stream: Iterator[Any], file: str, numbered: bool) -> None:
        self.stream, self.file, self.numbered = stream, file, numbered
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.problems: list[Problem] = []

    def document(self) -> Any:
        root = None
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                found = self.node(next(self.stream), 0)
                if root is not None and found is not None:
                    raise self.refusal(event, "a second document begins here. Keep one in each file.")
                root = found if root is None else root
        if self.problems:
            raise InputError(*self.problems)
        return root

    def place(self, event: Any) -> Place:
        return Place(self.file, event.start_mark.line + 1 if self.numbered else None)

    def refusal(self, event: Any, message: str) -> InputError:
        return InputError(self.place(event).problem(message))

    def node(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self.refusal(event, f"this is nested more than {MAX_DEPTH} deep. Flatten it.")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refusal(event, f"*{event.anchor} refers to nothing above it. If it is text, quote it.")
            value, size = self.anchors[event.anchor]
            self.count(event, size)
            return value
        if event.tag is not None and str(event.tag) not in _STANDARD_TAGS:
            raise self.refusal(event, f"the tag {event.tag} is not read. Remove it, or quote the text.")
        before = self.values
        self.count(event, 1)
        if isinstance(event, events.MappingStartEvent):
            value = self.mapping(depth + 1)
        elif isinstance(event, events.SequenceStartEvent):
            value = Items()
            while not isinstance(item := next(self.stream), events.SequenceEndEvent):
                value.append(self.node(item, depth + 1))
                value.places.append(self.place(item))
        else:
            try:
                value = (text := _scalar(event)) and legible(text)
            except ValueError as error:
                raise self.refusal(event, str(error)) from None
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise self.refusal(event, f"with its aliases expanded, this has over {MAX_VALUES:,} values. Use fewer.")

    def mapping(self, depth: int) -> Branch:
        branch, inherited = Branch(), []
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            key, value = self.node(event, depth), self.node(next(self.stream), depth)
            if isinstance(key, Branch | Items):
                raise self.refusal(event, "a key must be a word, not a list or a mapping. Check the brackets.")
            key = key or event.value
            if key == "<<":
                inherited += value if isinstance(value, Items) else [value]
            elif key in branch:
                first = f", first on line {branch.places[key].line}" if self.numbered else ""
                self.problems.append(self.place(event).problem(f"{key} is given twice{first}. Keep one."))
            else:
                branch.put(key, value, self.place(event))
        for parent in inherited:
            if not isinstance(parent, Branch):
                raise self.refusal(event, "<< takes a mapping, such as *name. Check the alias.")
            for key in (key for key in parent if key not in branch):
                branch.put(key, parent[key], parent.places[key])
        return branch


def _scalar(event: Any) -> str | None:
    if event.style:
        # JSON writes a character beyond the basic plane as two escapes.
        return str(event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))
    if event.value in ("", "~", "null", "Null", "NULL"):
        return None
    curly = _CURLY.fullmatch(event.value)  # a word processor's quotes
    return str(event.value if curly is None else curly[1] or curly[2] or "")
