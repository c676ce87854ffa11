"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dispatchlab.cli.reading import parse_demand

CaseName = Annotated[
    str,
    Argument(
        metavar="CASE",
        help="A built-in name, a folder, a file, pglib-uc:rts_gmlc/2020-01-27, "
        "or day:pglib-opf:case118_ieee:1.",
        show_default=False,
    ),
]
Demand = Annotated[
    Any,
    Option(
        metavar="MW",
        parser=parse_demand,
        help="The total demand, or one a period, as in 850,900,1000.",
    ),
]
Periods = Annotated[
    str | None,
    Option(metavar="FROM:TO", help="Only these periods, by number or date, both ends included."),
]
ShedPrice = Annotated[
    float | None, Option(metavar="PRICE", help="Let demand go unserved at this price per MWh.")
]
FormulationName = Annotated[
    str | None, Option("--formulation", metavar="NAME", help="A preset; see `list`.")
]
Slots = Annotated[
    list[str] | None,
    Option("--slot", metavar="KEY=VALUE", help="Change a slot; VALUE may be file.py:function."),
]
Segments = Annotated[
    int | None, Option(metavar="N", help="Linearise each quadratic cost into N secants.")
]
SolverName = Annotated[
    str | None, Option("--solver", metavar="NAME", help="highs, ipopt, scip, or any Pyomo solver.")
]
MethodName = Annotated[
    str | None, Option(metavar="NAME", help="A baseline, such as ccf, or your file.py:function.")
]
MaxEvaluations = Annotated[
    int | None, Option(metavar="N", help="Stop pso or your own method after N evaluations.")
]
Gap = Annotated[float, Option(metavar="G", help="The relative gap to prove; 0.01 is 1%.")]
Threads = Annotated[int | None, Option(metavar="N", help="The solver's threads.")]
Seed = Annotated[int | None, Option(metavar="N", help="The solver's or the method's seed.")]
SolverOptions = Annotated[
    list[str] | None,
    Option("--solver-option", metavar="KEY=VALUE", help="One of the solver's own; repeat it."),
]
Log = Annotated[bool, Option("--log", help="Show the solver's log on standard error.")]
Start = Annotated[
    Path | None,
    Option(metavar="FILE", help="A schedule to start from: a table or a result's JSON."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results to this folder.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Local solves at a time; else 1.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
]
