"""Scenarios side by side: what the thermal units give in each, and what each costs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.results.plots import style
from dispatchlab.results.plots.solved import Solved
from dispatchlab.results.plots.time_axis import time_axis

LABELS = {
    "wait_and_see": "wait and see",
    "stochastic": "stochastic",
    "expected_value": "mean scenario's",
}


def scenario_outputs(case: Case, scenarios: Mapping[str, Solved]) -> Figure:
    """The band is what the units that are on in every scenario can give, at their own limits."""
    figure, (axes,) = style.panels(f"Thermal output in the scenarios of {case.name}", 3.6)
    edges, units = time_axis(axes, case), list(case.units)
    on = np.logical_and.reduce([np.asarray(own.commitment) for own in scenarios.values()])
    low, high = (on @ [[unit.p_min, unit.p_max] for unit in case.units.values()]).T
    band = axes.stairs(high, edges, baseline=low, fill=True, color=style.PALE)
    entries: list[tuple[Artist, str]] = [(band, "range of the shared commitment")]
    is_crowded = len(scenarios) > len(style.LINES)
    for (name, own), look in zip(scenarios.items(), style.line_styles(len(scenarios)), strict=True):
        assert own.dispatch is not None
        look = {"color": style.BLUE, "alpha": 0.5} if is_crowded else look
        line = axes.stairs(own.dispatch[units].sum(axis=1), edges, baseline=None, lw=1.4, **look)
        entries.append((line, f"each of {len(scenarios)} scenarios" if is_crowded else name))
    axes.set_ylabel("MW")
    style.legend(axes, entries[:2] if is_crowded else entries)
    return figure


def commitments_compared(case: Case, costs: pd.DataFrame) -> Figure:
    """`costs` has a row a scenario, and a column for each of `LABELS`."""
    figure, (axes,) = style.panels(f"The cost of each scenario of {case.name}", 3.6)
    costs, entries = costs.sort_values("wait_and_see"), []
    for (key, label), colour, marker in zip(LABELS.items(), style.LINES, "_ox", strict=False):
        (marks,) = axes.plot(np.arange(len(costs)), costs[key], marker, color=colour, ms=9, mew=2)
        missing = int(costs[key].isna().sum())
        entries.append((marks, f"{label} (no schedule in {missing})" if missing else label))
    if len(costs) <= style.MOST_LABELS:
        style.name_ticks(axes.xaxis, list(costs.index))
    axes.set_xlim(-0.5, len(costs) - 0.5)
    axes.set_xlabel("Scenario, from the cheapest")
    axes.set_ylabel(f"Cost ({style.money(case.currency)})")
    style.legend(axes, entries, "Commitment")
    return figure
