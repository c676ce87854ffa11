"""A case from a PyPSA network."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from dispatchlab.case import Case, Floats, Store, Tie
from dispatchlab.case.faults import InvalidCaseError, shortened
from dispatchlab.case.quantities import size_objection
from dispatchlab.errors import InputError
from dispatchlab.readers.packed import suffix_of
from dispatchlab.readers.pypsa import branches, storage
from dispatchlab.readers.pypsa.csv_folder import read_folder
from dispatchlab.readers.pypsa.emissions import emissions_of
from dispatchlab.readers.pypsa.fields import refuse_misspelt_fields, unread_fields
from dispatchlab.readers.pypsa.generators import Generators
from dispatchlab.readers.pypsa.in_memory import read_object, read_scenarios
from dispatchlab.readers.pypsa.netcdf import read_netcdf
from dispatchlab.readers.pypsa.network import (
    NEWEST,
    Network,
    Scenarios,
    listed,
    unsupported,
    version_of,
)
from dispatchlab.readers.pypsa.snapshots import Clock, clock_of
from dispatchlab.readers.pypsa.workbook import read_excel

SOURCES = {"generators": "Generator", "storage_units": "StorageUnit", "stores": "Store"}
BRANCHES = {"lines": "Line", "transformers": "Transformer", "links": "Link"}
_SWITCHED = (*SOURCES, *BRANCHES, "loads", "processes")
_RATINGS = {"lines": "s_nom", "transformers": "s_nom", "stores": "e_nom"}
OWN_STATUSES = (
    "PyPSA chooses the statuses in each scenario, so every unit is marked fast_start. To share a "
    "unit's commitment between the scenarios, set its fast_start to 0."
)


def from_pypsa(network: Any) -> Case:
    """The problem that `network.optimize()` solves, for a `pypsa.Network` of fixed capacities."""
    if getattr(network, "has_scenarios", False):
        return _of_scenarios(read_scenarios(network), str(network.name or "network"), [])
    return _case_of(read_object(network), str(network.name or "network"))


def read_pypsa(path: Path, name: str, notes: list[str]) -> Case:
    read = read_netcdf if suffix_of(path) == ".nc" else read_excel
    network = read_folder(path) if path.is_dir() else read(path)
    if isinstance(network, dict):
        return _of_scenarios(network, name, notes)
    network.notes[:0] = notes
    return _case_of(network, name)


def _of_scenarios(scenarios: Scenarios, name: str, notes: list[str]) -> Case:
    """PyPSA's first stage is investment alone, so it chooses the statuses in each scenario."""
    cases, source = {}, name
    for scenario, (_, network) in scenarios.items():
        source, network.notes[:0] = network.source, notes
        # A component may have a series in only some scenarios.
        for columns in (own for table in network.tables.values() for own in table.series.values()):
            for blank in [key for key, values in columns.items() if np.isnan(values).all()]:
                del columns[blank]
        try:
            case = _case_of(network, name)
        except InputError as error:
            raise InputError(*(f"{f} (in scenario '{scenario}')" for f in error.faults)) from None
        if case.problem == "commitment":
            units = {g: replace(unit, fast_start=True) for g, unit in case.units.items()}
            case = replace(case, units=units, notes=(*case.notes, OWN_STATUSES))
        cases[scenario] = case
    try:
        return Case.from_scenarios(cases, {s: weight for s, (weight, _) in scenarios.items()})
    except InputError as error:
        raise InputError(*(f"{source}: {fault}" for fault in error.faults)) from None


def prepare(network: Network) -> Clock:
    """Check its shape, and keep only what is active."""
    snapshots = network.snapshots
    if {"period", "timestep"} & snapshots.static.keys():
        raise unsupported(network.source, "investment periods")
    if not snapshots.names:
        snapshots.names, snapshots.static = ["now"], {}
    snapshots.check()
    counts = [sum(len(network[kind].names) for kind in kinds) for kinds in (SOURCES, BRANCHES)]
    rows = max(*counts, *(len(table.names) for table in network.tables.values()))
    if cause := size_objection(rows, len(snapshots.names)):
        raise InputError(f"{network.source}: {cause}")
    for kind, table in network.tables.items():
        table.periods = len(snapshots.names)
        table.check()
        if kind in _SWITCHED:
            is_idle = ~table.flag("active", True)
            if idle := table.where(is_idle):
                network.notes.append(f"These {kind} are not in service: {listed(idle)}.")
            if kind in ("lines", "transformers"):
                is_open = branches.without_circuit(table) & ~is_idle
                is_idle |= is_open
                if absent := table.where(is_open):
                    network.notes.append(
                        f"These {kind} have no circuit, and carry nothing here, though PyPSA's "
                        f"optimize lets them carry up to s_nom: {listed(absent)}."
                    )
            network.tables[kind] = table.without(is_idle)
    with np.errstate(all="ignore"):
        return clock_of(network)


def our_names(network: Network, kinds: dict[str, str]) -> dict[str, list[str]]:
    """PyPSA keeps names apart by kind, and a case does not, so a later one gains its kind."""
    stated = {name for kind in kinds for name in network[kind].names}
    taken: set[str] = set()
    names: dict[str, list[str]] = {kind: [] for kind in kinds}
    for kind, noun in kinds.items():
        for theirs in network[kind].names:
            ours = theirs
            while ours in taken or (ours != theirs and ours in stated):
                ours = f"{noun} {ours}"
            taken.add(ours)
            names[kind].append(ours)
        if renamed := [name for name in names[kind] if name not in stated]:
            network.notes.append(f"Some {kind} shared a name, and are now {listed(renamed, 3)}.")
    return names


def _case_of(network: Network, name: str) -> Case:
    _choose_version(network)
    clock = prepare(network)
    _refuse_planning(network)
    # Whatever is not finite is refused by name, here or by the case.
    with np.errstate(all="ignore"):
        fields = _fields(network, clock)
    refuse_misspelt_fields(network)
    if network["shunt_impedances"].names:
        network.notes.append("Shunt impedances are left out, as in PyPSA's optimisation.")
    try:
        return Case(name=name, notes=(*network.notes, *unread_fields(network)), **fields)
    except InvalidCaseError as error:
        ties = {str(number): tie.name for number, tie in enumerate(fields["ties"], start=1)}
        found = [
            f._replace(key=ties.get(f.key or "", f.key)) if f.table.startswith("tie") else f
            for f in error.found
        ]
        raise InputError(*(f"{network.source}, {fault}" for fault in shortened(found))) from None


def _choose_version(network: Network) -> None:
    stated, whose = version_of(network.stated_version), "which wrote the file"
    if not stated:
        try:
            stated, whose = version_of(metadata.version("pypsa")), "which is installed"
        except metadata.PackageNotFoundError:
            stated = None
    if not stated or stated[:2] > NEWEST[:2]:
        stated, whose = NEWEST, "the newest that this reader knows"
    network.version = stated
    number = ".".join(map(str, stated))
    network.notes.append(f"The network is read by the rules of PyPSA {number}, {whose}.")


def _refuse_planning(network: Network) -> None:
    cause = (
        "capacity expansion is not solved here: solve it in PyPSA and call "
        "n.optimize.fix_optimal_capacities(), or set it to False"
    )
    for kind in (*SOURCES, *BRANCHES):
        table, key = network[kind], f"{_RATINGS.get(kind, 'p_nom')}_extendable"
        table.refuse(table.flag(key), key, cause)
        planned = table.flag("maintainable")
        table.refuse(planned, "maintainable", "is not planned here: state it in p_max_pu")
    if processes := network["processes"].names:
        place = f"{network['processes'].place} {listed(processes)}"
        raise InputError(f"{place}: processes are not read: state each as a link")
    if not network["generators"].names:
        raise InputError(f"{network.source}: has no active generator, and a case needs one")


def _fields(network: Network, clock: Clock) -> dict[str, Any]:
    demand = _demand(network)
    unnamed = chain(
        branches.lines(network), branches.transformers(network), branches.links(network)
    )
    names = chain(*our_names(network, BRANCHES).values())
    ties = [replace(tie, name=name) for name, tie in zip(names, list(unnamed), strict=True)]
    sources = our_names(network, SOURCES)
    held = [*storage.storage_units(network), *storage.stores(network, clock)]
    emission, cap = emissions_of(network, clock)
    generators = Generators(network, clock, emission, _uptake(demand.values(), held, ties))
    units, renewables = generators.records()
    return {
        "problem": "commitment" if generators.is_committable.any() else "dispatch",
        "units": units,
        "renewables": renewables,
        "storage": dict(zip(sources["storage_units"] + sources["stores"], held, strict=True)),
        "demand": {bus: tuple(mw.tolist()) for bus, mw in demand.items()},
        "ties": tuple(ties),
        "base_mva": branches.BASE_MVA,
        "hours_per_period": clock.hours,
        "timestamps": clock.timestamps,
        "weights": tuple(clock.weights.tolist()),
        "emission_cap": cap,
        "positions": _positions(network),
    }


def _positions(network: Network) -> dict[str, tuple[float, float]]:
    """PyPSA leaves a bus that has no coordinates at the origin."""
    buses = network["buses"]
    points = np.column_stack([buses.number("x"), buses.number("y")])
    if not points.any():
        return {}
    return {bus: (x, y) for bus, (x, y) in zip(buses.names, points.tolist(), strict=True)}


def _demand(network: Network) -> dict[str, Floats]:
    table = network["loads"]
    demand = {bus: np.zeros(table.periods) for bus in network["buses"].names}
    taken = -table.number("sign", -1)[:, None] * table.varying("p_set")
    for bus, mw in zip(table.choice("bus", demand), taken, strict=True):
        demand[bus] += mw
    return demand


def _uptake(demand: Iterable[Floats], stores: Sequence[Store], ties: Sequence[Tie]) -> float:
    """No less than loads, storage and the losses of links could take at once."""
    lossy = [tie for tie in ties if tie.efficiency < 1 or (tie.profile and tie.profile.efficiency)]
    limits = [(tie.limit, *(tie.profile.limit if tie.profile else ())) for tie in lossy]
    lost = sum(max(mw or 0.0 for mw in own) for own in limits)
    peaks = sum(max(float(mw.max()), 0.0) for mw in demand)
    return peaks + sum(store.charge_max for store in stores) + lost
