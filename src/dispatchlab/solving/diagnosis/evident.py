"""Causes of infeasibility that arithmetic proves."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dispatchlab.case import Case, ExchangeLimits, Floats
from dispatchlab.case import features as group
from dispatchlab.case.devices import device_limits, devices
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.verify.violation import violations

# Losses add to the demand, but only a model knows by how much, or can rule out a gain.
SCOPE = group.Scope(
    "the arithmetic check",
    (group.TEXTBOOK - group.LOSSES) | group.FORCED_FLOWS | group.OUT_OF_SERVICE | group.DEVICES,
    # The last five only rule out more.
    ignores=(group.LABELS | group.EFFICIENCY | group.TIE_NAMES | group.EMISSIONS)
    | (group.EMISSION_POLICY | group.BUDGETS | group.INTERFACES | group.SECURITY | group.CARRIERS),
)


def evident_causes(case: Case) -> tuple[str, ...]:
    """The system as a whole first: if it is short, so is some area, and that says less."""
    for name in case.scenarios:
        if found := evident_causes(case.scenario(name)):
            return tuple(f"scenario '{name}', {cause}" for cause in found)
    if not SCOPE.covers(case):
        return ()
    least, most = _output_range(case)
    demand = np.array(list(case.demand.values()))
    # What may be shed still holds up the minimum output.
    firm = demand if case.shed_price is None else np.minimum(demand, 0)
    short, spare = firm - most, least - demand
    causes = [*_system_causes(case, short.sum(axis=0)[None], spare.sum(axis=0)[None])]
    return tuple(causes or _area_causes(case, short, spare))


def _output_range(case: Case) -> tuple[Floats, Floats]:
    row = {area: a for a, area in enumerate(case.areas)}
    least, most = np.zeros((2, len(row), len(case.periods)))
    for unit in case.units.values():
        always_on = unit.must_run or case.problem == "dispatch"
        least[row[unit.area]] += unit.p_min if always_on else min(unit.p_min, 0)
        most[row[unit.area]] += unit.p_max if always_on else max(unit.p_max, 0)
    sites = devices(case)
    for name, (low, high) in device_limits(case).items():
        least[row[sites[name].area]] += low
        most[row[sites[name].area]] += high
    return least, most


def _system_causes(case: Case, short: Floats, spare: Floats) -> Iterator[str]:
    tolerance = magnitudes(case).tolerance
    with_reserve = np.where(short > tolerance, 0, short + case.reserve)
    for excess, wording in (
        (short, "demand exceeds capacity by {amount} MW"),
        (with_reserve, "demand plus reserve exceeds capacity by {amount} MW"),
        (spare, "the minimum output of what must run exceeds demand by {amount} MW"),
    ):
        yield from map(str, violations("", excess, ["system"], tolerance, wording))


def _area_causes(case: Case, short: Floats, spare: Floats) -> Iterator[str]:
    tolerance = magnitudes(case).tolerance
    inward: dict[str, float] = defaultdict(float)
    outward: dict[str, float] = defaultdict(float)
    for tie in case.ties:
        backward, forward = tie.flow_range
        for sender, receiver, mw in (
            (tie.from_area, tie.to_area, forward),
            (tie.to_area, tie.from_area, -backward),
        ):
            outward[sender] += mw
            inward[receiver] += mw
    for a, area in enumerate(case.areas):
        caps = case.exchange_limits.get(area, ExchangeLimits())
        for excess, ties, cap, way, claim in (
            (
                short,
                inward[area],
                caps.import_limit,
                "import",
                "demand in area {name} exceeds its capacity",
            ),
            (
                spare,
                outward[area],
                caps.export_limit,
                "export",
                "minimum output in area {name} exceeds its demand",
            ),
        ):
            rule = f"its {way} limit" if cap < ties else "its tie limits"
            allowance = f"plus {rule} ({min(cap, ties):g} MW)"
            if ties < 0:
                allowance = f"less the net flow that its ties force ({-ties:g} MW)"
            wording = f"{claim} {allowance} by {{amount}} MW"
            found = violations("", excess[None, a] - min(cap, ties), [area], tolerance, wording)
            yield from map(str, found)
