"""The columns of units that are another way to state one that a case keeps."""

from typing import Any

from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.case.round_off import are_equal
from dispatchlab.case.unit_columns import LONG_OFF, cold_after_of
from dispatchlab.readers.tables import labels
from dispatchlab.readers.tables.fuel import add_fuel_costs
from dispatchlab.readers.tables.schema import COSTS, EQUATIONS
from dispatchlab.readers.tables.table import Table


def restate(table: Table, hours_per_period: float) -> None:
    """Fill in the columns that a case keeps."""
    _check_equations(table)
    for at, key in enumerate(COSTS):
        terms = [equation and equation[at] for equation in table["cost_equation"]]
        _fill(table, "cost_equation", key, terms)
    add_fuel_costs(table)
    for key in ("ramp_up", "ramp_down"):
        _fill(table, "ramp", key, table["ramp"])
    if "hot_beyond_min_down" in table.columns:
        pairs = zip(table.values("min_down", 0.0), table["hot_beyond_min_down"], strict=True)
        cold = [
            hot if hot is None else cold_after_of(down, hot, hours_per_period)
            for down, hot in pairs
        ]
        _fill(table, "hot_beyond_min_down", "cold_after", cold)
    states = zip(table["initially_on"], table["initial_hours"], strict=True)
    for row, (is_on, hours) in enumerate(states):
        if is_on is not None and hours and is_on != (hours > 0):
            cause = (
                f"disagrees with initial_hours {hours:g}, which is negative for a unit that is off"
            )
            table.fault(row, "initially_on", cause)
        elif is_on is False and hours is None:
            table.columns.setdefault("initial_hours", table["initial_hours"])[row] = LONG_OFF
    _refuse_fractions(table)


def _check_equations(table: Table) -> None:
    label = table.units.get("p_max", "")
    if labels.factor(label, QUANTITIES["p_max"]) not in (1, None):
        for key in filter(table.filled, EQUATIONS):
            table.fault(None, key, f"P may be in MW or in {label}: give p_max and P in MW")


def _fill(table: Table, source: str, key: str, values: list[Any]) -> None:
    if source not in table.columns:
        return
    own = table.columns.setdefault(key, table[key])
    for row, value in enumerate(values):
        if own[row] is None:
            own[row] = value
        elif value is not None and not are_equal(value, own[row]):
            table.fault(row, source, f"disagrees with {key}: give one or the other")


def _refuse_fractions(table: Table) -> None:
    """Planning models state a minimum or a ramp as a share of the capacity."""
    if max(filter(None, table["p_max"]), default=0) < 20:
        return
    for key in ("p_min", "ramp", "ramp_up", "ramp_down"):
        figures = list(filter(None, table[key]))
        is_theirs = table.headings.get(key, key) != key and not table.units[key]
        if is_theirs and figures and 0 < min(figures) < 1 and max(figures) <= 1:
            cure = f"multiply them by it, or if they are in MW, head the column {key}"
            table.fault(None, table.headings[key], f"the figures look like shares of p_max: {cure}")
