"""The tests' verdicts, in plain sentences."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from dispatchlab.printing import in_per_cent
from dispatchlab.studies.bench.crossing import Combination
from dispatchlab.studies.bench.effects import SLOT
from dispatchlab.studies.bench.inference import DIFFERS, NOISE, TIED, TOO_FEW
from dispatchlab.studies.bench.measures import CASES, LABELS, SECONDS, SEEDS, SHARES, Measure

Row = dict[Any, Any]

SCOPES = {SEEDS: "On these cases", CASES: "On cases like these"}
OBSERVATIONS = {SEEDS: "runs (cases × seeds)", CASES: "cases"}
MOST_NAMES = 3


def on_contenders(measures: Sequence[Measure], comparisons: pd.DataFrame) -> Iterator[str]:
    """A paragraph a measure, on its best contender against the others."""
    rows = comparisons.reset_index().to_dict("records")
    for measure in measures:
        best = measure.ranked[0]
        own = [row for row in rows if (row["measure"], row["first"]) == (measure.name, best)]
        if not own:
            continue
        runs = measure.common[measure.common["contender"] == best]
        amount = _amount(measure.name, measure.shown(runs["value"].mean()))
        if len(measure.common) < len(measure.runs):
            amount += f" on the {runs['case'].nunique():,} case(s) that all contenders have"
        if all(row["verdict"] == TIED for row in own):
            yield f"{LABELS[measure.name]}: every pair is tied, at {amount}."
            continue
        lead = "fastest" if measure.name == SECONDS else "best"
        sentences = [f"{LABELS[measure.name]}: {best} is {lead} on average, at {amount}."]
        for over in SCOPES:
            if clauses := list(_clauses([row for row in own if row["over"] == over], over)):
                sentences.append(f"{SCOPES[over]}, {'; '.join(clauses)}.")
        yield " ".join(sentences)


def _clauses(rows: list[Row], over: str) -> Iterator[str]:
    differing = _with(rows, DIFFERS)
    if beaten := [row for row in differing if row["better"] == row["first"]]:
        yield f"it beats {_others(beaten)}"
    if beating := [row for row in differing if row["better"] == row["second"]]:
        yield f"pair by pair it loses to {_others(beating)}"
    if noise := _with(rows, NOISE):
        yield f"its difference from {_others(noise)} cannot be told from noise"
    if tied := _with(rows, TIED):
        yield f"nothing tells it from {_others(tied)}, as every pair is tied"
    if few := _with(rows, TOO_FEW):
        untied = max(row["wins"] + row["losses"] for row in few)
        yield _too_few(few[0], untied, over, f"tell it from {_others(few)}")


def on_slots(effects: pd.DataFrame) -> Iterator[str]:
    """A paragraph for each slot on each measure."""
    slots: dict[tuple[str, str, str], dict[str, list[Row]]] = {}
    for row in effects.reset_index().to_dict("records"):
        measure, over, formulation, slot = (row[key] for key in SLOT)
        slots.setdefault((measure, formulation, slot), {}).setdefault(over, []).append(row)
    for (measure, formulation, slot), samples in slots.items():
        best, *_, worst = next(iter(samples.values()))
        ends = [f"{_amount(measure, row['mean'])} with {row['component']}" for row in (best, worst)]
        verdicts = [f"{SCOPES[over]}, {_verdict(rows[0], over)}." for over, rows in samples.items()]
        start = f"{LABELS[measure]}, by the slot {slot} of {formulation}: from {' to '.join(ends)}."
        yield " ".join([start, *verdicts])


def on_unbalanced_slots(effects: pd.DataFrame, crossed: Mapping[str, Combination]) -> Iterator[str]:
    shown = {tuple(key[2:4]) for key in effects.index}
    asked = dict.fromkeys((name, slot) for name, choices in crossed.values() for slot in choices)
    for formulation, slot in (key for key in asked if key not in shown):
        yield (
            f"The effect of the slot {slot} of {formulation} is not known: it takes two or more "
            "components that all ran beside one combination of the other slots."
        )


def _verdict(row: Row, over: str) -> str:
    return {
        DIFFERS: "the choice matters",
        NOISE: "its effect cannot be told from noise",
        TIED: "nothing shows an effect, as its components always tied",
        TOO_FEW: _too_few(row, row["untied"], over, "show an effect"),
    }[row["verdict"]]


def _too_few(row: Row, untied: int, over: str, purpose: str) -> str:
    needed = row["needed"]
    return f"too few {OBSERVATIONS[over]} differ to {purpose} ({untied}, where {needed} are needed)"


def _with(rows: list[Row], verdict: str) -> list[Row]:
    return [row for row in rows if row["verdict"] == verdict]


def _others(rows: list[Row]) -> str:
    names = [row["second"] for row in rows]
    if len(names) > MOST_NAMES:
        names[MOST_NAMES - 1 :] = [f"{len(names) - MOST_NAMES + 1:,} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _amount(measure: str, value: float) -> str:
    return in_per_cent(round(value, 9) + 0) if measure in SHARES else f"{value:z,.2f} s"
