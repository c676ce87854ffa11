"""Prices under scenarios. With the statuses held, each scenario is a dispatch of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from dispatchlab.case.price_table import PriceTable, expected_prices
from dispatchlab.case.scenarios import probabilities
from dispatchlab.modelling.changes import added_constraints, objective_was_changed
from dispatchlab.refinement.prices import UNFINISHED, prices_of
from dispatchlab.refinement.redispatch import for_pricing, redispatch_exactly
from dispatchlab.solvers.request import Request

COUPLED = (
    "There are no prices: the changed objective or an added constraint ties the scenarios' "
    "outputs together, so none is a dispatch of its own."
)
UNPRICED = "There are no prices: scenario '{}' could not be re-dispatched exactly, or not in time."


def scenario_prices(m: pyo.Block, request: Request) -> PriceTable:
    """Their expectations, with each scenario's own. The model holds the schedule."""
    if objective_was_changed(m) or any(_couples(m, row) for row in added_constraints(m)):
        return PriceTable(notes=(COUPLED,))
    tables = {}
    for name, block in m.scenario.items():
        with _on_its_own(block):
            held = for_pricing(block, partial(redispatch_exactly, block, True, request))
            if held is None:
                return PriceTable(notes=(UNPRICED.format(name),))
            tables[name] = prices_of(block, held, request)
            if UNFINISHED in tables[name].notes:
                return tables[name]
    return expected_prices(tables, probabilities(m.case))


def _couples(m: pyo.Block, row: Any) -> bool:
    """A row of the whole model on anything that is still free once the integers are held."""
    if any(row.parent_block() is block for block in m.scenario.values()):
        return False
    return not all(v.is_integer() or v.fixed for v in identify_variables(row.body))


@contextmanager
def _on_its_own(block: pyo.Block) -> Iterator[None]:
    block.total_cost.activate()
    try:
        yield
    finally:
        block.total_cost.deactivate()
