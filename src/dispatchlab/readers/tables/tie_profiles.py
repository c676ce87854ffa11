"""The table of what changes by period for a tie, both ways."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from math import inf

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.system import Tie, TieProfile
from dispatchlab.readers.tables.periods import Horizon
from dispatchlab.readers.tables.profiles import long_series, series_rows
from dispatchlab.readers.tables.schema import FIXED_SCHEMAS, Schema
from dispatchlab.readers.tables.table import Table

COLUMNS = tuple(field.name for field in fields(TieProfile))
SCHEMA = Schema(
    ("tie",),
    ("period", *COLUMNS),
    # An empty limit is the tie's own, so only inf can say that there is none.
    quantities={**FIXED_SCHEMAS["ties"].quantities, "limit": "reverse_limit"},
    is_sparse=True,
)


def with_profiles(ties: Sequence[Tie], table: Table, horizon: Horizon) -> tuple[Tie, ...]:
    if not len(table):
        return tuple(ties)
    position = {name: k for k, name in enumerate(tie_names(ties))}
    stated: dict[int, dict[str, tuple[float | None, ...]]] = {}
    for series in long_series(table, horizon, "tie", position, COLUMNS):
        k = position[series.name]
        # The faults of a case call a tie by its number.
        table.series_origins[str(k + 1), series.column] = series.origin
        stated.setdefault(k, {})[series.column] = series.by_period
    return tuple(
        replace(tie, profile=TieProfile(**stated[k])) if k in stated else tie
        for k, tie in enumerate(ties)
    )


def rows(case: AnyCase, periods: Sequence[object]) -> Iterator[Mapping[str, object]]:
    for name, tie in zip(tie_names(case.ties), case.ties, strict=True):
        if tie.profile:
            series = {
                key: ["inf" if value == inf else value for value in getattr(tie.profile, key)]
                for key in COLUMNS
            }
            yield from series_rows({"tie": name}, series, periods)
