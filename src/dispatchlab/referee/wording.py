"""A finding and a verdict in words."""

import shlex
from collections.abc import Iterator, Sequence
from math import inf

from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.selection import slots_needed
from dispatchlab.printing import in_per_cent, printable
from dispatchlab.readers.tables.tabulation import settings_of, tables_of
from dispatchlab.referee.entrant import Entrant
from dispatchlab.referee.judging import Finding, clear_violations
from dispatchlab.referee.trial import RefusedError
from dispatchlab.referee.verdict import Fault, Verdict
from dispatchlab.results.result import Result

SCHEDULE_FILE = "schedule.json"
MOST_ROWS = 10
EVIDENCE = "A pass is evidence, not proof: a fault may need a case that was not tried."
SYMMETRY = (
    "It breaks symmetry: it cuts off valid schedules of twin units, but each time it kept one that "
    "costs no more."
)
HEADINGS = {
    "cuts_off": "The schedule breaks these rows",
    "lets_in": "The component's rows on that place and period",
    "overcharges": "The rows that hold the cost up, and the costs that it states",
    "undercharges": "The costs that it states, and its rows",
}


def message_of(finding: Finding, entrant: Entrant) -> str:
    if finding.truth is None:
        assert finding.error is not None
        place = entrant.place_of(finding.error)
        what = f"{type(finding.error).__name__}: {' '.join(str(finding.error).split())}"
        return f"It raises at {place}: {what}" if place else f"The model with it raises {what}"
    if finding.kind == "cuts_off":
        return "It cuts off a schedule that the verifier accepts."
    if finding.kind == "lets_in":
        violation = clear_violations(finding.truth)[0]
        return f"It lets in a schedule that the verifier rejects ({violation})."
    return (
        f"It {finding.kind} a valid schedule: the model's cost is {finding.charged:,.2f}, and the "
        f"verifier's is {finding.truth.cost:,.2f}."
    )


def on_refusals(refusals: Sequence[RefusedError], entrant: Entrant) -> Iterator[str]:
    """A sentence on the component's own refusals, and one on those of the rest of the model."""
    by_whom: dict[str, list[RefusedError]] = {}
    for refusal in refusals:
        is_own = entrant.place_of(refusal.__cause__ or refusal)
        who = (
            "the component refuses them" if is_own else "dispatchlab refuses to solve them with it"
        )
        by_whom.setdefault(who, []).append(refusal)
    for who, own in by_whom.items():
        yield f"Cases that were not tried, since {who} ({len(own):,}): {own[0]}."


def in_words(verdict: Verdict) -> str:
    outcome = "FAULT" if verdict.fault else "passed" if verdict.passed else "no verdict"
    if verdict.passed and verdict.refused:
        outcome += f", but cannot be used on {verdict.refused:,} of the cases"
    lines = [f"{verdict.component} in the slot {verdict.slot}: {outcome}"]
    lines += _fault(verdict, verdict.fault) if verdict.fault else _tightness(verdict)
    companions = ", ".join(f"{slot}={name}" for slot, name in verdict.companions.items())
    lines += [
        "",
        f"Tried {verdict.schedules:,} schedules of {verdict.cases:,} cases (seed {verdict.seed}).",
        f"The cases are drawn from those that have {verdict.tried}.",
        *[f"Companions: {companions}."] * bool(companions),
        *verdict.notes,
        *[EVIDENCE] * verdict.passed,
    ]
    return "\n".join(map(printable, lines))


def _fault(verdict: Verdict, fault: Fault) -> Iterator[str]:
    yield fault.message
    settings = {k: v for k, v in settings_of(fault.case).items() if k not in ("format", "name")}
    yield from ("", f"The case ({', '.join(f'{k} = {v}' for k, v in settings.items())}):")
    for rows in tables_of(fault.case).values():
        stated = [column for column in zip(*rows, strict=True) if set(column[1:]) != {None}]
        yield from (*_table(list(zip(*stated, strict=True))), "")
    is_unstated = any(unit.initial_hours == inf for unit in fault.case.units.values())
    if fault.case.problem == "commitment" and is_unstated:
        yield from ("A unit with no initial_hours has long been on.", "")
    if fault.schedule is not None:
        yield "The schedule:"
        yield from _table(_schedule(fault.schedule))
        yield from ("", f"{HEADINGS[fault.kind]}:{'' if fault.rows else ' none.'}")
    for row in fault.rows[:MOST_ROWS]:
        index = f"[{','.join(map(str, row.index))}]" if row.index else ""
        excess = "" if row.excess is None else f"   (broken by {row.excess:.6g})"
        yield f"  {row.name}{index}:  {row.expression}{excess}"
    if len(fault.rows) > MOST_ROWS:
        yield f"  and {len(fault.rows) - MOST_ROWS} more"
    if fault.folder is not None:
        yield from ("", f"Saved in {fault.folder}. To see it again:")
        yield from (
            f"  {shlex.join(['dispatchlab', *words])}" for words in _commands(verdict, fault)
        )


def _commands(verdict: Verdict, fault: Fault) -> Iterator[list[str]]:
    assert fault.folder is not None
    if fault.schedule is not None:
        yield ["verify", str(fault.folder), str(fault.folder / SCHEDULE_FILE)]
    names = {verdict.slot: verdict.component, **verdict.companions}
    words = ["solve", str(fault.folder)]
    for slot in (slot for slot in names if slot in slots_needed(fault.case)):
        is_function = ":" not in names[slot] and names[slot] not in COMPONENTS[slot]
        words += ["--slot", f"{slot}={'YOUR_FILE.py:' * is_function}{names[slot]}"]
    yield words


def _schedule(result: Result) -> list[list[object]]:
    document = result.to_dict()
    rows: list[list[object]] = [["period", *result.case.periods]]
    if result.case.problem == "commitment":
        rows += [[f"{g} on", *map(int, on)] for g, on in document["commitment"].items()]
    rows += [[f"{name} MW", *mw] for name, mw in document["dispatch"].items()]
    for tables in (result.devices or {}).values():
        rows += [[f"{g} {key}", *own[key]] for g, own in tables.items() for key in own]
    flows = document["flows"] or ()
    return rows + [[f"{tie['from_area']} to {tie['to_area']}", *tie["mw"]] for tie in flows]


def _tightness(verdict: Verdict) -> Iterator[str]:
    if not verdict.tightness:
        return
    yield from ("", "Its LP bound at random prices, beside the same companions:")
    rows: list[list[object]] = [
        ["against", "it is", "higher", "lower", "equal", "largest difference"]
    ]
    for name, t in verdict.tightness.items():
        rows.append([name, t.relation, t.stronger, t.weaker, t.equal, in_per_cent(t.largest, 2)])
    yield from _table(rows)


def _table(rows: Sequence[Sequence[object]]) -> Iterator[str]:
    cells = [
        [f"{c:.6g}" if isinstance(c, float) else "" if c is None else str(c) for c in r]
        for r in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for label, *rest in cells:
        yield "  ".join(["", label.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
