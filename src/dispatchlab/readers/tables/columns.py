"""Say what each column of a table is, and refuse or pass over those that are not known."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import filterfalse, islice

from dispatchlab.readers.tables import cells, labels, running_costs
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.conventions import Conventions
from dispatchlab.readers.tables.empty_costs import PER_MWH
from dispatchlab.readers.tables.headings import Headings, split
from dispatchlab.readers.tables.hour_ending import OWN_TIMES, join_date_and_hour, names_hours
from dispatchlab.readers.tables.schema import FUEL_USE, NOTE, UNITS, Schema
from dispatchlab.readers.tables.spellings import (
    HINTS,
    SERIAL_NUMBER,
    SPELLINGS,
    hint,
    spelt,
    without_index,
)
from dispatchlab.readers.tables.table import Table, listed
from dispatchlab.readers.tables.times import is_time

_MOST_HINTED = 200
_UNUSED_TIMES = "its times set the length of a period only if it takes the place of '{}'"
_NO_HEADING = "it is a column with no heading"
_IN_SERVICE = re.compile("(?:gen|unit)?status|inservice|active|enabled|available|online")
# Where any heading is a plant, these would be too.
_NO_PLANTS = re.compile(f"year|month|week|day|minute|{SERIAL_NUMBER.pattern}")


def identify(
    table: Table,
    header: list[str],
    body: Sequence[Sequence[object]],
    headings: Headings,
    letters: Mapping[str, str],
) -> list[Column]:
    """The columns to read. One that an option would cure is read as if that had been given."""
    schema = headings.schema
    columns = list(_headed(table, header, body, headings))
    _match(table, columns, headings)
    conventions = Conventions(table, columns, letters) if schema is UNITS else None
    if conventions:
        conventions.apply()
    if "period" in schema.columns:
        # A schedule has every period, though its cells may be empty.
        join_date_and_hour(table, columns, schema.is_sparse and "on" not in schema.columns)
        _suspect_times(columns, schema)
    _find_hints(columns, headings)
    if conventions:
        running_costs.suspect_fuel(columns)
        conventions.drop_lone_partners()
    _drop_repeats(table, columns, schema)
    _tell_unknown(table, columns, headings)
    notes = [column for column in columns if column.key == NOTE and not column.wide]
    for column in notes:
        table.notes = [cells.text(cell) for cell in column.cells]
    if dropped := [column.heading for column in notes if column.is_chosen]:
        table.note(f"passed over the {listed('column', dropped)}.")
    return [column for column in columns if column.key and column not in notes]


def _headed(
    table: Table, header: list[str], body: Sequence[Sequence[object]], headings: Headings
) -> Iterator[Column]:
    schema = headings.schema
    for position, (heading, column) in enumerate(zip(header, body, strict=True)):
        # pandas saves a column with no heading as "Unnamed: 0".
        if heading and not (position == 0 and heading == "Unnamed: 0"):
            yield Column(heading, column)
            continue
        filled = [row for row, cell in enumerate(column) if not cells.is_empty(cell)]
        if not filled or _counts_rows(column, position, schema):
            continue
        is_corner = not any(header[:position])
        if is_corner and schema.wide == "loss_b":
            yield Column("unit", column)  # The corner of a matrix is often blank.
        elif is_corner and "period" in schema.columns and is_time(column[filled[0]]):
            yield Column("period", column)  # DataFrame.to_csv writes an index of times so.
        elif is_corner and schema is UNITS and "unit" not in map(schema.column_of, header):
            yield Column("unit", column)
        elif is_corner or table.separator != ",":
            yield Column(f"no. {position + 1}", column, doubt=_NO_HEADING)
        else:
            cause = f"'{cells.text(column[filled[0]])[:40]}' is in a column with no heading"
            cure = "if it is part of a number with a comma, put the number in quotes"
            table.fault(filled[0], str(position + 1), f"{cause}; {cure}")


def _counts_rows(column: Sequence[object], position: int, schema: Schema) -> bool:
    """Is this the index that DataFrame.to_csv puts first?"""
    counted = all(cells.text(cell) == str(row) for row, cell in enumerate(column))
    return position == 0 and schema.wide != "loss_b" and counted


def _match(table: Table, columns: Sequence[Column], headings: Headings) -> None:
    header = {column.heading for column in columns}
    for column in columns:
        if renamed := headings.renamed(column.heading, header):
            theirs, (column.key, column.wide, column.label) = renamed
            column.is_chosen = True
            table.report.choices.used.add(theirs)
    chosen = {(column.key, column.wide) for column in columns if column.is_chosen}
    taken = {key for key, wide in chosen if key and not wide}
    for column in columns:
        if column.is_chosen or column.doubt:
            continue
        match = headings.match(column.heading, taken)
        if match and (match.key == NOTE or match[:2] not in chosen):
            column.key, column.wide, column.label = match
            taken.update(() if match.wide else [match.key])
        elif not match and headings.schema.names_itself and _may_be_a_plant(column):
            name, label = split(column.heading)
            column.key, column.label = (
                (name, label) if labels.is_unit(label) else (column.heading, "")
            )
            column.wide = True


def _may_be_a_plant(column: Column) -> bool:
    return not (_NO_PLANTS.fullmatch(column.word) or _holds_times(column))


def _holds_times(column: Column) -> bool:
    filled = list(islice(filterfalse(cells.is_empty, column.cells), 3))
    return bool(filled) and all(map(is_time, filled))


def _suspect_times(columns: Sequence[Column], schema: Schema) -> None:
    """Passed over, a column of quarter hours would leave periods of an hour."""
    timed = [c for c in columns if not (c.key or c.hint) and _holds_times(c)]
    units = [column.cells for column in columns if column.key == "unit"]
    # With a row for each plant, a date is a fact about the plant.
    if not timed or (not schema.is_sparse and any(len({*map(str, c)}) == len(c) for c in units)):
        return
    timed.sort(key=lambda column: "end" in column.word)
    stated = [column for column in columns if column.key == "period" and not column.wide]
    if not stated:
        timed[0].suspect("period", "it holds times, and each would be read as its period's start")
    elif not _holds_times(stated[0]):
        timed[0].suspect(None, _UNUSED_TIMES.format(stated[0].heading))


def _find_hints(columns: Sequence[Column], headings: Headings) -> None:
    schema = headings.schema
    claimed = {column.key or column.hint for column in columns}
    free = [key for key in (*schema.columns[:-1], *headings.names) if key not in claimed]
    unknown = [column for column in columns if not (column.key or column.hint or column.doubt)]
    for column in unknown[:_MOST_HINTED]:
        stem, label = split(column.heading)
        if doubt := spelt(stem, schema.doubts, {pattern: pattern for pattern in schema.doubts}):
            column.doubt = schema.doubts[doubt]
            continue
        key = hint(stem, free, HINTS)
        if not key and (symbol := without_index(stem)) != stem:
            key = spelt(symbol, free, SPELLINGS) or hint(symbol, free, HINTS)
        quantity = schema.quantity(key or "")
        if key and (not quantity or (column.figures and labels.factor(label, quantity))):
            column.hint = key
            free.remove(key)
    numeric = [column for column in unknown if column.figures and not column.hint]
    numeric = [column for column in numeric if not SERIAL_NUMBER.fullmatch(column.word)] or numeric
    has_demand = any(column.wide or column.hint in headings.names for column in columns)
    if schema.wide == "demand" and "demand" in free and not has_demand and len(numeric) == 1:
        numeric[0].suspect("demand", "it is the only other column of figures")


def _drop_repeats(table: Table, columns: Sequence[Column], schema: Schema) -> None:
    """Of two columns for one thing, ours by name is kept, or else one that tells the rows apart."""
    alike: dict[tuple[str, bool], list[Column]] = {}
    for column in columns:
        if column.key and (column.wide or column.key != NOTE):
            alike.setdefault((column.key, column.wide), []).append(column)
    for (key, wide), group in alike.items():
        if len(group) == 1:
            continue
        quantity = None if key == "period" else schema.quantity(key)
        group.sort(key=lambda c: (c.heading != key, 0 if quantity else -_variety(c)))
        if key == "period":
            # Only times say how long a period is.
            group.sort(key=lambda c: (-_variety(c), not _holds_times(c)))
        for column in group[1:]:
            cause = f"repeats the column '{group[0].heading}'"
            # Two costs may be parts of one, and an option cannot tell equal headings apart.
            is_part = wide or (quantity and quantity.is_money)
            column.key = NOTE
            column.wide = False
            if is_part or column.is_chosen or column.heading == group[0].heading:
                table.fault(None, column.heading, cause)
            elif key == "area" and table.report.has_ties:
                coarse, fine = sorted((group[0], column), key=_variety)
                cure = (
                    f"remove the one that the ties do not use. If they use '{fine.heading}', "
                    f"--column '{coarse.heading}=note' passes over the other"
                )
                table.refuse(column.heading, f"names places, as '{group[0].heading}' does: {cure}")
            elif key == "period" and _are_parts(group[0], column):
                cause = f"beside '{group[0].heading}', it does not say how long a period is"
                cure = f"{OWN_TIMES}, or set hours_per_period and remove this column"
                table.refuse(column.heading, f"{cause}: {cure}")
            elif key == "unit" and table.report.choices.ignore_unknown:
                column.key = None
            else:
                table.curable(column.heading, f"{cause}, and can be passed over as a note")
                table.report.cures.columns[column.heading] = NOTE


def _variety(column: Column) -> int:
    return len({*map(str, column.cells)})


def _are_parts(numbers: Column, spans: Column) -> bool:
    """Do the `numbers` count the parts of a day or of an hour, which may have any length?"""
    has_length = _holds_times(numbers) or names_hours(numbers.heading)
    return not has_length and _variety(spans) < _variety(numbers)


def _tell_unknown(table: Table, columns: Sequence[Column], headings: Headings) -> None:
    unknown = [column for column in columns if not column.key]
    report, keys = table.report, {column.key for column in columns}
    is_units = headings.schema is UNITS
    needs_price = is_units and not report.has_curves
    if report.choices.ignore_unknown:
        # Passing over these would only lead to another refusal, with no cure in it.
        needed = {*(() if is_units else headings.schema.required), "p_max", "demand"}
        needed |= {"period"} if any(c.hint == "period" and c.doubt for c in unknown) else set()
        needed |= {"hot_beyond_min_down"} if "cold_startup_cost" in keys else set()
        needed |= {"fuel_price"} if keys & {*FUEL_USE} else set()
        needed |= {"heat_rate", "fuel_equation"} if "fuel_price" in keys else set()
        needed |= set() if keys & {*PER_MWH} else {*PER_MWH, "fuel_price"}
        if passed := [column for column in unknown if column.hint not in needed]:
            hints = [f" '{c.heading}' may be {c.hint}." for c in passed if c.hint]
            timed = [c for c in passed if c.doubt and _holds_times(c)]
            hints += [f" As for '{c.heading}', {c.doubt}." for c in timed]
            names = listed("column", [column.heading for column in passed], most=len(passed))
            table.note(f"passed over the unknown {names}.{''.join(hints)}")
            if is_units and (lost := running_costs.lost(passed)):
                table.note(f"the cost leaves out {', '.join(lost)}.")
            if "demand" in keys and not keys & {"period", "area"} and len(table) > 1:
                table.note("no column is known as the period, so each row is read as one.")
        unknown = [column for column in unknown if column.hint in needed]
    if unknown:
        _refuse_unknown(table, unknown, headings, needs_price and not _is_priced(columns))
    if needs_price and _lacks_a_price(columns) and report.choices.empty_cost is None:
        cure = "name yours with --column THEIRS=c1, or give --empty-cost 0 if output is free"
        table.refuse(None, f"no column is known as a cost per MWh: {cure}")


def _refuse_unknown(
    table: Table, unknown: Sequence[Column], headings: Headings, needs_price: bool
) -> None:
    report = table.report
    table.unknown = [column.heading for column in unknown]
    if needs_price and (price := running_costs.only_price(unknown)):
        price.suspect("c1", "no column is known as a cost per MWh, and only this one could be")
    told = [_described(column) for column in unknown if column.hint or column.doubt]
    if plain := [column.heading[:60] for column in unknown if not (column.hint or column.doubt)]:
        told.append(f"unknown {listed('column', plain)}")
    for column in unknown:
        if column.hint:
            report.cures.columns[column.heading] = column.hint
            column.read_as(column.hint)
            column.wide = not headings.schema.has(column.hint)
            column.label = column.label if labels.is_unit(column.label) else ""
        else:
            report.cures.ignore_unknown = True
    if not report.cures.offered_as:
        told[-1] += f"; the columns are {', '.join(headings.schema.columns)}"
    table.curable(None, " ".join(t if t.endswith("?") else f"{t};" for t in told).rstrip(";"))
    # No option to paste may drop what the answer is likely to depend on.
    dropped = [column for column in unknown if not column.key]
    needed = running_costs.lost(dropped) if headings.schema is UNITS else []
    needed += [f"'{c.heading[:60]}'" for c in dropped if _may_matter(c)]
    if needed:
        cause = f"the answer may depend on {', '.join(needed)}"
        cure = "restate that in our columns, or if it does not matter, give --ignore-unknown"
        table.fault(None, None, f"{cause}: {cure}")


def _may_matter(column: Column) -> bool:
    """Is it something that a case has, or does it take a row out of service?"""
    words = {cells.text(cell).casefold() for cell in column.cells}
    is_switch = _IN_SERVICE.fullmatch(column.word) and words & {"0", "false", "no", "off"}
    is_doubtful = column.doubt not in ("", _NO_HEADING) and not running_costs.likeness(column)
    return bool(is_switch or (is_doubtful and set(column.figures) != {0}))


def _is_priced(columns: Sequence[Column]) -> bool:
    return any((column.key or column.hint) in PER_MWH for column in columns)


def _lacks_a_price(columns: Sequence[Column]) -> bool:
    """Has output no cost, while a column of figures is unknown?"""
    is_priced = any(column.key in PER_MWH for column in columns)
    return not is_priced and any(c.figures and not c.key for c in columns)


def _described(column: Column) -> str:
    doubt = f" ({column.doubt})" if column.doubt else ""
    meant = f": did you mean '{column.hint}'?" if column.hint else ""
    return f"unknown column '{column.heading[:60]}'{doubt}{meant}"
