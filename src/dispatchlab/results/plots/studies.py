"""Pictures of many solves: a comparison, a sweep and a performance profile."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispatchlab.printing import in_per_cent
from dispatchlab.results.plots import style


def comparison_bars(table: pd.DataFrame) -> Figure:
    """The time of each run, from the table that `compare` gives."""
    figure, (axes,) = style.panels("Time of each run, cheapest first", max(0.28 * len(table), 1.5))
    rows = np.arange(len(table))
    build = axes.barh(rows, table["build_seconds"], color=style.LINES[4])
    solve = axes.barh(rows, table["solve_seconds"], left=table["build_seconds"], color=style.BLUE)
    outcomes = [
        f"{status}, {in_per_cent(excess, 2)} over best" if excess > 1e-6 else status
        for status, excess in zip(table["status"], table["excess"], strict=True)
    ]
    axes.bar_label(solve, outcomes, padding=4, fontsize=8)
    names = table[["formulation", "solver", "method"]].to_numpy()
    style.name_ticks(axes.yaxis, [" on ".join(row[pd.notna(row)]) for row in names])
    axes.grid(visible=False)
    axes.margins(x=0.3)
    axes.set(ylim=(len(table) - 0.4, -0.6), xlabel="Time (s)", ylabel="Run")
    style.legend(axes, [(build[0], "build"), (solve[0], "solve")])
    return figure


def printed_costs(table: pd.DataFrame) -> Figure:
    """Each cost that a paper prints, against the optimum, from the table that `reproduce` gives."""
    rows, names = pd.factorize(table["instance"])
    title = "Printed costs against the proven optimum"
    figure, (axes,) = style.panels(title, max(0.3 * len(names), 1.5))
    excess = 100 * (table["published"] / table["optimum"] - 1)
    agrees, below = table["agrees_with_optimum"].astype(bool), table["below_optimum"].astype(bool)
    groups = (
        ("agrees", agrees, "o", "black"),
        ("above", ~agrees & ~below, ">", style.BLUE),
        ("below", ~agrees & below, "<", style.RED),
    )
    entries = [
        (axes.plot(excess[chosen], rows[chosen], mark, color=colour, alpha=0.7)[0], name)
        for name, chosen, mark, colour in groups
    ]
    axes.axvline(0, color="black", lw=0.8)
    axes.set_xscale("symlog", linthresh=0.01)
    axes.margins(x=0.05)
    axes.xaxis.set_major_formatter(style.plain_numbers())
    style.name_ticks(axes.yaxis, list(names))
    axes.set(ylim=(len(names) - 0.5, -0.5), ylabel="Instance")
    axes.set_xlabel("Printed cost above the optimum (%)")
    style.legend(axes, entries)
    return figure


def sweep_lines(table: pd.DataFrame, title: str, label: str, currency: str) -> Figure:
    """Cost and prices against the table's index. A cross marks a value with no valid schedule."""
    table = table.sort_index()
    solved = table["status"].isin(["optimal", "feasible"])
    has_prices = table["price_max"].notna().any()
    figure, axes = style.panels(title, 3, *[1.8] * (int(has_prices) + ("emission" in table)))
    x, cost = table.index, table["cost"].where(solved)
    entries = [(axes[0].plot(x, cost, "o-", color=style.BLUE, markersize=4)[0], "true cost")]
    if (table["gap"] > 1e-4).any():
        entries.append((axes[0].plot(x, table["bound"], "--", color=style.GREY)[0], "lower bound"))
    if not solved.all():
        floor = np.full((~solved).sum(), 0.03)
        along = axes[0].get_xaxis_transform()
        (crosses,) = axes[0].plot(x[~solved], floor, "x", color=style.RED, transform=along)
        entries.append((crosses, "no valid schedule"))
    style.legend(axes[0], entries)
    axes[0].set_ylabel(f"Cost ({style.money(currency)})")
    if has_prices:
        low, high = style.without_noise(table[["price_min", "price_max"]].to_numpy().T)
        (highest,) = axes[1].plot(x, high, "^-", color=style.RED, markersize=4)
        if not np.allclose(low, high, atol=0, equal_nan=True):
            (lowest,) = axes[1].plot(x, low, "v--", color=style.BLUE, markersize=4)
            style.legend(axes[1], [(highest, "highest"), (lowest, "lowest")])
        axes[1].set_ylabel(f"Price ({style.money(currency, 'MWh')})")
    if "emission" in table:
        axes[-1].plot(x, table["emission"].where(solved), "s-", color=style.LINES[2], markersize=4)
        axes[-1].set_ylabel("Emission")
    axes[-1].set_xlabel(label)
    return figure


def convergence(table: pd.DataFrame, title: str, currency: str) -> Figure:
    """How far the linear programme is above the optimum, against its number of segments."""
    table = table.sort_index()
    figure, (axes,) = style.panels(title, 3.8)
    series = (
        ("proven error bound", table["error_bound"], ":", style.GREY),
        ("LP objective", table["objective_excess"], "s--", style.RED),
        ("true cost of its schedule", table["cost_excess"], "o-", style.BLUE),
    )
    entries = [
        (axes.plot(table.index, y.where(y > 0), form, color=colour, markersize=4)[0], name)
        for name, y, form, colour in series
    ]
    axes.set(xscale="log", xlabel="Segments for each unit")
    axes.set_ylabel(f"Above the optimum ({style.money(currency)})")
    style.plain_logarithms(axes.xaxis)
    if (table["error_bound"] > 0).any():
        axes.set_yscale("log")
        style.plain_logarithms(axes.yaxis)
    style.legend(axes, entries)
    return figure


def performance_profile(ratios: pd.DataFrame) -> Figure:
    """Dolan and Moré's profile. `ratios` has a column a contender, and is infinite if unsolved."""
    height = max(3.8, sum(0.15 * len(style.wrapped(name)) + 0.07 for name in ratios))
    figure, (axes,) = style.panels(f"Performance profile on {len(ratios):,} instances", height)
    values = ratios.to_numpy()
    end = 1.15 * values[np.isfinite(values)].max(initial=1.5)
    entries = []
    # Each line is thinner than the last, so that lines that coincide all show.
    widths = np.linspace(3.2, 1.2, ratios.shape[1])
    looks = style.line_styles(ratios.shape[1])
    for name, own, width, look in zip(ratios, values.T, widths, looks, strict=True):
        steps = np.unique([1, *own[np.isfinite(own)], end])
        share = 100 * np.searchsorted(np.sort(own), steps, side="right") / len(own)
        entries.append((axes.step(steps, share, where="post", lw=width, **look)[0], name))
    axes.set(xscale="log", xlim=(1, end), ylim=(-2, 102))
    style.plain_logarithms(axes.xaxis)
    axes.set_xlabel("Time, as a multiple of the fastest on each instance")
    axes.set_ylabel("Instances solved (%)")
    style.legend(axes, entries, wraps=True)
    return figure
