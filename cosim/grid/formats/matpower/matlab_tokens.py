"""MATLAB text as tokens. A row of plain numbers is a single token, which is what makes large tables quick to read."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.files.errors import InputError, Problem
from cosim.grid.formats.matpower.matlab_values import Refused
from cosim.grid.model import Floats

MAX_TOKENS = 5_000_000

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]+)
    | (?P<comment>[%\#].*)
    | (?P<continuation>\.\.\..*\n?)
    | (?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
    | (?P<name>[A-Za-z][A-Za-z0-9_]*)
    | (?P<text>'[^'\n]*(?:''[^'\n]*)*'|"[^"\n]*(?:""[^"\n]*)*")
    | (?P<symbol>\.[*/^']|[=~<>!]=|.|\n)""",
    re.VERBOSE,
)
_PLAIN_ROW = re.compile(r"[-+0-9.eE \t,]{1,100000}")
_MISSING_VALUE = re.compile(r",[ \t]*,")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+(?:,[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_BLOCK_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)
_ENDS_A_VALUE = ("name", "number", "text", ")", "]", "}", "'", ".'")


class Token(NamedTuple):
    kind: str  # name, number, text, row, decimal commas (in a row), end of file, or the symbol itself
    text: str
    line: int
    spaced: bool = False  # whether white space comes before it, which within brackets separates values
    depth: int = 0  # how many brackets are open before it
    row: Floats | None = None


class Tokens:
    """A place in a file's tokens."""

    def __init__(self, text: str, path: Path) -> None:
        self._tokens: list[Token] = []
        self.place = 0
        for token in _scan(text, path):
            self._tokens.append(token)
            if len(self._tokens) > MAX_TOKENS:
                message = f"the file has over {MAX_TOKENS:,} words, rows and symbols. Save the case as .mat."
                raise InputError(Problem(message, path))
        self.next = self.last = self._tokens[0]

    def __iter__(self) -> Iterator[Token]:
        """All of the file's, wherever we are."""
        return iter(self._tokens)

    def after_next(self) -> Token:
        return self._tokens[min(self.place + 1, len(self._tokens) - 1)]

    def take(self) -> Token:
        self.last, self.next = self.next, self.after_next()
        self.place = min(self.place + 1, len(self._tokens) - 1)
        return self.last

    def return_to(self, place: int) -> None:
        self.place, self.next, self.last = place, self._tokens[place], self._tokens[max(place - 1, 0)]

    def is_last_argument(self) -> bool:
        """Whether the bracket that we are within closes before any comma of its own."""
        place, depth = self.place, self.next.depth
        while (token := self._tokens[place]).kind != "end of file":
            if token.depth <= depth and token.kind in (",", ")", "]", "}"):
                break
            place += 1
        return token.kind != ","

    def accept(self, *kinds: str) -> bool:
        found = self.next.kind in kinds
        if found:
            self.take()
        return found

    def expect(self, kind: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected()
        return self.take()

    def unexpected(self) -> Refused:
        token = self.take()
        what = {"\n": "the end of the line", "end of file": "the end of the file"}.get(token.kind)
        return Refused(f"{what or repr(token.text[:20])} is not expected there")


def _scan(text: str, path: Path) -> Iterator[Token]:
    position, line, spaced, previous = 0, 1, False, "\n"
    brackets: list[str] = []
    while position < len(text):
        within = brackets[-1] if brackets else ""
        starts_row = within == "[" and previous in ("[", ";", "\n")
        if starts_row and (words := _plain_row(text, position)) and (row := _numbers(words)) is not None:
            yield Token("decimal commas" if _has_decimal_commas(words) else "row", "", line, True, len(brackets), row)
            position, previous = position + len(words), "row"
            continue

        match = _TOKEN.match(text, position)
        assert match and match.lastgroup  # the last alternative takes any character
        kind, word = match.lastgroup, match.group()
        if word[0] == "'" and previous in _ENDS_A_VALUE and not (spaced and within in ("[", "{")):
            kind, word = "symbol", "'"  # a transpose, not the start of a text
        elif kind == "comment" and word[1:].rstrip() == "{":
            word = _block_comment(text, position, path, line) or word
        position += len(word)

        if kind in ("space", "comment", "continuation"):
            spaced = True
        else:
            previous = word if kind == "symbol" else kind
            yield Token(previous, word, line, spaced, len(brackets))
            spaced = False
            if previous in ("(", "[", "{"):
                brackets.append(previous)
            elif previous in (")", "]", "}") and brackets:
                brackets.pop()
        line += word.count("\n")
    yield Token("end of file", "", line, depth=len(brackets))


def _plain_row(text: str, position: int) -> str:
    """The text of a whole row, if it has only characters that occur in numbers and between them."""
    match = _PLAIN_ROW.match(text, position)
    return match.group() if match and text.startswith((";", "\n", "%", "]"), match.end()) else ""


def _has_decimal_commas(row: str) -> bool:
    """MATLAB would read 0,05 as two numbers and shift the columns after it, in silence if every row is alike."""
    return "," in row and len(words := row.split()) >= 5 and all(map(_DECIMAL_COMMA.fullmatch, words))


def _numbers(row: str) -> Floats | None:
    """None where the row is more than a list of numbers, as `1 - 2` is."""
    if "," in row and _MISSING_VALUE.search("," + row):
        return None
    try:
        numbers = list(map(float, row.replace(",", " ").split()))
    except ValueError:
        return None
    return np.array([numbers]) if numbers else None


def _block_comment(text: str, position: int, path: Path, line: int) -> str:
    """From a `%{` that stands alone on its line to the matching `%}`; empty if it does not stand alone."""
    start = text.rfind("\n", 0, position) + 1
    if text[start:position].strip():
        return ""
    depth = 0
    for mark in _BLOCK_MARK.finditer(text, start):
        depth += 1 if mark[1] == "{" else -1
        if depth == 0:
            return text[position : mark.end()]
    raise InputError(Problem("this block comment never ends. Close it with %} on a line of its own.", path, line))
