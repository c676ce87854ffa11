"""How full a schedule leaves the ties, which of them bind, and the rent that they earn."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.price_table import PriceTable
from dispatchlab.verify import Audit
from dispatchlab.verify.network import Network
from dispatchlab.verify.security import NEAR

Flags = NDArray[np.bool_]
# The share of a price that a solver's rounding may come to.
ROUNDING = 1e-7


class Congestion:
    """Of a case with ties. Arrays have a row a tie and a column a period."""

    def __init__(self, case: Case, audit: Audit, prices: PriceTable) -> None:
        assert audit.schedule.flows is not None
        self.case, self.audit, self.prices = case, audit, prices
        self.network, self.flows = Network(case), audit.schedule.flows + 0.0
        self.near = NEAR * magnitudes(case).tolerance

    @cached_property
    def loading(self) -> Floats:
        """The share of the limit in the direction of the flow, and NaN where it is 0 or none."""
        limit = np.where(self.flows >= 0, self.network.high, -self.network.low)
        shares, is_rated = np.full(limit.shape, np.nan), (limit > 0) & np.isfinite(limit)
        return np.asarray(np.divide(abs(self.flows), limit, out=shares, where=is_rated))

    @cached_property
    def line_prices(self) -> Floats | None:
        lines, least = self.prices.lines, ROUNDING * magnitudes(self.case).price
        return None if lines is None else np.where(lines > least, lines, 0.0)

    @cached_property
    def binds(self) -> Flags:
        """Where a tie has a price, or is at or over a limit, before or after an outage."""
        audits = self.audit.scenarios.values() or [self.audit]
        full: Flags = np.logical_or.reduce([self._at_a_limit(own) for own in audits])
        return full if self.line_prices is None else full | (self.line_prices > 0)

    def binding_prices(self) -> dict[str, list[float]] | None:
        if self.line_prices is None:
            return None
        names, binding = tie_names(self.case.ties), np.flatnonzero(self.binds.any(axis=1))
        return {names[k]: self.line_prices[k].tolist() for k in binding}

    def rent(self, prices: Floats) -> float:
        """What the ties deliver less what they take, each at its area's price, less their cost."""
        paid = -prices * self.network.net_exports(self.flows) * self.case.counted_hours
        rent = float(paid.sum() - self.audit.costs["transfer"].sum())
        least = max(ROUNDING * abs(paid).sum(), magnitudes(self.case).negligible_cost)
        return rent if abs(rent) > least else 0.0

    def _at_a_limit(self, audit: Audit) -> Flags:
        assert audit.schedule.flows is not None
        full = self.network.excess(audit.schedule.flows) >= -self.near
        if audit.binding:
            row = {name: k for k, name in enumerate(tie_names(self.case.ties))}
            for flow in audit.binding:
                full[row[flow.tie], flow.period - 1] = True
        return np.asarray(full & self.network.in_service[:, None])
