"""Every formulation, solver and baseline that applies to a case, in one table."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from dispatchlab.api import solve
from dispatchlab.case import Case
from dispatchlab.case.magnitudes import Magnitudes, magnitudes
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.formulations.selection import presets_for
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.methods.own.loading import (
    counts_evaluations,
    is_own,
    is_seeded,
    name_of,
    own_method,
)
from dispatchlab.options import (
    SMALLEST_GAP,
    MethodChoice,
    Options,
    OptionValue,
    SolveOptions,
    checked,
)
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.result import Result
from dispatchlab.solvers.catalogue import SOLVERS, is_installed, solver_named
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.strategies.lagrangian_dual.dual import AT_THE_MAXIMUM, Dual
from dispatchlab.strategies.lagrangian_dual.fleet import SCOPE as HULL
from dispatchlab.verify.status import contradicts, judged, relative_gap

COLUMNS = (
    *("formulation", "solver", "method", "status", "cost", "excess", "bound", "gap", "lp_bound"),
    *("integrality_gap", "rows", "columns", "nonzeros", "nodes", "build_seconds", "solve_seconds"),
    *("violations", "hull_bound", "hull_share", "evaluations", "best_bound", "proven_gap"),
)


def compare(
    case: Source,
    *,
    formulations: Sequence[str | Formulation] | None = None,
    solvers: Sequence[str] | None = None,
    methods: Sequence[MethodChoice] | MethodChoice | None = None,
    segments: int | None = None,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int | None = None,
    max_evaluations: int | None = None,
    solver_options: Mapping[str, OptionValue] | None = None,
    log: bool = False,
    start: object = None,
    progress: Callable[[str], None] | None = None,
) -> pd.DataFrame:
    """A row a run, verified schedules first and cheapest first. `time_limit` is for each run.

    Formulations run without strategies. `excess` is a verified cost's share above the best
    one; a schedule that breaks a rule has none. `integrality_gap` needs a run that is optimal.
    `hull_share` is the LP bound as a share of `hull_bound`, which no formulation of single units
    can pass. `best_bound` is the highest bound of any run, and `proven_gap` is a verified cost's
    gap to it. `methods` may hold your own. `attrs["skipped"]` says what does not apply.
    `solver_options`, `log` and `start` go to every run that has a solver, and with the first of
    them there is one solver, by default HiGHS.
    """
    case = load(case)
    controls: SolveOptions = {"solver_options": solver_options, "log": log, "start": start}
    limits: SolveOptions = {"gap": gap, "time_limit": time_limit, "threads": threads, "seed": seed}
    given = checked(limits | controls | {"segments": segments})
    formulations, solvers = _listed(formulations), _listed(solvers)
    searches = list(_method_runs(_listed(methods), seed, max_evaluations))
    rows, skipped = [], []
    if solver_options:
        solvers = _the_one_solver(solvers)
    models = [
        run | controls for run in _model_runs(case, formulations, solvers, segments, threads, seed)
    ]
    given.refuse(() if models else tuple(controls), "no run in this comparison has a solver")
    runs = [*models, *searches]
    optional = {"segments": segments, "threads": threads, "seed": seed}
    for option, value in (optional | {"max_evaluations": max_evaluations}).items():
        if value is not None and all(run.get(option) is None for run in runs):
            raise InputError(f"{option} cannot be given: no run in this comparison takes it")
    for run in runs:
        method = run.get("method")
        label = name_of(method) if method else f"{_name(run['formulation'])} on {run['solver']}"
        if progress:
            progress(label)
        if run.get("log"):
            print(f"=== {label}", file=sys.stderr)
        options: SolveOptions = {**run, "gap": gap, "time_limit": time_limit}
        try:
            result = solve(case, **options)
        except UnsupportedError as error:
            skipped.append(str(error) if str(error).startswith(label) else f"{label}: {error}")
            continue
        rows.append(_row(result))
        is_discrete = result.statistics.get("integers") or "storage" in result.slots
        interrupted = result.interrupted
        if is_discrete and result.status != "infeasible" and not interrupted:
            relaxed: SolveOptions = {**options, "relax": True, "start": None, "log": False}
            relaxation = solve(case, **relaxed)
            # Cut short, its bound is not yet the formulation's.
            interrupted = relaxation.interrupted
            rows[-1] |= {} if interrupted else _with_lp_bound(result, relaxation, gap)
        if interrupted:
            skipped.append("the rest: interrupted")
            break
    if not rows:
        raise UnsupportedError("nothing that was asked for applies to this case", *skipped)
    if any(row.get("lp_bound") is not None for row in rows) and not interrupted:
        if progress:
            progress("finding the convex-hull bound")
        clock = Clock(time_limit)
        skipped += _add_the_hull(rows, case, Request(clock, threads=threads))
        interrupted = clock.interrupted
    table = _ranked(rows, magnitudes(case))
    table.attrs |= {"case": case.name, "skipped": skipped, "interrupted": interrupted}
    return table


def _listed(names: Any) -> Any:
    return [names] if isinstance(names, str | Formulation) or callable(names) else names


def _the_one_solver(solvers: Sequence[str] | None) -> Sequence[str]:
    if solvers is not None and len(solvers) > 1:
        raise InputError("solver options are in one solver's words: name that solver alone")
    return ["highs"] if solvers is None else solvers


def _model_runs(
    case: Case,
    formulations: Sequence[str | Formulation] | None,
    solvers: Sequence[str] | None,
    segments: int | None,
    threads: int | None,
    seed: int | None,
) -> Iterator[SolveOptions]:
    """Presets that come to the same model on this case are run once, under the aptest name."""
    presets = sorted(presets_for(case), key=lambda name: PRESETS[name].about is None)
    for name in filter(is_installed, SOLVERS) if solvers is None else solvers:
        takes, seen = solver_named(name).options, set()
        for formulation in presets if formulations is None else formulations:
            chosen, _ = formulation_for(case, Options(formulation=formulation, solver=name))
            if chosen not in seen or formulations is not None:
                seen.add(chosen)
                yield SolveOptions(
                    formulation=formulation,
                    solver=name,
                    plain=True,
                    segments=segments if chosen.segments else None,
                    threads=threads if "threads" in takes else None,
                    seed=seed if "seed" in takes else None,
                )


def _method_runs(
    methods: Sequence[MethodChoice] | None, seed: int | None, budget: int | None
) -> Iterator[SolveOptions]:
    """A wrong name or file is refused before any run."""
    for method in METHODS if methods is None else methods:
        Options(method=method, max_evaluations=budget)
        yield SolveOptions(
            method=own_method(method) if is_own(method) else name_of(method),
            seed=seed if is_seeded(method) else None,
            max_evaluations=budget if counts_evaluations(method) else None,
        )


def _name(formulation: str | Formulation | None) -> str | None:
    return formulation.name if isinstance(formulation, Formulation) else formulation


def _row(result: Result) -> dict[str, Any]:
    keys = ("formulation", "solver", "method", "status", "cost", "bound", "gap", "evaluations")
    return {
        **{key: getattr(result, key) for key in keys},
        **result.statistics,
        "build_seconds": result.seconds["build"],
        "solve_seconds": result.seconds["solve"],
        "violations": len(result.violations),
        "verified": result.verified,
    }


def _with_lp_bound(result: Result, relaxed: Result, gap: float) -> dict[str, Any]:
    """A run that was cut short may not have got as far as its own LP."""
    figures: dict[str, Any] = {"lp_bound": relaxed.bound}
    if relaxed.bound is None or (result.bound is not None and result.bound >= relaxed.bound):
        return figures
    if result.audit is None:
        return figures | {"bound": relaxed.bound}
    negligible = magnitudes(result.case).negligible_cost
    status, bound, _ = judged(result.audit, relaxed.bound, gap, negligible)
    better = replace(result, status=status, bound=bound)
    return figures | {"status": status, "bound": bound, "gap": better.gap}


def _add_the_hull(rows: list[dict[str, Any]], case: Case, request: Request) -> list[str]:
    """Short of its maximum, the dual is no yardstick. Gives the reason if there is none."""
    if not HULL.covers(case):
        return [f"the convex hull: it cannot take {', '.join(HULL.unknown(case))}"]
    with request.clock.hearing_ctrl_c():
        dual = Dual(case, request.threads, request.clock.remaining)
        dual.ascend(SMALLEST_GAP, request)
    if not dual.is_within(AT_THE_MAXIMUM):
        end = "before Ctrl-C" if request.clock.interrupted else "within the time limit"
        return [f"the convex hull: its bound was not reached {end}"]
    for row in rows:
        if row.get("lp_bound") is not None:
            short = relative_gap(dual.bound, row["lp_bound"], dual.negligible)
            row |= {"hull_bound": dual.bound, "hull_share": None if short is None else 1 - short}
    return []


def _ranked(rows: list[dict[str, Any]], size: Magnitudes) -> pd.DataFrame:
    best = min((row["cost"] for row in rows if row["verified"]), default=None)
    # Against a schedule that may be far from the optimum, the gap would say nothing of a model.
    is_proven = any(row["status"] == "optimal" for row in rows)
    bounds = [row["bound"] for row in rows if row["bound"] is not None]
    if best is not None:
        # A heuristic may settle on the very edge of the verifier's tolerance.
        dip = size.tolerated_cost if any(row["method"] for row in rows) else size.negligible_cost
        bounds = [min(bound, best) for bound in bounds if not contradicts(best, bound, dip)]
    for row in rows:
        row["best_bound"] = max(bounds, default=None)
        if row["verified"] and best is not None:
            row["proven_gap"] = relative_gap(row["cost"], row["best_bound"], size.negligible_cost)
            row["excess"] = (row["cost"] - best) / abs(best) if best else row["cost"] - best
        row["integrality_gap"] = relative_gap(best if is_proven else None, row.get("lp_bound"))
    # Costs that differ by rounding alone keep the order in which they ran.
    rows.sort(key=lambda row: (not row["verified"], round(row.get("excess", 0), 7)))
    table = pd.DataFrame(rows, columns=list(COLUMNS))
    counts = ["rows", "columns", "nonzeros", "nodes", "violations", "evaluations"]
    figures = ["cost", "excess", "bound", "gap", "lp_bound", "integrality_gap"]
    figures += ["hull_bound", "hull_share", "best_bound", "proven_gap"]
    return table.astype(dict.fromkeys(counts, "Int64") | dict.fromkeys(figures, "float64"))
