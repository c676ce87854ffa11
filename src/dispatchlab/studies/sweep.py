"""One parameter of a case varied, with a solve for each value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack, cast

import pandas as pd

from dispatchlab.api import solve
from dispatchlab.case import Case
from dispatchlab.errors import InputError, suggestion
from dispatchlab.options import SolveOptions, checked
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.result import Result
from dispatchlab.studies.parallel import Workers
from dispatchlab.studies.sweep_parameters import PARAMETERS, SCOPE, Change

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_VALUES = 1000
POLICIES = ("emission_cap", "emission_price")
EMISSION = ("emission", "emission_shadow_price")


def sweep(
    case: Source,
    vary: str,
    values: Iterable[float],
    *,
    percent: bool = False,
    only: Sequence[str] = (),
    track: Callable[[Sequence[Any]], Iterable[Any]] = iter,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> pd.DataFrame:
    """A row for each value of `demand`, `tie-limit`, `exchange-limit`, `reserve`, `gcv`,
    `emission-cap`, `emission-price`, `storage-size` or `segments`.

    With `percent`, values are relative. `only` names the areas, units or stores to change, and
    `track` wraps the work in a progress bar, as tqdm does. The values are solved in `jobs`
    processes, or on the Dask `scheduler`. The other options are those of `solve`.
    """
    case, vary = load(case), str(vary).replace("_", "-")
    if vary not in PARAMETERS:
        raise InputError(f"'{vary}' cannot be varied; {suggestion(vary, PARAMETERS)}")
    # As an option of each solve, the cap or the price would replace the value that is varied.
    given: dict[str, Any] = {**options}
    if (key := vary.replace("-", "_")) in POLICIES and (own := given.pop(key, None)) is not None:
        if not percent:
            raise InputError(
                f"{key} cannot be given: the values replace it, unless they are percentages"
            )
        case, options = replace(case, **{key: own}), cast(SolveOptions, given)
    SCOPE.require(case)
    if options.get("checkpoint") is not None:
        raise InputError("checkpoint cannot be given: its folder holds the windows of one case")
    parameter, numbers = PARAMETERS[vary], _numbers(values)
    only = [only] if isinstance(only, str) else only
    attrs: dict[str, Any] = {"case": case.name, "currency": case.currency, "notes": [*case.notes]}
    runs: list[tuple[Case, SolveOptions]]
    if parameter.step is None:
        runs = _segment_runs(case, numbers, bool(percent or only), options)
    else:
        runs = [(parameter.step(case, Change(x, percent, only)), options) for x in numbers]
    attrs["notes"] += parameter.notes(case, only)

    rows = []
    for x, result in zip(track(numbers), Workers(jobs, scheduler).solve(runs), strict=True):
        rows.append(_row(result))
        attrs["notes"] += [f"At {x:g}: {cause}" for cause in result.diagnosis[:1]]
        attrs["notes"] += [note for note in result.notes if note not in attrs["notes"]]
        attrs["interrupted"] = result.interrupted
        if result.interrupted:
            attrs["notes"].append(f"Interrupted at {x:g}: the later values were not run.")
            break
    table = pd.DataFrame(rows, pd.Index(numbers[: len(rows)], name=vary.replace("-", "_")))
    table = table.astype(dict.fromkeys(table.columns.drop("status"), float))
    if parameter.step is None:
        table = _against_the_optimum(table, case, options, attrs["notes"])
    elif table["error_bound"].isna().all():
        table = table.drop(columns=["objective", "error_bound"])
    table = table.drop(columns=[k for k in EMISSION if k in table and table[k].isna().all()])
    label = parameter.percent_label if percent else parameter.label
    table.attrs = attrs | {"label": f"{label}: {', '.join(only)}" if only else label}
    return table


def plot_sweep(table: pd.DataFrame) -> "Figure":
    """The picture of a table from `sweep`."""
    from dispatchlab.results.plots import style
    from dispatchlab.results.plots.studies import convergence, sweep_lines

    if "label" not in table.attrs:
        raise InputError("plot_sweep takes a table from dispatchlab.sweep")
    case, currency = table.attrs["case"], table.attrs["currency"]
    if "cost_excess" in table:
        return convergence(table, f"Convergence of the linearised {case}", currency)
    return sweep_lines(table, f"Sweep of {case}", style.literal(table.attrs["label"], 90), currency)


def _numbers(values: Iterable[float]) -> list[float]:
    given = list(values) if isinstance(values, Iterable) else []
    if not 1 <= len(given) <= MOST_VALUES or not all(isinstance(x, Real) for x in given):
        raise InputError(f"values must be from 1 to {MOST_VALUES:,} numbers")
    return [int(x) if float(x).is_integer() else float(x) for x in given]


def _segment_runs(
    case: Case, counts: list[float], is_qualified: bool, options: SolveOptions
) -> list[tuple[Case, SolveOptions]]:
    from dispatchlab.solvers.suiting import formulation_for

    if is_qualified:
        raise InputError("percent and only cannot be given: segments is a count for every unit")
    checked(options).refuse(("segments", "method", "relax"), "the number of segments is varied")
    runs: list[SolveOptions] = [{**options, "segments": n} for n in counts]  # type: ignore[typeddict-item]
    for run in runs:
        if formulation_for(case, checked(run))[0].segments is None:
            raise InputError(f"segments cannot be varied: {case.name} has no quadratic cost")
    return [(case, run) for run in runs]


def _row(result: Result) -> dict[str, Any]:
    keys = ("status", "cost", "bound", "gap", "objective", "error_bound", *EMISSION)
    prices = None if result.prices is None else result.prices.to_numpy()
    return {
        **{key: getattr(result, key) for key in keys},
        "price_min": None if prices is None else prices.min(),
        "price_max": None if prices is None else prices.max(),
        "seconds": result.seconds["build"] + result.seconds["solve"],
    }


def _against_the_optimum(
    table: pd.DataFrame, case: Case, options: SolveOptions, notes: list[str]
) -> pd.DataFrame:
    """The optimum comes from one more solve, without secants."""
    unapproximated: SolveOptions = {**options, "formulation": None, "slots": None}
    exact = solve(case, **unapproximated)
    optimum = exact.cost if exact.verified and exact.cost is not None else float("nan")
    notes.append(f"Excesses are over {optimum:,.6f}, the cost without secants ({exact.status}).")
    table = table.assign(
        cost_excess=table["cost"] - optimum, objective_excess=table["objective"] - optimum
    )
    kept = ["status", "cost", "objective", "bound", "cost_excess", "objective_excess"]
    return table[[*kept, "error_bound", "emission", "seconds"]]
