"""What a case uses, and what each of its consumers can be trusted with.

A feature is a field that is not at its default, such as `unit.ramp_up`. It is found from the
records themselves, so a new field is unknown to every consumer until that consumer declares it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

from dispatchlab.case.devices import DEVICE_KINDS, kinds_in
from dispatchlab.errors import UnsupportedError

# What a case is called, and what its reader said of it, are no part of the case's content.
_NO_FEATURES = {"case.name", "case.notes"}


def features(case: Any) -> frozenset[str]:
    """A field without a default is always in use. Records are dataclasses, nested to any depth."""
    if "_features" not in vars(case):
        # A case is immutable, and a solve asks several times.
        vars(case)["_features"] = frozenset(_in_use([case])) - _NO_FEATURES
    return frozenset(vars(case)["_features"])


def named(record: str, names: str) -> frozenset[str]:
    """`named("unit", "min_up min_down")` is the features `unit.min_up` and `unit.min_down`."""
    return frozenset(f"{record}.{name}" for name in names.split())


@dataclass(frozen=True)
class Scope:
    """The features that a consumer `handles`, and those that it `ignores` as they cannot matter.

    It refuses all others. `reasons` may say why for a group of them, in words that follow its name.
    """

    consumer: str
    handles: frozenset[str]
    ignores: frozenset[str] = frozenset()
    reasons: Mapping[frozenset[str], str] = field(default_factory=dict, compare=False)

    def unknown(self, case: Any) -> list[str]:
        known = self.handles | self.ignores
        asked = (
            k.features for k in kinds_in(case) if known >= (CARRIERS if k.carriers else DEVICES)
        )
        return sorted(features(case).difference(known, *asked))

    def covers(self, case: Any) -> bool:
        return not self.unknown(case)

    def require(self, case: Any) -> None:
        if not (unknown := self.unknown(case)):
            return
        if "case.scenarios" in unknown:
            raise UnsupportedError(
                f"{self.consumer} cannot take scenarios, which {case.name} has: choose one with "
                "--scenario NAME, or with case.scenario(name)"
            )
        explained = [group for group in self.reasons if not group.isdisjoint(unknown)]
        if unexplained := sorted(set(unknown).difference(*explained)):
            raise UnsupportedError(
                f"{self.consumer} cannot take {', '.join(unexplained)}, which {case.name} uses"
                f"{_first_place(case, unexplained[0])}: leave that out of the case"
            )
        raise UnsupportedError(f"{self.consumer} {self.reasons[explained[0]]}")


# The groups are written out, so that a field cannot join one by accident.
FAST_START = named("unit", "fast_start")
# Without scenarios, which have a group of their own, a fast start is no more than a label.
LABELS = (
    named("case", "title currency timestamps positions") | named("segment", "fuel") | FAST_START
)
DISPATCH = (
    named("case", "units demand hours_per_period")
    | named("unit", "segments area")
    | named("segment", "p_min p_max c2 c1 c0")
)
CURVES = named("unit", "curve")
ZONES = named("unit", "zones")
VALVE_POINTS = named("segment", "valve_e valve_f")
CALORIFIC_VALUES = named("unit", "gcv_ref gcv")
EFFICIENCY = named("unit", "efficiency")
RAMPS = named("unit", "ramp_up ramp_down initial_output")
RESERVE = named("case", "reserve")
SHEDDING = named("case", "shed_price")
LOSSES = named("case", "loss_b loss_b00") | named("unit", "loss_b0")
RENEWABLES = named("case", "renewables") | named("renewable", "p_min p_max area")
AREAS = (
    named("case", "ties exchange_limits")
    | named("tie", "from_area to_area limit reverse_limit cost")
    | named("exchangelimits", "import_limit export_limit")
)
POWER_FLOW = named("case", "base_mva") | named("tie", "reactance phase_shift")
COMMITMENT = (
    named("case", "problem")
    | named("unit", "min_up min_down startups shutdown_cost initial_hours must_run")
    | named("unit", "startup_limit shutdown_limit shutdown_output_limit")
    | named("startup", "hours_off cost")
)
# The problems of the textbooks and of the five papers.
TEXTBOOK = (
    (DISPATCH | CURVES | ZONES | VALVE_POINTS | CALORIFIC_VALUES | RAMPS | COMMITMENT)
    | (RESERVE | SHEDDING | LOSSES | RENEWABLES)
    | (AREAS | POWER_FLOW)
)
FORCED_FLOWS = named("tie", "forced_flow")
PROFILES = named("unit", "profile") | named("profile", "p_max p_min status cost_factor c1_extra")
RENEWABLE_COSTS = named("renewable", "c1")
# For a consumer that asks the kinds: every field of each kind of device that only injects power,
# and of each that injects another carrier too.
DEVICES, CARRIERS = named("case", "devices"), named("case", "carriers")
# Emissions bear on the optimum only through the policy.
EMISSIONS = named("segment", "e2 e1 e0 e_exp e_rate") | named("unit", "startup_emission")
EMISSION_POLICY = named("case", "emission_cap emission_price")
BUDGETS = named("unit", "energy_max")
RESERVE_PRODUCTS = (
    named("case", "reserves")
    | named("product", "requirement direction minutes areas counts_toward shortfall_price")
    | named("offer", "product mw price offline_mw")
    | {"unit.offers", "renewable.offers"}
)
TIE_NAMES = named("tie", "name")
OUT_OF_SERVICE = named("tie", "in_service")
LOSSY_TIES = named("tie", "efficiency")
OVERLOADS = named("tie", "overload_price")
INTERFACES = named("case", "interfaces") | named("interface", "weights limit reverse_limit")
SECURITY = named("case", "contingencies") | named("tie", "emergency_limit")
SURPLUS = named("case", "surplus_price")
EVENT_FLOORS = named("unit", "startup_floor shutdown_floor")
TIE_PROFILES = named("tie", "profile") | named(
    "tieprofile", "limit reverse_limit forced_flow emergency_limit overload_price cost efficiency"
)
WEIGHTS = named("case", "weights")
# Every rule of a case without scenarios or carriers.
# A new group joins only once each of its users knows it.
DETERMINISTIC = (
    (TEXTBOOK | PROFILES | RENEWABLE_COSTS | DEVICES | EMISSIONS | EMISSION_POLICY | BUDGETS)
    | (RESERVE_PRODUCTS | FORCED_FLOWS | TIE_NAMES | OUT_OF_SERVICE | LOSSY_TIES | TIE_PROFILES)
    | (OVERLOADS | INTERFACES | SECURITY | SURPLUS | EVENT_FLOORS | WEIGHTS)
)
SCENARIOS = named("case", "scenarios") | named(
    "scenario", "probability demand reserve profiles series requirements"
)
# No file states these: a strategy makes them of identical units.
CLUSTERS = named("unit", "members")


def _in_use(records: Sequence[Any]) -> Iterator[str]:
    """A field at a time over all the records of a type, which is fast for a large fleet."""
    for kind in set(map(type, records)):
        alike = [record for record in records if type(record) is kind]
        # A subclass is read as the record that it extends. Consumers assume that record's defaults.
        base = next(filter(_is_ours, kind.__mro__), kind)
        for name, declared in {f.name: f for f in (*fields(kind), *fields(base))}.items():
            values = list(map(attrgetter(name), alike))
            if _any_stated(declared, values):
                yield f"{base.__name__.lower()}.{name}"
                yield from _in_use(_records_in(values))


def _is_ours(kind: type) -> bool:
    is_device = any(kind in (own.record, own.profile) for own in DEVICE_KINDS)
    return is_device or (is_dataclass(kind) and kind.__module__.startswith("dispatchlab.case."))


def _any_stated(declared: Field[Any], values: list[Any]) -> bool:
    default = declared.default
    if declared.default_factory is not MISSING:
        default = declared.default_factory()
    if declared.metadata.get("zero_is_none"):
        return any(map(any, values))
    try:
        return default is MISSING or values.count(default) < len(values)
    except (TypeError, ValueError):  # An array has no single answer to "equal?", and is no default.
        return True


def _records_in(values: list[Any]) -> list[Any]:
    """The records that these values are, or hold at any depth."""
    records: list[Any] = []
    for kind in set(map(type, values)):
        if is_dataclass(kind):
            records += [value for value in values if type(value) is kind]
        elif issubclass(kind, Mapping | tuple | list | frozenset):
            held: list[Any] = [value for value in values if type(value) is kind]
            if issubclass(kind, Mapping):
                held = [mapping.values() for mapping in held]
            records += _records_in(list(chain.from_iterable(held)))
    return records


def _first_place(case: Any, feature: str) -> str:
    """Such as " (first in units: G3)", for a feature of the rows of a table."""
    for table in fields(case):
        rows = getattr(case, table.name)
        if isinstance(rows, tuple):
            rows = dict(enumerate(rows, start=1))
        if isinstance(rows, Mapping) and (row := _first_row(list(rows.values()), feature)) < len(
            rows
        ):
            return f" (first in {table.name}: {list(rows)[row]})"
    return ""


def _first_row(rows: list[Any], feature: str) -> int:
    def is_used_by(row: int) -> bool:
        return feature in _in_use(_records_in(rows[: row + 1]))

    return bisect_left(range(len(rows)), True, key=is_used_by)
