"""Generators as units, or as renewables where a range and a price say everything."""

from math import inf
from typing import Any

import numpy as np

from dispatchlab.case import Floats, Renewable, Segment, Startup, Unit
from dispatchlab.case.unit import Profile
from dispatchlab.readers.pypsa.commitment import Commitment
from dispatchlab.readers.pypsa.network import Network, listed, varies
from dispatchlab.readers.pypsa.ranges import departures, pinned, rated, set_points
from dispatchlab.readers.pypsa.snapshots import Clock


class Generators:
    """Arrays have a row a generator. A unit's output is sign × p, which is what its bus gets."""

    def __init__(self, network: Network, clock: Clock, emission: Floats, uptake: float) -> None:
        """`uptake` is the most MW that loads, storage and losses could take together."""
        table = self.table = network["generators"]
        self.buses = table.choice("bus", network["buses"].names)
        self.sign = table.number("sign", 1)
        table.refuse((self.sign == 0) | np.isinf(self.sign), "sign", "must be finite, and not 0")
        nominal, self.points = table.number("p_nom"), set_points(network, table, "p_set")
        low = rated(table.varying("p_min_pu"), nominal)
        high = rated(table.varying("p_max_pu", 1), nominal)
        self.commitment = Commitment(network, clock.hours, low, high)
        self.is_committable = self.commitment.is_committable
        self._take_range(network, low, high, uptake)
        self._take_costs()
        self._take_budgets(clock)
        self.emission = emission / self.sign
        cause = "a committable generator in modules is not read: add a generator for each module"
        table.refuse(self.is_committable & (table.number("p_nom_mod") > 0), "p_nom_mod", cause)
        cause = "a case cannot limit the starts of a consumer: remove its ramp limits"
        table.refuse(
            self.is_committable & self.commitment.has_ramp & (self.sign < 0), "sign", cause
        )

    def records(self) -> tuple[dict[str, Unit], dict[str, Renewable]]:
        is_unit = self.is_committable | self.commitment.has_ramp | self.c2.any(axis=1)
        is_unit |= (self.emission != 0) | (self.budget < inf)
        if len(is_unit) and not is_unit.any():
            # A case needs a unit, and a steady one needs no profile.
            is_unit[np.argmin(varies(self.low) | varies(self.high) | varies(self.c1))] = True
        units, renewables = {}, {}
        for at, name in enumerate(self.table.names):
            if is_unit[at]:
                units[name] = self._unit(at)
            else:
                low, high, c1 = (tuple(x[at].tolist()) for x in (self.low, self.high, self.c1))
                renewables[name] = Renewable(low, high, self.buses[at], c1)
        return units, renewables

    def _take_range(self, network: Network, low: Floats, high: Floats, uptake: float) -> None:
        table, sign = self.table, self.sign[:, None]
        always_on = ~self.is_committable[:, None]
        table.refuse(always_on & (low > high), "p_min_pu", "is above p_max_pu, which is infeasible")
        low, high = pinned(low, high, self.points)
        self.is_held_on = np.nan_to_num(self.points) != 0
        cause = "is outside the generator's range, which is infeasible"
        table.refuse((always_on | self.is_held_on) & (low > high), "p_set", cause)
        self.low = np.where(sign > 0, low, high) * sign + 0.0
        self.high = np.where(sign > 0, high, low) * sign + 0.0
        table.refuse(np.isinf(self.low), "p_nom", "must be finite for a generator that consumes")
        if unlimited := table.where(np.isinf(self.high)):
            most = uptake - float(np.minimum(self.low, 0).min(axis=1).sum())
            if not most < inf:
                table.refuse(np.isinf(self.high), "p_nom", "must be finite in this network")
            self.high = np.where(np.isinf(self.high), np.maximum(most, self.low), self.high)
            network.notes.append(
                f"The infinite p_nom of {listed(unlimited)} is taken as {most:g} MW, which is all "
                "that the network could absorb."
            )

    def _take_costs(self) -> None:
        table, sign, committable = self.table, self.sign[:, None], self.is_committable[:, None]
        self.c1 = table.varying("marginal_cost") / sign + 0.0
        self.c2 = table.varying("marginal_cost_quadratic") / sign**2
        self.c0 = table.varying("stand_by_cost") * committable
        self.start_cost = table.varying("start_up_cost") * committable
        self.stop_cost = table.varying("shut_down_cost") * committable
        cause = "cannot vary in time in a case: give one figure"
        table.refuse(varies(self.stop_cost), "shut_down_cost", cause)

    def _take_budgets(self, clock: Clock) -> None:
        table = self.table
        least, most = table.number("e_sum_min", -inf), table.number("e_sum_max", inf)
        # A consumer's least is a most at its bus.
        upper = np.where(self.sign > 0, most, least) * self.sign
        lower = np.where(self.sign > 0, least, most) * self.sign
        surely = np.where(self.is_committable[:, None], np.minimum(self.low, 0), self.low)
        binds = lower > (surely * clock.energy * clock.weights).sum(axis=1) * clock.hours
        cause = "a case holds no least energy delivered: remove it"
        table.refuse(binds & (self.sign > 0), "e_sum_min", cause)
        table.refuse(binds, "e_sum_max", "a case holds no most energy consumed: remove it")
        if (clock.energy != clock.energy[0]).any():
            cause = "needs the generators' weighting to be in proportion to the objective's"
            table.refuse(upper < inf, "e_sum_max", cause)
        self.budget = upper / clock.energy[0]

    def _factor(self, at: int) -> tuple[list[float], Floats]:
        """c2, c0 and the cost of a start, and the one factor by which they vary together."""
        costs = np.array([self.c2[at], self.c0[at], self.start_cost[at]])
        row, period = np.unravel_index(np.abs(costs).argmax(), costs.shape)
        own = costs[:, period]
        factor = costs[row] / own[row] if own[row] else np.ones(costs.shape[1])
        if not np.allclose(own[:, None] * factor, costs, rtol=1e-12, atol=0):
            self.table.refuse(
                np.arange(len(self.sign)) == at,
                "marginal_cost_quadratic, stand_by_cost and start_up_cost",
                "a case lets these vary in time only by one common factor: make them constant "
                "and finite",
            )
        return own.tolist(), factor

    def _unit(self, at: int) -> Unit:
        low, high, sign = self.low[at], self.high[at], float(self.sign[at])
        p_min = float(low.min())
        p_max = max(float(high.max()), p_min)
        (c2, c0, start_cost), factor = self._factor(at)
        c1 = float(self.c1[at, factor.argmax()])
        fields: dict[str, Any] = self.commitment.ramps(at, sign)
        status: list[bool | None] = []
        if self.is_committable[at]:
            fields |= self.commitment.events(at, sign)
            fields["startups"] = (Startup(0.0, start_cost),) if start_cost else ()
            fields["shutdown_cost"] = float(self.stop_cost[at, 0])
            off = self.commitment.held_off(at)
            if self.is_held_on[at, :off].any():
                cause = "falls within the minimum down time, which is infeasible"
                self.table.refuse(np.arange(len(self.sign)) == at, "p_set", cause)
            status = [
                False if t < off else on or None
                for t, on in enumerate(self.is_held_on[at].tolist())
            ]
        elif self.is_committable.any():
            fields["must_run"] = True
        profile = Profile(
            p_max=departures(high, p_max),
            p_min=departures(low, p_min),
            status=tuple(status),
            cost_factor=departures(factor, 1),
            c1_extra=departures(self.c1[at] - c1 * factor, 0),
        )
        segment = Segment(p_min, p_max, c2, c1, c0, e1=float(self.emission[at]) + 0.0)
        budget = float(self.budget[at])
        return Unit((segment,), self.buses[at], energy_max=budget, profile=profile, **fields)
