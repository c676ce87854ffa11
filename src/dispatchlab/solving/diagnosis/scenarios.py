"""Why a case with scenarios has no schedule: one of them has none, or some need other statuses."""

from collections.abc import Callable, Iterator, Sequence

from dispatchlab.case import Case
from dispatchlab.case.profiles import hourly
from dispatchlab.case.scenarios import shared_units
from dispatchlab.solvers.clock import Clock
from dispatchlab.solving.diagnosis.feasibility import any_schedule

PRICES = {"shed_price": "too little output", "surplus_price": "too much output"}


def missing_prices(case: Case) -> str:
    """The prices that would let a commitment miss the demand, and that the case lacks."""
    unset = (key for key in PRICES if getattr(case, key) is None)
    return " or ".join(f"a {key} for {PRICES[key]}" for key in unset)


def scenario_causes(
    case: Case, clock: Clock, diagnose: Callable[[Case, Clock], Sequence[str]]
) -> tuple[str, ...]:
    if clash := next(_held_both_ways(case), None):
        return (clash,)
    for name in case.scenarios:
        ending, found = any_schedule(case.scenario(name), clock)
        if ending == "infeasible":
            causes = diagnose(case.scenario(name), clock)
            return tuple(f"scenario '{name}', {cause}" for cause in causes)
        if found is None:
            return ("no schedule exists, and the time ended before the cause was found",)
    # A deletion filter: whichever scenario the conflict does not need is left out.
    clashing = list(case.scenarios)
    for name in case.scenarios:
        others = [other for other in clashing if other != name]
        if len(others) > 1 and any_schedule(_only(case, others), clock)[0] == "infeasible":
            clashing = others
    *names, last = (f"'{name}'" for name in clashing)
    together = f"{', '.join(names)} and {last}"
    cure = "mark the units that can wait as fast_start"
    cure += f", or set {prices}" if (prices := missing_prices(case)) else ""
    return (f"each scenario has a schedule, but no one commitment serves {together}: {cure}",)


def _held_both_ways(case: Case) -> Iterator[str]:
    for g in shared_units(case):
        held = {
            s: hourly(case.scenario(s).units[g], len(case.periods)).status for s in case.scenarios
        }
        otherwise = case.units[g].must_run or None
        for t, statuses in enumerate(zip(*held.values(), strict=True), start=1):
            by = {otherwise if on is None else on: s for s, on in zip(held, statuses, strict=True)}
            if True in by and False in by:
                yield (
                    f"period {t}: unit {g} is held on in scenario '{by[True]}' and off in "
                    f"'{by[False]}', but its status is shared: hold it alike, or mark it fast_start"
                )


def _only(case: Case, names: Sequence[str]) -> Case:
    return Case.from_scenarios({name: case.scenario(name) for name in names})
