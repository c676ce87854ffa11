"""A case without its lines, and the flows that a schedule of it puts on them."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from dispatchlab.case import Case, Floats, Schedule, Tie
from dispatchlab.case.devices import sources
from dispatchlab.formulations.network.grid import Grid


class Plate:
    """In `case`, each area that can inject power has an unlimited spoke to its island's reference.

    The reference bears the demand of the other areas, which are left out. The ties of `case` are
    the `links`, which obey no power flow, and then the spokes. What they carry decides every flow.
    """

    def __init__(self, whole: Case, every_area: bool = False) -> None:
        self.whole, self.grid, areas = whole, Grid(whole), whole.areas
        grid, demand = self.grid, np.array(list(whole.demand.values()))
        self.links = [k for k, tie in enumerate(whole.ties) if tie.in_service and not tie.is_line]
        links = [whole.ties[k] for k in self.links]
        active = {source.area for source in sources(whole).values()} | set(grid.references)
        active |= {end for tie in links for end in (tie.from_area, tie.to_area)}
        # A product without areas would be for all.
        active.update(own.areas[0] for own in whole.reserves.values() if own.areas)
        every_area |= whole.shed_price is not None or whole.surplus_price is not None
        is_kept = np.array([every_area or area in active for area in areas])
        self.kept = np.flatnonzero(is_kept)
        self.spokes = np.intersect1d(self.kept, grid.others)

        left_out = np.where(is_kept[:, None], 0.0, demand)
        np.add.at(demand, grid.reference_of, left_out)
        spokes = [Tie(areas[a], areas[grid.reference_of[a]]) for a in self.spokes.tolist()]
        self.case = replace(
            whole,
            demand={areas[a]: tuple(demand[a].tolist()) for a in self.kept.tolist()},
            ties=(*(replace(tie, name=None) for tie in links), *spokes),
            reserves={
                p: replace(own, areas=tuple(a for a in own.areas if a in active))
                for p, own in whole.reserves.items()
            },
            interfaces={},
            contingencies={},
            positions={},
        )
        self._left_out, self._lines = left_out, np.array(grid.lines)
        # While the plate's ties carry nothing.
        self.idle_flows = self.flows(np.zeros((len(self.case.ties), len(whole.periods))))
        self._factors: dict[int, Floats] = {}

    def flows(self, carried: Floats) -> Floats:
        """A row for each tie of the whole case, from a row for each of the plate's."""
        injections, flows = -self._left_out, np.zeros((len(self.whole.ties), carried.shape[1]))
        flows[self.links], injections[self.spokes] = np.split(carried, [len(self.links)])
        flows[self._lines] = self.grid.flows(injections)
        return flows

    def on_areas(self, weights: sparse.csr_array) -> Floats:
        """For each weighted sum of flows, what it gains for a MW that each area injects."""
        on_lines = weights[:, self._lines]
        used = np.unique(on_lines.indices)
        return np.asarray(on_lines[:, used] @ self.grid.distribution_factors(used.tolist()))

    def on_ties(self, weights: sparse.csr_array) -> Floats:
        """The same, for a MW on each of the plate's ties."""
        on_lines = weights[:, self._lines]
        used = np.unique(on_lines.indices).tolist()
        new = [line for line in used if line not in self._factors]
        self._factors.update(
            zip(new, self.grid.distribution_factors(new)[:, self.spokes], strict=True)
        )
        factors = np.reshape([self._factors[line] for line in used], (len(used), len(self.spokes)))
        return np.hstack([weights[:, self.links].toarray(), on_lines[:, used] @ factors])

    def to_whole(self, schedule: Schedule) -> Schedule:
        assert schedule.flows is not None
        return replace(schedule, flows=self.flows(schedule.flows))
