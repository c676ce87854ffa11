"""What a check gives."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from dispatchlab.case import Case
from dispatchlab.referee.judging import Kind
from dispatchlab.results.result import Result

FORMAT = 1
HULL = "the hull"


@dataclass(frozen=True)
class Row:
    """A constraint, a variable's bounds or a cost. `excess` is by how much it is broken, if so."""

    name: str
    index: tuple[Any, ...]
    expression: str
    excess: float | None


@dataclass(frozen=True)
class Fault:
    """`schedule` is the verifier's result for it, and `charged` its cost in the model."""

    kind: Kind
    message: str
    case: Case
    schedule: Result | None
    charged: float | None
    rows: tuple[Row, ...]
    folder: Path | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "message": self.message,
            "schedule": self.schedule and self.schedule.to_dict(),
            "charged": self.charged,
            "rows": [asdict(row) for row in self.rows],
            "folder": self.folder and str(self.folder),
        }


@dataclass(frozen=True)
class Tightness:
    """At how many prices the component's LP bound was above, below or equal to another."""

    stronger: int
    weaker: int
    equal: int
    largest: float

    @property
    def relation(self) -> str:
        if self.stronger:
            return "neither" if self.weaker else "stronger"
        return "weaker" if self.weaker else "equal"


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict:
    """`cases` and `schedules` count what was tried, and `tried` says what the cases hold.

    No model could be built for the cases that were `refused`, which are not among the `cases`.
    """

    component: str
    slot: str
    companions: Mapping[str, str]
    seed: int
    tried: str
    cases: int
    refused: int = 0
    schedules: int
    fault: Fault | None
    tightness: Mapping[str, Tightness] = field(default_factory=dict)
    finished: bool
    notes: tuple[str, ...]
    seconds: float

    @property
    def passed(self) -> bool:
        return self.fault is None and self.cases > 0

    def to_dict(self) -> dict[str, Any]:
        tightness = self.tightness.items()
        return {
            "format": FORMAT,
            "passed": self.passed,
            **vars(self),
            "fault": self.fault and self.fault.to_dict(),
            "tightness": {name: {"relation": t.relation, **asdict(t)} for name, t in tightness},
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return str(import_module("dispatchlab.referee.wording").in_words(self))
