"""dispatchlab sweep"""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import tell, tell_where, writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import print_all, print_json, working
from dispatchlab.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Vary = Annotated[
    str,
    Option(
        metavar="NAME",
        help="demand, tie-limit, exchange-limit, reserve, gcv, emission-cap, emission-price, "
        "storage-size or segments.",
    ),
]
Values = Annotated[
    str, Option(metavar="LIST", help="Numbers and ranges FROM:TO:STEP, as in 0,50:200:25.")
]
Percent = Annotated[
    bool, Option("--percent", help="Values are percentages of the case's own; reserve, of demand.")
]
Only = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Change only this area, unit (gcv) or store (storage-size)."),
]


def sweep(
    case: given.CaseName,
    vary: Vary,
    values: Values,
    percent: Percent = False,
    only: Only = None,
    demand: given.Demand = None,
    periods: given.Periods = None,
    model: Keywords = DEFAULTS,
    segments: given.Segments = None,
    method: given.MethodName = None,
    shed_price: given.ShedPrice = None,
    controls: Keywords = DEFAULTS,
    time_limit: Annotated[float, Option(metavar="S", help="For each value.")] = 60.0,
    max_evaluations: given.MaxEvaluations = None,
    start: given.Start = None,
    jobs: given.Jobs = None,
    scheduler: given.Scheduler = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Vary one parameter of a case, and give a table and, with --out, a plot."""
    from dispatchlab.readers import sources
    from dispatchlab.results.report.folder import records
    from dispatchlab.results.report.frames import show_frame
    from dispatchlab.results.report.terminal import text
    from dispatchlab.studies import sweep as study

    numbers = list(_parse_values(values, study.MOST_VALUES))
    if demand is not None and vary == "demand" and not percent:
        raise InputError("--demand cannot be given: --values gives the demands")
    if (key := vary.replace("-", "_")) in study.POLICIES and key in reading and not percent:
        option = key.replace("_", "-")
        raise InputError(f"--{option} cannot be given: --values replaces it, unless with --percent")
    with writing_to(out, "sweep", case), working() as show:
        read = partial(sources.load, case, shed_price=shed_price, periods=periods, **reading)
        try:
            loaded = read(demand=demand)
        except InputError as error:
            if vary != "demand" or percent:
                raise
            try:
                # A lone table of units has no demand but these.
                loaded = read(demand=numbers[0])
            except InputError:
                if periods is None:
                    raise
                raise error from None
        table = study.sweep(
            loaded,
            vary,
            numbers,
            percent=percent,
            only=only or (),
            track=lambda work: _counted(work, show),
            jobs=jobs,
            scheduler=scheduler,
            **model,
            segments=segments,
            method=method,
            **controls,
            time_limit=time_limit,
            max_evaluations=max_evaluations,
            start=start,
        )
    rows, notes = records(table.reset_index()), [text(n, "dim") for n in table.attrs["notes"]]
    heading = text(f"{loaded.name}: {table.attrs['label']}", "bold")
    print_json(rows) if as_json else print_all([heading, show_frame(table), *notes])
    for note in table.attrs["notes"] if as_json else ():
        tell(note)
    if out is not None:
        _write(table, rows, out)
    raise Exit(0 if table["status"].isin(["optimal", "feasible"]).any() else 1)


def _parse_values(values: str, most: int) -> Iterator[float]:
    """Decimals, so that 0:1:0.1 ends at 1."""
    for item in values.split(","):
        try:
            numbers = [Decimal(word) for word in item.split(":")]
        except InvalidOperation:
            numbers = []
        if len(numbers) not in (1, 3) or not all(n.is_finite() and abs(n) < 1e15 for n in numbers):
            raise InputError(f"--values: '{item}' is neither a number nor FROM:TO:STEP")
        first, last, step = numbers if len(numbers) == 3 else (*numbers, *numbers, Decimal(1))
        if abs(step) < 1e-15 or not 0 <= (last - first) / step < most:
            raise InputError(f"--values: '{item}' must reach its end in fewer than {most:,} steps")
        yield from (float(first + k * step) for k in range(int((last - first) / step) + 1))


def _counted(work: Sequence[Any], show: Callable[[str], None]) -> Iterator[Any]:
    for done, item in enumerate(work):
        show(f"value {done + 1} of {len(work)}")
        yield item


def _write(table: "DataFrame", rows: object, out: Path) -> None:
    from dispatchlab.results.report.folder import write_run
    from dispatchlab.results.report.page import Report
    from dispatchlab.studies.sweep import plot_sweep

    report = Report(
        title=f"Sweep of {table.attrs['case']}",
        facts={"Varied": table.attrs["label"], "Currency": table.attrs["currency"]},
        notes=table.attrs["notes"],
        figures={"sweep": plot_sweep(table)},
        tables={"sweep": table},
        captions={
            "sweep": "Costs are the verifier's, prices are per MWh, and a gap is a fraction."
        },
    )
    interrupted = table.attrs["interrupted"]
    tell_where(out, write_run(out, report, "sweep", rows, interrupted), interrupted)
