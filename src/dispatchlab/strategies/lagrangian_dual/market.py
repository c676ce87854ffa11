"""What has a price: energy at each node, each reserve requirement, and the emission cap."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import device_limits, sources
from dispatchlab.case.pieces import pieces
from dispatchlab.case.reserves import products, served_by

if TYPE_CHECKING:
    from scipy import sparse


class Plans(NamedTuple):
    """One schedule for each of some sources. `supply` has a column a source and a row a good.

    `least_loss` is a proven bound on cost less revenue, which each plan meets or nearly meets.
    """

    cost: Floats
    supply: "sparse.csc_array"
    least_loss: Floats


@dataclass(frozen=True, eq=False)
class Market:
    """The goods lie in one vector: by node and period, by requirement and period, and the cap.

    A node is an area. With B coefficients each unit is one too, as its output has a loss of its
    own. A source supplies minus its emission, so that every price but energy's is at least 0.
    """

    case: Case
    node_of: dict[str, int]
    nodes: int
    requirements: list[str]

    @classmethod
    def of(cls, case: Case) -> Self:
        area = {a: k for k, a in enumerate(case.areas)}
        node_of = {name: area[source.area] for name, source in sources(case).items()}
        lossy = {g: len(area) + k for k, g in enumerate(case.units) if case.has_losses}
        return cls(case, node_of | lossy, len(area) + len(lossy), list(products(case)))

    @property
    def energy_goods(self) -> int:
        return self.nodes * len(self.case.periods)

    @property
    def size(self) -> int:
        reserve_goods = len(self.requirements) * len(self.case.periods)
        return self.energy_goods + reserve_goods + (self.case.emission_cap is not None)

    def energy(self, vector: Floats) -> Floats:
        """A view, with a row a node."""
        return vector[: self.energy_goods].reshape(self.nodes, -1)

    def reserve(self, vector: Floats) -> Floats:
        """A view, with a row a requirement."""
        shape = len(self.requirements), len(self.case.periods)
        return vector[self.energy_goods :][: shape[0] * shape[1]].reshape(shape)

    def served_by(self, product: str) -> list[int]:
        return [self.requirements.index(p) for p in served_by(product, products(self.case))]

    def own_prices(self, paid: Mapping[str, Floats]) -> Floats:
        """Each requirement's price, from each product's, which adds up all that it serves."""
        rows = [paid.get(p, np.zeros(len(self.case.periods))) for p in self.requirements]
        return (
            np.asarray(np.linalg.solve(self._serving(), rows), float) if rows else np.zeros((0, 1))
        )

    def product_prices(self, own: Floats) -> dict[str, Floats]:
        return dict(zip(self.requirements, self._serving() @ own, strict=True))

    def _serving(self) -> Floats:
        matrix = np.zeros((len(self.requirements),) * 2)
        for row, product in zip(matrix, self.requirements, strict=True):
            row[self.served_by(product)] = 1
        return matrix

    def priced(self, energy: Floats, reserve: Floats | float = 0.0, cap: float = 0.0) -> Floats:
        """The vector for prices per MWh, by area and by requirement, and per unit of emission."""
        hours, vector = self.case.hours_per_period, np.full(self.size, cap, dtype=float)
        self.energy(vector)[:] = hours * energy[np.arange(self.nodes) % len(energy)]
        self.reserve(vector)[:] = hours * reserve
        return vector


def merit_order_prices(case: Case) -> Floats:
    """The full-load average cost of the last unit that each period's net demand needs."""
    offers = [
        (piece.convex_part(piece.p_max) / piece.p_max, unit.count * piece.p_max)
        for unit in case.units.values()
        if (piece := pieces(unit)[-1]).p_max > 0
    ]
    price, capacity = np.array(sorted(offers) or [(0.0, 0.0)]).T
    need = np.sum(list(case.demand.values()), axis=0)
    need = need - np.sum([most for _, most in device_limits(case).values()], axis=0)
    return np.asarray(np.interp(need, np.cumsum(capacity), price))
