"""The variables that a file has set, and the bound on the work that it may ask for."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatchlab.errors import InputError
from dispatchlab.readers.matlab.scanner import NotReadError

# Always of two dimensions, and of floats or, where MATLAB has logical values, of booleans.
Matrix = NDArray[Any]
Row = tuple[int, list[float]]

MOST_NUMBERS = 30_000_000
# Even a step on a single number takes time.
_LEAST_CHARGE = 30


@dataclass
class Variable:
    """A literal stays a list of rows, which may be of unequal length, until it is computed with.

    A literal that cannot be read is its error, which is raised only if the value is needed.
    """

    line: int
    value: Matrix | list[list[float]] | str | InputError
    row_lines: tuple[int, ...] = ()
    is_used: bool = False

    def rows(self) -> list[Row]:
        """Each row with the line that states it. Text has none."""
        if isinstance(self.value, InputError):
            raise self.value
        if isinstance(self.value, str):
            return []
        rows = self.value if isinstance(self.value, list) else self.value.astype(float).tolist()
        lines = self.row_lines if len(self.row_lines) == len(rows) else [self.line] * len(rows)
        return [(line, row) for line, row in zip(lines, rows, strict=True) if row]


class Workspace:
    """A structure's fields are variables with dotted names, such as `mpc.bus`."""

    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self._structures: set[str] = set()
        self._numbers_left = MOST_NUMBERS

    def charge(self, *shape: int) -> None:
        """To be called before a matrix of this shape is made."""
        self._numbers_left -= max(prod(max(size, 1) for size in shape), _LEAST_CHARGE)
        if self._numbers_left < 0:
            raise NotReadError(f"the file computes more than the limit of {MOST_NUMBERS:,} numbers")

    def set(self, name: str, variable: Variable) -> None:
        if name in self._structures:
            raise NotReadError(f"{name} is a structure, and only its fields can be set")
        owner = name
        while owner := owner.rpartition(".")[0]:
            # Only an empty value, as in `mpc = []`, can become a structure.
            if owner in self.variables and self.variables.pop(owner).rows():
                raise NotReadError(f"{owner} holds numbers, and so has no fields")
            self._structures.add(owner)
        self.variables[name] = variable

    def use(self, name: str) -> bool:
        """Whether it is a variable or a structure. A variable then counts as used."""
        if variable := self.variables.get(name):
            variable.is_used = True
        return bool(variable) or name in self._structures

    def clear(self, names: list[str]) -> None:
        """Remove these variables and structures, or with no names, all of them."""

        def stays(name: str) -> bool:
            return bool(names) and name.partition(".")[0] not in names

        self.charge(len(self.variables) + len(self._structures), len(names))
        self.variables = {name: v for name, v in self.variables.items() if stays(name)}
        self._structures = set(filter(stays, self._structures))

    def matrix(self, name: str) -> Matrix:
        """The variable's own array, and not a copy."""
        if (variable := self.variables.get(name)) is None:
            if name in self._structures:
                raise NotReadError(f"{name} is a structure, and only its fields can be used")
            raise NotReadError(f"{name} is neither a variable that is set nor a known function")
        variable.is_used = True
        if isinstance(variable.value, InputError):
            raise variable.value
        if isinstance(variable.value, str):
            raise NotReadError(f"{name} is text, and not a number")
        if isinstance(variable.value, list):
            variable.value = stacked(variable.rows())
        return variable.value


def stacked(rows: list[Row]) -> Matrix:
    width = len(rows[0][1]) if rows else 0
    for line, row in rows:
        if len(row) != width:
            raise NotReadError(f"the row in line {line} has {len(row)} columns, not {width}")
    return np.array([row for _, row in rows], dtype=float).reshape(len(rows), width)
