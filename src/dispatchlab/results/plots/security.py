"""Each line's loading before and after its worst outage."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dispatchlab.case import Case
from dispatchlab.case.devices import in_each_period
from dispatchlab.case.network_rules import tie_names
from dispatchlab.results.plots import style
from dispatchlab.results.plots.ties import by_period, loading, tie_ticks
from dispatchlab.results.plots.time_axis import in_period
from dispatchlab.verify.network import Network
from dispatchlab.verify.security import Security

MOST_LINES = 20
NEAR = 1e-5


class Worst(NamedTuple):
    """A line's loadings, as shares of its usual and its emergency limit, in its worst period."""

    tie: int
    before: float
    after: float
    outage: str
    period: int


def rated_lines(case: Case) -> list[int]:
    """The lines that have a limit to be loaded against after an outage."""
    return [
        k
        for k, tie in enumerate(case.ties)
        if tie.is_line
        and any(
            0 < abs(limit) < np.inf for now in in_each_period(tie) for limit in now.emergency_limits
        )
    ]


def outage_loadings(case: Case, flows: pd.DataFrame) -> Figure:
    """The most loaded lines, each in the period in which an outage loads it most."""
    every = sorted(_worst(case, flows), key=lambda line: (-round(line.after, 5), -line.before))
    lines, title = every[:MOST_LINES], f"Security of {case.name}"
    title += in_period(case, flows.index[0]) if len(flows) == 1 else ""
    title += f": the {len(lines)} most loaded of {len(every):,} lines" if every != lines else ""
    figure, (axes,) = style.panels(title, max(0.34 * len(lines), 1.8))
    rows, after = np.arange(len(lines)), np.array([line.after for line in lines])
    before = axes.barh(rows - 0.2, [line.before for line in lines], 0.36, color="#AAAAAA")
    entries: list[tuple[Artist, str]] = [(before[0], "before (% of usual limit)")]
    for name, chosen, colour in (
        ("after (% of emergency limit)", after < 1 - NEAR, style.BLUE),
        ("after: at emergency limit", abs(after - 1) <= NEAR, style.LINES[4]),
        ("after: beyond emergency limit", after > 1 + NEAR, style.RED),
    ):
        if chosen.any():
            bars = axes.barh(rows[chosen] + 0.2, after[chosen], 0.36, color=colour)
            entries.append((bars[0], name))
    reach = max(1, *after, *(line.before for line in lines))
    for row, line in enumerate(lines):
        cause = (
            f"outage {style.literal(line.outage, 16)}"
            if line.outage
            else "out in every contingency"
        )
        cause += f", period {line.period}" if len(flows) > 1 and line.outage else ""
        axes.text(1.02 * reach, row, cause, va="center", fontsize=8)
    axes.axvline(1, color="black", lw=0.9, ls="--")
    axes.grid(visible=False)
    names = tie_names(case.ties)
    tie_ticks(axes, [(names[line.tie], case.ties[line.tie]) for line in lines])
    ticks = [x for x in axes.get_xticks() if 0 <= x <= 1.001 * reach]
    axes.set(xticks=ticks, xlim=(0, 1.5 * reach), ylim=(len(lines) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="Loading, before and after the line's worst outage", ylabel="Line")
    style.legend(axes, entries)
    return figure


def _worst(case: Case, flows: pd.DataFrame) -> list[Worst]:
    # The flows after an outage are the verifier's, so that the picture shows what was checked.
    security = Security(case, Network(case))
    mw, rated = flows.to_numpy().T, rated_lines(case)
    emergency = by_period(case, flows.index, lambda tie: tie.emergency_limits)
    peak, causes, when = np.full(len(mw), -1.0), np.full(len(mw), ""), np.zeros(len(mw), int)
    for name, lost in security.outages:
        after = loading(security.grid.without(name, lost, mw), emergency, at_zero=0.0)
        after[list(lost)] = -1
        is_worse = after.max(axis=1) > peak + 1e-9
        peak = np.where(is_worse, after.max(axis=1), peak)
        causes = np.where(is_worse, name, causes)
        when = np.where(is_worse, after.argmax(axis=1), when)
    before = loading(mw, by_period(case, flows.index, lambda tie: tie.limits), at_zero=0.0)
    when = np.where(peak < 0, before.argmax(axis=1), when)
    return [
        Worst(k, before[k, when[k]], max(peak[k], 0), str(causes[k]), int(flows.index[when[k]]))
        for k in rated
    ]
