"""The tables of a SourceData folder to a case."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from dispatchlab.case import Case, Offer
from dispatchlab.case.faults import InvalidCaseError
from dispatchlab.case.quantities import size_objection
from dispatchlab.case.window import Periods
from dispatchlab.errors import InputError
from dispatchlab.readers.delimited import read_delimited
from dispatchlab.readers.rts_gmlc import grid, reserves
from dispatchlab.readers.rts_gmlc.files import find
from dispatchlab.readers.rts_gmlc.fleet import Fleet
from dispatchlab.readers.rts_gmlc.series import Series
from dispatchlab.readers.rts_gmlc.stores import reservoirs
from dispatchlab.readers.rts_gmlc.table import Row, Table
from dispatchlab.readers.rts_gmlc.thermal import with_initial_state
from dispatchlab.readers.strays import (
    csv_stem,
    misspelt,
    nested_tables,
    possible_tables,
    resembled_table,
)
from dispatchlab.readers.tables.cells import text

# Each table's key column, and a pattern for the columns that are known and may go unread.
_TABLES = {
    "bus": ("Bus ID", r"Bus (Name|Type)|BaseKV|MVAR .*|V (Mag|Angle)|Sub Area|Zone|lat|lng"),
    "branch": ("UID", r"R|B|LTE Rating|(Perm|Tran) OutRate|Duration|Length"),
    "gen": (
        "GEN UID",
        r"Gen ID|Unit Group|Fuel|MW Inj|.*MVAR.*|.* p\.u\.|FOR|MTT[FR] Hr|Scheduled Maint Weeks"
        r"|Fuel Sulfur .*|Emissions (SO2|NOX|Part|CH4|N2O|CO|VOCs) .*|Damping Ratio|Inertia .*"
        r"|Base MVA|Pump Load MW|Storage Roundtrip Efficiency",
    ),
    "timeseries_pointers": ("Simulation", r"Scaling Factor"),
    "simulation_objects": ("Simulation_Parameters", r"Description|REAL_TIME"),
    "dc_branch": ("UID", r"(From|To|Line|R) .*|V Mag kV|Margin|Metered end|MTTR Line Hours"),
    "storage": ("Storage", r".* GWh|Start Energy|Rating MVA"),
    "reserves": ("Reserve Product", r""),
}
_OPTIONAL = ("dc_branch", "storage", "reserves")
_SETTINGS = (
    *("Period_Resolution", "Reserve_Products", "Periods_per_Step", "Date_From", "Date_To"),
    *("Look_Ahead_Periods_per_Step", "Look_Ahead_Resolution"),
)
_CREDIT = (
    "RTS-GMLC is data of DOE/NREL/Alliance, whose notice asks for credit in any publication, and "
    "must go with any copy of the data, such as an export: see github.com/GridMod/RTS-GMLC."
)
_LEFT_OUT = (
    "The case is the day-ahead series, in MW as they stand, on a lossless DC grid. It leaves out "
    "the real-time series, steps and look-ahead, Scaling Factor, the power flow's set points, "
    "reactive power, outage rates, LTE ratings, a store's Inflow Limit and Rating, and "
    "pollutants other than CO2."
)
_LIMITS = "The files have no start-up or shut-down limits. Both are taken as p_min, as by Egret."
_INITIAL = (
    "A unit with no column in an initial_status.csv starts as in Egret: on, at p_min, and free "
    "to stop. NREL's files state no initial state."
)
_RESERVES = (
    "Each reserve product must be met in full, is free, and counts toward no other: the files "
    "state no prices."
)


def read_rts_gmlc(folder: Path, name: str, notes: list[str], periods: Periods | None) -> Case:
    notes += [_CREDIT, _LEFT_OUT, _LIMITS]
    tables = _tables(folder, notes)
    keyed = ("bus", "branch", "gen", "simulation_objects", "dc_branch", "storage")
    rows = {key: tables[key].by_key() if key in tables else {} for key in keyed}
    step = _step(tables["simulation_objects"], rows["simulation_objects"], notes)
    series = Series(tables["timeseries_pointers"], step, periods, notes)
    largest = max(len(table.rows) for key, table in tables.items() if key != "timeseries_pointers")
    offered = len(rows["gen"]) * len(tables["reserves"].rows) if "reserves" in tables else 0
    if cause := size_objection(largest, len(series.stamps)) or size_objection(offered, 1):
        raise InputError(f"{folder}: {cause}")

    buses = rows["bus"]
    region_of = {bus: row.text("Area") for bus, row in buses.items()}
    ties = [grid.line(uid, row, buses) for uid, row in rows["branch"].items()]
    ties += [grid.dc_link(uid, row, buses) for uid, row in rows["dc_branch"].items()]
    demand, positions = grid.demand(buses, series), grid.positions(buses)
    fleet = Fleet(rows["gen"], reservoirs(rows["storage"], rows["gen"]), region_of, series)
    _set_initial_state(folder, fleet, notes)

    regions = list(dict.fromkeys(region_of.values()))
    terms = list(
        reserves.stated_terms(tables["reserves"], regions)
        if "reserves" in tables
        else reserves.published_terms(series, regions, notes)
    )
    scheduled = rows["simulation_objects"].get("Reserve_Products")
    products, offers = reserves.products(terms, scheduled, fleet.holders, region_of, series)
    notes += [_RESERVES] if products else []

    series.refuse_the_rest()
    for key, table in tables.items():
        table.note_unknown(_TABLES[key][1], notes)
    try:
        return Case(
            units=_offering(fleet.units, offers),
            demand=demand,
            problem="commitment",
            hours_per_period=step / timedelta(hours=1),
            timestamps=tuple(series.stamps),
            renewables=_offering(fleet.renewables, offers),
            ties=tuple(ties),
            storage=_offering(fleet.storage, offers),
            reserves=products,
            positions=positions,
            name=name,
            title="RTS-GMLC (DOE/NREL/Alliance)",
            currency="$",
            notes=tuple(notes),
        )
    except InvalidCaseError as error:
        raise InputError(*(f"{folder}, {fault}" for fault in error.faults)) from None


def _tables(folder: Path, notes: list[str]) -> dict[str, Table]:
    paths = {key: find(folder, [f"{key}.csv"]) for key in _TABLES}
    if lacking := [f"{key}.csv" for key, path in paths.items() if not (path or key in _OPTIONAL)]:
        raise InputError(
            f"{folder}: is an RTS-GMLC folder that lacks {', '.join(lacking)}: copy it whole"
        )
    _account_for_the_rest(folder, {*paths.values(), find(folder, ["initial_status.csv"])}, notes)
    if not paths["dc_branch"]:
        notes.append("There is no dc_branch.csv, so the grid has no DC link.")
    return {key: Table(path, _TABLES[key][0], notes) for key, path in paths.items() if path}


def _account_for_the_rest(folder: Path, read: set[Path | None], notes: list[str]) -> None:
    """A file that looks like a table which the folder lacks is refused, and others are noted."""
    found = {csv_stem(path) for path in read if path}
    lacking = [key for key in (*_OPTIONAL, "initial_status") if key not in found]
    for holder, tables in nested_tables(folder):
        # With generators of its own, it is another system.
        if (inside := [key for key in lacking if key in tables]) and "gen" not in tables:
            raise InputError(
                f"{holder}: holds {inside[0]}.csv, which would be left out: move that beside "
                "gen.csv, or remove it"
            )
    unread = []
    for file in (file for file in possible_tables(folder) if file not in read):
        if meant := resembled_table(file.name, lacking):
            raise InputError(
                f"{file}: looks like a table of the system, but would be left out: save it as "
                f"{meant}.csv, or remove it"
            )
        if csv_stem(file) in found:
            raise InputError(f"{file}: the folder has this table twice: remove one of them")
        unread.append(file.name)
    if unread:
        notes.append(f"{folder}: unknown tables are not read: {', '.join(unread)}.")


def _step(table: Table, settings: Mapping[str, Row], notes: list[str]) -> timedelta:
    if unknown := [key for key in settings if key not in _SETTINGS]:
        lacking = [key for key in _SETTINGS[:2] if key not in settings]
        for key in unknown:
            if meant := misspelt(key, lacking):
                raise settings[key].fault(table.key, f"'{key}' is unknown: write '{meant}'")
        notes.append(f"{table.path}: unknown parameters are not read: {', '.join(unknown)}.")
    if (row := settings.get("Period_Resolution")) is None:
        raise InputError(f"{table.path}: has no row Period_Resolution")
    if not (seconds := row.number("DAY_AHEAD", 60)).is_integer() or 86400 % seconds:
        raise row.fault("DAY_AHEAD", f"{seconds:g} seconds do not divide a day")
    return timedelta(seconds=seconds)


def _set_initial_state(folder: Path, fleet: Fleet, notes: list[str]) -> None:
    table = None
    if path := find(folder, ["initial_status.csv"]):
        first = (text(column[0]) for column in read_delimited(path, []).columns)
        if (key := next((heading for heading in first if heading in fleet.units), None)) is None:
            raise InputError(f"{path}: its header names no thermal unit of gen.csv")
        table = Table(path, key, notes)
        fleet.units = {g: with_initial_state(unit, g, table) for g, unit in fleet.units.items()}
        table.note_unknown("", notes)
        notes.append(f"{path} is taken as the state before the first period that was asked for.")
    if not (table and table.rows and all(map(table.has, fleet.units))):
        notes.append(_INITIAL)


def _offering(owners: Mapping[str, Any], offers: Mapping[str, tuple[Offer, ...]]) -> dict[str, Any]:
    return {name: replace(owner, offers=offers[name]) for name, owner in owners.items()}
