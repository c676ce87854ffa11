"""What the blocks of one model share, and what they tell those who solve it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import product
from typing import Any, Literal, NamedTuple, Protocol

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.devices import POWER, kinds_in
from dispatchlab.case.profiles import Hourly
from dispatchlab.errors import InputError
from dispatchlab.formulations.approximation import Approximation
from dispatchlab.formulations.machine import Machine

CostKind = Literal[
    "running",
    "startup",
    "shutdown",
    "transfer",
    "unserved",
    "surplus",
    "emission",
    "reserve",
    "shortfall",
    "overload",
]
BALANCE = "the balance"
# A carrier, an area and a period.
Balance = tuple[str, str, int]


class Role(Enum):
    """What a row is to the prices and to the search."""

    BALANCE = auto()  # by area and period, and priced
    RESERVE = auto()  # by period, and priced
    PRODUCT = auto()  # by reserve product and period, and priced
    EMISSION_CAP = auto()  # priced
    BUDGET = auto()  # by unit, and priced
    SYSTEM = auto()  # any other row that links the units
    OUTPUT_LIMIT = auto()  # by unit and period, a cap on output plus reserve
    UNIT = auto()  # any other rule of one unit


class Rule(NamedTuple):
    """A constraint, or the bounds of a variable. It is held by name, so that it fits any clone.

    `label` is its name in a diagnosis, which relaxes the rules of one label together. `sign` is
    the rise in a priced row's limit for one more MW of what it asks for.
    """

    name: str
    role: Role
    label: str | None
    sign: int

    def members(self, m: pyo.Block) -> dict[Any, Any]:
        """By index. There are none once a user has deleted it."""
        component = m.find_component(self.name)
        return dict(component.items()) if hasattr(component, "items") else {}


class Slots(Protocol):
    """What the context needs of a `Formulation`, whose components need the context."""

    @property
    def name(self) -> str: ...

    def names(self) -> dict[str, str]: ...

    def apply(self, slot: str, m: pyo.Block, case: Case) -> None: ...


@dataclass(eq=False)
class AsBuilt:
    """A model as its user got it. `costs` and `rows` pair each part with its expression."""

    components: list[Any]
    costs: list[tuple[Any, Any]]
    rows: dict[tuple[str, Any], tuple[Any, Any]]


@dataclass(eq=False)
class Context:
    """`overestimate` is the most by which the objective can exceed the true cost.

    `profiles` has the units that have one. `has_start_factors` is
    whether the start-up costs have asked for their factors.
    `reserve_holders` pairs a direction with each unit or device that may hold such a product.
    `lacks_startup_limits` is set while the limits have left the start-up limit to the ramps.
    `own_parts` is what the user's components have added, by name, while the model is built.
    """

    case: Case
    formulation: Slots
    fleet: dict[str, Machine]
    approximations: list[Approximation] = field(default_factory=list)
    overestimate: float = 0.0
    notes: list[str] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    profiles: dict[str, Hourly] = field(default_factory=dict)
    reserve_holders: set[tuple[str, str]] = field(default_factory=set)
    has_start_factors: bool = False
    lacks_startup_limits: bool = False
    as_built: AsBuilt | None = None
    own_parts: list[tuple[str, Any]] = field(default_factory=list)
    _injections: dict[Balance, list[Any]] = field(default_factory=lambda: defaultdict(list))
    _costs: dict[CostKind, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def inject(self, area: str, period: int, mw: Any, carrier: str = POWER) -> None:
        """Add to an area's supply. What it takes is a negative injection."""
        self._injections[carrier, area, period].append(mw)

    def add_cost(self, kind: CostKind, cost: Any) -> None:
        """Add an amount of money, over the whole horizon, to the objective."""
        self._costs[kind].append(cost)

    def take_injections(self, area: str, period: int, carrier: str = POWER) -> Any:
        return sum(self._injections.pop((carrier, area, period), ()))

    def take_costs(self) -> Any:
        return sum(cost for kind in list(self._costs) for cost in self._costs.pop(kind))

    def require_all_taken(self) -> None:
        for carrier, area, period in self._injections:
            raise InputError(
                f"{carrier} is injected into area {area!r}, period {period}: no such balance"
            )

    def held_off(self) -> set[tuple[str, int]]:
        """The units and periods in which a profile rules out running."""
        statuses = ((g, enumerate(own.status, start=1)) for g, own in self.profiles.items())
        return {(g, t) for g, own in statuses for t, status in own if status is False}

    def cost_factor(self, g: str, t: int) -> float:
        return self.profiles[g].cost_factor[t - 1] if g in self.profiles else 1

    def device_series(self, m: pyo.Block) -> dict[str, list[Any]]:
        """The members of each component that a schedule holds, by device and then by period."""
        return {
            name: [component[key] for key in product(kind.of(self.case), self.case.periods)]
            for kind in kinds_in(self.case)
            for name in kind.series
            for component in [m.component(name)]
        }

    def rules_in(self, *roles: Role) -> Iterator[Rule]:
        return (rule for rule in self.rules if rule.role in roles)


def context(m: pyo.Block) -> Context:
    found = vars(m).get("_context")
    if not isinstance(found, Context):
        raise InputError("only a model from dispatchlab.build can be solved and verified")
    return found


def scenario_blocks(m: pyo.Block) -> dict[str, pyo.Block]:
    return dict(m.scenario) if context(m).case.scenarios else {}


def operating_blocks(m: pyo.Block) -> list[pyo.Block]:
    """Those that hold the outputs: each scenario's, or else the model itself."""
    return list(scenario_blocks(m).values()) or [m]


def register(component: Any, role: Role, label: str | None = None, sign: int = 1) -> None:
    context(component.model()).rules.append(Rule(component.name, role, label, sign))


def rule(
    block: pyo.Block, role: Role, label: str | None = None, sign: int = 1
) -> Callable[[Callable[..., Any]], None]:
    """`register`, as a decorator above `@block.Constraint`."""
    return lambda rows: register(block.component(rows.__name__), role, label, sign)


def active_objective(m: pyo.Block) -> Any:
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives, and needs one")
    return objectives[0]
