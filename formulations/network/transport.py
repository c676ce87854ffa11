"""Net export as the sum of the flows that leave an area."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case


def outflow(m: pyo.Block, case: Case, ties: Iterable[int]) -> Callable[[str, int], Any]:
    """A function of area and period: the net flow out of the area over `ties`."""
    ends = defaultdict(list)
    for k in ties:
        ends[case.ties[k].from_area].append((1, k))
        ends[case.ties[k].to_area].append((-1, k))
    return lambda a, t: sum(sign * m.flow[k, t] for sign, k in ends[a])


def transport(m: pyo.Block, case: Case) -> None:
    """net_export[a] = Σ flows from a − Σ flows to a."""
    leaving = outflow(m, case, m.ties)
    m.net_export = pyo.Expression(m.areas, m.periods, rule=lambda m, a, t: leaving(a, t))
