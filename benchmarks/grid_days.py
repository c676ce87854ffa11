"""Synthetic days of commitment on pglib-opf grids, against Egret with its lazy line limits.

Each run is a whole process with one thread, and they run one at a time. The parts are:

    race     to a gap of 1%: ours, Egret, and ours with --plain
    outages  the same with every single outage and an overload price
    gaps     our gap after --seconds, when asked for the default gap
    check    both tools to a tight gap on small grids, to show that they solve the same problem

Egret reads the day from its own JSON, whose writing is not timed. "Verified" is our verifier's
cost of Egret's schedule. Under outages Egret pays for a line's excess before any outage and again
after each, where we pay once for the worst. Its cost and bound are then those of a dearer problem,
and only the verified cost compares with ours.
"""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

from egret_case import write_egret_day
from measuring import Measured, NoAnswerError, dispatchlab, peer, print_table, proof, warm_up

import dispatchlab as dl

GRIDS = {
    "race": [
        *("case118_ieee", "case300_ieee", "case500_goc"),
        *("case1354_pegase", "case2383wp_k", "case2869_pegase"),
    ],
    "outages": ["case73_ieee_rts", "case1354_pegase"],
    "check": ["case5_pjm", "case14_ieee", "case30_ieee", "case14_ieee__sad"],
}
GRIDS["gaps"] = GRIDS["race"]
RTS_DAY = "2020-07-05"
TIGHT_GAP = 1e-6
# In MW. Egret rounds small factors to 0, and lets a flow pass its limit by 1e-5 of it.
EGRET_TOLERANCE = 0.1
# The seconds that a process has after its time limit, to hand over what it has.
GRACE = 20


@dataclass(frozen=True)
class Day:
    """`changes` are keywords of `dl.load`, and so options of the command."""

    label: str
    source: str
    changes: Mapping[str, Any] = field(default_factory=dict)

    def solve(self, *options: object, kill_after: float) -> Measured:
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in self.changes.items()]
        return dispatchlab(self.source, *flags, *options, "--threads", 1, kill_after=kill_after)

    def within(self, seconds: float, *options: object) -> Measured:
        return self.solve(*options, "--time-limit", seconds, kill_after=seconds + GRACE)

    def by_egret(self, gap: float, cap: float) -> tuple[Measured, str]:
        """Its run, and what our verifier says of its schedule."""
        case = dl.load(self.source, **self.changes)
        with TemporaryDirectory() as scratch:
            path, schedule = Path(scratch, "day.json"), Path(scratch, "schedule.csv")
            write_egret_day(case, path)
            run = peer("egret_grid.py", path, gap, cap, schedule, kill_after=cap + GRACE)
            if run.answer.get("cost") is None:
                return run, "no schedule"
            verdict = dl.verify_schedule(case, schedule, tolerance=EGRET_TOLERANCE)
        broken = len(verdict.violations)
        return run, f"{broken} violations" if broken else f"{verdict.cost:,.1f}"


@dataclass(frozen=True)
class Ratio:
    """Another run's seconds over ours. If that run was stopped, the true ratio is larger."""

    value: float
    is_least: bool

    def __str__(self) -> str:
        return f"{'> ' if self.is_least else ''}{self.value:.2f}"


def first_schedule(run: Measured) -> float | None:
    """All the time outside the solve counts as before it, even that of printing the result."""
    if run.answer.get("cost") is None:
        return None
    total: float = run.answer["seconds"]["total"]
    found = (seconds for seconds, cost, _ in run.answer["trace"] if cost is not None)
    return run.seconds - total + float(next(found, total))


class Race:
    HEADERS = (
        *("Day", "Run", "Cost", "Bound", "Seconds", "MB", "Over our seconds"),
        *("First schedule, s", "Over our first", "Verified"),
    )

    def __init__(self, given: Namespace) -> None:
        self.given = given
        self.unproven: list[str] = []
        self.ratios: dict[str, list[Ratio]] = {"Egret": [], "first": [], "plain": []}

    def rows(self, day: Day) -> Iterator[list[object]]:
        gap = self.given.gap
        ours = day.within(self.given.cap, "--gap", gap)
        first = first_schedule(ours)
        yield [day.label, "dispatchlab", *proof(ours, gap), "", first and f"{first:.1f}", "", ""]
        if ours.gap > gap:
            self.unproven.append(day.label)
        if "plain" not in self.given.skip:
            yield ["", "`--plain`", *self._plain(day, ours), "", "", ""]
        if "egret" not in self.given.skip and day.source.startswith("day:"):
            yield ["", "Egret", *self._egret(day, ours, first)]

    def _plain(self, day: Day, ours: Measured) -> list[object]:
        """It is stopped once it has taken as long as the default."""
        run = day.solve("--plain", "--gap", self.given.gap, kill_after=ours.seconds)
        is_proven = run.gap <= self.given.gap
        cells = proof(run, self.given.gap) if run.answer else ["", "", f"> {run.seconds:.1f}", ""]
        if ours.gap > self.given.gap:
            return [*cells, ""]
        return [*cells, self._kept("plain", Ratio(run.seconds / ours.seconds, not is_proven))]

    def _egret(self, day: Day, ours: Measured, first: float | None) -> list[object]:
        try:
            run, verified = day.by_egret(self.given.gap, self.given.cap)
        except NoAnswerError as error:
            return ["", "", f"failed: {str(error).splitlines()[-1]}", *[""] * 5]
        is_least = not run.answer.get("finished")
        cost, bound, _, megabytes = proof(run, self.given.gap)
        seconds = f"{'> ' if is_least else ''}{run.seconds:.1f}"
        is_proven = ours.gap <= self.given.gap
        whole = is_proven and self._kept("Egret", Ratio(run.seconds / ours.seconds, is_least))
        early = first and self._kept("first", Ratio(run.seconds / first, is_least))
        return [cost, bound, seconds, megabytes, whole or "", "", early or "", verified]

    def _kept(self, name: str, ratio: Ratio) -> Ratio:
        self.ratios[name].append(ratio)
        return ratio

    def summary(self) -> Iterator[str]:
        if ratios := self.ratios["Egret"]:
            mean = Ratio(geometric_mean(r.value for r in ratios), any(r.is_least for r in ratios))
            yield f"Egret's seconds over ours, as a geometric mean of {len(ratios)} days: {mean}."
        for name, words in (
            ("first", "Egret's seconds over those to our first schedule"),
            ("plain", "The seconds of `--plain` over the default's"),
        ):
            if ratios := self.ratios[name]:
                least = min(ratios, key=lambda ratio: ratio.value)
                yield f"{words}, at the least of {len(ratios)} days: {least}."
        if self.unproven:
            yield f"Left out of the whole times, as our gap is open: {', '.join(self.unproven)}."


def race(days: list[Day], given: Namespace) -> None:
    runs = Race(given)
    rows = (row for day in days for row in runs.rows(day))
    print_table(Race.HEADERS, (["none" if c is None else c for c in row] for row in rows))
    print("", *runs.summary(), sep="\n")


def gap_row(day: Day, seconds: float) -> list[str]:
    run = day.within(seconds)
    cost, bound, _, megabytes = proof(run, 0)
    gap = f"{run.gap:.3%}" if run.gap < 1 else "open"
    return [day.label, cost, bound, gap, f"{run.seconds:.1f}", megabytes]


def check_row(day: Day, cap: float) -> list[str]:
    ours = day.within(cap, "--gap", TIGHT_GAP)
    if ours.gap > TIGHT_GAP:
        return [day.label, ours.answer.get("status", "stopped"), "", "", ""]
    egret, verified = day.by_egret(TIGHT_GAP, cap)
    cost = ours.answer["cost"]
    if not egret.answer.get("finished"):
        return [day.label, f"{cost:,.1f}", "stopped", "", verified]
    theirs = egret.answer["cost"]
    return [day.label, f"{cost:,.1f}", f"{theirs:,.1f}", f"{theirs / cost - 1:.0e}", verified]


def days_of(given: Namespace) -> list[Day]:
    changes = {}
    if given.part == "outages":
        changes = {"contingencies": "all", "overload_price": given.overload_price}
    days = [
        Day(f"{grid}:{seed}", f"day:pglib-opf:{grid}:{seed}", changes)
        for grid in given.grids or GRIDS[given.part]
        for seed in given.seeds
    ]
    if given.rts:
        days.insert(0, Day(f"RTS-GMLC, {RTS_DAY}", given.rts, changes | {"periods": RTS_DAY}))
    return days


def arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parts = parser.add_subparsers(dest="part", required=True)
    for name in GRIDS:
        part = parts.add_parser(name)
        part.set_defaults(rts=None)
        part.add_argument("--grids", nargs="+", help=f"by default {' '.join(GRIDS[name])}")
        part.add_argument("--seeds", nargs="+", type=int, default=[0, 1])
        if name == "gaps":
            part.add_argument("--seconds", type=float, default=120)
        else:
            part.add_argument("--cap", type=float, default=300, help="the seconds of each run")
        if name in ("race", "outages"):
            part.add_argument("--gap", type=float, default=0.01)
            part.add_argument("--skip", nargs="+", choices=["egret", "plain"], default=[])
        if name == "outages":
            part.add_argument("--overload-price", type=float, default=1000)
            part.add_argument("--rts", help="RTS-GMLC's folder RTS_Data, for a day without Egret")
    return parser.parse_args()


def main(given: Namespace) -> None:
    days = days_of(given)
    warm_up()
    # A grid may need machine code that a fleet does not.
    Day("", "day:pglib-opf:case30_ieee:0", {}).within(60, "--gap", 0.01)
    if given.part == "gaps":
        headers = ["Day", "Cost", "Bound", "Gap", "Seconds", "MB"]
        print_table(headers, (gap_row(day, given.seconds) for day in days))
    elif given.part == "check":
        headers = ["Day", "Our cost", "Egret's", "Relative difference", "Verified"]
        print_table(headers, (check_row(day, given.cap) for day in days))
    else:
        race(days, given)


if __name__ == "__main__":
    main(arguments())
