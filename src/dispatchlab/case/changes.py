"""The changes to a case that depend on each other's order, since each may set the horizon."""

from typing import NamedTuple

from dispatchlab.case import Case
from dispatchlab.case.total_demand import Totals, totals_of
from dispatchlab.case.window import Periods, ends_of


class Changes(NamedTuple):
    demand: Totals | None = None
    periods: Periods | None = None
    scenario: str | None = None

    def made_to(self, case: Case) -> Case:
        """Totals are for the whole horizon if they fit it, and else for the periods that stay."""
        demand = self.demand
        if self.scenario is not None:
            case = case.scenario(self.scenario)
        if demand is not None and len(case.periods) in (1, len(totals_of(demand))):
            case, demand = case.with_demand(demand), None
        if self.periods is not None:
            case = case.window(*ends_of(self.periods))
        return case if demand is None else case.with_demand(demand)
