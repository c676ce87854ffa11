"""One run of a grid, as it travels to whichever machine makes it."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

Outcome = dict[str, Any]

FAILURES = ("crashed", "hung", "out_of_memory")
NOT_APPLICABLE = "not_applicable"
KEEPABLE = ("schedule", "log")
# Beyond its own time limit, a run has to start Python, and a solver has to notice the time.
GRACE_SHARE, GRACE_SECONDS = 0.5, 60.0


@dataclass(frozen=True, kw_only=True)
class Run:
    """`options` are those of `solve`. `sources` has the text of each file of the user's own.

    `components` are those that the options come to for this case. `versions` are of the software,
    and `imports` of the modules that the user's code imports.

    `kill_after` is the outer limit in seconds, and `memory_limit` is in MB. `keep` names the
    files that are stored with it, in the order of `KEEPABLE`.
    """

    case: str
    case_hash: str
    contender: str
    options: dict[str, Any]
    sources: dict[str, str] = field(default_factory=dict)
    components: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str | None] = field(default_factory=dict)
    imports: dict[str, str | None] = field(default_factory=dict)
    kill_after: float
    memory_limit: float | None = None
    keep: list[str] = field(default_factory=list)

    @cached_property
    def key(self) -> str:
        """It changes with anything that could change the outcome."""
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()[:20]

    @property
    def name(self) -> str:
        seed = self.options.get("seed")
        return f"{self.contender} for {self.case}" + ("" if seed is None else f", seed {seed}")
