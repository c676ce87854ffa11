"""One run of a grid, as it travels to whichever machine makes it."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from typing import Any

Outcome = dict[str, Any]

FAILURES = ("crashed", "hung", "out_of_memory")
NOT_APPLICABLE = "not_applicable"


@dataclass(frozen=True, kw_only=True)
class Run:
    """`options` are those of `solve`. `sources` has the text of each file that a slot names.

    `kill_after` is the outer limit in seconds, and `memory_limit` is in MB.
    """

    case: str
    case_hash: str
    contender: str
    options: dict[str, Any]
    sources: dict[str, str] = field(default_factory=dict)
    kill_after: float
    memory_limit: float | None = None

    @property
    def key(self) -> str:
        """It changes with anything that could change the outcome."""
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()[:20]

    @property
    def name(self) -> str:
        seed = self.options.get("seed")
        return f"{self.contender} for {self.case}" + ("" if seed is None else f", seed {seed}")
