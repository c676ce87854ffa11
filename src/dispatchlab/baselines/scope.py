"""What a method refuses, and what it leaves to the verifier. Nothing is ignored in silence."""

from collections.abc import Callable, Mapping
from math import inf

from dispatchlab.baselines.period import has_ramps
from dispatchlab.case import Case, Unit
from dispatchlab.case.features import (
    COMMITMENT,
    EFFICIENCY,
    EMISSIONS,
    FORCED_FLOWS,
    LABELS,
    TEXTBOOK,
    TIE_NAMES,
    Scope,
)
from dispatchlab.case.pieces import pieces
from dispatchlab.errors import UnsupportedError

NO_COMMITMENT = {COMMITMENT: "dispatches units, and does not commit them"}


def all_but(method: str, reasons: Mapping[frozenset[str], str]) -> Scope:
    """Format 1 and forced flows, without the groups in `reasons`.

    A method may leave some of its scope to the verifier, with a note, only if that relaxes the
    problem: its bound must still hold.
    """
    return Scope(
        method,
        (TEXTBOOK | FORCED_FLOWS).difference(*reasons),
        LABELS | EFFICIENCY | TIE_NAMES | EMISSIONS,
        reasons,
    )


def refuse(method: str, applies: object, reason: str) -> None:
    if applies:
        raise UnsupportedError(f"{method} {reason}")


def refuse_units(method: str, case: Case, unfit: Callable[[Unit], bool], reason: str) -> None:
    for name, unit in case.units.items():
        refuse(method, unfit(unit), f"{reason} (unit {name})")


def require_convex_pieces(method: str, case: Case) -> None:
    refuse_units(
        method, case, lambda unit: any(s.c2 < 0 for s in unit.segments), "takes no negative c2"
    )


def require_rising_incremental_costs(method: str, case: Case) -> None:
    """What a search for λ needs: one output for each price, and no second price for reserve."""
    require_convex_pieces(method, case)
    reason = "takes no choice of fuels, prohibited zones or non-convex curve"
    refuse_units(method, case, lambda unit: len(pieces(unit)) > 1, reason)
    substitutes = case.renewables or case.shed_price is not None
    reason = "cannot trade reserve against renewables or unserved demand"
    refuse(method, any(case.reserve) and substitutes, reason)


def valve_notes(case: Case) -> list[str]:
    if any(s.valve_e and s.valve_f for unit in case.units.values() for s in unit.segments):
        return ["valve terms play no part in the choice of outputs, but are in the cost"]
    return []


def area_notes(case: Case) -> list[str]:
    if len(case.areas) > 1:
        return ["all areas are dispatched as one, whatever the ties and exchange limits allow"]
    return []


def horizon_notes(case: Case) -> list[str]:
    if case.problem == "commitment":
        ignored = ", ".join(name for name, held in _commitment_features(case).items() if held)
        hourly = "each period's units are chosen by fuel cost alone"
        return [f"{hourly}, without regard to {ignored}" if ignored else hourly]
    if len(case.periods) > 1 and has_ramps(case):
        return ["each period stays within ramps of the one before, without looking ahead"]
    return []


def _commitment_features(case: Case) -> dict[str, bool]:
    units = case.units.values()
    return {
        "start-up costs": any(start.cost for u in units for start in u.startups),
        "shut-down costs": any(u.shutdown_cost for u in units),
        "minimum up and down times": any(u.min_up or u.min_down for u in units),
        "ramps": has_ramps(case),
        "start-up and shut-down limits": any(
            min(u.startup_limit, u.shutdown_limit, u.shutdown_output_limit) < inf for u in units
        ),
    }
