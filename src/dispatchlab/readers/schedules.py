"""Anyone's schedule, as a table or a result document, to the arrays of a Schedule."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import isclose
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.devices import sources
from dispatchlab.case.profiles import hourly
from dispatchlab.case.reserves import products
from dispatchlab.case.round_off import ROUND_OFF
from dispatchlab.case.scenarios import probabilities, require_scenarios
from dispatchlab.case.stages import Commitment
from dispatchlab.case.timestamps import HOUR
from dispatchlab.errors import InputError
from dispatchlab.readers.folder import read_table_file
from dispatchlab.readers.packed import suffix_of
from dispatchlab.readers.result_document import ResultDocument, listed
from dispatchlab.readers.schedule_areas import BY_AREA, area_fields, area_names
from dispatchlab.readers.schedule_details import DEVICE_COLUMNS, Details, Series
from dispatchlab.readers.tables.frames import frame_grid
from dispatchlab.readers.tables.parsing import parse, require
from dispatchlab.readers.tables.periods import Horizon, RowPeriods, only_period, stated_periods
from dispatchlab.readers.tables.positions import periods_by_position
from dispatchlab.readers.tables.scenario_checks import SCENARIO
from dispatchlab.readers.tables.scenarios import with_rows
from dispatchlab.readers.tables.schema import SCHEDULE, Schema
from dispatchlab.readers.tables.settings import check_format
from dispatchlab.readers.tables.table import Grid, Report, Table
from dispatchlab.readers.text import read_json

if TYPE_CHECKING:
    from pandas import DataFrame

RESULT_FORMAT = 1
NO_SCHEDULE = "holds no schedule, which would be under the key dispatch"
REDISPATCH = "to have the outputs chosen, give verify --redispatch (in Python, redispatch=True)"
STATUSES = replace(SCHEDULE, wide="on")


def read_schedule(case: Case, path: str | PathLike[str], scenario: str | None = None) -> Schedule:
    """Read a result's JSON, or a table with the columns unit, period, mw and optionally on.

    If it has a part for `scenario`, only that is read.
    """
    file = Path(path)
    if suffix_of(file) == ".json":
        return schedule_from_document(case, part_of(read_json(file, []), scenario), str(file))
    return _from_grid(case, read_table_file(file, []), scenario)


def schedule_from_frame(case: Case, frame: "DataFrame", scenario: str | None = None) -> Schedule:
    """A schedule from a row for each unit and period, or a row a period and a column a unit."""
    return _from_grid(case, frame_grid("schedule", frame, SCHEDULE, []), scenario)


def part_of(document: Any, scenario: str | None) -> Any:
    """The result in a document of `uncertainty`, and of that the scenario's, if it has one."""
    if isinstance(document, Mapping) and "evpi" in document:
        document = document.get("result")
    parts = document.get("scenarios") if isinstance(document, Mapping) else None
    return parts.get(scenario, document) if isinstance(parts, Mapping) else document


def schedule_from_document(case: Case, document: object, source: str = "result") -> Schedule:
    """A schedule from the keys of a result. Only dispatch is required."""
    if isinstance(document, Mapping) and "format" in document:
        check_format(document["format"], source, RESULT_FORMAT)
    if not isinstance(document, Mapping) or not document.keys() & {"dispatch", "scenarios"}:
        raise InputError(f"{source}: {NO_SCHEDULE}")
    parts = _scenario_documents(document, source)
    require_scenarios(case, parts, source)
    if parts:
        schedules = {
            s: schedule_from_document(case.scenario(s), parts[s], f"{source}, scenario '{s}'")
            for s in case.scenarios
        }
        return Schedule.of_scenarios(schedules, probabilities(case))
    if not document.get("dispatch"):
        raise InputError(f"{source}: {NO_SCHEDULE}")
    part = ResultDocument(case, source, document, Report())
    part.check_length("dispatch")
    part.check_timestamps()
    output = part.named("dispatch", "unit", list(sources(case)))
    on = part.statuses() if document.get("commitment") else {}
    flows = part.flows() if document.get("flows") else None
    by_area = {key: part.named(key, "area", case.areas) for key in BY_AREA if document.get(key)}
    details = Details(part.devices(), part.reserves(), part.fuels())
    part.report.raise_faults()
    stated = details.fields(case, output, part.complain)
    part.report.raise_faults()
    stated |= area_fields(case, by_area, source)
    carried = None if flows is None else _array(case, flows)
    return _schedule(case, output, on, flows=carried, **stated)


def document_statuses(case: Case, document: object, source: str) -> dict[str, Commitment]:
    """By its own scenarios. Without any, it is one part with no name."""
    if not isinstance(document, Mapping) or not document.get("commitment"):
        raise InputError(f"{source}: holds no statuses, which would be under the key commitment")
    check_format(document.get("format", RESULT_FORMAT), source, RESULT_FORMAT)
    if parts := _scenario_documents(document, source):
        return {
            name: on
            for name, own in parts.items()
            for on in document_statuses(case, own, source).values()
        }
    part = ResultDocument(case, source, document, Report())
    part.check_length("commitment")
    part.check_timestamps()
    on = part.statuses()
    part.report.raise_faults()
    return {"": on}


def grid_statuses(case: Case, grid: Grid, scenario: str | None) -> dict[str, Commitment]:
    """By its own scenarios. Without a column on, a unit is on where it has an output."""
    found: dict[str, Commitment] = {}
    whole = _parsed(case, grid)
    if whole.wide and whole.report.faults:
        # A column for each unit holds either outputs, or words such as yes and no.
        flags = _parsed(case, grid, STATUSES)
        whole = flags if len(flags.report.faults) < len(whole.report.faults) else whole
    if whole.usable and not (whole.wide or whole.columns.keys() & {"on", "mw"}):
        raise InputError(
            f"{grid.source}: has no statuses: give the columns unit, period and on, or a row for "
            "each period and a column for each unit"
        )
    whole.report.raise_faults()
    for part, table in _by_scenario(whole, scenario).items():
        rows = _rows_of(
            case, table, "mw" if table.filled("mw") or "on" not in table.columns else "on"
        )
        table.report.raise_faults()
        on = {name: table.wide.get(name) or table["mw"] for name in rows}
        stated = table["on"]
        least = ROUND_OFF * max((abs(on[n][row] or 0) for n in rows for row in rows[n]), default=0)
        found[part] = {
            name: [abs(on[name][r] or 0) > least if stated[r] is None else stated[r] for r in own]
            for name, own in rows.items()
        }
    return found


def _scenario_documents(document: Mapping[str, Any], source: str) -> Mapping[str, Any]:
    parts = document.get("scenarios") or {}
    if not isinstance(parts, Mapping):
        raise InputError(f"{source}, scenarios: must be an object with a result for each scenario")
    return {str(name): own for name, own in parts.items()}


def _by_scenario(table: Table, scenario: str | None) -> dict[str, Table]:
    """A table without that column is one part with no name, and so is that of `scenario`."""
    if not table.filled(SCENARIO):
        table.columns.pop(SCENARIO, None)
        return {"": table}
    require(table, SCENARIO, table[SCENARIO])
    table.report.raise_faults()
    groups = table.groups(SCENARIO)
    del table.columns[SCENARIO]
    if scenario in groups:
        return {"": with_rows(table, groups[scenario])}
    return {name: with_rows(table, rows) for name, rows in groups.items()}


def _array(case: Case, rows: Sequence[Sequence[Any]]) -> Floats:
    return np.array(rows, dtype=np.float64).reshape(len(rows), len(case.periods))


def _schedule(case: Case, mw: Series, on: Series, **optional: Any) -> Schedule:
    output = _array(case, [mw[name] for name in case.units])
    sizes = np.array([[max(unit.p_max, -unit.p_min)] for unit in case.units.values()])
    has_output = np.abs(output) > ROUND_OFF * np.minimum(sizes, np.abs(output).max(initial=0))
    running = has_output | (case.problem == "dispatch")
    for g, unit in enumerate(case.units.values()):
        if unit.profile:
            held = np.array(hourly(unit, len(case.periods)).status, dtype=np.float64)
            running[g] = np.where(np.isnan(held), running[g], held == 1)
    if on:
        stated = _array(case, [on[name] for name in case.units])
        running = np.where(np.isnan(stated), running, stated == 1)
    return Schedule(output, running, **optional)


def _from_grid(case: Case, grid: Grid, scenario: str | None) -> Schedule:
    whole = _parsed(case, grid)
    if not whole.usable:
        whole.report.raise_faults()
    tables = _by_scenario(whole, scenario)
    require_scenarios(case, tables.keys() - {""}, grid.source)
    if case.problem == "commitment" and _has_only_statuses(case, grid, whole):
        raise InputError(f"{grid.source}: has statuses, and no outputs (mw): {REDISPATCH}")
    if not case.scenarios:
        return _from_table(case, tables[""])
    schedules = {s: _from_table(case.scenario(s), tables[s]) for s in case.scenarios}
    return Schedule.of_scenarios(schedules, probabilities(case))


def _has_only_statuses(case: Case, grid: Grid, table: Table) -> bool:
    if table.wide and table.report.faults:
        return not _parsed(case, grid, STATUSES).report.faults
    return table.filled("on") and not (table.wide or "mw" in table.columns)


def _names(case: Case) -> dict[str, None]:
    return dict.fromkeys((*sources(case), *area_names(case)))


def _reserve_columns(case: Case) -> dict[str, str]:
    return {f"reserve_{product}": product for product in products(case)}


def _rows_of(case: Case, table: Table, figure: str = "mw") -> dict[str, list[int]]:
    """By name, in the order of the periods. In the long form, each must state the `figure`."""
    periods = len(case.periods)
    long_form = table.columns.keys() - {"period"}
    if table.wide and long_form:
        table.refuse(None, "give a column for each unit, or the columns unit and mw, not both")
    elif table.usable and not table.wide:
        for column in ("unit", figure, *(["period"] if periods > 1 else [])):
            if column not in table.columns:
                table.refuse(None, f"the column {column} is missing")
    if not table.usable:
        table.report.raise_faults()
    if table.filled("period") or (periods > 1 and not table.wide):
        numbers = _stated_periods(case, table)
    else:
        numbers = periods_by_position(table) if table.wide else only_period(table)
    if table.wide:
        order = numbers.in_order(range(len(table)), periods) or []
        return dict.fromkeys(table.wide, order)
    require(table, "unit", table["unit"])
    require(table, figure, table[figure])
    return _rows_by_unit(case, table, _names(case), numbers)


def _from_table(case: Case, table: Table) -> Schedule:
    of_areas, reserves, rows = area_names(case), _reserve_columns(case), _rows_of(case, table)
    if missing := [name for name in sources(case) if name not in rows]:
        table.fault(None, None, f"has no output for unit {listed(missing)}")
    table.report.raise_faults()

    def by_name(column: str) -> Series:
        values = table[column]
        return {name: [values[row] for row in own] for name, own in rows.items()}

    wide = {name: [values[row] for row in rows[name]] for name, values in table.wide.items()}
    mw = wide or by_name("mw")
    details = Details(
        {column: by_name(column) for column in filter(table.filled, DEVICE_COLUMNS)},
        {product: by_name(column) for column, product in reserves.items() if table.filled(column)},
        by_name("fuel") if table.filled("fuel") else {},
    )
    stated = details.fields(
        case, mw, lambda name, key, t, why: table.fault(rows[name][t], key, why)
    )
    by_area: dict[str, dict[str, Sequence[float]]] = {}
    for name in filter(rows.__contains__, of_areas):
        key, area = of_areas[name]
        by_area.setdefault(key, {})[area] = mw[name]
        _check_area_rows(table, name, rows[name], reserves)
    table.report.raise_faults()
    stated |= area_fields(case, by_area, table.source)
    return _schedule(case, mw, by_name("on") if table.filled("on") else {}, **stated)


def _check_area_rows(
    table: Table, name: str, rows: Sequence[int], reserves: Collection[str]
) -> None:
    for column in table.columns.keys() & {"on", *reserves}:
        values = table[column]
        for row in rows:
            if values[row] not in (None, column == "on"):
                table.fault(row, column, f"'{name}' is no unit: leave the cell empty")


def _parsed(case: Case, grid: Grid, schema: Schema = SCHEDULE) -> Table:
    """A heading such as "energy" may name a unit, and then only the table's form says which."""
    names, reserves, either = _names(case), _reserve_columns(case), (*DEVICE_COLUMNS, SCENARIO)
    every = (*schema.optional, *DEVICE_COLUMNS)
    columns = tuple(key for key in every if key not in either or key not in names)
    quantities = {key: kinds[0].quantity(key) for key, kinds in DEVICE_COLUMNS.items()}
    schema = replace(schema, optional=columns, quantities=quantities)
    table = parse(grid, schema, Report(), dict.fromkeys((*names, *reserves)))
    for key in filter(table.wide.__contains__, (*DEVICE_COLUMNS, *reserves)):
        if key not in names or "mw" in table.columns:
            table.columns[key] = table.wide.pop(key)
    for name, values in table.wide.items():
        require(table, name, values)
    return table


def _stated_periods(case: Case, table: Table) -> RowPeriods:
    """Times must be the case's own or, where it has none, as far apart as its periods."""
    step = case.hours_per_period * HOUR if case.timestamps else None
    horizon = Horizon(len(case.periods), case.timestamps, step)
    periods = stated_periods(table, horizon)
    if horizon.step and not isclose(
        hours := horizon.step / HOUR, case.hours_per_period, rel_tol=1e-5
    ):
        cause = (
            f"the times are {hours:g} h apart, and the case's periods {case.hours_per_period:g} h"
        )
        table.fault(None, "period", f"{cause}: give a row for each of its periods")
    return periods


def _rows_by_unit(
    case: Case, table: Table, names: Mapping[str, None], numbers: RowPeriods
) -> dict[str, list[int]]:
    rows = {}
    for name, own in table.groups("unit").items():
        if name not in names:
            meant = names if ":" in name else sources(case)
            table.fault(own[0], "unit", table.report.unknown("unit", name, meant))
            continue
        rows[name] = numbers.in_order(own, len(case.periods), f" of '{name}'") or []
        for column in table.columns.keys() & DEVICE_COLUMNS.keys():
            if not any(name in kind.of(case) for kind in DEVICE_COLUMNS[column]):
                nouns = " or ".join(kind.noun for kind in DEVICE_COLUMNS[column])
                for row in filter(table[column].__getitem__, own):
                    table.fault(row, column, f"'{name}' is no {nouns}: leave the cell empty")
    return rows
