"""A record's file, which holds the best schedule and the highest bound. Neither gets worse."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dispatchlab as dl
from dispatchlab.verify.status import contradicts, relative_gap

# The keys of a result that state its schedule. The cost is left for the verifier to give.
SCHEDULE = ("format", "case", "dispatch", "commitment", "fuel", "flows")


class RecordError(Exception):
    """What is stored cannot be right, or cannot be right together with a new result."""


@dataclass(frozen=True)
class Record:
    schedule: dict[str, Any]
    cost: float
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)


def read(case: dl.Case, file: Path) -> Record:
    if not file.exists():
        raise RecordError(f"{file} is missing: solve {case.name} first")
    document = json.loads(file.read_text("utf-8"))
    return _verified(case, document, document.pop("bound"), file)


def keep(case: dl.Case, found: dict[str, Any], file: Path) -> Record:
    """Merge a result's document into the file, and give the record that then stands."""
    known = [read(case, file)] if file.exists() else []
    bounds = [found["bound"], *(record.bound for record in known)]
    if found["status"] in ("optimal", "feasible"):
        known.append(_verified(case, _schedule_of(case, found), None, file))
    if not known:
        raise RecordError(f"{case.name}: the solve ended {found['status']}, with nothing to keep")
    best = min(known, key=lambda record: record.cost)
    bound = max((bound for bound in bounds if bound is not None), default=None)
    record = _verified(case, best.schedule, bound, file)
    file.write_text(_text({"bound": bound} | record.schedule), "utf-8")
    return record


def _verified(case: dl.Case, schedule: dict[str, Any], bound: float | None, file: Path) -> Record:
    checked = dl.verify_schedule(case, schedule)
    if not checked.verified or checked.cost is None:
        raise RecordError(f"{file}: the schedule breaks a rule: {checked.violations[0].message}")
    if bound is not None and contradicts(checked.cost, bound, 0.0):
        raise RecordError(
            f"{file}: the bound of {bound:.10g} is above the verified cost of {checked.cost:.10g}"
        )
    # The verifier's tolerance lets a cost dip just under a true bound.
    return Record(schedule, checked.cost, None if bound is None else min(bound, checked.cost))


def _schedule_of(case: dl.Case, found: dict[str, Any]) -> dict[str, Any]:
    implied = () if case.problem == "commitment" else ("commitment",)
    return {key: found[key] for key in SCHEDULE if found.get(key) and key not in implied}


def _text(document: dict[str, Any]) -> str:
    """JSON with a line for each unit, so that it can be read, and a change compared."""

    def laid_out(value: Any, indent: str) -> str:
        if not isinstance(value, dict):
            return json.dumps(value)
        lines = [f"{indent} {json.dumps(k)}: {laid_out(v, indent + ' ')}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    return laid_out(document, "") + "\n"
