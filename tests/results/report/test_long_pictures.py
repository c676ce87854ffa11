"""The pictures of a long horizon show the numbers of their schedule."""

import numpy as np
import pandas as pd
import pytest

import dispatchlab as dl
from dispatchlab.results.plots.catalogue import pictures

UNITS = pd.DataFrame({"unit": ["base", "peak"], "p_max": 100, "c1": [10, 30]})


def dispatched(demand, first="2030-01-30", step="6h"):
    times = pd.date_range(first, periods=len(demand), freq=step)
    return dl.solve(dl.Case.from_frames(UNITS, pd.DataFrame({"period": times, "demand": demand})))


def steps(axes):
    return [patch.get_data().values.tolist() for patch in axes.patches]


def test_duration_curves_are_sorted_and_in_hours():
    result = dispatched([50, 150, 80, 120])
    power, price = result.plot("duration").axes
    assert (steps(power), steps(price)) == ([[150, 120, 80, 50]], [[30, 30, 10, 10]])
    assert power.patches[0].get_data().edges.tolist() == [0, 6, 12, 18, 24]
    assert steps(result.plot("duration", units=["peak"]).axes[0]) == [[50, 20, 0, 0]]


def test_a_heat_map_puts_each_period_at_its_time_of_day():
    figure = dispatched([10, 20, 30, 40, 150], first="2030-01-30 12:00").plot("heatmap")
    output, price = (axes.images[0].get_array().T.tolist() for axes in figure.axes[:2])
    assert output == [[None, None, 10, 20], [30, 40, 150, None]]
    assert price == [[None, None, 10, 10], [10, 10, 30, None]]
    with pytest.raises(dl.UnsupportedError, match="make a day"):
        dispatched([10, 20], step="7h").plot("heatmap")


def test_monthly_energy_follows_the_calendar():
    (axes,) = dispatched([50, 50, 120, 120, 120], step="24h").plot("monthly").axes
    assert [label.get_text()[:3] for label in axes.get_xticklabels()] == ["Jan", "Feb"]
    assert steps(axes) == [[2400, 7200], [2400, 8640], [2400, 8640]]


def test_a_report_of_many_days_has_them_and_stacks_daily_means():
    drawn = pictures(dispatched(np.tile([40, 80], 70), step="12h"))
    assert {"duration", "heatmap", "monthly"} <= drawn.keys()
    assert steps(drawn["dispatch"].axes[0])[-1] == [60] * 70
    assert not {"duration", "heatmap", "monthly"} & pictures(dispatched([40, 80])).keys()


def test_stores_and_renewables_can_be_named():
    """The store takes 20 MW from the cheap unit, and gives them back in place of the dear one."""
    store = pd.DataFrame(
        [{"unit": "bat", "energy_max": 240, "charge_max": 20, "discharge_max": 20}]
    )
    sun = pd.DataFrame({"unit": "sun", "period": [1, 2], "p_max": [5, 15]})
    case = dl.Case.from_frames(UNITS, [50, 150], storage=store, renewables=sun, hours_per_period=12)
    result = dl.solve(case)
    curves = steps(result.plot("duration", units=["bat", "sun"]).axes[0])
    assert np.array(curves) == pytest.approx(np.array([[20, -20], [15, 5]]))
    cells = result.plot("heatmap", units=["bat"]).axes[0].images[0].get_array()
    assert cells.ravel().tolist() == pytest.approx([-20, 20])
