"""How a disjunction becomes rows and binaries. Both return nothing and change `m` in place.

They are applied to a copy on the way to a solver, so a built model keeps its disjunctions.
"""

import pyomo.environ as pyo

from dispatchlab.case import Case


def hull(m: pyo.Block, case: Case) -> None:
    """The convex hull of each disjunction (Balas), which turns tangents into perspective cuts."""
    pyo.TransformationFactory("gdp.hull").apply_to(m)


def big_m(m: pyo.Block, case: Case) -> None:
    """Each row is relaxed by M (1 − indicator), with the least M that the bounds allow."""
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
