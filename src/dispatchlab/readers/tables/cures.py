"""What a user may say about how tables are read, and the options that would cure a refusal."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass
class Choices:
    """`columns` maps the user's headings to ours, and `used` has those that were found."""

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore_unknown: bool = False
    empty_cost: float | None = None
    used: set[str] = field(default_factory=set)


@dataclass
class Cures:
    """The `faults` that options cure, and those options.

    Reading goes on as if each had been given, so that one refusal can name them all. They are
    offered as a command's options or as Python's keywords, or not at all where there are none.
    """

    offered_as: Literal["options", "keywords"] | None = None
    faults: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    coefficients: str | None = None
    ignore_unknown: bool = False
    demand: float | None = None
    empty_cost: float | None = None

    def options(self) -> str:
        return shlex.join(self._words())

    def keywords(self) -> str:
        names = ("columns", "coefficients", "ignore_unknown", "demand")
        given = [f"{name}={value!r}" for name in names if (value := getattr(self, name))]
        given += [] if self.empty_cost is None else [f"empty_cost={self.empty_cost:g}"]
        return ", ".join(given)

    def sentence(self) -> str | None:
        """It ends in what to paste."""
        if not (self.offered_as and self.keywords()):
            return None
        paste = self.options() if self.offered_as == "options" else self.keywords()
        return f"If that is right, add: {paste}"

    def _words(self) -> Iterator[str]:
        for theirs, ours in self.columns.items():
            yield from ("--column", f"{theirs}={ours}")
        if self.coefficients:
            yield from ("--coefficients", self.coefficients)
        if self.ignore_unknown:
            yield "--ignore-unknown"
        if self.demand:
            yield from ("--demand", f"{self.demand:.12g}")
        if self.empty_cost is not None:
            yield from ("--empty-cost", f"{self.empty_cost:g}")
