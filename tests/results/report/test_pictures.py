"""Pictures show the numbers of their result."""

import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from matplotlib.figure import Figure

import dispatchlab as dl
from dispatchlab.case import Schedule, Segment, Unit
from dispatchlab.results.report.terminal import percent

# The cheap unit gives its 100 MW first, and the dear one starts for period 2.
TWO_PERIODS = dl.Case(
    problem="commitment",
    units={
        "dear": Unit((Segment(10, 80, c1=30),)),
        "cheap": Unit((Segment(10, 100, c1=10),)),
    },
    demand={"system": (50, 120)},
    currency="€",
)


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_the_stack_rises_in_merit_order_to_the_demand_above_the_prices():
    figure = dl.solve(TWO_PERIODS).plot()
    assert isinstance(figure, Figure)
    stack, prices = figure.axes
    tops = [list(patch.get_data().values) for patch in stack.patches]
    assert tops == [[50, 100], [50, 120], [50, 120]]
    assert legend_of(stack) == ["demand", "unit dear", "unit cheap"]
    assert list(prices.patches[0].get_data().values) == [10, 30]
    assert (stack.get_ylabel(), prices.get_ylabel()) == ("Output (MW)", "Price (€/MWh)")


def test_the_commitment_chart_is_blank_where_a_unit_is_off():
    axes = dl.solve(TWO_PERIODS).plot("commitment").axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["cheap", "dear"]
    assert axes.images[0].get_array().tolist() == [[50, 100], [None, 25]]


def test_operating_points_share_the_textbooks_incremental_cost():
    _, slopes = dl.solve("wood3").plot("curves").axes
    points = slopes.lines[0].get_xydata()
    assert list(points[:, 0]) == pytest.approx([393.2, 334.6, 122.2], abs=0.05)
    assert list(points[:, 1]) == pytest.approx([9.148] * 3, abs=1e-3)


def test_curves_break_at_zones_and_change_colour_with_the_fuel():
    segments = (Segment(0, 50, c1=1, fuel="coal"), Segment(50, 100, c1=2, fuel="gas"))
    case = dl.Case(units={"G": Unit(segments, zones=((20, 30),))}, demand={"system": (60,)})
    costs = dl.solve(case).plot("curves").axes[0]
    drawn, zones = costs.collections
    ends = [[[0, 0], [20, 20]], [[30, 30], [50, 50]], [[50, 100], [100, 200]]]
    assert [line.tolist() for line in drawn.get_segments()] == ends
    assert [line.tolist() for line in zones.get_segments()] == [[[20, 20], [30, 30]]]
    first, second, third = map(tuple, drawn.get_colors())
    assert first == second != third
    assert legend_of(costs)[:3] == ["fuel coal", "fuel gas", "prohibited zone"]


def test_a_full_tie_stands_out():
    axes = dl.solve("area4").plot("flows").axes[0]
    (full,) = axes.containers[1]
    assert legend_of(axes)[1] == "at limit"
    assert axes.get_yticklabels()[round(full.get_center()[1])].get_text() == "3 → 4"
    assert full.get_width() == pytest.approx(-100)


def test_progress_ends_at_the_published_optimum():
    cost, bound = dl.solve("valve3").plot("progress").axes[0].lines
    assert [cost.get_ydata()[-1], bound.get_ydata()[-1]] == pytest.approx([8234.07] * 2, abs=0.02)


def test_900_units_come_to_a_few_bands_that_add_up():
    case = dl.fleet(900, 6)
    output = np.array([[unit.p_min] * 6 for unit in case.units.values()])
    result = dl.verify_schedule(case, Schedule(output, output > 0))
    stack = result.plot().axes[0]
    assert len(legend_of(stack)) <= 8
    assert sum(int(name.split()[0]) for name in legend_of(stack)[1:]) == 900
    assert stack.patches[-2].get_data().values == pytest.approx(output.sum(axis=0))
    assert len(result.plot("commitment").axes[0].get_yticks()) < 15


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("curve", {}, "did you mean 'curves'"),
        ("flows", {}, "no ties"),
        ("dispatch", {"period": 3}, "from 1 to 2"),
        ("commitment", {"period": 1}, "takes no period"),
        ("curves", {"units": ["deer"]}, "did you mean 'dear'"),
    ],
)
def test_a_picture_that_cannot_be_drawn_says_why(kind, options, cause):
    with pytest.raises(dl.InputError, match=cause):
        dl.solve(TWO_PERIODS).plot(kind, **options)


def test_without_a_schedule_only_the_curves_can_be_drawn():
    result = dl.solve(replace(TWO_PERIODS, demand={"system": (50, 999)}))
    assert len(result.plot("curves").axes[0].collections[0].get_segments()) == 2
    with pytest.raises(dl.InputError, match="no schedule"):
        result.plot()


@pytest.mark.slow
def test_a_figure_shows_itself_in_jupyter_without_pyplot():
    script = """
import sys, dispatchlab as dl
image = dl.solve("wood3", method="ccf").plot()._repr_png_()
print(image[1:4], "matplotlib.pyplot" in sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "b'PNG' False\n"


def test_timestamps_reach_the_result_and_the_time_axes():
    starts = [datetime(2024, 5, 1, 23, tzinfo=UTC), datetime(2024, 5, 2, 0, tzinfo=UTC)]
    result = dl.solve(replace(TWO_PERIODS, timestamps=starts))
    stamps = ["2024-05-01T23:00:00+00:00", "2024-05-02T00:00:00+00:00"]
    assert result.timestamps == result.to_dict()["timestamps"] == stamps
    assert list(result.dispatch.index) == [1, 2]
    for axes in (result.plot().axes[1], result.plot("commitment").axes[0]):
        ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
        assert (ticks["23:30"], ticks["00:00"]) == pytest.approx((1, 1.5))
    assert "2024-05-02 00:00" in result.plot(period=2).axes[0].get_title("left")
    assert dl.solve(TWO_PERIODS).to_dict()["timestamps"] is None


@pytest.mark.parametrize(
    ("gap", "shown"), [(0.01234, "1.23%"), (9.999, "1,000%"), (10.7, "1,070%"), (2e-6, "0.0002%")]
)
def test_a_gap_is_shown_without_a_power_of_ten(gap, shown):
    assert percent(gap) == shown
