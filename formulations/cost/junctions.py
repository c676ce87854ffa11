"""Outputs that sit where two pieces of a cost meet."""

from math import isclose

import pyomo.environ as pyo

from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import Piece
from dispatchlab.formulations.cost.terms import piece_disjuncts
from dispatchlab.modelling.context import operating_blocks


def take_upper_pieces(m: pyo.Block) -> bool:
    """Either piece costs the same there, but only the upper can give the next MW, and price it."""
    return any([_take_upper_pieces(block) for block in operating_blocks(m)])  # noqa: C419


def _take_upper_pieces(m: pyo.Block) -> bool:
    near, changed = 0.01 * magnitudes(m.case).tolerance, False
    for (g, t, k), lower in piece_disjuncts(m):
        pieces = m.fleet[g].pieces
        if k + 1 == len(pieces) or not (lower.active and lower.indicator_var.value):
            continue
        upper = m.uses_piece[g, t, k + 1]
        is_free = upper.active and not (lower.indicator_var.fixed or upper.indicator_var.fixed)
        if (
            is_free
            and pyo.value(m.output[g, t]) >= pieces[k].p_max - near
            and _join(*pieces[k : k + 2])
        ):
            lower.indicator_var.set_value(False)
            upper.indicator_var.set_value(True)
            changed = True
    return changed


def _join(lower: Piece, upper: Piece) -> bool:
    mw = lower.p_max
    costs = (piece.convex_part(mw) + piece.concave_part(mw) for piece in (lower, upper))
    return mw == upper.p_min and isclose(*costs, rel_tol=1e-12)
