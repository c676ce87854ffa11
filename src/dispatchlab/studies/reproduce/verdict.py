"""What the evidence says about one printed cost."""

from collections.abc import Iterator
from dataclasses import dataclass

from dispatchlab.studies.reproduce.printed import Figure
from dispatchlab.studies.reproduce.rounding import PrintedSchedule

# The relative gap to which optima are proven.
GAP = 1e-6


@dataclass(frozen=True)
class Run:
    """This project's run of a paper's method."""

    method: str
    status: str
    cost: float | None

    @property
    def verified_cost(self) -> float | None:
        return self.cost if self.status in ("optimal", "feasible") else None


@dataclass(frozen=True)
class Evidence:
    """`optimum` is None where the paper does not give the data of the figure's problem."""

    figure: Figure
    optimum: float | None
    schedule: PrintedSchedule | None = None
    run: Run | None = None

    def matches(self, cost: float | None, leeway: float = 0.0) -> bool:
        low, high = self.figure.range
        slack = leeway + GAP * abs(self.figure.value)
        return cost is not None and low - slack <= cost <= high + slack

    @property
    def below_optimum(self) -> bool:
        optimum = self.optimum
        return optimum is not None and self.figure.value < optimum and not self.matches(optimum)

    @property
    def verdict(self) -> str:
        if self.schedule and self.schedule.violations:
            return "infeasible"
        if self.below_optimum:
            return "below-optimum"
        if self.matches(self.optimum):
            return "reproduced"
        attempts = [self.matches(self.schedule.cost, self.schedule.leeway)] if self.schedule else []
        attempts += [self.matches(self.run.verified_cost)] if self.run else []
        if self.optimum is None or (attempts and not any(attempts)):
            return "not-reproducible"
        return "suboptimal"

    def sentences(self) -> Iterator[str]:
        if self.optimum is None:
            yield f"The paper does not give {self.figure.system.unpublished_data}."
        elif self.matches(self.optimum):
            yield "The figure agrees with the optimum."
        else:
            side = "below" if self.below_optimum else "above"
            yield f"The figure is {abs(self.figure.value - self.optimum):.6g} {side} the optimum."
        if self.schedule and self.schedule.violations:
            yield f"In the printed schedule, {'; '.join(self.schedule.violations)}."
        if self.schedule and not self.matches(self.schedule.cost, self.schedule.leeway):
            yield f"The printed schedule costs {self.schedule.cost:.4f}."
        if self.run and self.run.verified_cost is None:
            yield f"Run here, {self.run.method} gives no schedule that keeps every rule."
        elif self.run and not self.matches(self.run.cost):
            yield f"Run here, {self.run.method} gives {self.run.cost:.4f}."
