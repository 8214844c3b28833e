"""Reads the assignments of an .m file. Nothing is executed, and nothing is guessed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from cosim.files.errors import InputError, Problem
from cosim.grid.formats.matpower import matlab_arithmetic as arithmetic
from cosim.grid.formats.matpower.case import Findings
from cosim.grid.formats.matpower.columns import CONSTANTS, INDEX_FUNCTIONS
from cosim.grid.formats.matpower.matlab_expressions import Evaluator
from cosim.grid.formats.matpower.matlab_skipping import (
    CLOSES_BLOCK,
    OPENS_BLOCK,
    STATEMENT_ENDS,
    has_nested_function,
    skip_block,
    skip_statement,
)
from cosim.grid.formats.matpower.matlab_tokens import Tokens
from cosim.grid.formats.matpower.matlab_values import (
    MAX_DEPTH,
    Exhausted,
    Matrix,
    Refused,
    Struct,
    Unreadable,
    Value,
    scalar,
)

MAX_FIELDS = 1_000

_REMEDY = (
    "Cosim reads tables and plain arithmetic, and never runs a file. Correct the statement, or save the case as .mat "
    "in MATLAB or Octave: savecase('case.mat', loadcase('case.m'))."
)


@dataclass(frozen=True)
class Workspace:
    """What a file leaves behind."""

    variables: Struct
    outputs: tuple[str, ...]  # the variables that its function returns; none for a script
    unread: dict[str, int]  # by variable, the line of the first statement on it that was passed over


def interpret(text: str, path: Path) -> Workspace:
    """A statement that cannot be worked out makes what it sets `Unreadable`, or is refused where that is not known."""
    reader = _Reader(text, path)
    try:
        with np.errstate(all="ignore"):  # 1/0 is Inf in MATLAB too
            reader.read()
    except Refused as reason:
        raise InputError(*reader.problems(reason)) from None
    return Workspace(reader.variables, reader.outputs, reader.unread)


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self.tokens = Tokens(text, path)
        self.first = self.tokens.next  # of the statement being read
        self.variables: Struct = {}
        self.outputs: tuple[str, ...] = ()
        self.unread: dict[str, int] = {}
        self._text, self._path = text, path
        self._findings = Findings(path)  # in the statement being read
        self._evaluator = Evaluator(self.tokens, self.variables, lambda *found: self._findings.add(*found))
        self._open: list[str] = []  # the function and the `if` blocks that we are within

    def read(self) -> None:
        if self._next_statement() and self._keyword("function"):
            self._header()
        while self._next_statement():
            if self._keyword("return"):
                return
            self._statement()
        if "if" in self._open:
            raise Refused("an `if` before it has no `end`")

    def problems(self, reason: Refused) -> list[Problem]:
        line = max(self.tokens.last.line, self.first.line)
        message = f"cannot read `{_shortened(self._lines[line - 1])}`: {reason}. {_REMEDY}"
        return [*self._findings.problems, Problem(message, self._path, line)]

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\n")

    @cached_property
    def _has_nested_function(self) -> bool:
        return has_nested_function(self.tokens)

    def _attempt(self, start: int, step: Callable[[], None]) -> bool:
        """Takes the step. Where it fails, passes over the statement or block that begins at `start`."""
        try:
            step()
            return True
        except Exhausted:
            raise
        except Refused as reason:
            problems = self.problems(reason)
        except InputError as error:
            problems = error.problems
        self._findings = Findings(self._path)
        self._evaluator.forget_statement()
        self.tokens.return_to(start)
        if self._has_nested_function or (targets := skip_statement(self.tokens)) is None:
            raise InputError(*problems)
        for target in targets:
            self.unread.setdefault(target[0], self.first.line)
            self._set(target[:MAX_DEPTH], Unreadable(tuple(problems)))
        return False

    def _set(self, path: Sequence[str], value: Value) -> None:
        self.variables[path[0]] = _with_field(self.variables.get(path[0]), path[1:], value)

    def _next_statement(self) -> bool:
        while self.tokens.accept(";", ",", "\n"):
            pass
        if self.tokens.next.kind == "end of file":
            return False
        self.first = self.tokens.next
        return True

    def _keyword(self, *words: str) -> bool:
        return self.tokens.next.text in words and self.tokens.accept("name")

    def _header(self) -> None:
        names = self._names() if self.tokens.next.kind == "[" else [self.tokens.expect("name").text]
        if self.tokens.accept("="):
            self.outputs = tuple(names)
        # MATLAB calls the function by its file's name, so the name given here does not matter.
        while self.tokens.next.kind != "end of file" and (
            self.tokens.next.depth or self.tokens.next.kind not in STATEMENT_ENDS
        ):
            self.tokens.take()
        self._open.append("function")

    def _statement(self) -> None:
        if self._keyword("function"):
            skip_block(self.tokens)  # no call of it is worked out
        elif self._keyword("if"):
            self._if()
        elif self._open[-1:] == ["if"] and self._keyword("else", "elseif"):
            if skip_block(self.tokens) is not None:
                self._open.pop()
        elif self._open and self._keyword(*CLOSES_BLOCK):
            if self._open.pop() == "function" and self._next_statement() and self.first.text != "function":
                raise Refused("it comes after the end of the function")
        elif (
            not self.variables and self.tokens.after_next().kind in ("name", *STATEMENT_ENDS) and self._keyword("clear")
        ):
            while self.tokens.accept("name"):  # there is nothing to clear yet
                pass
        else:
            self._attempt(self.tokens.place, self._assignment)

    def _if(self) -> None:
        """Some cases have a switch, such as `fixed = 0; if fixed ... end`. A part that is off may hold anything."""
        conditions: list[float] = []
        while self._attempt(self.tokens.place - 1, lambda: conditions.append(self._condition())):
            stop = None if conditions[-1] else skip_block(self.tokens, "else", "elseif")
            if stop is None or stop.text == "else":
                self._open.append("if")
            if stop is None or stop.text != "elseif":
                return

    def _condition(self) -> float:
        condition = arithmetic.number(self._evaluator.expression())
        if self.tokens.next.kind not in STATEMENT_ENDS or np.isnan(condition):
            raise Refused("a condition must be a plain number or variable")
        self._end_statement()
        return condition

    def _end_statement(self) -> None:
        if self.tokens.next.kind not in STATEMENT_ENDS:
            raise self.tokens.unexpected()
        self._findings.raise_if_any()

    def _assignment(self) -> None:
        tokens = self.tokens
        if self._keyword("define_constants"):
            self._end_statement()
            self.variables.update({name: scalar(number) for name, number in CONSTANTS.items()})
            return
        if tokens.next.kind == "[":
            self._several()
            return
        if self._keyword(*OPENS_BLOCK):
            raise Refused(f"`{tokens.last.text}` is not supported")
        path = [tokens.expect("name").text]
        while len(path) <= MAX_DEPTH and tokens.accept("."):
            path.append(tokens.expect("name").text)
        if tokens.next.kind == "(":
            value: Value = self._changed(path)
        elif tokens.accept("="):
            value = self._evaluator.expression()
            if isinstance(value, Matrix) and value.numbers.size == 1:
                value = Matrix(value.numbers, np.array([self.first.line]))
        else:
            raise Refused("it is not an assignment of a value, or of rows and columns")
        self._end_statement()
        self._set(path, value)

    def _changed(self, path: Sequence[str]) -> Matrix:
        """The table at `path` after an assignment to a part of it."""
        found: Value | None = self.variables
        for name in path:
            found = found.get(name) if isinstance(found, dict) else found
        if isinstance(found, Unreadable):
            raise InputError(*found.problems)
        found = Matrix(np.zeros((0, 0))) if found is None else found
        if not isinstance(found, Matrix):
            raise Refused(f"{'.'.join(path)} is not a table of numbers")
        subscripts = self._evaluator.subscripts(found)
        self.tokens.expect("=")
        if (self.tokens.next.kind, self.tokens.after_next().kind) == ("[", "]"):
            self.tokens.take()
            self.tokens.take()
            return self._evaluator.counted(arithmetic.delete(found, subscripts))
        value = arithmetic.matrix(self._evaluator.expression())
        return self._evaluator.counted(arithmetic.assign(found, subscripts, value))

    def _several(self) -> None:
        """`[rows, columns] = size(table)`, or `[PQ, PV, ...] = idx_bus`, where a name's position decides its value."""
        names = self._names()
        self.tokens.expect("=")
        function = self.tokens.next.text
        if function == "size" and function not in self.variables and len(names) > 1:
            numbers = arithmetic.matrix(self._evaluator.expression()).numbers.ravel()[:2].tolist()
        elif function not in self.variables and self._keyword(*INDEX_FUNCTIONS):
            numbers = list(INDEX_FUNCTIONS[function].values())
            if self.tokens.accept("("):
                self.tokens.expect(")")
        else:
            raise Refused(f"only size, {', '.join(INDEX_FUNCTIONS)} may give several values")
        if len(names) > len(numbers):
            raise Refused(f"{function} gives only {len(numbers)} values")
        self._end_statement()
        self.variables.update({name: scalar(n) for name, n in zip(names, numbers, strict=False) if name != "~"})

    def _names(self) -> list[str]:
        names = []
        self.tokens.expect("[")
        while not self.tokens.accept("]"):
            names.append("~" if self.tokens.accept("~") else self.tokens.expect("name").text)
            self.tokens.accept(",")
        return names


def _shortened(line: str) -> str:
    shown = "".join(character if character.isprintable() else "?" for character in " ".join(line[:1000].split()))
    return shown if len(shown) <= 100 else shown[:97] + "..."


def _with_field(struct: Value | None, path: Sequence[str], value: Value) -> Value:
    """A copy, because MATLAB's `b = a` makes one: a later change of `b` must leave `a` alone."""
    if not path:
        return value
    if struct is None or (isinstance(struct, Matrix) and struct.numbers.size == 0):
        struct = {}
    if isinstance(struct, Unreadable):
        return struct
    if not isinstance(struct, dict):
        if isinstance(value, Unreadable):
            return value
        raise Refused(f"it sets the field {path[0]} of something that is not a struct")
    if len(struct) > MAX_FIELDS:
        raise Refused(f"the struct has over {MAX_FIELDS:,} fields")
    return struct | {path[0]: _with_field(struct.get(path[0]), path[1:], value)}
