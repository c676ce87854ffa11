"""The front of cost against emission."""

import pandas as pd
from matplotlib.figure import Figure

from dispatchlab.results.plots import style


def front_picture(table: pd.DataFrame, name: str, currency: str) -> Figure:
    """Steps, as nothing is known between two points but that the cleaner one keeps the cap."""
    figure, (axes,) = style.panels(f"Cost against emission for {name}", 3.2)
    found = table[table["status"].isin(["optimal", "feasible"])]
    (steps,) = axes.step(
        found["emission"], found["cost"], where="post", color=style.BLUE, lw=0.8, alpha=0.4
    )
    entries = []
    for status, label, fill in (
        ("optimal", "proven", style.BLUE),
        ("feasible", "unproven", "white"),
    ):
        if len(own := found[found["status"] == status]):
            dots = axes.plot(own["emission"], own["cost"], "o", color=style.BLUE, mfc=fill)
            entries.append((dots[0], label))
    if len(found) > 1:
        entries.append((steps, "best known under a cap"))
    axes.set(xlabel="Emission", ylabel=f"Cost ({currency})" if currency else "Cost")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(style.plain_numbers())
    style.legend(axes, entries)
    return figure
