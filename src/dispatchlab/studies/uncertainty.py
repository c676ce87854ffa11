"""What uncertainty costs, and what planning for it saves, as Birge and Louveaux define them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from dispatchlab.api import solve
from dispatchlab.case import Case
from dispatchlab.case.outages import refuse_splitting_outages
from dispatchlab.case.scenarios import expectation, probabilities, shared_units
from dispatchlab.case.stages import mean_scenario
from dispatchlab.errors import InputError
from dispatchlab.options import SolveOptions
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.result import Result
from dispatchlab.solving.diagnosis.scenarios import missing_prices
from dispatchlab.studies.out_of_sample import redispatched, require_least_cost
from dispatchlab.studies.parallel import Workers, with_changes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
FIGURES = {
    "wait_and_see": "each scenario known before the commitment",
    "stochastic": "one commitment, made for all the scenarios",
    "expected_value": "the mean scenario's commitment, tried in every scenario",
    "evpi": "value of perfect information: stochastic − wait_and_see",
    "vss": "value of the stochastic solution: expected_value − stochastic",
}
Range = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty:
    """Its figures are verified expected costs, and None where there is no schedule.

    `result` is the two-stage solve, and `foresight` has each scenario's own. `mean` is the mean
    scenario's, and `mean_tried` its commitment in every scenario.
    """

    case: Case
    result: Result
    foresight: dict[str, Result] = field(default_factory=dict)
    mean: Result | None = None
    mean_tried: Result | None = None

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={getattr(self, key)}" for key in FIGURES)
        return f"Uncertainty({self.case.name!r}, {figures})"

    def _repr_html_(self) -> str:
        return self.table.to_html(na_rep="")

    @property
    def stochastic(self) -> float | None:
        return _cost(self.result)

    @property
    def wait_and_see(self) -> float | None:
        return self._with_foresight(_cost)

    @property
    def expected_value(self) -> float | None:
        return _cost(self.mean_tried)

    @property
    def evpi(self) -> float | None:
        return _less(self.stochastic, self.wait_and_see)

    @property
    def vss(self) -> float | None:
        return _less(self.expected_value, self.stochastic)

    @property
    def ranges(self) -> dict[str, Range]:
        """The least and the most that each figure could be if every gap were closed.

        `expected_value` is that of the commitment and the dispatch that were found.
        """
        bound, alone = self.result.bound, self._with_foresight(lambda own: own.bound)
        least_evpi = _less(bound, self.wait_and_see)
        return {
            "wait_and_see": (alone, self.wait_and_see),
            "stochastic": (bound, self.stochastic),
            "expected_value": (self.expected_value, self.expected_value),
            "evpi": (least_evpi and max(least_evpi, 0.0), _less(self.stochastic, alone)),
            "vss": (self.vss, _less(self.expected_value, bound)),
        }

    @property
    def table(self) -> pd.DataFrame:
        rows = [(getattr(self, key), *ends) for key, ends in self.ranges.items()]
        index = pd.Index(list(FIGURES), name="figure")
        return pd.DataFrame(rows, index, ["value", "at_least", "at_most"], dtype=float)

    @property
    def by_scenario(self) -> pd.DataFrame:
        """Each scenario's probability, and its cost under the three commitments."""
        tried = self.mean_tried.scenarios if self.mean_tried else {}
        columns = (self.foresight, self.result.scenarios, tried)
        rows = [
            [weight, *(_cost(results.get(name)) for results in columns)]
            for name, weight in probabilities(self.case).items()
        ]
        index = pd.Index(list(self.case.scenarios), name="scenario")
        return pd.DataFrame(rows, index, ["probability", *list(FIGURES)[:3]], dtype=float)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self.result.diagnosis, *self.result.notes]
        if self.mean is not None and self.mean.diagnosis:
            notes.append(f"The mean scenario has no schedule: {self.mean.diagnosis[0]}.")
        if self.mean_tried is not None and self.mean_tried.diagnosis:
            prices = missing_prices(self.case)
            notes.append(
                "The mean scenario's commitment fails, so expected_value and vss have no finite "
                f"value: {self.mean_tried.diagnosis[0]}."
                + (f" To give that a cost, set {prices}." if prices else "")
            )
        others = (*self.foresight.values(), *filter(None, (self.mean, self.mean_tried)))
        return tuple(dict.fromkeys([*notes, *(n for r in others for n in _doubts(r))]))

    def plot(self) -> "Figure":
        from dispatchlab.results.plots.scenarios import commitments_compared

        return commitments_compared(self.case, self.by_scenario)

    def to_dict(self) -> dict[str, Any]:
        table = self.by_scenario
        return {
            "format": FORMAT,
            "case": self.case.name,
            "currency": self.case.currency,
            "status": self.result.status,
            **{key: getattr(self, key) for key in FIGURES},
            "ranges": {key: list(ends) for key, ends in self.ranges.items()},
            "scenarios": table.astype(object).where(table.notna(), None).to_dict(orient="index"),
            "notes": list(self.notes),
            "result": self.result.to_dict(),
        }

    def _with_foresight(self, figure: Callable[[Result], float | None]) -> float | None:
        values = {name: figure(own) for name, own in self.foresight.items()}
        if len(values) < len(self.case.scenarios) or None in values.values():
            return None
        return float(expectation(values, probabilities(self.case)))


def uncertainty(
    case: Source,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    track: Callable[[str], None] | None = None,
    **options: Unpack[SolveOptions],
) -> Uncertainty:
    """The value of the stochastic solution, and of perfect information.

    The options are those of `solve`, and hold for each solve. The scenarios' own solves run in
    `jobs` processes, or on the Dask `scheduler`. `track` is told of each step as it begins.
    """
    case, options = with_changes(load(case), options)
    refuse_splitting_outages(case)
    if not case.scenarios:
        raise InputError(
            f"{case.name} has no scenarios: add a table scenarios, and a column scenario to its "
            "demand or renewables"
        )
    require_least_cost(options)
    workers, tell = Workers(jobs, scheduler, track), track or (lambda _: None)

    tell("the mean scenario")
    mean, tried = solve(mean_scenario(case), **options), None
    if mean.commitment is not None and mean.verified and not mean.interrupted:
        tell("its commitment in each scenario")
        commitment = {g: mean.commitment[g].astype(bool).tolist() for g in shared_units(case)}
        tried = redispatched(case, commitment, workers, options)
    if mean.interrupted or (tried and tried.interrupted):
        nothing = Result(case=case, status="no_solution", notes=("Interrupted.",), interrupted=True)
        return Uncertainty(case, nothing, {}, mean, tried)

    # Each solve starts from a schedule of the one before, so the figures are in order at any gap.
    tell("one commitment for all scenarios")
    result = solve(case, **_from(tried, options))
    found = Uncertainty(case, result, {}, mean, tried)
    if result.interrupted:
        return found
    tell("each scenario with foresight")
    tasks = [(case.scenario(s), _from(result.scenarios.get(s), options)) for s in case.scenarios]
    return replace(found, foresight=dict(zip(case.scenarios, workers.solve(tasks), strict=False)))


def _from(start: Result | None, options: SolveOptions) -> SolveOptions:
    return {**options, "start": start} if start is not None and start.verified else options


def _cost(result: Result | None) -> float | None:
    return result.cost if result is not None and result.verified else None


def _less(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else one - other


def _doubts(result: Result) -> list[str]:
    """A solve that ended with neither a schedule nor a proof that there is none says why."""
    is_open = result.status in ("no_solution", "violated")
    return [f"{result.case.name}: {note}" for note in result.notes[-1:] if is_open]
