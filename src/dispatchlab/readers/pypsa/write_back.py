"""A result, written into a `pypsa.Network` under PyPSA's names and signs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dispatchlab.case import Case, Floats
from dispatchlab.errors import InputError
from dispatchlab.readers.pypsa.angles import bus_angles
from dispatchlab.readers.pypsa.assembly import BRANCHES, SOURCES, our_names, prepare
from dispatchlab.readers.pypsa.emissions import binding_limit
from dispatchlab.readers.pypsa.in_memory import frames_of, read_object
from dispatchlab.readers.pypsa.network import Network, listed
from dispatchlab.readers.pypsa.snapshots import Clock

# By kind and field, a row for each active component.
Outputs = dict[str, dict[str, Floats]]


def write_back(result: Any, target: Any) -> None:
    """Nothing is written unless everything fits."""
    if result.dispatch is None:
        raise InputError(f"the result is {result.status}, and has no schedule to write")
    if result.case.scenarios or getattr(target, "has_scenarios", False):
        raise InputError(
            "scenarios are written one at a time: call result.scenarios[name].to_pypsa(one), "
            "where one = n.get_scenario(name)"
        )
    network = read_object(target)
    clock = prepare(network)
    span = _span(result.case, clock)
    if not np.allclose(result.case.counted_hours, clock.hours * clock.weights[span], rtol=1e-4):
        raise InputError(
            "the result's periods count for other hours than the network's weightings give: "
            "solve this network again"
        )
    names = our_names(network, SOURCES) | our_names(network, BRANCHES)
    _check_names(result, network, names)
    outputs = _sources(result, network, names) | _branches(result, network, names, span)
    outputs["loads"] = {"p": network["loads"].varying("p_set")[:, span]}
    outputs["buses"] = _buses(result, network, outputs)
    # These fill the ratings of types, the per-unit impedances and the sub-networks.
    target.calculate_dependent_values()
    target.determine_network_topology()
    for kind, fields in outputs.items():
        _write(target, kind, network[kind].names, fields, span)
    constraints = frames_of(target, "global_constraints")[0]
    constraints["mu"] = 0.0
    if result.case.emission_cap is not None and (name := binding_limit(network)) is not None:
        price = result.emission_shadow_price
        constraints.loc[name, "mu"] = np.nan if price is None else 0.0 - price
    # PyPSA has no public way to set these. Its constant is a cost of extendable capacities.
    target._objective, target._objective_constant = result.cost, 0.0


def _write(
    target: Any, kind: str, active: list[str], fields: dict[str, Floats], span: slice
) -> None:
    """What is not active gives nothing."""
    static, dynamic = frames_of(target, kind)
    if not len(static):
        return
    for key in fields.keys() & dynamic.keys():
        solved = pd.DataFrame(fields[key].T + 0.0, columns=active)
        frame = dynamic[key].reindex(index=target.snapshots, columns=static.index).astype(float)
        frame.iloc[span] = solved.reindex(columns=static.index, fill_value=0.0).to_numpy()
        dynamic[key] = frame
    # The duals of an earlier solve must not stay.
    for key in [key for key, old in dynamic.items() if key.startswith("mu_") and old.shape[1]]:
        dynamic[key].iloc[span] = np.nan
    for rating in ("p_nom", "s_nom", "e_nom"):
        if f"{rating}_opt" in static:
            static[f"{rating}_opt"] = static[rating]


def _span(case: Case, clock: Clock) -> slice:
    """A window of the horizon is placed by its times."""
    count, stamps = len(case.periods), clock.timestamps
    if count == len(clock.weights):
        if case.timestamps and stamps and stamps != case.timestamps:
            raise InputError(
                f"the result starts at {case.timestamps[0]}, and the network's snapshots are other "
                "times: give the network that the case was read from"
            )
        return slice(0, count)
    if case.timestamps and case.timestamps[0] in stamps:
        span = slice(first := stamps.index(case.timestamps[0]), first + count)
        if stamps[span] == case.timestamps:
            return span
    raise InputError(
        f"the result has {count} periods, and the network {len(clock.weights)} snapshots: "
        "keep those that were solved, with n.set_snapshots"
    )


def _check_names(result: Any, network: Network, names: Mapping[str, list[str]]) -> None:
    case = result.case
    for noun, ours, theirs in (
        ("buses", case.areas, network["buses"].names),
        ("generators", [*case.units, *case.renewables], names["generators"]),
        ("storage", case.storage, names["storage_units"] + names["stores"]),
        ("branches", [t.name or "" for t in case.ties], [n for k in BRANCHES for n in names[k]]),
    ):
        if strangers := sorted(set(ours) ^ set(theirs)):
            raise InputError(
                f"the result and the network differ in their {noun} {listed(strangers)}: give "
                "the network that the case was read from"
            )


def _rows(frame: Any, names: Sequence[str], periods: int) -> Floats:
    return np.asarray(frame[list(names)], dtype=float).T if names else np.zeros((0, periods))


def _sources(result: Any, network: Network, names: dict[str, list[str]]) -> Outputs:
    case, periods = result.case, len(result.case.periods)
    net = {kind: _rows(result.dispatch, names[kind], periods) for kind in SOURCES}
    generators = {"p": net["generators"] / network["generators"].number("sign", 1)[:, None]}
    if case.problem == "commitment":
        ours = names["generators"]
        on = _rows(result.commitment.reindex(columns=ours, fill_value=1), ours, periods)
        before = [name not in case.units or case.units[name].initially_on for name in ours]
        change = np.diff(on, prepend=np.array(before, dtype=float)[:, None])
        generators |= {"status": on, "start_up": change.clip(0), "shut_down": (-change).clip(0)}

    def stored(kind: str, key: str) -> Floats:
        return np.array([result.storage[name][key] for name in names[kind]]).reshape(-1, periods)

    keys = {"p_store": "charge", "p_dispatch": "discharge", "state_of_charge": "energy"}
    units = {theirs: stored("storage_units", ours) for theirs, ours in keys.items()}
    spills = [_spill(result, name) for name in names["storage_units"]]
    units |= {"p": net["storage_units"], "spill": np.array(spills).reshape(-1, periods)}
    stores = {"p": net["stores"], "e": stored("stores", "energy")}
    return {"generators": generators, "storage_units": units, "stores": stores}


def _spill(result: Any, name: str) -> list[float]:
    """What the energy balance leaves over."""
    case, table = result.case, result.storage[name]
    store, hours = case.storage[name], case.hours_per_period
    if not store.inflow:
        return [0.0] * len(case.periods)
    charge, discharge, energy = (table[key].tolist() for key in ("charge", "discharge", "energy"))
    before = [energy[-1] if store.cyclic else store.starting_energy, *energy]
    spills = []
    for t, now in enumerate(map(store.at, case.periods)):
        gain = now.charge_efficiency * charge[t] - discharge[t] / now.discharge_efficiency
        kept = before[t] * (1 - now.standing_loss) ** hours
        spills.append(max(store.inflow[t] + gain + (kept - energy[t]) / hours, 0.0))
    return spills


def _branches(result: Any, network: Network, names: dict[str, list[str]], span: slice) -> Outputs:
    outputs: Outputs = {}
    for kind in BRANCHES:
        sent = _rows(result.flows, names[kind], len(result.case.periods))
        outputs[kind] = {"p0": sent, "p1": -sent}
    shifts = {tie.name: tie.phase_shift for tie in result.case.ties}
    outputs["transformers"]["phase_shift_opt"] = np.outer(
        [shifts[name] for name in names["transformers"]], np.ones(len(result.case.periods))
    )
    sent = outputs["links"]["p0"]
    outputs["links"] |= {
        "p": sent,
        "p1": -sent * network["links"].varying("efficiency", 1)[:, span],
    }
    return outputs


def _buses(result: Any, network: Network, outputs: Outputs) -> dict[str, Floats]:
    buses, periods = network["buses"].names, len(result.case.periods)
    # What each bus gives to its lines and transformers.
    net = {bus: np.zeros(periods) for bus in buses}
    for kind in ("lines", "transformers"):
        for end in "01":
            at = network[kind].text(f"bus{end}")
            for bus, mw in zip(at, outputs[kind][f"p{end}"], strict=True):
                net[bus] += mw
    # With no prices, those of an earlier solve must not stay.
    prices = np.full((len(buses), periods), np.nan)
    if result.prices is not None:
        prices = _rows(result.prices, buses, periods)
    flows = _rows(result.flows, [tie.name for tie in result.case.ties], periods)
    return {
        "p": np.array(list(net.values())),
        "marginal_price": prices,
        "v_ang": bus_angles(result.case, buses, flows),
    }
