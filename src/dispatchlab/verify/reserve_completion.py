"""The cheapest reserves that fit a schedule which states none, and what must back them."""

from dataclasses import replace

import numpy as np

from dispatchlab.case import Schedule
from dispatchlab.verify.program import Columns, Program
from dispatchlab.verify.reserves import Reserves


def with_reserves(rules: Reserves, given: Schedule, found: Schedule, tolerance: float) -> Schedule:
    """`found` has its devices' series filled in. Those that back an offer are chosen again."""
    undecided = {check: rows for check, rows in rules.rows.items() if check.undecided(given.series)}
    stated = {p: np.zeros(mw.shape) for p, mw in rules.offered.items()} | dict(given.reserves or {})
    found = replace(found, reserves=stated)
    if given.reserves is not None and not undecided:
        return found
    program, held = Program(rules.case, tolerance), {}
    if given.reserves is None:
        held = {p: program.columns(0.0, mw, rules.price[p]) for p, mw in rules.offered.items()}
        _fit_and_meet(program, rules, given, found, held)
    choices = []
    for check, rows in undecided.items():
        own = {
            p: held[p][rows] if held else program.columns(mw[rows], mw[rows])
            for p, mw in stated.items()
        }
        ways = {"up": [own[p] for p in rules.up], "down": [own[p] for p in rules.down]}
        choices.append(check.choice(program, given.series, ways))
    if (x := program.solve()) is None:
        return found
    series = found.series
    for choice in choices:
        series = {**series, **choice(series, x)}
    chosen = {p: np.maximum(x[columns], 0.0) for p, columns in held.items()}
    return replace(found, series=series, reserves=stated | chosen)


def _fit_and_meet(
    program: Program, rules: Reserves, given: Schedule, found: Schedule, held: dict[str, Columns]
) -> None:
    for room in rules.rooms(found, given):
        limited = np.isfinite(room.mw)
        terms = [(1, held[p][room.rows][limited]) for p in room.products]
        program.rows(-np.inf, room.mw[limited], *terms)
    for p, product in rules.products.items():
        need, price = np.array(product.requirement), product.shortfall_price
        short = program.slack(len(need)) if price is None else program.columns(0.0, need, price)
        program.rows(need, np.inf, (1, short), *((1, held[q]) for q in rules.serving[p]))
