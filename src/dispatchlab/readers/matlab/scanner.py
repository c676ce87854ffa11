"""MATLAB text as tokens, without its comments, and with the line that each is on."""

import re
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

# Straight after a value, an apostrophe transposes it.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
NAME = r"[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+"
# A line that `...` continues ends in a form feed, which counts as a space.
SPACE = r"[^\S\n]*+"
SEPARATORS = (";", ",", "\n")
_NUMBER = r"(?:\d++(?:\.(?![*/^'])\d*+)?|\.\d++)(?:[eEdD][-+]?\d++)?"
_TOKEN = re.compile(
    rf"{SPACE}(?:(?P<number>{_NUMBER})|(?P<name>{NAME})|(?P<string>{STRING})"
    r"|(?P<sign>\.[*/^']|[=~<>]=|&&|\|\||.|\n|\Z))"
)
_COMMENT = re.compile(rf"({STRING})|[%#].*|(\.\.\.).*")
_NOT_PLAIN = re.compile(r"""['"#]|\.\.\.""")
_BLOCK_COMMENT = {"%{": 1, "%}": -1}
_BLANK = re.compile(r"[;,\s]*+")


class NotReadError(Exception):
    """Why the statement at the scanner's place is refused."""


class Token(NamedTuple):
    """`kind` is number, name, string or sign. The text is empty at the end of the file."""

    kind: str
    text: str
    start: int
    end: int


class Scanner:
    """`token` is the next one to be taken."""

    def __init__(self, text: str) -> None:
        lines = _code_lines(text)
        self.code = "".join(lines)
        self._line_ends = list(accumulate(map(len, lines)))[:-1]
        self.move_to(0)

    def move_to(self, position: int) -> None:
        found = _TOKEN.match(self.code, position)
        assert found and found.lastgroup
        self.token = Token(found.lastgroup, found[found.lastgroup], *found.span(found.lastgroup))

    def line_at(self, position: int) -> int:
        return bisect_right(self._line_ends, position) + 1

    @property
    def line(self) -> int:
        return self.line_at(self.token.start)

    def is_space(self, position: int) -> bool:
        return self.code[position : position + 1].isspace()

    def take(self) -> Token:
        token = self.token
        self.move_to(token.end)
        return token

    def takes(self, *texts: str) -> str:
        """The next token's text if it is one of these, and else nothing is taken."""
        return self.take().text if self.token.text in texts else ""

    def pass_separators(self) -> str:
        """The text of the first token that is none."""
        blank = _BLANK.match(self.code, self.token.start)
        assert blank
        self.move_to(blank.end())
        return self.token.text

    def require(self, text: str) -> None:
        if not self.takes(text):
            raise self.unexpected(f"'{text}'")

    def unexpected(self, wanted: str) -> NotReadError:
        ends = {"": "the end of the file", "\n": "the end of the line"}
        found = ends.get(self.token.text, repr(self.token.text[:40]))
        return NotReadError(f"expected {wanted}, but found {found}")


def _code_lines(text: str) -> list[str]:
    """Every line without its comment, so that lines keep their numbers."""
    lines, depth = [], 0
    for line in text.replace("−", "-").split("\n"):
        if "%" in line or "#" in line or "..." in line:
            if step := _BLOCK_COMMENT.get(line.strip()):
                depth = max(0, depth + step)
            line = _without_comment(line)
        code = "" if depth else line
        lines.append(f"{code[:-3]}\f" if code.endswith("...") else f"{code}\n")
    return lines


def _without_comment(line: str) -> str:
    code = line.partition("%")[0]
    is_plain = not code or not _NOT_PLAIN.search(code)
    return code if is_plain else _COMMENT.sub(r"\1\2", line)
