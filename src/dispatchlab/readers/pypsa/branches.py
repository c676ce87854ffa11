"""Lines, transformers and links as ties."""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import inf, nan
from typing import Any

import numpy as np

from dispatchlab.case import Floats, Tie
from dispatchlab.case.system import TieProfile
from dispatchlab.readers.pypsa import standard_types as standard
from dispatchlab.readers.pypsa.network import Flags, Network, Table, listed, varies
from dispatchlab.readers.pypsa.ranges import departures, pinned, rated, set_points

# PyPSA's per-unit figures are on 1 MVA, and a case's on this.
BASE_MVA = 100.0


def without_circuit(table: Table) -> Flags:
    """Lines or transformers of infinite reactance. `num_parallel` counts only beside a type."""
    is_typed = np.array(list(map(bool, table.text("type"))), dtype=bool)
    is_open = np.where(is_typed, table.number("num_parallel", 1) == 0, table.number("x") == inf)
    return np.asarray(is_open)


def lines(network: Network) -> Iterator[Tie]:
    table, buses = network["lines"], network["buses"]
    typed, figures = _typed(table, network["line_types"], standard.LINE_TYPES, standard.LINE_FIELDS)
    length = table.number("length") / table.number("num_parallel", 1)
    r, x = (np.where(typed, figures[f"{k}_per_length"] * length, table.number(k)) for k in "rx")
    volts = dict(zip(buses.names, buses.number("v_nom", 1).tolist(), strict=True))
    base = np.array([volts[bus] for bus in table.choice("bus0", volts)]) ** 2
    table.refuse(base == 0, "bus0", "its v_nom must not be 0")
    is_ac = _is_ac(network, table)
    carriers = np.array(table.text("carrier"), dtype=object)
    has_angle = np.where(carriers == "", is_ac, carriers == "AC")
    angle = np.where(has_angle, _angle_limit(network, table), inf)
    impedance = np.where(is_ac, x, r) / base
    shift = np.zeros(len(table.names))
    return _passive(network, table, table.number("s_nom"), impedance, shift, angle / (x / base))


def transformers(network: Network) -> Iterator[Tie]:
    table, types = network["transformers"], network["transformer_types"]
    typed, of = _typed(table, types, standard.TRANSFORMER_TYPES, standard.TRANSFORMER_FIELDS)
    parallel = 100 * table.number("num_parallel", 1)
    tap = 1 + (table.number("tap_position") - of["tap_neutral"]) * of["tap_step"] / 100
    x = np.where(typed, np.sqrt(of["vsc"] ** 2 - of["vscr"] ** 2) / parallel, table.number("x"))
    r = np.where(typed, of["vscr"] / parallel, table.number("r"))
    rating = np.where(typed, of["s_nom"], table.number("s_nom"))
    table.refuse(rating <= 0, "s_nom", "must be positive, as the reactance is stated on it")
    scale = np.where(typed, tap, table.number("tap_ratio", 1)) / rating
    own = np.where(typed, of["phase_shift"], table.number("phase_shift"))
    shifts = table.varying("phase_shift", static=own)
    is_free = table.number("phase_shift_min") < table.number("phase_shift_max")
    if network.version < (1, 3):
        if shifted := table.where(shifts != 0):
            network.notes.append(
                f"The phase_shift of {listed(shifted)} is left out, as PyPSA did before 1.3."
            )
        shifts = np.zeros_like(shifts)
    table.refuse(is_free, "phase_shift_max", "a case cannot optimise a shift: fix phase_shift")
    table.refuse(varies(shifts), "phase_shift", "cannot vary in time in a case: give one figure")
    impedance = np.where(_is_ac(network, table), x, r) * scale
    reach = _angle_limit(network, table) / (x * scale)
    return _passive(network, table, rating, impedance, shifts[:, 0], reach)


def links(network: Network) -> Iterator[Tie]:
    table = network["links"]
    for key in [*table.static, *table.series]:
        if re.fullmatch(r"bus([2-9]|[1-9]\d+)", key):
            table.refuse(list(map(bool, table.text(key))), key, "a tie has two ends: remove it")
        elif re.fullmatch(r"(efficiency|delay|cyclic_delay)\d+", key):
            table.asked.add(key)
            table.asked_series.add(key)
    table.refuse(table.flag("committable"), "committable", "a tie has no status: set it to False")
    _refuse_ramps(network, table)
    table.refuse(table.number("delay") != 0, "delay", "a tie has none: set it to 0")
    quadratic = "marginal_cost_quadratic"
    table.refuse(table.varying(quadratic) != 0, quadratic, "a tie's cost is linear: set it to 0")
    nominal = table.number("p_nom")
    low, high = pinned(
        rated(table.varying("p_min_pu"), nominal),
        rated(table.varying("p_max_pu", 1), nominal),
        set_points(network, table, "p_set"),
    )
    table.refuse(low > high, "p_min_pu, p_max_pu and p_set", "allow no flow, which is infeasible")
    cost, efficiency = table.varying("marginal_cost"), table.varying("efficiency", 1)
    cure = "state each direction as a link of its own, with p_min_pu = 0"
    table.refuse((low < 0) & (cost != 0), "marginal_cost", f"is earned in reverse: {cure}")
    table.refuse((low < 0) & (efficiency != 1), "efficiency", f"is a gain in reverse: {cure}")
    table.refuse(cost < 0, "marginal_cost", "a tie's cost must not be negative")
    cause = "a tie's efficiency must be above 0 and at most 1"
    table.refuse((efficiency <= 0) | (efficiency > 1), "efficiency", cause)
    for at, ends in enumerate(_ends(network, table)):
        yield _tie(ends, low[at], high[at], {"cost": cost[at], "efficiency": efficiency[at]})


def _refuse_ramps(network: Network, table: Table) -> None:
    """Unless they cannot bind."""
    initial = table.number("p_init", nan) / table.number("p_nom")
    highest = np.fmax(table.varying("p_max_pu", 1).max(axis=1), initial)
    span = highest - np.fmin(table.varying("p_min_pu").min(axis=1), initial)
    cause = "a tie has no ramp: remove it"
    for key in ("ramp_limit_up", "ramp_limit_down"):
        table.refuse(table.varying(key, nan) < span[:, None], key, cause)
    # Since 1.1, one of these alone sets the ramp to the whole rating.
    for key in ("ramp_limit_start_up", "ramp_limit_shut_down"):
        is_stated = ~np.isnan(table.number(key, nan))
        table.refuse(is_stated & (span > 1) & (network.version >= (1, 1)), key, cause)


def _typed(
    table: Table, own: Table, usual: Mapping[str, Sequence[float]], fields: Sequence[str]
) -> tuple[Flags, dict[str, Floats]]:
    """Which branches have a type, and its figures."""
    stated = dict(zip(own.names, np.array([own.number(key) for key in fields]).T, strict=True))
    known: dict[str, Any] = {**usual, **stated}
    known[""] = [nan] * len(fields)
    names = table.choice("type", known)
    figures = np.array([known[name] for name in names]).reshape(len(names), len(fields))
    return np.array(list(map(bool, names)), dtype=bool), dict(zip(fields, figures.T, strict=True))


def _ends(network: Network, table: Table) -> list[tuple[str, str]]:
    buses = network["buses"].names
    return list(zip(table.choice("bus0", buses), table.choice("bus1", buses), strict=True))


def _is_ac(network: Network, table: Table) -> Flags:
    """In any other grid, flows divide by resistance."""
    buses = network["buses"]
    carriers = dict(zip(buses.names, buses.text("carrier", "AC"), strict=True))
    ends = [[carriers[bus] == "AC" for bus in pair] for pair in _ends(network, table)]
    table.refuse([a != b for a, b in ends], "bus1", "joins an AC bus to another kind: use a link")
    return np.array([first for first, _ in ends], dtype=bool)


def _angle_limit(network: Network, table: Table) -> Floats:
    """In radians."""
    degrees = table.number("v_ang_max", inf)
    if network.version >= (1, 4):
        return np.radians(degrees)
    if limited := table.where(degrees < inf):
        network.notes.append(
            f"The v_ang_max of {listed(limited)} is left out, as PyPSA did before 1.4."
        )
    return np.full(len(degrees), inf)


def _passive(
    network: Network, table: Table, rating: Floats, impedance: Floats, shift: Floats, reach: Floats
) -> Iterator[Tie]:
    """`reach` is the flow at which the angle across a branch with no shift is at its limit."""
    limit = rated(table.varying("s_max_pu", 1), rating)
    table.refuse(limit < 0, "s_nom and s_max_pu", "must not be negative")
    middle = np.where(np.isfinite(reach), -np.radians(shift) / impedance, 0.0)
    reach = np.where(np.isfinite(reach), reach, inf)
    low = np.fmax(-limit, (middle - reach)[:, None])
    high = np.fmin(limit, (middle + reach)[:, None])
    table.refuse(low > high, "v_ang_max", "allows no flow within the rating, which is infeasible")
    for at, ends in enumerate(_ends(network, table)):
        reactance = float(impedance[at]) * BASE_MVA
        yield _tie(ends, low[at], high[at], {}, reactance=reactance, phase_shift=float(shift[at]))


def _tie(
    ends: tuple[str, str], low: Floats, high: Floats, series: dict[str, Floats], **fields: Any
) -> Tie:
    series["limit"] = np.maximum(high, 0) + 0.0
    if (low != -high).any():
        series["reverse_limit"] = np.maximum(-low, 0) + 0.0
        if (forced := np.maximum(low, 0) + np.minimum(high, 0)).any():
            series["forced_flow"] = forced
    # The first period's figures fit together, and a profile cannot state an infinite one.
    own = {key: float(values[0]) for key, values in series.items()}
    own |= {key: inf for key in ("limit", "reverse_limit") if inf in series.get(key, ())}
    changes = {key: found for key in series if (found := departures(series[key], own[key]))}
    fields |= {key: value for key, value in own.items() if value or key != "forced_flow"}
    return Tie(*ends, profile=TieProfile(**changes) if changes else None, **fields)
