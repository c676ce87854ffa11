"""The front of cost against emission, by the ε-constraint method.

Each point is the least cost under a cap. Unlike a price on emission, a cap also reaches the points
that lie above the front's convex hull, as those of commitment often do.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from dispatchlab.api import solve
from dispatchlab.case import Case
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.options import SolveOptions, checked
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.result import Result
from dispatchlab.studies.parallel import Task, Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
MOST_POINTS = 1000
COLUMNS = ("status", "emission", "cost", "bound", "gap", "emission_shadow_price")
# Costs that differ by less than this share are the same.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Front:
    """`points` run from the cleanest to the cheapest. Each result's case has its own cap."""

    case: Case
    points: tuple[Result, ...]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, position: int) -> Result:
        return self.points[position]

    def _repr_html_(self) -> str:
        return self.table.to_html(na_rep="")

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            {"emission_cap": p.case.emission_cap, **{key: getattr(p, key) for key in COLUMNS}}
            for p in self.points
        ]
        table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="point"))
        return table.astype({key: float for key in table.columns if key != "status"})

    def plot(self) -> "Figure":
        from dispatchlab.results.plots.front import front_picture

        return front_picture(self.table, self.case.name, self.case.currency)

    def to_dict(self) -> dict[str, Any]:
        points = [point.to_dict() for point in self.points]
        return {"format": FORMAT, "case": self.case.name, "points": points}


def pareto(
    case: Source,
    points: int = 10,
    *,
    track: Callable[[str], None] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Front:
    """The cleanest schedule, the cheapest, and the least cost under evenly spaced caps between.

    The options are those of `solve`, and hold for each point. `track` is told of each as it begins.
    A case with no schedule gives one point, which says why. Ctrl-C keeps the points so far.
    The points between the ends are solved in `jobs` processes, or on the Dask `scheduler`.
    """
    if not (isinstance(points, Integral) and 2 <= points <= MOST_POINTS):
        raise InputError(f"points must be a whole number from 2 to {MOST_POINTS:,}, not {points!r}")
    case, tell = load(case), track or (lambda _: None)
    checked(options).refuse(
        ("method", "relax", "efficiency", "window"), "a front is of proven least costs"
    )
    if "minimise" in options:
        raise InputError("minimise cannot be given: a front minimises both cost and emission")
    if not case.has_emissions:
        raise InputError(f"{case.name} has no emission to trade: give its units a column e1")
    if case.scenarios:
        raise UnsupportedError(
            f"a front cannot take scenarios, which {case.name} has, as a cap would hold in each: "
            "choose one with --scenario NAME, or sweep the emission-price"
        )
    workers = Workers(jobs, scheduler, track)
    tell("the cheapest")
    cheapest = solve(case, **options)
    if not cheapest.verified or cheapest.interrupted:
        return Front(case, (cheapest,))
    tell("the cleanest")
    least_emission: SolveOptions = {**options, "minimise": "emission"}
    found = [cleanest := solve(case, **least_emission)]
    if cleanest.verified and not cleanest.interrupted:
        found = [_cleanest_point(case, cleanest, options)]
        least, most = cleanest.emission or 0, cheapest.emission or 0
        caps = np.linspace(least, max(least, most), points)[1:-1].tolist()
        # One by one, each point starts from the last. Together, they all start from the cleanest.
        for batch in [caps] if workers.are_elsewhere else [[cap] for cap in caps]:
            if not found[-1].interrupted:
                tell(f"point {len(found) + 1} of {points}")
                for point in workers.solve([_under(c, case, found[-1], options) for c in batch]):
                    found.append(_undominated(point, found[-1]))
    return Front(case, (*found, _undominated(cheapest, found[-1])))


def _under(cap: float, case: Case, cleaner: Result, options: SolveOptions) -> Task:
    """The cleaner point keeps this cap too, so it is the schedule to beat."""
    started: SolveOptions = {**options, "start": cleaner if cleaner.verified else None}
    return load(case, emission_cap=cap), started


def _undominated(point: Result, cleaner: Result) -> Result:
    """Of two schedules that cost the same, the cleaner belongs on the front."""
    if not (point.verified and cleaner.verified) or point.cost is None or cleaner.cost is None:
        return point
    is_cleaner = (cleaner.emission or 0) < (point.emission or 0)
    if not is_cleaner or cleaner.cost > point.cost + ROUNDING * abs(point.cost):
        return point
    bound = None if point.bound is None else min(point.bound, cleaner.cost)
    return replace(point.unproven(), bound=bound, objective=cleaner.cost, audit=cleaner.audit)


def _cleanest_point(case: Case, cleanest: Result, options: SolveOptions) -> Result:
    """With a bound on its cost too, but for curves: at their least, a cost is ill-conditioned."""
    if any(unit.has_curved_emission for unit in case.units.values()):
        return cleanest
    tightest, started = _under(cleanest.emission or 0, case, cleanest, options)
    capped = _undominated(solve(tightest, **started), cleanest)
    if capped.status != "optimal" or (least := cleanest.emission_bound) is None:
        return replace(cleanest, interrupted=capped.interrupted)
    return replace(capped, emission_bound=min(least, capped.emission or 0))
