"""A case from DataFrames and as DataFrames, and as the tables that a notebook shows."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.features import Scope
from dispatchlab.case.timestamps import shown
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.readers.tables.assembly import assemble
from dispatchlab.readers.tables.catalogue import SCHEMAS, WIDE_TABLES
from dispatchlab.readers.tables.frames import demand_grid, frame_grid
from dispatchlab.readers.tables.table import Report
from dispatchlab.readers.tables.tabulation import (
    IN_TABLES,
    Rows,
    differences,
    settings_of,
    tables_of,
)

FRAMES = Scope("to_frames", IN_TABLES)
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 24, 30, 300


def assemble_frames(
    make: Callable[..., Case], name: str, frames: Mapping[str, Any], settings: Mapping[str, object]
) -> Case:
    """What `Case.from_frames` does. A table that it has no parameter for is among the keywords."""
    wide = {table.replace("-", "_"): table for table in WIDE_TABLES}
    keywords = {key: wide.get(key, key) for key in settings}
    given = {keywords[key]: value for key, value in settings.items() if value is not None}
    frames = {**frames, **{key: frame for key, frame in given.items() if key in SCHEMAS}}
    report = Report()
    report.cures.offered_as = "keywords"
    grids = {
        key: (demand_grid if key == "demand" else partial(frame_grid, key))(
            frame, SCHEMAS[key], report.notes
        )
        for key, frame in frames.items()
    }
    settings = {key: value for key, value in settings.items() if keywords[key] not in SCHEMAS}
    return assemble(make, name, grids, settings, "from_frames", report)


def frames_of(case: Case) -> dict[str, Any]:
    """Like every export, they are read back, and refused if anything would be lost."""
    import pandas as pd

    FRAMES.require(case)
    keywords: dict[str, Any] = {}
    times = {shown(time): time for time in case.timestamps}
    for table, (header, *rows) in tables_of(case).items():
        if times and table != "loss_b" and "period" in header:
            at = header.index("period")
            rows = [[*row[:at], times.get(str(row[at])), *row[at + 1 :]] for row in rows]
        frame = pd.DataFrame(rows, columns=header)
        # A column with no figure in it should still take one.
        keywords[table] = frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))
    keywords |= {"name": case.name, **settings_of(case)}
    try:
        lost = list(differences(case, Case.from_frames(**keywords)))[:20]
    except InputError as error:
        lost = [f"what cannot be read back: {fault}" for fault in error.faults]
    if lost:
        raise UnsupportedError(*(f"to_frames would lose {feature}" for feature in lost))
    return keywords


def html_of(case: Case) -> str:
    """The top of each table, so that a large case stays small."""
    counts = {"units": case.units, "periods": case.periods, "areas": case.areas}
    facts = {k: v for k, v in settings_of(case).items() if k != "format"}
    facts |= {noun: f"{len(names):,}" for noun, names in counts.items()}
    parts = [f"<p><b>{_text(case.name)}</b><br>"]
    parts += ["; ".join(f"{key}: {_text(value)}" for key, value in facts.items()), "</p>"]
    is_long = len(case.periods) > _MOST_ROWS
    for name, rows in tables_of(case.window(1, _MOST_ROWS) if is_long else case).items():
        parts.append(_table(name, rows, is_long and "period" in rows[0]))
    if unknown := FRAMES.unknown(case):
        parts.append(f"<p>Not shown: {_text(', '.join(unknown))}</p>")
    parts += [f"<p><small>{_text(note)}</small></p>" for note in case.notes[:_MOST_ROWS]]
    return f"<div>{''.join(parts)}</div>"


def _table(name: str, rows: Rows, has_later_periods: bool) -> str:
    header, *body = rows
    cuts = [f"first {_MOST_ROWS} of {len(body):,} rows"] if len(body) > _MOST_ROWS else []
    cuts = [f"first {min(len(body), _MOST_ROWS)} rows"] if has_later_periods else cuts
    if len(header) > _MOST_COLUMNS:
        cuts.append(f"first {_MOST_COLUMNS} of {len(header):,} columns")
    lines = "".join(_row(row, "td") for row in body[:_MOST_ROWS])
    return (
        f"<table><caption>{', '.join([name, *cuts])}</caption>"
        f"<thead>{_row(header, 'th')}</thead><tbody>{lines}</tbody></table>"
    )


def _row(cells: list[object], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells[:_MOST_COLUMNS])}</tr>"


def _text(cell: object) -> str:
    words = "" if cell is None else f"{cell:.10g}" if isinstance(cell, float) else str(cell)
    more = "…" if len(words) > _MOST_CHARACTERS else ""
    # A notebook would set what lies between two dollar signs as mathematics.
    return escape(words[:_MOST_CHARACTERS] + more).replace("$", "<span>$</span>")
