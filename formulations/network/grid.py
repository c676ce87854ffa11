"""The lines that obey DC power flow: their islands, and flows as a function of injections."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatchlab.case import Case, Floats
from dispatchlab.case.network_rules import tie_names
from dispatchlab.errors import InputError, UnsupportedError

# 160 MB. A larger grid's other factors are worked out again each time.
FACTORS_KEPT = 20_000_000
# The MW on a line for a MW elsewhere, beyond which reactances have cancelled but for rounding.
ABSURD = 1e9


class Grid:
    """`lines` are positions in `case.ties`. Each island's first area is its reference.

    `reference_of` has, for each area, the position of its island's reference.
    """

    def __init__(self, case: Case) -> None:
        self.case, areas = case, case.areas
        self.lines = [k for k, tie in enumerate(case.ties) if tie.is_line]
        lines, row = [case.ties[k] for k in self.lines], {a: at for at, a in enumerate(areas)}
        self.reactance = np.array([line.reactance for line in lines], dtype=float)
        self.shift = case.base_mva * np.radians([line.phase_shift for line in lines])
        ends = np.array([(row[line.from_area], row[line.to_area]) for line in lines], dtype=int)
        signs, places = np.tile([1.0, -1.0], len(lines)), np.repeat(range(len(lines)), 2)
        self.incidence = sparse.csc_array((signs, (places, ends.ravel())), (len(lines), len(areas)))
        touches = abs(self.incidence)
        count, labels = connected_components(touches.T @ touches)
        self.islands: list[list[str]] = [[] for _ in range(count)]
        for area, label in zip(areas, labels.tolist(), strict=True):
            self.islands[label].append(area)
        self.references = [island[0] for island in self.islands]
        self.reference_of = np.unique(labels, return_index=True)[1][labels]
        self.others = np.flatnonzero(self.reference_of != np.arange(len(areas)))
        self._outage_factors: dict[tuple[tuple[int, ...], ...], Floats] = {}
        if (self.reactance < 0).any():
            self._refuse_cancelling_loops()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """The factors cannot be pickled, and are made again when they are needed."""
        kept = {name: value for name, value in vars(self).items() if name != "_factors"}
        return kept | {"_outage_factors": {}}

    @property
    def has_shorted_loop(self) -> bool:
        """Whether lines of reactance 0 form a loop, around which any flow may go."""
        touches = abs(self.incidence[np.flatnonzero(self.reactance == 0)])
        parts = connected_components(touches.T @ touches)[0]
        return bool(touches.shape[0] > touches.shape[1] - parts)

    @cached_property
    def _factors(self) -> Any:
        if self.has_shorted_loop:
            raise UnsupportedError(
                "lines of reactance 0 form a loop, so injections do not determine the flows: give "
                "one a reactance, or use the angle formulation, with security=full for any "
                "contingencies"
            )
        return self._factorised(self.reactance)

    def _factorised(self, reactance: Floats) -> Any:
        """The equations reactance × flow − Δangle = −shift and Σ flows out = injection."""
        incidence = self.incidence[:, self.others]
        rows: list[list[Any]] = [[sparse.diags_array(reactance), -incidence], [incidence.T, None]]
        return splu(sparse.block_array(rows, format="csc"), relax=1, panel_size=1)

    def _refuse_cancelling_loops(self) -> None:
        """With each reactance a hair off, such a loop carries an absurd flow for any injections."""
        random = np.random.default_rng(0)
        nudged = self.reactance * random.uniform(1, 1 + 1e-13, len(self.lines))
        factors = self._factorised(np.where(nudged == 0, 1e-15, nudged))
        given = np.append(np.zeros(len(self.lines)), random.normal(size=len(self.others)))
        flows = np.abs(factors.solve(given)[: len(self.lines)])
        if flows.max() > ABSURD:
            loop = np.flatnonzero(flows > 1e-3 * flows.max()).tolist()
            self._refuse("the reactances around the loop of {} cancel out", loop)

    def _refuse(self, cause: str, positions: Sequence[int]) -> NoReturn:
        names = tie_names(self.case.ties)
        listed = ", ".join(f"'{names[self.lines[at]]}'" for at in positions[:10])
        raise InputError(
            f"ties: {cause.format(listed)}, so they determine no flows: change a reactance"
        )

    def flows(self, injections: Floats) -> Floats:
        """A row a line, from a row an area; a column a period in both."""
        shifts = np.outer(-self.shift, np.ones(injections.shape[1]))
        solution = self._factors.solve(np.vstack([shifts, injections[self.others]]))
        return np.asarray(solution[: len(self.lines)], dtype=float)

    def distribution_factors(self, positions: Sequence[int]) -> Floats:
        """A row for each of these lines: its MW for each that an area sends to its reference."""
        picks = np.zeros((len(self.lines) + len(self.others), len(positions)), order="F")
        picks[positions, np.arange(len(positions))] = 1
        factors = np.zeros((len(positions), len(self.reference_of)))
        factors[:, self.others] = self._factors.solve(picks, trans="T")[len(self.lines) :].T
        return factors

    def outage_factors(self, outages: Sequence[Sequence[int]]) -> Floats:
        """A column for each line of each outage: what every line gains for each MW that it carried.

        An outage is the phase shift that stops the line's flow, which serves a reactance of 0 too.
        """
        failed = [position for lines in outages for position in lines]
        if (known := self._outage_factors.get(key := tuple(map(tuple, outages)))) is not None:
            return known
        shifts = np.zeros((len(self.lines) + len(self.others), len(failed)), order="F")
        shifts[failed, np.arange(len(failed))] = 1
        factors = np.array(self._factors.solve(shifts)[: len(self.lines)], order="F")
        for lines, end in zip(outages, np.cumsum(list(map(len, outages))), strict=True):
            response = factors[:, end - len(lines) : end]
            own = response[list(lines)]
            if np.abs(response).max() >= ABSURD * np.abs(own).max() or not np.linalg.det(own):
                self._refuse("once {} fails, the reactances around a loop cancel out", lines)
            response[:] = -response @ np.linalg.inv(own)
        if factors.size + sum(own.size for own in self._outage_factors.values()) <= FACTORS_KEPT:
            self._outage_factors[key] = factors
        return factors
