"""dispatchlab compare"""

import sys
from typing import Annotated

from typer import Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import tell_where, writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import print_all, print_json, working

Only = Annotated[
    list[str] | None, Option(metavar="NAME", help="Only these; repeat it, or give 'none'.")
]


def compare(
    case: given.CaseName,
    demand: given.Demand = None,
    periods: given.Periods = None,
    formulation: Only = None,
    solver: Only = None,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only these, or your file.py:function; repeat it, or 'none'."),
    ] = None,
    segments: given.Segments = None,
    shed_price: given.ShedPrice = None,
    controls: Keywords = DEFAULTS,
    time_limit: Annotated[float, Option(metavar="S", help="For each run.")] = 60.0,
    max_evaluations: given.MaxEvaluations = None,
    start: given.Start = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Run every formulation, solver and baseline that applies, and show them in one table."""
    from dispatchlab.readers import sources
    from dispatchlab.results.report.comparison_view import show_comparison
    from dispatchlab.results.report.folder import records, write_comparison
    from dispatchlab.studies import comparison

    with writing_to(out, "comparison", case), working() as show:
        table = comparison.compare(
            sources.load(case, demand=demand, shed_price=shed_price, periods=periods, **reading),
            formulations=_names(formulation),
            solvers=_names(solver),
            methods=_names(method),
            segments=segments,
            **controls,
            time_limit=time_limit,
            max_evaluations=max_evaluations,
            start=start,
            progress=show,
        )
    rows = records(table)
    print_json(rows) if as_json else print_all(show_comparison(rows, table.attrs["skipped"]))
    for reason in table.attrs["skipped"] if as_json else ():
        print(f"not run: {reason}", file=sys.stderr)
    if out is not None:
        tell_where(out, write_comparison(table, out), table.attrs["interrupted"])
    raise Exit(0 if table["excess"].notna().any() else 1)


def _names(names: list[str] | None) -> list[str] | None:
    return [name for name in names if name != "none"] if names else None
