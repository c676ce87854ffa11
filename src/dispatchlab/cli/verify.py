"""dispatchlab verify"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import finish, working


def verify(
    case: given.CaseName,
    schedule: Annotated[
        Path,
        Argument(
            help="A result JSON, a table with unit, period, mw and optionally on, or `best` for "
            "the schedule that a built-in case ships with."
        ),
    ],
    tolerance: Annotated[
        float | None,
        Option(
            metavar="MW",
            help="How far a rule may be missed. By default 1e-4, scaled for a tiny or huge case.",
        ),
    ] = None,
    demand: given.Demand = None,
    periods: given.Periods = None,
    shed_price: given.ShedPrice = None,
    redispatch: Annotated[
        bool,
        Option(
            "--redispatch", help="Keep only the commitment, as for a schedule of other scenarios."
        ),
    ] = False,
    gap: Annotated[float | None, Option(metavar="G", help="For each redispatch; 1e-6.")] = None,
    time_limit: Annotated[float | None, Option(metavar="S", help="For each redispatch.")] = None,
    threads: given.Threads = None,
    jobs: given.Jobs = None,
    scheduler: given.Scheduler = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Give the true cost and the violations of anyone's schedule."""
    from dispatchlab.readers import sources
    from dispatchlab.studies.verification import verify_schedule

    reading = dict(reading)
    scenario = reading.pop("scenario", None)
    limits: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "threads": threads}
    with writing_to(out, "result", case, schedule), working():
        loaded = sources.load(
            case, demand=demand, shed_price=shed_price, periods=periods, **reading
        )
        result = verify_schedule(
            loaded,
            schedule,
            tolerance=tolerance,
            redispatch=redispatch,
            scenario=scenario,
            jobs=jobs,
            scheduler=scheduler,
            **{name: value for name, value in limits.items() if value is not None},
        )
    finish(result, as_json, out)
