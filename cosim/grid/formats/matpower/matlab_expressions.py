"""Works out MATLAB's arithmetic expressions as it reads them, one method for each level of precedence."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from cosim.files.errors import InputError
from cosim.grid.formats.matpower import matlab_arithmetic as arithmetic
from cosim.grid.formats.matpower.matlab_arithmetic import Subscript, matrix
from cosim.grid.formats.matpower.matlab_functions import FUNCTIONS, call
from cosim.grid.formats.matpower.matlab_tokens import Tokens
from cosim.grid.formats.matpower.matlab_values import (
    MAX_DEPTH,
    Cell,
    Exhausted,
    Matrix,
    Refused,
    Struct,
    Unreadable,
    Value,
    scalar,
)

MAX_NUMBERS_MADE = 250_000_000  # by all statements together, which bounds both time and memory

_DECIMAL_COMMAS = (
    "this row seems to have decimal commas. "
    "Write decimals with a point, or put a space after each comma that separates two values."
)

_Rows = list[tuple[int, list[Value]]]  # each with its line


class Evaluator:
    def __init__(self, tokens: Tokens, variables: Struct, report: Callable[[str, int], None]) -> None:
        """`report` receives each fault that need not stop the reading, with its line."""
        self._tokens = tokens
        self._variables = variables
        self._report = report
        self._in_list = False  # directly within [ ] or { }, where white space separates values
        self._end: int | None = None  # what `end` stands for in the subscript being read
        self._numbers_made = 0

    def expression(self, in_list: bool = False) -> Value:
        if self._tokens.next.depth > MAX_DEPTH:
            raise Refused(f"its brackets are nested more than {MAX_DEPTH} deep")
        outer, self._in_list = self._in_list, in_list
        bounds = [self._sum()]
        while len(bounds) < 3 and self._tokens.accept(":"):
            bounds.append(self._sum())
        self._in_list = outer
        return bounds[0] if len(bounds) == 1 else self.counted(arithmetic.span(bounds))

    def forget_statement(self) -> None:
        """After one that was given up halfway."""
        self._in_list, self._end = False, None

    def subscripts(self, table: Matrix) -> list[Subscript]:
        return [None if argument is None else matrix(argument) for argument in self._arguments(table)]

    def counted(self, made: Matrix) -> Matrix:
        self._spend(made.numbers.size)
        return made

    def _spend(self, numbers: int) -> None:
        self._numbers_made += numbers
        if self._numbers_made > MAX_NUMBERS_MADE:
            raise Exhausted(f"the statements up to here compute over {MAX_NUMBERS_MADE:,} numbers")

    def _sum(self) -> Value:
        tokens = self._tokens
        value = self._product()
        while tokens.next.kind in ("+", "-"):
            if self._starts_next_value() and not tokens.after_next().spaced:
                break  # [1 -2] has two values, where [1 - 2] and [1-2] have one
            value = self._combine(tokens.take().kind, value, self._product())
        return value

    def _product(self) -> Value:
        value = self._signed(self._power)
        while self._tokens.next.kind in ("*", "/", ".*", "./"):
            value = self._combine(self._tokens.take().kind, value, self._signed(self._power))
        return value

    def _signed(self, operand: Callable[[], Value]) -> Value:
        negative = False
        while self._tokens.accept("+", "-"):
            negative ^= self._tokens.last.kind == "-"
        return self.counted(Matrix(-matrix(operand()).numbers)) if negative else operand()

    def _power(self) -> Value:
        """Unlike Python, MATLAB groups powers from the left."""
        value, signed_exponent = self._operand(), False
        while self._tokens.accept("^", ".^", "'", ".'"):
            operator = self._tokens.last.kind
            if operator.endswith("'"):
                self._spend(sum(map(len, value.rows)) if isinstance(value, Cell) else 0)
                value = arithmetic.transposed(value)
            elif signed_exponent:
                raise Refused("a power of a power with a sign needs parentheses")
            else:
                signed_exponent = self._tokens.next.kind in ("+", "-")
                value = self._combine(operator, value, self._signed(self._operand))
        return value

    def _combine(self, operator: str, left: Value, right: Value) -> Matrix:
        # Counted beforehand, since an operation that is refused may have cost as much as one that is not.
        rows, columns = map(max, matrix(left).numbers.shape, matrix(right).numbers.shape)
        self._spend(min(rows * columns, arithmetic.MAX_NUMBERS))
        return arithmetic.combine(operator, matrix(left), matrix(right))

    def _operand(self) -> Value:
        tokens = self._tokens
        if tokens.accept("number"):
            return scalar(float(tokens.last.text.lower().replace("d", "e")))
        if tokens.accept("text"):
            quote = tokens.last.text[0]
            return tokens.last.text[1:-1].replace(2 * quote, quote)
        if tokens.accept("name"):
            return self._named(tokens.last.text)
        if tokens.accept("["):
            return self._table(self._rows("]"))
        if tokens.accept("{"):
            return Cell([values for _, values in self._rows("}")])
        tokens.expect("(")
        value = self.expression()
        tokens.expect(")")
        return value

    def _named(self, name: str) -> Value:
        if name in self._variables:
            return self._part_of(self._variables[name])
        if name == "end" and self._end is not None:
            return scalar(self._end)
        if name not in FUNCTIONS:
            raise Refused(f"{name} is neither defined above nor one of the supported functions")
        result = call(name, self._arguments(None) if self._follows("(") else [])
        return self.counted(result) if isinstance(result, Matrix) else result

    def _part_of(self, value: Value) -> Value:
        while self._follows(".") and not isinstance(value, Unreadable):
            self._tokens.take()
            name = self._tokens.expect("name").text
            if not isinstance(value, dict) or name not in value:
                raise Refused(f"the field {name} is not defined above")
            value = value[name]
        if isinstance(value, Unreadable):
            raise InputError(*value.problems)
        if self._follows("("):
            return self.counted(arithmetic.select(matrix(value), self.subscripts(matrix(value))))
        return value

    def _arguments(self, indexed: Matrix | None) -> list[Value | None]:
        """What stands in the parentheses after a function, or after the table that they index."""
        tokens, outer_end = self._tokens, self._end
        arguments: list[Value | None] = []
        tokens.expect("(")
        while not tokens.accept(")"):
            if arguments:
                tokens.expect(",")
            if indexed is not None:
                alone = not arguments and tokens.is_last_argument()
                self._end = indexed.numbers.size if alone else indexed.numbers.shape[min(len(arguments), 1)]
                self._spend(self._end)
            arguments.append(argument := None if tokens.accept(":") else self.expression())
            self._spend(argument.numbers.size if isinstance(argument, Matrix) else 0)
        self._end = outer_end
        return arguments

    def _follows(self, kind: str) -> bool:
        return self._tokens.next.kind == kind and not self._starts_next_value()

    def _starts_next_value(self) -> bool:
        return self._in_list and self._tokens.next.spaced

    def _rows(self, closing: str) -> _Rows:
        tokens, opening = self._tokens, self._tokens.last
        rows: _Rows = []
        while not tokens.accept(closing):
            token = tokens.next
            if token.kind == "end of file":
                raise Refused(f"the {opening.text} of line {opening.line} is never closed")
            if token.kind == "decimal commas":
                self._report(_DECIMAL_COMMAS, tokens.take().line)
            elif token.row is not None:
                tokens.take()
                rows.append((token.line, [Matrix(token.row)]))
            elif not tokens.accept(";", "\n"):
                rows.append((token.line, self._row(closing)))
        return rows

    def _row(self, closing: str) -> list[Value]:
        tokens, ends = self._tokens, (";", "\n", closing, "end of file")
        values = []
        while tokens.next.kind not in ends:
            values.append(self.expression(in_list=True))
            if not (tokens.accept(",") or tokens.next.spaced or tokens.next.kind in ends):
                raise tokens.unexpected()
        return values

    def _table(self, rows: _Rows) -> Value:
        if rows and all(len(values) == 1 and isinstance(values[0], str) for _, values in rows):
            return Cell([values for _, values in rows]) if len(rows) > 1 else rows[0][1][0]
        blocks: list[tuple[int, Matrix]] = []
        size = 0
        for line, values in rows:
            block = self.counted(arithmetic.side_by_side([matrix(value) for value in values]))
            size += block.numbers.size
            if block.numbers.size:
                blocks.append((line, block))
        arithmetic.check_size((1, size))
        return self._stacked(blocks) if blocks else Matrix(np.zeros((0, 0)))

    def _stacked(self, blocks: list[tuple[int, Matrix]]) -> Matrix:
        width = Counter(block.numbers.shape[1] for _, block in blocks).most_common(1)[0][0]
        kept = []
        lines: list[int] = []
        for line, block in blocks:
            height, found = block.numbers.shape
            if found == width:
                kept.append(block.numbers)
                lines += [line] * height if block.lines is None else block.lines.tolist()
            else:
                remedy = "Give every row the same number of values."
                self._report(f"this row has {found} values, where others in its table have {width}. {remedy}", line)
        return Matrix(np.concatenate(kept), np.array(lines, dtype=np.intp))
