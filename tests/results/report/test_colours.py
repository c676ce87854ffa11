"""A unit, a fuel and an area keep their colours, and every time axis shows the case's times."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from matplotlib.colors import to_hex

import dispatchlab as dl
from dispatchlab.case import Schedule, Segment, Tie, Unit

COSTS = {"dear": 30, "middle": 20, "cheap": 10}
THREE = dl.Case(
    problem="commitment",
    units={g: Unit((Segment(10, 100, c1=c1),)) for g, c1 in COSTS.items()},
    demand={"system": (50, 250)},
)
# The first three of Tol's muted colours in this project's order: indigo, cyan and green.
TOL = {"dear": "#332288", "middle": "#88ccee", "cheap": "#117733"}


def in_legend(figure, noun="unit"):
    legend = figure.axes[0].get_legend()
    return {
        text.get_text().removeprefix(f"{noun} "): to_hex(
            handle.get_facecolor() if hasattr(handle, "get_facecolor") else handle.get_color()
        )
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
        if text.get_text().startswith(f"{noun} ")
    }


def on_ticks(figure, axis):
    figure.draw_without_rendering()
    ticks = getattr(figure.axes[0], axis).get_major_ticks()
    return {t.label1.get_text(): to_hex(t.tick1line.get_markeredgecolor()) for t in ticks}


def test_a_unit_has_one_colour_in_every_kind_of_picture():
    result = dl.solve(THREE)
    bars = result.plot(period=2).axes[0].containers[1]
    assert [to_hex(bar.get_facecolor()) for bar in bars] == list(TOL.values())
    assert in_legend(result.plot()) == in_legend(result.plot("curves")) == TOL
    assert on_ticks(result.plot("commitment"), "yaxis") == TOL
    assert in_legend(result.plot("curves", units=["cheap"])) == {"cheap": TOL["cheap"]}


def test_a_unit_keeps_its_colour_when_others_are_idle_or_the_merit_order_changes():
    low = replace(THREE, demand={"system": (50, 60)})
    assert in_legend(dl.solve(low).plot()) == {"cheap": TOL["cheap"]}
    assert in_legend(dl.solve(THREE.with_unit("dear", c1=1)).plot()) == TOL


def test_any_few_of_many_units_differ_and_keep_their_colours():
    case = dl.fleet(60, 2)
    chosen = list(case.units)[::10]
    output = np.array([[unit.p_min * (g in chosen)] * 2 for g, unit in case.units.items()])
    result = dl.verify_schedule(case, Schedule(output, output > 0))
    stack = in_legend(result.plot())
    assert len(set(stack.values())) == 6
    assert in_legend(result.plot("curves", units=chosen[::-1])) == stack
    assert on_ticks(result.plot("commitment"), "yaxis") == stack


def test_a_fuel_keeps_its_colour_and_the_units_are_marked_beside_it():
    def unit(*fuels):
        return Unit(tuple(Segment(50 * k, 50 * k + 50, c1=1, fuel=f) for k, f in enumerate(fuels)))

    units = {"dear": unit("coal", "gas"), "middle": unit("gas", "oil")}
    result = dl.solve(dl.Case(units=units, demand={"system": (200,)}))
    every = in_legend(result.plot("curves"), "fuel")
    assert len(set(every.values())) == 3
    del every["coal"]
    assert in_legend(result.plot("curves", units=["middle"]), "fuel") == every
    assert in_legend(result.plot(), "fuel") == every
    assert on_ticks(result.plot(), "xaxis") == {g: TOL[g] for g in units}


def test_an_area_keeps_its_colour():
    result = dl.solve("area4")
    bars = in_legend(result.plot(), "area")
    assert len(set(bars.values())) == 4 and in_legend(result.plot("curves"), "area") == bars


@pytest.mark.parametrize("kind", ["dispatch", "commitment", "flows"])
def test_every_axis_of_periods_shows_timestamps(kind):
    case = replace(
        THREE,
        units={g: replace(unit, area="a") for g, unit in THREE.units.items()},
        demand={"a": (50, 60), "b": (10, 20)},
        ties=(Tie("a", "b", 50),),
        timestamps=[datetime(2024, 5, 1, 6) + timedelta(hours=h) for h in range(2)],
    )
    figure = dl.solve(case).plot(kind)
    (axes,) = (axes for axes in figure.axes if axes.get_xlabel())
    ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert ticks["07:00"] == pytest.approx(1.5) and "2024-05-01" in axes.get_xlabel()
