"""The rules that ties, interfaces and contingencies obey."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf
from operator import attrgetter

from dispatchlab.case.faults import Fault
from dispatchlab.case.system import ExchangeLimits, Interface, Tie
from dispatchlab.case.system_rules import name_faults
from dispatchlab.case.unit_rules import objections
from dispatchlab.errors import suggestion

SMALLEST_REACTANCE = 1e-9
TIE_NUMBERS = (
    *("limit", "reverse_limit", "forced_flow", "cost", "reactance", "phase_shift"),
    *("emergency_limit", "overload_price", "efficiency"),
)


def tie_names(ties: Sequence[Tie]) -> list[str]:
    """A tie with no name goes by its number, from 1."""
    return [tie.name or str(number) for number, tie in enumerate(ties, start=1)]


def network_number_faults(
    ties: Sequence[Tie], exchange_limits: Mapping[str, ExchangeLimits]
) -> Iterator[Fault]:
    for column in TIE_NUMBERS:
        quantity = f"tie_{column}" if column in ("cost", "efficiency") else column
        for at, cause in objections(quantity, list(map(attrgetter(column), ties))):
            yield Fault("ties", str(at + 1), column, cause)
    for area, limits in exchange_limits.items():
        for column in ("import_limit", "export_limit"):
            for _, cause in objections(column, [getattr(limits, column)]):
                yield Fault("areas", area, column, cause)


def tie_faults(ties: Sequence[Tie]) -> Iterator[Fault]:
    for number, tie in enumerate(ties, start=1):
        if tie.from_area == tie.to_area:
            yield Fault("ties", str(number), "to_area", f"joins area '{tie.to_area}' to itself")
        if tie.phase_shift and tie.reactance is None:
            yield Fault("ties", str(number), "phase_shift", "has no effect without a reactance")
        if tie.reactance and abs(tie.reactance) < SMALLEST_REACTANCE:
            cause = f"{tie.reactance:g} is too small to solve with: write 0 for equal angles"
            yield Fault("ties", str(number), "reactance", cause)
        if tie.efficiency < 1 and tie.reactance is not None:
            cause = "is for a line with no reactance, as DC power flow has no losses"
            yield Fault("ties", str(number), "efficiency", cause)
        if not tie.forced_flow:
            continue
        low, high = tie.flow_range
        if low > high:
            limit = high if tie.forced_flow > 0 else -low
            cause = f"{tie.forced_flow:g} is beyond the limit of {limit:g} MW in that direction"
            yield Fault("ties", str(number), "forced_flow", cause)


def named_tie_faults(
    ties: Sequence[Tie],
    interfaces: Mapping[str, Interface],
    contingencies: Mapping[str, Sequence[str]],
) -> Iterator[Fault]:
    named: dict[str, Tie] = {}
    for number, (name, tie) in enumerate(zip(tie_names(ties), ties, strict=True), start=1):
        if name in named:
            cause = f"another tie is called '{name}', if only by its row number: give each a name"
            yield Fault("ties", str(number), "name", cause)
        named[name] = tie
    yield from name_faults("ties", "name", [tie.name for tie in ties if tie.name is not None])
    groups: dict[str, Mapping[str, Sequence[str]]] = {
        "interface": {name: list(interface.weights) for name, interface in interfaces.items()},
        "contingency": contingencies,
    }
    for (noun, members), table in zip(groups.items(), ("interfaces", "contingencies"), strict=True):
        yield from name_faults(table, noun, members)
        for key, listed in members.items():
            if not listed:
                yield Fault(table, key, "tie", "needs at least one tie")
            for item, name in enumerate(listed):
                if name not in named:
                    cause = f"there is no tie '{name}': {suggestion(str(name), named)}"
                elif name in listed[:item]:
                    cause = f"lists '{name}' twice"
                elif noun == "contingency" and named[name].reactance is None:
                    cause = f"'{name}' has no reactance, and only such lines fail: remove it"
                else:
                    continue
                yield Fault(table, key, "tie", cause, item)


def interface_faults(interfaces: Mapping[str, Interface]) -> Iterator[Fault]:
    for name, interface in interfaces.items():
        for item, cause in objections("weight", list(interface.weights.values())):
            yield Fault("interfaces", name, "weight", cause, item)
        for column in ("limit", "reverse_limit"):
            for _, cause in objections(column, [getattr(interface, column)]):
                yield Fault("interfaces", name, column, cause)
        if interface.limits == (-inf, inf):
            yield Fault("interfaces", name, "limit", "is empty, so nothing is limited: give one")


def tie_profile_faults(number: int, tie: Tie, periods: int) -> Iterator[Fault]:
    """The faults that the tie does not have without its profile."""
    assert tie.profile is not None
    if tie.profile.overload_price and tie.overload_price is None:
        cause = "varies, so the tie needs an overload_price of its own for the empty cells"
        yield Fault("tie_profiles", str(number), "overload_price", cause)
    own = {fault.column for fault in tie_faults([tie])}
    for period in range(1, periods + 1):
        for _, _, column, cause, *_ in tie_faults([tie.at(period)]):
            if column not in own:
                yield Fault("tie_profiles", str(number), column, cause, period - 1, True)
