"""The least emission, as the least cost of a case in which nothing else has a price."""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.costless import without_costs
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.errors import InputError
from dispatchlab.options import Options
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.solving.driver import settle
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.verify import audit
from dispatchlab.verify.status import relative_gap

NOT_THE_CHEAPEST = "Another schedule with the same emission may cost less."


class _TieBreak(CaseProblem):
    """The least cost at the same emission, with the units whose emission is curved held.

    A curve leaves them no choice, and under so tight a cap its cuts would take minutes to say so.
    """

    def restrict(self, m: pyo.Block) -> None:
        start, row = self.options.start, {g: at for at, g in enumerate(self.case.units)}
        leeway = 0.01 * magnitudes(self.case).tolerance

        @m.Constraint([g for g in m.units if m.case.units[g].has_curved_emission], m.periods)
        def held_output(m: pyo.Block, g: str, t: int) -> Any:
            mw = float(start.output[row[g], t - 1])
            return mw - leeway, m.output[g, t], mw + leeway


def cleanest(case: Case, options: Options, clock: Clock) -> Result:
    """Of the schedules with the least emission, the cheapest."""
    if not case.has_emissions:
        raise InputError(f"{case.name} has no emission to minimise: give its units a column e1")
    clean = replace(without_costs(case), emission_price=1.0)
    first = replace(options, progress=None, gap=options.gap / 2)
    least = settle(CaseProblem(clean, first, chosen_for=replace(case, emission_price=1.0)), clock)
    found = audit(case, least.audit.schedule) if least.audit else None
    result = replace(least.unproven(), case=case, emission_bound=least.bound, audit=found)
    if not least.verified or least.audit is None:
        return result
    if case.scenarios:
        # A cap holds in each scenario, so none can hold the expected emission at its least.
        return replace(result, objective=result.emission, notes=(*result.notes, NOT_THE_CHEAPEST))
    capped = replace(case, emission_cap=least.emission)
    cheapest = settle(_TieBreak(capped, replace(first, start=least.audit.schedule)), clock)
    negligible = magnitudes(clean).negligible_cost

    def is_proven(emission: float | None) -> bool:
        gap = relative_gap(emission, least.bound, negligible)
        return gap is not None and gap <= options.gap

    keeps_the_proof = is_proven(cheapest.emission) or not is_proven(least.emission)
    if cheapest.verified and cheapest.audit and keeps_the_proof:
        result = replace(result, audit=audit(case, cheapest.audit.schedule))
        if cheapest.schedule_from != "start":
            result = replace(result, schedule_from=cheapest.schedule_from)
    is_cheapest = cheapest.status == "optimal" and keeps_the_proof
    emission = result.emission
    bound = None if least.bound is None or emission is None else min(least.bound, emission)
    return replace(
        result,
        status="optimal" if is_proven(emission) else "feasible",
        objective=emission,
        emission_bound=bound,
        strategies=tuple(dict.fromkeys(least.strategies + cheapest.strategies)),
        notes=(*result.notes, *[NOT_THE_CHEAPEST] * (not is_cheapest)),
    )
