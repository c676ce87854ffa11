"""Plain tangents under the quadratic term."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.cost.cuts import hold_up_by_cuts
from dispatchlab.formulations.cost.terms import Term
from dispatchlab.modelling.context import context


def tangents(m: pyo.Block, case: Case) -> None:
    """Outer approximation (Kelley): cost ≥ (2 c2 q + c1) P − c2 q² + c0 on, at points q."""
    # Only the tangent at zero holds the cost of an idle unit at zero.
    can_idle = case.problem == "commitment" or context(m).held_off()
    hold_up_by_cuts(m, _tangent, also_at=(0.0,) if can_idle else (), is_perspective=False)


def _tangent(part: Term, q: float) -> Any:
    c2, c1, c0 = part.piece.c2, part.piece.c1, part.piece.c0
    return (2 * c2 * q + c1) * part.output - c2 * q * q + c0 * part.on
