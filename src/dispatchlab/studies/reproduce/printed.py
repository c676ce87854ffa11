"""The costs and schedules that a paper prints, kept as text so that their digits count."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from dispatchlab.instances import folders
from dispatchlab.studies.reproduce.catalogue import System

# By unit and period.
Outputs = Mapping[tuple[str, int], str]


@dataclass(frozen=True)
class Figure:
    """A printed cost, with the outputs printed for it, if any."""

    system: System
    table: str
    method: str
    setting: str
    printed: str
    outputs: Outputs

    @property
    def value(self) -> float:
        """In the instance's currency."""
        return float(Decimal(self.printed) * Decimal(self.system.cost_divisor))

    @property
    def range(self) -> tuple[float, float]:
        """The costs that give these digits, whether rounded or cut off."""
        step = last_digit(self.printed) * self.system.cost_divisor
        return self.value - step / 2, self.value + step


def last_digit(number: str) -> float:
    return 10.0 ** -len(number.partition(".")[2])


def figures(system: System) -> list[Figure]:
    """Every printed cost of a system. Commitment is judged on its totals."""
    path = folders()[system.published_in or system.name] / "published.csv"
    rows = [
        row
        for row in csv.DictReader(path.read_text("utf-8").splitlines())
        if row["table"] not in system.mislabelled_tables
        and (not system.only or row["method"] in system.only)
    ]
    hourly = system.case_is == "period"
    schedules: dict[tuple[str, str], dict[str, dict[tuple[str, int], str]]] = defaultdict(dict)
    for row in rows:
        if row["quantity"] == "output":
            setting, period = ("", int(row["case"])) if hourly else (row["case"], 1)
            by_table = schedules[row["method"], setting]
            by_table.setdefault(row["table"], {})[row["item"], period] = row["value"]

    def figure(row: dict[str, str]) -> Figure:
        by_table = schedules[row["method"], row["case"]]
        outputs = by_table.get(row["table"]) or next(iter(by_table.values()), {})
        return Figure(system, row["table"], row["method"], row["case"], row["value"], outputs)

    return [figure(row) for row in rows if row["quantity"] == ("total_cost" if hourly else "cost")]
