"""A first schedule at once, from the case with one linear cost for each unit."""

from dataclasses import replace
from functools import partial
from itertools import chain, pairwise

from dispatchlab.case import Case, Schedule, Segment, Unit
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import pieces
from dispatchlab.deadline import OutOfTime
from dispatchlab.modelling.building import model_of
from dispatchlab.options import Options
from dispatchlab.refinement.loop import Refinement
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.verify import audit

# Any schedule will do.
GAP = 0.5


def first_schedule(case: Case, clock: Clock, threads: int | None) -> Schedule | None:
    """The costs are positive, since losses are slow to solve where waste costs nothing."""
    least = magnitudes(case).price / 100
    linear = replace(case, units={g: _linear(unit, least) for g, unit in case.units.items()})
    try:
        with clock.abortable():
            m = model_of(linear, formulation_for(linear, Options(solver="highs"))[0])
    except OutOfTime:
        return None
    loop = Refinement(m, Request(clock, GAP, threads), partial(audit, linear))
    loop.prove()
    return loop.best.audit.schedule if loop.best else None


def _linear(unit: Unit, least: float) -> Unit:
    """Its mean slope, on as few segments as keep the gaps between its fuels."""
    lowest, highest = (own := pieces(unit))[0], own[-1]
    rise = highest.convex_part(highest.p_max) - lowest.convex_part(lowest.p_min)
    slope = max(least, rise / ((highest.p_max - lowest.p_min) or 1.0))
    gaps = [(a.p_max, b.p_min) for a, b in pairwise(unit.segments) if a.p_max < b.p_min]
    ends = [unit.p_min, *chain(*gaps), unit.p_max]
    ranges = zip(ends[::2], ends[1::2], strict=True)
    return replace(unit, segments=tuple(Segment(*mws, c1=slope) for mws in ranges), curve=())
