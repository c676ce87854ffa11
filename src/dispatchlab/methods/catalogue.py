"""The methods by name: the papers' baselines, and those that need a model."""

from collections.abc import Callable

from dispatchlab.baselines import BASELINES, Method, Proposal
from dispatchlab.case import Case


def _lagrangian(case: Case, seed: int, expired: Callable[[], bool]) -> Proposal:
    """Pyomo is slow to import, and no other method needs it."""
    from dispatchlab.methods.lagrangian.method import lagrangian

    return lagrangian(case, expired)


METHODS = BASELINES | {
    "lagrangian": Method("Lagrangian relaxation of a commitment, with a bound", _lagrangian)
}
