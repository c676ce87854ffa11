from pathlib import Path

from dispatchlab.case import Case, Segment, Unit
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.verify import audit

CASES = Path(__file__).parents[1] / "cases"


def run(method, case, seed=0, expired=lambda: False):
    """A method's proposal, and the verifier's audit of it."""
    proposal = METHODS[method].run(case, seed, expired)
    return proposal, audit(case, proposal.schedule)


def unit(p_min, p_max, c1, c2=0.0, c0=0.0, **more):
    return Unit((Segment(p_min, p_max, c2, c1, c0),), **more)


def case_of(units, *demand, **more):
    named = dict(zip("ABCDEFGH", units, strict=False))
    return Case(units=named, demand={"system": demand}, **more)
