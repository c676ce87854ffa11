"""Flows on ties: their limits, their losses, interfaces and DC power flow."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatchlab.case import Case, Floats, Tie
from dispatchlab.case.network_rules import tie_names
from dispatchlab.errors import InputError
from dispatchlab.verify.violation import Violation, violations


class Network:
    """Limits, costs, losses and prices have a row a tie and a column a period."""

    def __init__(self, case: Case) -> None:
        row = {area: a for a, area in enumerate(case.areas)}
        self.case, ties = case, case.ties
        ends = [row[tie.from_area] for tie in ties] + [row[tie.to_area] for tie in ties]
        signs, columns = np.repeat([1.0, -1.0], len(ties)), np.tile(np.arange(len(ties)), 2)
        self.exports = sparse.csc_array((signs, (ends, columns)), shape=(len(row), len(ties)))
        names = [tie.name or f"{tie.from_area} → {tie.to_area}" for tie in ties]
        uses = Counter(names)
        # Parallel ties without names are told apart by their numbers.
        self.names = [n if uses[n] == 1 else f"{k} ({n})" for k, n in enumerate(names, start=1)]
        self._varying = {
            k: [tie.at(t) for t in case.periods] for k, tie in enumerate(ties) if tie.profile
        }
        self.low, self.high = self.table(attrgetter("flow_range"))
        self.cost = self.table(attrgetter("cost"))
        # With angles in radians times base_mva: reactance · flow = difference of angles − shift.
        self.dc = np.flatnonzero([tie.is_line for tie in ties])
        self.reactance = np.array([ties[k].reactance for k in self.dc], dtype=float)
        self.shift = case.base_mva * np.radians([ties[k].phase_shift for k in self.dc])
        self.in_service = np.array([tie.in_service for tie in ties])
        self.loss = self.table(lambda tie: tie.in_service * (1.0 - tie.efficiency))
        self.is_lossy = bool(self.loss.any())
        self.priced = self.in_service & [tie.overload_price is not None for tie in ties]
        self.overload_price = self.table(lambda tie: tie.overload_price or 0.0)

    def table(self, value: Callable[[Tie], Any]) -> Floats:
        """A value of each tie in each period. A pair of values gives a pair of tables."""
        own = np.array([value(tie) for tie in self.case.ties], dtype=float).T
        values = np.broadcast_to(own[..., None], (*own.shape, len(self.case.periods)))
        if self._varying:
            values = values.copy()
        for k, in_periods in self._varying.items():
            values[..., k, :] = np.array([value(tie) for tie in in_periods]).T
        return values

    @cached_property
    def limits(self) -> Floats:
        """The least and the most flow of each tie, without its forced flow."""
        return self.table(attrgetter("limits"))

    @cached_property
    def to_ends(self) -> sparse.csc_array:
        """1 for the area that bears the loss of a forward flow."""
        return sparse.csc_array((-self.exports).maximum(0))

    @cached_property
    def from_ends(self) -> sparse.csc_array:
        return sparse.csc_array(self.exports.maximum(0))

    @cached_property
    def interfaces(self) -> sparse.csr_array:
        """The weights, with a row an interface and a column a tie."""
        position = {name: k for k, name in enumerate(tie_names(self.case.ties))}
        weights = sparse.dok_array((len(self.case.interfaces), len(position)))
        for i, interface in enumerate(self.case.interfaces.values()):
            for name, weight in interface.weights.items():
                weights[i, position[name]] = weight
        return sparse.csr_array(weights)

    @cached_property
    def interface_limits(self) -> Floats:
        return np.reshape([each.limits for each in self.case.interfaces.values()], (-1, 2)).T

    def net_exports(self, flows: Floats) -> Floats:
        """What each area really gives, less what it really gets."""
        net: Floats = self.exports @ flows
        if self.is_lossy:
            net = net + self.to_ends @ (self.loss * np.maximum(flows, 0.0))
            net += self.from_ends @ (self.loss * np.maximum(-flows, 0.0))
        return net

    def excess(self, flows: Floats) -> Floats:
        """The MW beyond each tie's limits, which is negative within them."""
        low, high = self.limits
        beyond: Floats = np.maximum(flows - high, low - flows)
        return beyond

    def violations(self, flows: Floats, tolerance: float) -> Iterator[Violation]:
        above, below = flows - self.high, self.low - flows
        # A bound on the far side of 0 is a forced flow, and not a limit.
        backward, forward = self.high < 0, self.low > 0
        excess = np.maximum(np.where(backward, 0, above), np.where(forward, 0, below))
        if not self.in_service.all():
            wording = "tie {name} is out of service but carries {amount} MW"
            stray = np.where(self.in_service[:, None], 0.0, excess)
            yield from violations("in_service", stray, self.names, tolerance, wording)
        excess[self.priced | ~self.in_service] = 0.0
        wording = "tie {name} carries {amount} MW more than its limit"
        yield from violations("tie_limit", excess, self.names, tolerance, wording)
        lack = np.maximum(np.where(backward, above, 0), np.where(forward, below, 0))
        wording = "tie {name} is {amount} MW short of its forced flow"
        yield from violations("forced_flow", lack, self.names, tolerance, wording)
        if self.case.interfaces:
            total, (low, high) = self.interfaces @ flows, self.interface_limits[:, :, None]
            beyond, names = np.maximum(total - high, low - total), list(self.case.interfaces)
            wording = "interface {name} carries {amount} MW more than its limit"
            yield from violations("interface", beyond, names, tolerance, wording)
        if len(self.dc):
            names = [self.names[k] for k in self.dc]
            wording = "the flow on line {name} is {amount} MW from what DC power flow gives"
            error = np.abs(self._loop_flow(flows[self.dc]))
            yield from violations("power_flow", error, names, tolerance, wording)

    def incidence(self) -> sparse.csc_array:
        """The exports over the lines, without one area of each island, whose angle is 0."""
        lines = self.exports[:, self.dc]
        _, island = connected_components(abs(lines) @ abs(lines).T)
        references = np.unique(island, return_index=True)[1]
        return lines[np.setdiff1d(np.arange(len(island)), references)]

    def _loop_flow(self, flows: Floats) -> Floats:
        """The circulation that must be added to `flows` before any angles can explain them."""
        lines = self.incidence()
        # Any split among lines without reactance is valid; the small value only picks one.
        stiffness = sparse.diags_array(np.where(self.reactance == 0, 1e-9, self.reactance))
        system = sparse.block_array([[stiffness, -lines.T], [lines, None]], format="csc")
        drop = self.reactance[:, None] * flows + self.shift[:, None]
        known = np.vstack([-drop, np.zeros((lines.shape[0], flows.shape[1]))])
        try:
            return np.asarray(splu(system).solve(known)[: len(self.dc)], dtype=float)
        except RuntimeError:
            raise InputError("ties: the reactances around a loop cancel out") from None
