"""All the tables of a case to its fields, with every fault traced to its file, row and column."""

import re
from collections.abc import Callable, Collection, Mapping
from math import fsum
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.devices import DEVICE_KINDS, SOURCES, device_fields
from dispatchlab.case.durations import exact_period
from dispatchlab.case.faults import Fault, InvalidCaseError, shortened
from dispatchlab.case.quantities import NOT_A_NUMBER, size_objection
from dispatchlab.case.system import Product
from dispatchlab.case.timestamps import HOUR, step_objection
from dispatchlab.case.unit import DEFAULT_AREA
from dispatchlab.errors import InputError
from dispatchlab.readers.tables import networks, profiles, reserves, system, tie_profiles
from dispatchlab.readers.tables.areas import (
    area_mentions,
    areas_without_demand,
    demand_of_areas,
    read_areas,
)
from dispatchlab.readers.tables.catalogue import SCHEMAS, WIDE_TABLES
from dispatchlab.readers.tables.cures import Choices
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.readers.tables.empty_costs import leaves_zeros_empty
from dispatchlab.readers.tables.frames import demand_grid
from dispatchlab.readers.tables.parsing import parse
from dispatchlab.readers.tables.periods import Horizon
from dispatchlab.readers.tables.restating import restate
from dispatchlab.readers.tables.scenario_checks import refuse_other_layouts
from dispatchlab.readers.tables.scenarios import has_scenarios, read_scenarios
from dispatchlab.readers.tables.schema import ALWAYS_WRITTEN, COMMITMENT_COLUMNS, NOTE
from dispatchlab.readers.tables.settings import read_settings
from dispatchlab.readers.tables.spellings import HINTS, hint
from dispatchlab.readers.tables.table import Grid, Origin, Report, Table
from dispatchlab.readers.tables.totals import refuse_totals
from dispatchlab.readers.tables.units import offer_numbers, read_units

_NAMING_UNITS = ("zones", "curves", "startups", "profiles", "offers")
# What a column may be at odds with, in a period that states only the other.
_HELD_AGAINST = {"forced_flow": ("reverse_limit", "limit")}
# What is said of an unknown table that the answer is likely to depend on.
_NEEDED_TABLE = re.compile("did you mean|'[^']*(?:cost|fuel|price|load|demand)", re.IGNORECASE)


def assemble(
    make: Callable[..., Case],
    name: str,
    grids: Mapping[str, Grid],
    settings: Mapping[str, object],
    settings_source: str,
    report: Report,
    unknown_tables: Mapping[str, str] | None = None,
) -> Case:
    """Call `make`, which is the Case class, with the fields that the tables and settings state.

    `unknown_tables` has the place of each table that is none of ours, and what to say of it.
    """
    fields = read_settings(settings, settings_source, report)
    stated = [key for key in ("columns", "ignore_unknown", "empty_cost") if key in fields]
    report.choices = Choices(**{key: fields.pop(key) for key in stated})
    _tell_unknown_tables(unknown_tables or {}, report)
    tables = _parse_all(grids, fields.pop("coefficients", None), report)
    refuse_other_layouts(tables)
    _check_renames(report)
    report.scales.tell(report.faults, report.notes)
    report.is_export = "format" in settings and all(
        tables["units"].headings.get(key) == key for key in ALWAYS_WRITTEN
    )
    if report.choices.empty_cost is None and leaves_zeros_empty(tables["units"], settings):
        report.choices.empty_cost = 0.0
    if not all(table.usable for table in tables.values()):
        report.raise_faults()
    fields.setdefault("problem", "commitment" if _has_commitment_data(tables) else "dispatch")

    def case_of(own: Mapping[str, Table]) -> Case | None:
        return _case_of(make, name, own, fields, settings_source)

    case = read_scenarios(tables, case_of) if has_scenarios(tables) else case_of(tables)
    report.raise_faults()
    assert case is not None
    return case


def _case_of(
    make: Callable[..., Case],
    name: str,
    tables: Mapping[str, Table],
    settings: Mapping[str, Any],
    settings_source: str,
) -> Case | None:
    """None if the case is invalid. The report then says why."""
    report, horizon = tables["units"].report, Horizon()
    fields = {
        **settings,
        **_fields(tables, horizon, settings.get("hours_per_period", 1.0)),
    }
    if horizon.step:
        stated = fields.get("hours_per_period")
        if stated and (cause := step_objection(horizon.step, float(exact_period(stated)))):
            report.faults.append(f"{settings_source}, hours_per_period: {cause}, or leave it out")
        fields["hours_per_period"] = horizon.step / HOUR
    try:
        return make(name=name, notes=tuple(report.notes), **fields)
    except InvalidCaseError as error:
        for fault in error.found:
            # A NaN here stands for a cell that has been reported already.
            if fault.cause != NOT_A_NUMBER or not report.faults:
                _trace(fault, tables, settings_source, report)
    return None


def _tell_unknown_tables(faults: Mapping[str, str], report: Report) -> None:
    if faults and report.choices.ignore_unknown:
        report.notes.append(f"Passed over as no table of a case: {'; '.join(faults)}.")
    elif any(map(_NEEDED_TABLE.search, faults.values())):
        report.faults += [f"{place}: {cause}" for place, cause in faults.items()]
    elif faults:
        report.cures.faults += shortened([f"{place}: {cause}" for place, cause in faults.items()])
        report.cures.ignore_unknown = True


def _check_renames(report: Report) -> None:
    """A name that is given for nothing would hide a mistake in it."""
    columns = list(dict.fromkeys(key for schema in SCHEMAS.values() for key in schema.columns))
    for theirs, ours in report.choices.columns.items():
        if theirs in report.choices.used:
            continue
        if any(schema.column_of(ours) for schema in SCHEMAS.values()):
            cause = f"no table that takes {ours} has the heading '{theirs}'"
        else:
            meant = hint(ours, columns, HINTS)
            cure = f"did you mean '{meant}'?" if meant else f"choose from {', '.join(columns)}"
            cause = f"'{ours}' is no column of ours: {cure}"
        report.faults.append(f"column {theirs}={ours}: {cause}")


def _parse_all(
    grids: Mapping[str, Grid], letters: Mapping[str, str] | None, report: Report
) -> dict[str, Table]:
    tables = {key: Table(key, report) for key in SCHEMAS}
    report.has_curves, report.has_ties = "curves" in grids, "ties" in grids
    for key, schema in SCHEMAS.items():
        if key in grids and not (schema.wide or schema.is_sparse):
            own_letters = letters if key == "units" else None
            tables[key] = parse(grids[key], schema, report, letters=own_letters)
    units = tables["units"]
    if units.usable and "p_max" not in units.columns and "curves" not in grids:
        units.refuse(None, "the column p_max is missing: name yours with --column THEIRS=p_max")
    if units.usable and not len(units):
        units.refuse(None, "has no units")
    _check_numbered_units(units, grids)
    if not any(key.startswith((*_NAMING_UNITS, "loss_b")) for key in grids):
        offer_numbers(units)
    tables["demand"] = _parse_demand(grids.get("demand"), tables)
    _offer_one_area(tables)
    # A few times can only be read in the light of the demand's.
    for key, schema in SCHEMAS.items():
        if key in grids and schema.is_sparse and not schema.wide:
            tables[key] = parse(grids[key], schema, report)
    for key in filter(grids.__contains__, WIDE_TABLES):
        owner, _, column = key.partition("-")
        names = _kinds(tables) if owner == "profiles" else tables[owner].groups("unit")
        wide = parse(grids[key], SCHEMAS[key], report, names)
        tables[key] = tables[owner].wide_tables[column] = wide
    if "loss_b" in grids and units.usable:
        tables["loss_b"] = parse(grids["loss_b"], SCHEMAS["loss_b"], report, units.groups("unit"))
    return tables


def _parse_demand(grid: Grid | None, tables: Mapping[str, Table]) -> Table:
    units, areas, names = tables["units"], tables["areas"], area_mentions(tables)
    # The demand that an option gives is a total, which is shared out once the case is made.
    is_total = grid and grid.is_made and units.report.cures.offered_as == "options"
    if (areas.filled("demand") and grid is None) or (is_total and any(areas["demand"])):
        units.report.has_bus_loads = True
        return demand_of_areas(areas)
    if grid and any(areas["demand"]):
        other = "as one figure" if grid.is_made else f"in {grid.source}"
        heading = areas.headings["demand"]
        cure = f"give it once, or pass this column over with --column '{heading}=note'"
        areas.fault(None, heading, f"the demand is also given {other}: {cure}")
    elif grid is None and len(names) > 1 and (len(tables["ties"]) or len(areas)):
        cure = (
            "add a table demand with the columns area and demand, or a table buses with the loads"
        )
        units.refuse(None, f"has several areas and no demand: {cure}")
        return Table("demand", units.report, usable=False)
    elif grid is None:
        _ask_for_demand(units)
    grid = grid or demand_grid(0.0, SCHEMAS["demand"], [])
    return parse(grid, SCHEMAS["demand"], units.report, names or [DEFAULT_AREA])


def _kinds(tables: Mapping[str, Table]) -> dict[str, str]:
    """The table of each unit and device, by name."""
    kinds: dict[str, str] = {}
    for key in SOURCES:
        wide = (name for table in tables[key].wide_tables.values() for name in table.wide)
        for name in filter(None, (*tables[key]["unit"], *wide)):
            kinds.setdefault(name, key)
    return kinds


def _check_numbered_units(units: Table, grids: Mapping[str, Grid]) -> None:
    """pandas counts rows from 0, so another table's "unit 1" could be either of two."""
    naming = [key for key in grids if key.startswith(_NAMING_UNITS)]
    is_frame = units.source == "units"
    if naming and is_frame and units.usable and "unit" not in units.headings:
        units.refuse(None, f"the column unit is missing, which the table {naming[0]} refers to")


def _ask_for_demand(units: Table) -> None:
    cause = "has no demand: give --demand MW, or a case folder or workbook with a demand table"
    low, high = (fsum(mw for mw in units[key] if mw and mw == mw) for key in ("p_min", "p_max"))
    if 0 <= low <= high > 0:
        middle = (low + high) / 2
        example = next((m for n in (2, 4) if low < (m := float(f"{middle:.{n}g}")) < high), middle)
        # Minimum times may hold the units near their output before period 1.
        before = fsum(mw for mw in units["initial_output"] if mw and mw == mw)
        if 0 < before <= high and (units.filled("min_up") or units.filled("min_down")):
            example = before
        units.report.cures.demand = example
        cause += f". The units span {low:g} to {high:g} MW, and {example:g} is only an example"
    units.curable(None, cause)


def _offer_one_area(tables: Mapping[str, Table]) -> None:
    """A table of units often gives their buses, for a dispatch that has no network."""
    demand, named = (
        tables["demand"],
        [tables[key] for key in SOURCES if tables[key].filled("area")],
    )
    is_lumped = "demand" in demand.columns and not (demand.wide or demand.filled("area"))
    has_network = len(tables["ties"]) or len(tables["areas"])
    if is_lumped and not has_network and len(area_mentions(tables)) > 1:
        for table in named:
            heading = table.headings["area"]
            cause = "names several areas, so the demand must be given by area"
            table.curable(heading, f"{cause}; to dispatch them as one, pass it over as a note")
            table.report.cures.columns[heading] = NOTE
            del table.columns["area"]


def _has_commitment_data(tables: Mapping[str, Table]) -> bool:
    return len(tables["startups"]) > 0 or any(map(tables["units"].filled, COMMITMENT_COLUMNS))


def _fields(tables: Mapping[str, Table], horizon: Horizon, hours: float) -> dict[str, Any]:
    mentions = area_mentions(tables)
    only_area = None if len(mentions) > 1 else next(iter(mentions), DEFAULT_AREA)
    table = tables["demand"]
    demand, reserve, weights = system.read_demand(table, only_area, horizon)
    if table.usable and table.filled("area"):
        served = {area for key in SOURCES for area in tables[key]["area"]}
        served.update(tables["ties"]["from_area"], tables["ties"]["to_area"])
        refuse_totals(table, "area", demand, bare=demand.keys() - served, real=served)
    demand = demand or dict.fromkeys(mentions or [DEFAULT_AREA], (0.0,))
    horizon.count = periods = len(next(iter(demand.values())))
    counts = [len(set(tables[key]["unit"])) for key in SOURCES]
    if cause := size_objection(max(sum(counts), len(mentions)), periods):
        raise InputError(f"{table.source}: {cause}")
    demand |= dict.fromkeys(areas_without_demand(tables, demand), (0.0,) * periods)
    default_area = next(iter(demand)) if len(demand) == 1 else DEFAULT_AREA
    restate(tables["units"], horizon.step / HOUR if horizon.step else float(exact_period(hours)))
    units = read_units(tables, default_area)
    # Without the demand's periods, there is nothing to check a device's against.
    devices = {
        kind.table: table_of(kind).read(tables[kind.table], horizon, default_area)
        for kind in (DEVICE_KINDS if table.usable else ())
    }
    sources = {"units": units, **devices}
    products = _profiles_and_reserves(tables, horizon, sources, demand) if table.usable else {}
    ties = networks.read_ties(tables["ties"])
    if table.usable:
        ties = tie_profiles.with_profiles(ties, tables["tie_profiles"], horizon)
    return {
        "units": units,
        **device_fields(devices),
        "demand": demand,
        "reserve": reserve,
        "weights": weights,
        "timestamps": horizon.timestamps if table.usable else (),
        "reserves": products,
        "ties": ties,
        "contingencies": networks.read_contingencies(tables["contingencies"]),
        "interfaces": networks.read_interfaces(tables["interfaces"]),
        **read_areas(tables["areas"]),
        "loss_b": system.read_loss_matrix(tables["loss_b"], units),
    }


def _profiles_and_reserves(
    tables: Mapping[str, Table],
    horizon: Horizon,
    sources: Mapping[str, dict[str, Any]],
    areas: Collection[str],
) -> dict[str, Product]:
    """Add their profiles and offers to the `sources`, and return the reserve products."""
    if len(tables["profiles"]) or tables["profiles"].wide_tables or len(tables["offers"]):
        kinds = _kinds(tables)
        profiles.add_profiles(tables["profiles"], horizon, sources, kinds)
        reserves.add_offers(tables["offers"], sources, kinds)
    return reserves.read_products(tables["reserves"], tables["requirements"], horizon, areas)


def _series_cell(fault: Fault, table: Table) -> tuple[Origin, int | None, str] | None:
    """The series, the row and the quantity that state what is at fault."""
    columns = (fault.column, *_HELD_AGAINST.get(fault.column, ()))
    columns += (re.sub("_min$", "_max", fault.column),)
    origins = {c: own for c in columns if (own := table.series_origins.get((fault.key or "", c)))}
    for column, origin in origins.items():
        for row in origin.rows[fault.item : fault.item + 1 if fault.in_period else None]:
            if row is not None:
                return origin, row, column
    return (origins[fault.column], None, fault.column) if fault.column in origins else None


def _trace(fault: Fault, tables: Mapping[str, Table], settings_source: str, report: Report) -> None:
    if fault.table == "settings":
        report.faults.append(f"{settings_source}, {fault}")
        return
    table, column = tables[fault.table], fault.column
    if found := _series_cell(fault, table):
        origin, row, stated = found
        subject = "" if fault.table == "tie_profiles" else fault.subject
        period = f"period {fault.item + 1}" if fault.in_period else ""
        place = ", ".join(filter(None, (subject, period, "" if stated == column else column)))
        origin.table.fault(row, origin.column, f"{place}: {fault.cause}".removeprefix(": "))
        return
    if (wide := table.wide_tables.get(column)) and fault.key in wide.wide:
        report.add(
            f"{wide.place(None, fault.key)}, period {fault.item + 1}", fault.cause, wide.source
        )
        return
    if fault.table == "startups":
        if fault.key not in table.origins:
            table = tables["units"]
        elif column == "startup_cost":
            column = "cost"
    if rows := table.origins.get(fault.key or ""):
        subject = "" if fault.table == "ties" else f"{fault.subject}: "
        table.fault(rows[min(fault.item, len(rows) - 1)], column, subject + fault.cause)
    else:
        table.fault(None, None, str(fault))
