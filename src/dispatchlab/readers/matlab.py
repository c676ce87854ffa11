"""The assignments of a MATLAB case file, read as data. Nothing in it is ever executed.

General MATPOWER parsers skip the statements that they do not know, and some published cases
rescale their matrices in such statements. Here, anything but a plain assignment is refused.
"""

import re
from dataclasses import dataclass

from dispatchlab.errors import InputError

_STRING = r"'[^'\n]*'|\"[^\"\n]*\""
_COMMENT = re.compile(rf"({_STRING})|[%#].*|(\.\.\.).*")
_PADDING = re.compile(r"(?:[\s;,]+|function\b.*|(?:end|endfunction|return|define_constants)\b)*+")
_ASSIGNMENT = re.compile(
    rf"(?P<name>[A-Za-z][\w.]*+)[ \t]*=[ \t]*(?:\[(?P<matrix>[^\[\]]*+)\]"
    rf"|\{{(?:{_STRING}|[^{{}}'\"]++)*+\}}|(?P<scalar>(?:{_STRING})++|[-+.\w]++))"
    r"(?=[ \t]*(?:[;,\n]|\Z))"
)


@dataclass(frozen=True)
class Assignment:
    """The text assigned to a name, and the line that it starts on. A cell array's is empty."""

    source: str
    name: str
    line: int
    text: str

    def rows(self) -> list[tuple[int, list[float]]]:
        """The rows of a matrix, each with its line."""
        rows: list[tuple[int, list[float]]] = []
        carried = ""
        for line, text in enumerate(self.text.replace(",", " ").split("\n"), start=self.line):
            if text.endswith("..."):
                carried += f"{text[:-3]} "
                continue
            for row in (carried + text).split(";"):
                if words := row.split():
                    rows.append((line, self._numbers(words, line)))
            carried = ""
        return rows

    def _numbers(self, words: list[str], line: int) -> list[float]:
        try:
            return list(map(float, words))
        except ValueError as error:
            word = str(error).partition(": ")[2][:40]
            cause = f"{word} is not a number, and expressions are not evaluated"
            raise InputError(f"{self.source}, line {line}, {self.name}: {cause}") from None


def read_assignments(text: str, source: str) -> dict[str, Assignment]:
    """Each value by its name, less the name of the structure: `mpc.bus` is `bus`."""
    code = "\n".join(_code_lines(text))
    found: dict[str, Assignment] = {}
    position, line = 0, 1
    while (padding := _PADDING.match(code, position)) and padding.end() < len(code):
        line += padding[0].count("\n")
        statement = _ASSIGNMENT.match(code, padding.end())
        if statement is None:
            shown = code[padding.end() :].partition("\n")[0][:60].strip()
            raise InputError(
                f"{source}, line {line}: {shown!r} is not a complete, plain assignment. The file "
                "is read as data and never run: if it computes its values, write them out with "
                "MATPOWER's savecase"
            )
        name = statement["name"].split(".", 1)[-1]
        if name in found:
            raise InputError(f"{source}, line {line}: {name} was set in line {found[name].line}")
        value = statement["matrix"] or statement["scalar"] or ""
        found[name] = Assignment(source, name, line, value)
        line += statement[0].count("\n")
        position = statement.end()
    return found


def _code_lines(text: str) -> list[str]:
    """Every line without its comment, so that lines keep their numbers."""
    lines, depth = [], 0
    for line in text.replace("−", "-").replace("\xa0", " ").split("\n"):
        if "%" in line or "#" in line or "..." in line:
            depth = max(0, depth + {"%{": 1, "%}": -1}.get(line.strip(), 0))
            line = _COMMENT.sub(r"\1\2", line)
        lines.append("" if depth else line)
    return lines
