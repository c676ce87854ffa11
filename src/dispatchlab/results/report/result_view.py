"""A result in the terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dispatchlab.case.devices import sources
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.timestamps import shown
from dispatchlab.results.report.digits import precise_form
from dispatchlab.results.report.emission_facts import emission_facts, is_cleanest
from dispatchlab.results.report.listing_view import show_listings
from dispatchlab.results.report.result_text import expectations, pricing_facts
from dispatchlab.results.report.terminal import (
    MOST_ROWS,
    STYLES,
    figure,
    listed,
    percent,
    shortened,
    table,
    text,
    the_rest,
)
from dispatchlab.results.result import Result
from dispatchlab.results.series import mwh

MOST_VIOLATIONS = 20
IMBALANCES = ("unserved", "surplus")
SERIES = ("dispatch", "commitment", "fuel", "prices", *IMBALANCES)
UNIT_COLUMNS, STRIP_PERIODS = 10, 72


def show_result(result: Result) -> Iterator[RenderableType]:
    case = result.case
    document = {key: result.named_series(key) for key in SERIES}
    yield text(f"{case.name}: {case.title}" if case.title else case.name, "bold")
    yield _summary(result)
    parts: list[RenderableType] = []
    if document["dispatch"] is not None:
        show = _one_period if len(case.periods) == 1 else _periods
        parts = [*show(result, document), *_network(result)]
    for part in (*parts, *show_listings(result)):
        yield ""
        yield part
    lines = [text(violation, "red") for violation in result.violations[:MOST_VIOLATIONS]]
    if len(result.violations) > MOST_VIOLATIONS:
        lines.append(text(f"and {len(result.violations) - MOST_VIOLATIONS} more violations", "red"))
    lines += [text(sentence, "red") for sentence in result.diagnosis]
    if lines:
        yield ""
        yield from lines
    if result.notes:
        yield ""
        yield text("Notes", "bold")
        yield from (text(note, "dim") for note in result.notes)


def _summary(result: Result) -> Table:
    case, costs = result.case, result.cost_breakdown or {}
    parts = [f"{kind} {figure(cost, ',.2f')}" for kind, cost in costs.items() if cost]
    model = f"{result.formulation} on {result.solver}" if result.solver else result.formulation
    segments = f", {result.segments} segments" if result.segments else ""
    shows_objective = (result.segments or result.bound is None) and not is_cleanest(result)
    leading, following = emission_facts(result)
    is_lossy = case.has_losses or case.has_lossy_ties
    make_whole = sum(a["make_whole"] for a in (result.accounts or {}).values())
    rows = {
        "problem": ", ".join(
            [case.problem, _count(case.units, "unit"), _count(case.periods, "period")]
        ),
        "scenarios": expectations(result),
        "solved by": result.method or (model and model + segments),
        "strategies": ", ".join(result.strategies),
        "schedule from": result.schedule_from,
        "bound from": result.bound_from,
        "status": text(result.status, STYLES.get(result.status, "bold red")),
        **leading,
        "true cost": figure(result.cost) and f"{figure(result.cost)} {case.currency}",
        "of which": ", ".join(parts) if len(parts) > 1 else "",
        "objective": figure(result.objective) if shows_objective else "",
        "secant error": figure(result.error_bound) and f"at most {figure(result.error_bound)}",
        "bound": figure(result.bound),
        "gap": percent(result.gap),
        **following,
        "losses": f"{figure(mwh(case, result.losses))} MWh" if is_lossy and result.losses else "",
        "make-whole": figure(make_whole, ",.2f")
        if make_whole and case.problem == "commitment"
        else "",
        **pricing_facts(result),
        "evaluations": figure(result.evaluations, ","),
        "seconds": figure(result.seconds["total"], ".2f"),
    }
    grid = Table.grid(padding=(0, 2))
    for label, value in rows.items():
        if value:
            grid.add_row(text(label, "dim"), value if isinstance(value, Text) else text(value))
    return grid


def _one_period(result: Result, document: dict[str, Any]) -> Iterator[RenderableType]:
    case, fuel = result.case, document["fuel"]
    plant = sources(case)
    columns: dict[str, list[object]] = {"unit": list(plant)}
    if len(case.areas) > 1:
        columns["area"] = [source.area for source in plant.values()]
    if fuel:
        columns["fuel"] = [fuel.get(g, [""])[0] or "" for g in plant]
    on = document["commitment"]
    columns["MW"] = [
        figure(mw) if on.get(g, [1])[0] else "off" for g, (mw,) in document["dispatch"].items()
    ]
    yield from shortened(
        list(columns), list(zip(*columns.values(), strict=True)), "units", len(columns) - 1
    )
    by_area = {"price": document["prices"], **{f"{key} MW": document[key] for key in IMBALANCES}}
    stated = {heading: values for heading, values in by_area.items() if values}
    rows = [
        [a, figure(case.demand[a][0]), *(figure(v[a][0]) for v in stated.values())]
        for a in listed(case.areas)
    ]
    yield table(["area", "demand", *stated], rows)
    yield from the_rest(len(case.areas) - len(rows), "areas")


def _periods(result: Result, document: dict[str, Any]) -> Iterator[RenderableType]:
    case, on = result.case, document["commitment"]
    columns: dict[str, list[str]] = {"period": list(map(str, case.periods))}
    if case.timestamps:
        columns["start"] = list(map(shown, case.timestamps))
    columns["demand"] = [
        figure(sum(mws), ",.1f") for mws in zip(*case.demand.values(), strict=True)
    ]
    for key in filter(document.__getitem__, IMBALANCES):
        columns[key] = [
            figure(sum(mws), ",.1f") for mws in zip(*document[key].values(), strict=True)
        ]
    columns["cost"] = [figure(cost, ",.2f") for cost in result.period_costs or ()]
    if result.audit and result.audit.emission is not None:
        masses = result.audit.emission.sum(axis=0).tolist()
        form = precise_form(masses)
        columns["emission"] = [figure(mass, form) for mass in masses]
    if document["prices"]:
        spreads = [(min(p), max(p)) for p in zip(*document["prices"].values(), strict=True)]
        columns["price"] = [
            " to ".join(dict.fromkeys(figure(p, ",.2f") for p in ends)) for ends in spreads
        ]
    yield from shortened(list(columns), list(zip(*columns.values(), strict=True)), "periods")
    dispatch = document["dispatch"]
    # The year and the zone are in the table above, and here would crowd the units out.
    times = [shown(stamp.replace(tzinfo=None))[len("2000-") :] for stamp in case.timestamps]
    if len(dispatch) <= UNIT_COLUMNS:
        rows = [
            [
                times[t] if times else t + 1,
                *(
                    figure(mws[t], ".1f") if g not in on or on[g][t] else "·"
                    for g, mws in dispatch.items()
                ),
            ]
            for t in range(len(case.periods))
        ]
        yield from shortened(["MW", *dispatch], rows, "periods")
    else:
        strips = {
            g: "".join("█" if flag else "·" for flag in flags[:STRIP_PERIODS])
            for g, flags in on.items()
        }
        energy = {g: mwh(case, mw) for g, mw in dispatch.items()}
        ranked = sorted(energy, key=lambda g: -energy[g])
        rows = [[g, strips.get(g, ""), figure(energy[g], ",.1f")] for g in ranked]
        last = min(len(case.periods), STRIP_PERIODS)
        span = f"{times[0]} to {times[last - 1]}" if times else f"periods 1 to {last}"
        yield from shortened(["unit", f"on, {span}", "MWh"], rows, "units", labels=2)


def _network(result: Result) -> Iterator[RenderableType]:
    case, state = result.case, result.congestion
    if state is None:
        return
    # Other tables call a tie by its name or its number, which must then be found here.
    is_named = bool(case.contingencies or case.interfaces) or any(
        tie.name or tie.overload_price is not None for tie in case.ties
    )
    names, peak = tie_names(case.ties), np.nan_to_num(state.loading).max(axis=1)
    order = np.argsort(-peak, kind="stable") if len(peak) > MOST_ROWS else np.arange(len(peak))
    rows = [
        [
            *[names[k]] * is_named,
            f"{case.ties[k].from_area} → {case.ties[k].to_area}",
            figure(max(state.flows[k], key=abs)) if case.ties[k].in_service else "out",
            figure(peak[k] or None, ".0%"),
        ]
        for k in listed(order.tolist())
    ]
    labels = ["tie", "ends"] if is_named else ["tie"]
    heading = "MW" if len(case.periods) == 1 else "peak MW"
    yield table([*labels, heading, "loading"], rows, len(labels))
    yield from the_rest(len(peak) - len(rows), "ties")


def _count(things: Any, noun: str) -> str:
    return f"{len(things):,} {noun}{'' if len(things) == 1 else 's'}"
