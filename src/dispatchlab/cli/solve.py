"""dispatchlab solve"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import is_replaced, refuse_own_input, writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import WINDOWS, finish, working
from dispatchlab.errors import InputError
from dispatchlab.options import Goal, Pricing, WindowBound

if TYPE_CHECKING:
    from dispatchlab.case import Case


def solve(
    case: given.CaseName,
    demand: given.Demand = None,
    periods: given.Periods = None,
    model: Keywords = DEFAULTS,
    segments: given.Segments = None,
    method: given.MethodName = None,
    relax: Annotated[bool, Option("--relax", help="Only the relaxation's bound.")] = False,
    plain: Annotated[bool, Option("--plain", help="Only the whole model, on its solver.")] = False,
    without: Annotated[
        list[str] | None, Option(metavar="NAME", help="Turn a strategy off; see `list`. Repeat it.")
    ] = None,
    efficiency: Annotated[
        bool, Option("--efficiency", help="Weight costs by the best efficiency over a unit's own.")
    ] = False,
    minimise: Annotated[
        str, Option(metavar="cost|emission", help="What is made as small as it can be.")
    ] = "cost",
    window: Annotated[
        float | None, Option(metavar="H", help="Roll the horizon: solve so many hours at a time.")
    ] = None,
    step: Annotated[
        float | None, Option(metavar="H", help="The hours kept of each window: by default, all.")
    ] = None,
    window_bound: Annotated[
        str | None,
        Option(metavar="relaxed|integer|none", help="How a rolled horizon is bounded."),
    ] = None,
    pricing: Annotated[
        str | None,
        Option(metavar="KIND", help="fixed, relaxed or convex-hull, with lost opportunities."),
    ] = None,
    shed_price: given.ShedPrice = None,
    controls: Keywords = DEFAULTS,
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="For the whole solve.", show_default="300, or 30 a window"),
    ] = None,
    max_evaluations: given.MaxEvaluations = None,
    start: given.Start = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Solve a case, verify the schedule, and show it."""
    from dispatchlab import api
    from dispatchlab.readers import sources
    from dispatchlab.results.report.terminal import progress_line

    limit: dict[str, Any] = {} if time_limit is None else {"time_limit": time_limit}
    with writing_to(out, "result", case), working() as show:
        loaded = sources.load(
            case, demand=demand, shed_price=shed_price, periods=periods, **reading
        )
        if out is not None:
            _protect_the_schedule(out, loaded, relax, start)
        result = api.solve(
            loaded,
            **model,
            segments=segments,
            method=method,
            relax=relax,
            plain=plain,
            without=without or (),
            efficiency=efficiency,
            minimise=cast("Goal", minimise),
            window=window,
            step=step,
            window_bound=cast("WindowBound | None", window_bound),
            checkpoint=out / WINDOWS if out and window else None,
            on_window=show if window else None,
            pricing=cast("Pricing | None", pricing),
            **controls,
            max_evaluations=max_evaluations,
            start=start,
            progress=None if window else lambda *point: show(progress_line(*point)),
            **limit,
        )
    finish(result, as_json, out)


def _protect_the_schedule(out: Path, case: "Case", relax: bool, start: Path | None) -> None:
    from dispatchlab.results.report.folder import kind_of, stored_worth
    from dispatchlab.studies.verification import verify_schedule

    if relax and stored_worth(out, "result"):
        raise InputError(f"{out}: holds a schedule, and --relax gives none: write elsewhere")
    # A start that keeps every rule gives way only to a schedule that is as good.
    kind = kind_of("result")
    if start and is_replaced(out, kind, start) and not verify_schedule(case, start).verified:
        refuse_own_input(out, kind, start)
