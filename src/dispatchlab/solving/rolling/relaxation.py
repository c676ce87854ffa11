"""A case as a linear model that costs no schedule more than the verifier does."""

from math import inf

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.selection import select, slots_needed
from dispatchlab.modelling.building import model_of
from dispatchlab.modelling.context import context
from dispatchlab.refinement.prices import rough_prices
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.request import Request

# The share of the cost that cuts may leave out follows the gap, within these limits. Fractional
# statuses leave out more than the finest cuts could gain.
FINEST, COARSEST = {"dispatch": 1e-7, "commitment": 1e-4}, 1e-3
MOST_ROUNDS = 20


def linear_model(case: Case) -> pyo.ConcreteModel:
    """The tight preset, whatever the windows use: any valid bound serves every formulation."""
    needed = slots_needed(case)
    formulation, _ = select(case, "tight" if "status" in needed else None, {}, None, set(), needed)
    return model_of(case, formulation)


def refined(m: pyo.Block, request: Request) -> Master:
    """The model as matrices, with cuts for as long as they raise its continuous relaxation."""
    parts = [part for part in context(m).approximations if part.tightens_relaxation]
    share = min(max(request.gap, FINEST[m.case.problem]), COARSEST)
    size, master, before = magnitudes(m.case), Master(m), -inf
    for _ in range(MOST_ROUNDS if parts else 0):
        assert master.compiled is not None
        relaxed = master.restricted(master.compiled.program.relaxed())
        assert relaxed.compiled is not None
        outcome = Highs(relaxed.compiled.program).run(request)
        if outcome.x is None or outcome.duals is None:
            break
        bound = master.money * outcome.bound
        allowed = max(share * abs(bound), size.negligible_cost)
        if bound - before <= allowed:
            break
        relaxed.load(outcome.x)
        prices = rough_prices(master.model, master.compiled, outcome.duals)
        tolerance = allowed / (4 * len(m.units) * size.hours)
        if not any([part.refine(m, tolerance, prices) for part in parts]):  # noqa: C419
            break
        master, before = Master(m), bound
    return master
