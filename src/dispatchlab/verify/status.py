"""What a cost and a bound prove together."""

from typing import Literal

from dispatchlab.verify import Audit

Status = Literal["optimal", "feasible", "infeasible", "no_solution", "relaxation", "violated"]

# The verifier's tolerance in MW lets a cost dip under the bound by up to this share.
DIP = 1e-6


def relative_gap(cost: float | None, bound: float | None, negligible: float = 0.0) -> float | None:
    """A cost that is `negligible` is zero, of which no share can be taken."""
    if cost is None or bound is None:
        return None
    if abs(cost) <= negligible:
        return 0.0 if cost - bound <= negligible else None
    return (cost - bound) / abs(cost)


def contradicts(cost: float, bound: float, negligible: float) -> bool:
    """No valid bound is above the cost of a verified schedule."""
    return bound - cost > max(DIP * abs(cost), negligible)


def contradiction(cost: float, bound: float) -> str:
    return (
        f"Contradiction: the bound of {bound:.10g} is above the verified cost of {cost:.10g}, so "
        "it is false, and no bound is reported."
    )


def judged(
    audit: Audit, bound: float | None, gap: float, negligible: float
) -> tuple[Status, float | None, tuple[str, ...]]:
    """The status of a schedule, the bound that may stand beside its cost, and any note on it."""
    if audit.violations:
        return "violated", bound, ()
    if bound is None:
        return "feasible", None, ()
    if contradicts(audit.cost, bound, negligible):
        return "feasible", None, (contradiction(audit.cost, bound),)
    bound = min(bound, audit.cost)
    reached = relative_gap(audit.cost, bound, negligible)
    return "optimal" if reached is not None and reached <= gap else "feasible", bound, ()
