"""What `--out` writes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from dispatchlab.files import csv_text, write_directory
from dispatchlab.report.tables import result_tables
from dispatchlab.result import Result

FILES = {
    "result": (
        *("result.json", "schedule.csv", "periods.csv", "prices.csv", "flows.csv", "unserved.csv"),
        *("settlement.csv", "violations.csv"),
    ),
    "comparison": ("comparison.json", "comparison.csv"),
}


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """Rows for strict JSON: a missing value is null."""
    return table.astype(object).where(table.notna(), None).to_dict(orient="records")


def write_result(result: Result, folder: Path) -> None:
    _write(folder, "result", result.to_dict(), result_tables(result))


def write_comparison(table: pd.DataFrame, folder: Path) -> None:
    _write(folder, "comparison", records(table), {"comparison": table})


def _write(folder: Path, name: str, document: object, tables: Mapping[str, pd.DataFrame]) -> None:
    files = {f"{key}.csv": csv_text(table) for key, table in tables.items()}
    write_directory(folder, {f"{name}.json": json.dumps(document, allow_nan=False), **files})
