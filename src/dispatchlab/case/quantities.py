"""The range of every number in a case, and the units that it may be labelled with."""

from dataclasses import dataclass, replace
from math import inf, isinf
from numbers import Real

NOT_A_NUMBER = "is not a number (NaN)"
MOST_UNIT_PERIODS = 5_000_000
# The limits on money leave room for the smallest currencies, with power stated in GW.
LARGEST_COST = 1e22
FRACTION = "a fraction"


@dataclass(frozen=True, slots=True)
class Quantity:
    """`labels` matches a unit in lower case, with any currency as `$` and no spaces.

    An `unlimited` quantity is infinite where it is not stated, and an `optional` one is None.
    """

    unit: str
    labels: str
    low: float
    high: float
    unlimited: bool = False
    optional: bool = False

    @property
    def is_money(self) -> bool:
        return self.unit.startswith("currency")

    def objection(self, value: object) -> str | None:
        """Why `value` is not such a quantity, if it is not."""
        if value is None and self.optional:
            return None
        if not isinstance(value, (float, int, Real)):
            return f"{value!r} is not a number"
        try:
            number = float(value)
        except OverflowError:
            return "is far too large"
        if self.low <= number <= self.high or (self.unlimited and number == inf):
            return None
        if number != number:
            return NOT_A_NUMBER
        if isinf(number):
            return "must be finite"
        if number < 0 == self.low:
            return f"{number:g} must not be negative"
        if number <= 0 < self.low:
            return f"{number:g} must be positive"
        return f"{number:g} is outside the supported range, {self.low:g} to {self.high:g}"


_MASS = "(k?g|kt|lb|t|ton|tonne)s?(co2(eq?)?|nox|so[2x])?"
_POWER = Quantity("MW", "mw", -1e9, 1e9)
_LIMIT = Quantity("MW", "mw", 0, 1e9, unlimited=True)
_EVENT_LIMIT = replace(_POWER, unlimited=True)
_RAMP = Quantity("MW per hour", "mw(/h)?", 0, 1e9, unlimited=True)
_HOURS = Quantity("hours", "h", 0, 1e9)
_RUNNING_COST = Quantity("currency per hour", r"\$(/h)?", -1e20, 1e20)
_EVENT_COST = Quantity("currency", r"\$(/start(up)?|/stop|/shutdown)?", 0, 1e20)
_PRICE = Quantity("currency per MWh", r"\$(/mw(/?h)?|/h/mw)?", 0, 1e18)
_SIGNED_PRICE = replace(_PRICE, low=-_PRICE.high)
_OPTIONAL_PRICE = replace(_PRICE, optional=True)
_ENERGY = Quantity("MWh", "mwh", 0, 1e15)
_RATING = replace(_LIMIT, unlimited=False)
_EFFICIENCY = Quantity(FRACTION, "pu|%", 1e-6, 1)
_EMISSION = Quantity("mass", f"{_MASS}(/start(up)?)?", 0, 1e18)
_EMISSION_RATE = Quantity("mass per hour", f"{_MASS}/h", -1e18, 1e18)
_CALORIFIC = Quantity("energy per mass", r"[kmg]?(cal|j|btu)/\w+", 1e-6, 1e9, optional=True)

QUANTITIES = {
    "p_min": _POWER,
    "p_max": _POWER,
    "c2": Quantity("currency per MW² per hour", r"\$(/mw2(/?h)?|/mwh2|/h/?mw2)?", -1e21, 1e21),
    "c1": _SIGNED_PRICE,
    "c0": _RUNNING_COST,
    "valve_e": _RUNNING_COST,
    "valve_f": Quantity("radians per MW", "(rad|1)/mw|mw[-−]?1", -1e6, 1e6),
    "heat_rate": Quantity("fuel per MWh", r"[a-z]+3?/[kmg]wh", 0, 1e12),
    "no_load_fuel": Quantity("fuel per hour", r"[a-z]+3?(/h)?", 0, 1e12),
    "fuel_price": Quantity("currency per amount of fuel", r"\$(/[a-z]+3?)?", -1e18, 1e18),
    "ramp": _RAMP,
    "ramp_up": _RAMP,
    "ramp_down": _RAMP,
    "initial_output": replace(_POWER, optional=True),
    "loss_b0": Quantity("MW per MW", "pu|mw/mw", -1, 1),
    "gcv_ref": _CALORIFIC,
    "gcv": _CALORIFIC,
    "efficiency": replace(_EFFICIENCY, optional=True),
    "min_up": _HOURS,
    "min_down": _HOURS,
    "startup_cost": _EVENT_COST,
    "shutdown_cost": _EVENT_COST,
    "cold_startup_cost": _EVENT_COST,
    "cold_after": _HOURS,
    "hot_beyond_min_down": _HOURS,
    "hours_off": _HOURS,
    "startup_limit": _EVENT_LIMIT,
    "shutdown_limit": _EVENT_LIMIT,
    "shutdown_output_limit": _EVENT_LIMIT,
    "startup_floor": replace(_POWER, optional=True),
    "shutdown_floor": replace(_POWER, optional=True),
    "initial_hours": replace(_HOURS, low=-1e9, unlimited=True),
    "zone_min": _POWER,
    "zone_max": _POWER,
    "mw": _POWER,
    "cost": _RUNNING_COST,
    "period": Quantity("periods", "h", 0, MOST_UNIT_PERIODS),
    "demand": Quantity("MW", "mw", -1e10, 1e10),
    "reserve": Quantity("MW", "mw", 0, 1e10),
    "weights": Quantity("a factor", "pu", 1e-6, 1e6),
    "limit": _LIMIT,
    "reverse_limit": replace(_LIMIT, optional=True),
    "forced_flow": replace(_POWER, optional=True),
    "tie_cost": _PRICE,
    "reactance": Quantity("per unit", "pu", -1e6, 1e6, optional=True),
    "phase_shift": Quantity("degrees", "deg(rees)?|°", -360, 360),
    "import_limit": _LIMIT,
    "export_limit": _LIMIT,
    "coordinate": Quantity("degrees or a length", "deg(rees)?|°[ne]?|k?m", -1e12, 1e12),
    "loss_b": Quantity("1/MW", "1/mw", -1e3, 1e3),
    "loss_b00": _POWER,
    "hours_per_period": replace(_HOURS, low=1e-4, high=1e4),
    "base_mva": Quantity("MVA", "mva", 1e-6, 1e9),
    "shed_price": _OPTIONAL_PRICE,
    "e2": replace(_EMISSION_RATE, unit="mass per MW² per hour", labels=f"{_MASS}/(mw2/?h|h/?mw2)"),
    "e1": replace(_EMISSION_RATE, unit="mass per MWh", labels=f"{_MASS}/mwh"),
    "e0": _EMISSION_RATE,
    "e_exp": _EMISSION_RATE,
    "e_rate": Quantity("1/MW", "1/mw|mw[-−]?1", -1e6, 1e6),
    "startup_emission": _EMISSION,
    "emission_cap": Quantity("mass", _MASS, -1e22, 1e22, optional=True),
    "emission_price": Quantity("currency per mass", rf"\$(/{_MASS})?", 0, 1e18),
    "energy_budget": replace(_ENERGY, low=-_ENERGY.high, unlimited=True),
    "cost_factor": Quantity("a factor", "pu", 0, 1e6),
    "c1_extra": _SIGNED_PRICE,
    "inflow": _RATING,
    "energy_min": _ENERGY,
    "energy_max": _ENERGY,
    "initial_energy": replace(_ENERGY, optional=True),
    "final_energy": replace(_ENERGY, optional=True),
    "surplus_price": _OPTIONAL_PRICE,
    "charge_min": _RATING,
    "discharge_min": _RATING,
    "charge_max": _RATING,
    "discharge_max": _RATING,
    "charge_efficiency": _EFFICIENCY,
    "discharge_efficiency": _EFFICIENCY,
    "probability": Quantity(FRACTION, "pu|%", 0, 1),
    "standing_loss": Quantity(FRACTION, "(pu|%)(/h)?|1/h", 0, 1),
    "charge_cost": _SIGNED_PRICE,
    "discharge_cost": _SIGNED_PRICE,
    "requirement": Quantity("MW", "mw", 0, 1e10),
    "minutes": Quantity("minutes", "min", 1e-6, 1e9, optional=True),
    "shortfall_price": _OPTIONAL_PRICE,
    "offer_mw": _LIMIT,
    "offline_mw": _RATING,
    "price": _SIGNED_PRICE,
    "emergency_limit": replace(_LIMIT, optional=True),
    "overload_price": _OPTIONAL_PRICE,
    "tie_efficiency": _EFFICIENCY,
    "weight": Quantity("a factor", "pu", -1e6, 1e6),
    # Of a device's field that is none of these.
    "number": Quantity("a plain number", "", -1e22, 1e22),
}


def size_objection(rows: int, periods: int) -> str | None:
    """Why a case with `rows` units, devices, areas or ties is too large, if it is."""
    if rows * periods <= MOST_UNIT_PERIODS:
        return None
    return (
        f"{rows:,} units, areas or ties × {periods:,} periods "
        f"is beyond the limit of {MOST_UNIT_PERIODS:,}"
    )
