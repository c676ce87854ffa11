"""MATLAB's grammar of expressions. Each is worked out as it is read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dispatchlab.readers.matlab import operations
from dispatchlab.readers.matlab.scanner import NotReadError, Scanner
from dispatchlab.readers.matlab.workspace import Matrix, Row, Variable, Workspace, stacked
from dispatchlab.readers.text import MOST_NESTING

# From the loosest to the tightest. Signs bind tighter still, and then powers and transposes.
_LEVELS = ("||", "&&", "|", "&", "< <= > >= == ~=", ":", "+ -", "* / .* ./")
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_SIGNS, _POWERS, _TRANSPOSES = ("+", "-", "~"), ("^", ".^"), ("'", ".'")
_ROW_ENDS = (";", "\n", "]")
_PLAIN_ROW = re.compile(r"([-+.\w, \t\f\xa0]*+)(?:[;\n][;\s]*+|(?=\]))")
_TABLE_SIGNS = b"0123456789.eE+-; \t\n"


class Expressions:
    def __init__(self, scanner: Scanner, workspace: Workspace) -> None:
        self.scanner, self.workspace = scanner, workspace
        # For each bracket that is open: whether spaces separate elements, and what `end` is.
        self._open: list[tuple[bool, int | None]] = [(False, None)]

    def value(self, loosest: int = 0) -> Matrix:
        left = self._signed()
        while (level := _PRECEDENCE.get(self.scanner.token.text, -1)) >= loosest:
            if self._starts_element():
                break
            sign, right = self.scanner.take().text, self.value(level + 1)
            if sign == ":":
                last = [self.value(level + 1)] if self.scanner.takes(":") else []
                left = operations.span([left, right, *last], self.workspace)
            else:
                left = operations.binary(sign, left, right, self.workspace)
        return left

    def literal(self, line: int) -> Variable:
        """A matrix in brackets, with each row's line. Rows of plain numbers are read at speed."""
        scanner, rows, is_logical = self.scanner, list[Row](), True
        position = scanner.take().end
        if (table := self._table(line, position)) is not None:
            return table
        while not scanner.code.startswith("]", position):
            if (plain := _PLAIN_ROW.match(scanner.code, position)) and (row := _numbers(plain[1])):
                rows.append((scanner.line_at(position), row))
                position, is_logical = plain.end(), False
                continue
            scanner.move_to(position)
            with self._inside(spaces_separate=True):
                block = self._row()
            rows += [(scanner.line_at(position), row) for row in block.astype(float).tolist()]
            is_logical &= block.dtype == bool or not block.size
            position = scanner.token.start if scanner.token.text == "]" else scanner.token.end
        scanner.move_to(position + 1)
        value = stacked(rows).astype(bool) if is_logical and rows else [row for _, row in rows]
        return Variable(line, value, tuple(at for at, _ in rows))

    def _table(self, line: int, start: int) -> Variable | None:
        """The usual matrix, all at once: plain numbers, and as many in each line."""
        scanner = self.scanner
        end = scanner.code.index("]", start)
        body = scanner.code[start:end]
        if not body.isascii() or body.encode().translate(None, _TABLE_SIGNS):
            return None
        lines = enumerate(body.split("\n"), scanner.line_at(start))
        rows = {at: row for at, text in lines if (row := text.strip("; \t"))}
        if not rows:
            return None
        try:
            value = np.loadtxt(rows.values(), ndmin=2, comments=None)
        except ValueError:
            return None
        scanner.move_to(end + 1)
        return Variable(line, value, tuple(rows))

    def indices(self, indexed: Matrix) -> list[Matrix]:
        """In parentheses. `:` and `end` stand for the sizes of `indexed`."""
        scanner, indices = self.scanner, list[Matrix]()
        scanner.require("(")
        is_single = self._is_single_index()
        for size in (indexed.size,) if is_single else indexed.shape:
            if indices:
                scanner.require(",")
            if not is_single and scanner.takes(":"):
                self.workspace.charge(size)
                indices.append(np.ones((1, size), dtype=bool))
                continue
            with self._inside(end=size):
                indices.append(self.value())
        scanner.require(")")
        return indices

    def _is_single_index(self) -> bool:
        """Looks ahead for a comma, on which the meaning of `end` depends."""
        scanner, depth = self.scanner, 0
        start = scanner.token.start
        while scanner.token.text and (depth or scanner.token.text not in (",", ")", "\n")):
            self.workspace.charge()
            depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(scanner.take().text, 0)
        is_single = scanner.token.text != ","
        scanner.move_to(start)
        return is_single

    @contextmanager
    def _inside(self, spaces_separate: bool = False, end: int | None = None) -> Iterator[None]:
        if len(self._open) > MOST_NESTING:
            raise NotReadError(f"brackets are nested deeper than the limit of {MOST_NESTING}")
        self._open.append((spaces_separate, self._open[-1][1] if end is None else end))
        try:
            yield
        finally:
            self._open.pop()

    def _starts_element(self) -> bool:
        """`[1 -2]` and `[a (2)]` have two elements, where `[1 - 2]` and `[a(2)]` have one."""
        scanner, token = self.scanner, self.scanner.token
        if not (self._open[-1][0] and scanner.is_space(token.start - 1)):
            return False
        if token.text in ("+", "-"):
            return not scanner.is_space(token.end)
        return token.kind != "sign" or token.text in ("(", "[", "~", "'")

    def _signs(self) -> list[str]:
        """In the order in which they apply."""
        return list(iter(lambda: self.scanner.takes(*_SIGNS), ""))[::-1]

    def _with_signs(self, signs: list[str], value: Matrix) -> Matrix:
        for sign in signs:
            value = operations.unary(sign, value, self.workspace)
        return value

    def _signed(self) -> Matrix:
        scanner = self.scanner
        signs, value = self._signs(), self._operand()
        while not self._starts_element() and (sign := scanner.takes(*_POWERS, *_TRANSPOSES)):
            if sign in _TRANSPOSES:
                value = value.T
                continue
            of_exponent = self._signs()
            exponent = self._with_signs(of_exponent, self._operand())
            if of_exponent and scanner.token.text in _POWERS:
                raise NotReadError("the order within a^-b^c is unclear: add parentheses")
            value = operations.binary(sign, value, exponent, self.workspace)
        return self._with_signs(signs, value)

    def _operand(self) -> Matrix:
        scanner, end = self.scanner, self._open[-1][1]
        self.workspace.charge()
        if scanner.token.kind == "number":
            return operations.scalar(float(scanner.take().text.lower().replace("d", "e")))
        if end is not None and scanner.takes("end"):
            return operations.scalar(float(end))
        if scanner.token.kind == "name":
            return self._named()
        if scanner.takes("["):
            return self._matrix()
        if not scanner.takes("("):
            raise scanner.unexpected("a number")
        with self._inside():
            value = self.value()
        scanner.require(")")
        return value

    def _named(self) -> Matrix:
        """A variable hides a constant or a function of the same name."""
        scanner, workspace = self.scanner, self.workspace
        name = scanner.take().text
        if name not in workspace.variables:
            if name in operations.CONSTANTS:
                return operations.scalar(operations.CONSTANTS[name])
            if name in operations.FUNCTIONS:
                return operations.call(name, self._arguments(), workspace)
        value = workspace.matrix(name)
        if self._has_parentheses():
            return operations.part_of(value, self.indices(value), workspace)
        workspace.charge(*value.shape)
        return value.copy()

    def _has_parentheses(self) -> bool:
        return self.scanner.token.text == "(" and not self._starts_element()

    def _arguments(self) -> list[Matrix]:
        arguments: list[Matrix] = []
        if self._has_parentheses():
            with self._inside():
                while self.scanner.takes("," if arguments else "("):
                    arguments.append(self.value())
            self.scanner.require(")")
        return arguments

    def _matrix(self) -> Matrix:
        rows = []
        with self._inside(spaces_separate=True):
            while not self.scanner.takes("]"):
                if not self.scanner.takes(";", "\n"):
                    rows.append(self._row())
        return operations.joined(rows, 0, self.workspace)

    def _row(self) -> Matrix:
        """Up to the sign that ends it, which is left as the next token."""
        scanner, parts = self.scanner, []
        while scanner.token.text not in _ROW_ENDS:
            parts.append(self.value())
            if not (
                scanner.token.text in _ROW_ENDS or scanner.takes(",") or self._starts_element()
            ):
                raise scanner.unexpected("a space, a comma or ']'")
        return operations.joined(parts, 1, self.workspace)


def _numbers(row: str) -> list[float]:
    try:
        return list(map(float, row.replace(",", " ").split()))
    except ValueError:
        return []
