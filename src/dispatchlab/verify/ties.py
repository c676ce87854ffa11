"""The whole check of a schedule's flows."""

from typing import NamedTuple

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.verify.violation import Binding, Violation

# The sum over the ties of a product of two tables.
BY_PERIOD = "kt,kt->t"


class Flows(NamedTuple):
    """`exports` has a row an area, and `overload` a row a tie. Costs and losses are a period's."""

    flows: Floats
    exports: Floats
    losses: Floats
    cost: Floats
    violations: list[Violation]
    overload: Floats | None = None
    overload_cost: Floats | None = None
    binding: tuple[Binding, ...] = ()


def check_ties(
    case: Case, flows: Floats | None, spare: Floats, may_dump: bool, tolerance: float
) -> Flows:
    """With `may_dump`, flows that are found may leave an area a surplus, at its price."""
    hours, periods = np.array(case.counted_hours), len(case.periods)
    if not case.ties:
        nothing = np.zeros(periods)
        return Flows(np.zeros((0, periods)), np.zeros(spare.shape), nothing, nothing, [])
    # SciPy is slow to import, and a case without ties has no use for it.
    from dispatchlab.case.outages import outages
    from dispatchlab.verify.flow_completion import cheapest_flows
    from dispatchlab.verify.network import Network
    from dispatchlab.verify.security import Security

    network = Network(case)
    security = Security(case, network) if outages(case).kept else None
    if flows is None:
        flows = cheapest_flows(case, network, security, spare, may_dump, tolerance)
    found, carried = list(network.violations(flows, tolerance)), np.abs(flows)
    cost = hours * np.einsum(BY_PERIOD, network.cost, carried)
    losses = np.einsum(BY_PERIOD, network.loss, carried)
    checked = Flows(flows, network.net_exports(flows), losses, cost, found)
    worst = np.zeros(flows.shape)
    if security:
        outcome = security.study(flows, tolerance)
        found += security.violations(flows, outcome, tolerance)
        checked, worst = checked._replace(binding=outcome.binding), np.maximum(outcome.excess, 0.0)
    if all(tie.overload_price is None for tie in case.ties):
        return checked
    overload = np.where(network.priced[:, None], np.maximum(worst, network.excess(flows)), 0.0)
    paid = hours * np.einsum(BY_PERIOD, network.overload_price, overload)
    return checked._replace(overload=overload, overload_cost=paid)
