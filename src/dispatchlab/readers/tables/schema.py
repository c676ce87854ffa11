"""The tables of a case, and their columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dispatchlab.case.quantities import QUANTITIES, Quantity
from dispatchlab.case.unit_columns import STARTUP_COLUMNS
from dispatchlab.case.unit_rules import COMMITMENT_NUMBERS, EMISSION_NUMBERS
from dispatchlab.readers.tables.spellings import SPELLINGS, squeezed

FLAGS = frozenset(
    {
        "must_run",
        "initially_on",
        "on",
        "cyclic",
        "simultaneous",
        "status",
        "in_service",
        "fast_start",
    }
)
NOTE = "note"
LETTERS = ("a", "b", "c")
COSTS = ("c2", "c1", "c0")
# The columns of units that an export shows even when they are empty.
ALWAYS_WRITTEN = ("p_min", "p_max", *COSTS)
FUEL_USE = ("heat_rate", "no_load_fuel", "fuel_equation")
EQUATIONS = ("cost_equation", "fuel_equation")
COMMITMENT_COLUMNS = (
    *COMMITMENT_NUMBERS,
    *STARTUP_COLUMNS,
    "must_run",
    "initially_on",
    "fast_start",
)


@dataclass(frozen=True)
class Schema:
    """A `wide` table may also have a column for each unit or area, holding that quantity.

    One that `names_itself` takes any heading for a name. Its cells may be empty if there is a
    `wide_default`. Its `equations` are columns that each state several others as text. One
    that `is_sparse` may leave out periods and wide cells. `spellings` hold in this table alone, and
    `doubts` say why a heading that fits a pattern is not read.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    wide: str | None = None
    quantities: Mapping[str, str] = field(default_factory=dict)
    names_itself: bool = False
    wide_default: float | None = None
    equations: tuple[str, ...] = ()
    is_sparse: bool = False
    spellings: Mapping[str, str] = field(default_factory=dict)
    doubts: Mapping[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, NOTE)

    def has(self, column: str) -> bool:
        return column in self.columns or column in self.equations

    @cached_property
    def _spellings(self) -> re.Pattern[str]:
        columns = (*self.columns, *self.equations)
        forms = {c: (squeezed(c), SPELLINGS.get(c), self.spellings.get(c)) for c in columns}
        own = (f"(?P<{c}>{'|'.join(filter(None, forms[c]))})" for c in columns)
        return re.compile("|".join(own))

    def spelt(self, name: str) -> str | None:
        """The column that a name spells. A last "MW" is no part of the name."""
        word = squeezed(name[:200])
        found = self._spellings.fullmatch(word)
        if not found and word.endswith("mw"):
            found = self._spellings.fullmatch(word[:-2])
            is_power = found and getattr(self.quantity(found.lastgroup or ""), "unit", "") == "MW"
            found = found if is_power else None
        return found.lastgroup if found else None

    def column_of(self, heading: object) -> str | None:
        """The column that a heading such as "Time (UTC)" spells, if any."""
        stem = re.split(r"[(\[]", str(heading))[0]
        return None if heading is None else self.spelt(stem)

    def quantity(self, column: str) -> Quantity | None:
        return QUANTITIES.get(self.quantities.get(column, column))


UNITS = Schema(
    ("unit",),
    (
        *("area", "fuel", "p_min", "p_max", "c2", "c1", "c0", "valve_e", "valve_f"),
        *("ramp_up", "ramp_down", "initial_output", "loss_b0", "gcv_ref", "gcv", "efficiency"),
        *("min_up", "min_down", *STARTUP_COLUMNS, "shutdown_cost"),
        *("startup_limit", "shutdown_limit", "shutdown_output_limit", "initial_hours", "must_run"),
        *("startup_floor", "shutdown_floor", "fast_start"),
        *(*EMISSION_NUMBERS, "startup_emission", "energy_max"),
        # Other ways to state the columns above. A case keeps only what they come to.
        *("heat_rate", "no_load_fuel", "fuel_price", "ramp", "hot_beyond_min_down", "initially_on"),
    ),
    quantities={
        "cost_equation": "c0",
        "fuel_equation": "no_load_fuel",
        "energy_max": "energy_budget",
    },
    equations=EQUATIONS,
    spellings={"energy_max": "energy(?:budget|limit)"},
)
# The tables that have a file of their own join these in the catalogue.
FIXED_SCHEMAS = {
    "units": UNITS,
    "demand": Schema(
        (),
        ("period", "scenario", "area", "demand", "reserve", "weight"),
        wide="demand",
        quantities={"weight": "weights"},
        spellings={"weight": "weights|weighting"},
        doubts={
            "duration|length|days|count|occurrences": "head it weight if it says how many periods "
            "a row stands for, or set hours_per_period",
            "minutes?": "hours and minutes are read only as one time, such as 18:15",
        },
    ),
    "ties": Schema(
        ("from_area", "to_area"),
        (
            *("name", "limit", "reverse_limit", "cost", "reactance", "phase_shift", "forced_flow"),
            *("in_service", "emergency_limit", "overload_price", "efficiency"),
        ),
        quantities={"cost": "tie_cost", "efficiency": "tie_efficiency"},
        doubts={
            "(?:tap|turns)?ratio|tap": "a transformer's reactance is multiplied by its ratio, "
            "unless that is 0",
            "angle|shift": "head it phase_shift if it is that, in degrees",
        },
    ),
    "scenarios": Schema(
        ("scenario", "probability"),
        spellings={"scenario": "name|scenarioname", "probability": "prob|weight|likelihood"},
    ),
    "areas": Schema(
        ("area",),
        ("import_limit", "export_limit", "demand", "x", "y"),
        quantities={"x": "coordinate", "y": "coordinate"},
        spellings={
            "area": "name|id|busi",
            "demand": "pl|pload",
            "x": "lon|lng|long|longitude|easting|xcoord(?:inate)?",
            "y": "lat|latitude|northing|ycoord(?:inate)?",
        },
        doubts={"gs": "a shunt conductance is a load of that many MW"},
    ),
    "loss_b": Schema(("unit",), wide="loss_b"),
    "zones": Schema(("unit", "zone_min", "zone_max")),
    "curves": Schema(("unit", "mw", "cost")),
    "startups": Schema(("unit", "hours_off", "cost"), quantities={"cost": "startup_cost"}),
}
MEASUREMENTS = Schema(("unit", "mw", "cost"), ("gcv",))
SCHEDULE = Schema(
    (),
    ("unit", "period", "mw", "on", "fuel", "scenario"),
    wide="mw",
    is_sparse=True,
)
