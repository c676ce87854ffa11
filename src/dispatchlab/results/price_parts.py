"""Each area's price as the sum of energy, congestion and loss."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatchlab.case import Case, Floats
from dispatchlab.results.congestion import ROUNDING, Congestion

# The weight of a tie whose ends need not differ by its loss, beside 1 for one whose ends do.
SLIGHT = 1e-6
Islands = NDArray[np.int32]


def price_parts(ties: Congestion, prices: Floats) -> dict[str, Floats]:
    """Each island has its own reference, as no limit is to blame for a difference between two."""
    live = abs(ties.network.exports[:, np.flatnonzero(ties.network.in_service)])
    island = connected_components(live @ live.T, directed=False)[1]
    shares = _shares(ties.case, island)
    energy, loss = _totals(island, shares * prices), np.zeros(prices.shape)
    if ties.network.is_lossy:
        loss = _potentials(ties, island, *_loss_steps(ties, prices))
        loss -= _totals(island, shares * loss)
    congestion = prices - energy - loss
    # A part that is only rounding is 0 in the whole island, and the sum stays exact.
    for part in (congestion, loss):
        is_noise = _totals(island, abs(part) > ROUNDING * abs(prices).max(axis=0)) == 0
        energy += part * is_noise
        part[is_noise] = 0.0
    return {"energy": energy, "congestion": congestion, "loss": loss}


def _totals(island: Islands, values: NDArray[Any]) -> Floats:
    """For each area, the sum over its island."""
    members = sparse.csr_array((np.ones(len(island)), (island, np.arange(len(island)))))
    return np.asarray(members @ values)[island]


def _shares(case: Case, island: Islands) -> Floats:
    """Of the island's demand. Demands that largely cancel count by size, and none count alike."""
    demand = np.array(list(case.demand.values()), dtype=float)
    gross = _totals(island, abs(demand))
    weights = np.where(2 * _totals(island, demand) >= gross, demand, abs(demand)) + (gross == 0)
    return np.asarray(weights / _totals(island, weights))


def _loss_steps(ties: Congestion, prices: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The rise in price along each tie that is due to its loss, and whether it is free to flow."""
    network, flows = ties.network, ties.flows
    at_from, at_to = network.from_ends.T @ prices, network.to_ends.T @ prices
    forward, backward = network.loss * at_to, -network.loss * at_from
    # The loss alone keeps a tie idle, so long as its ends differ by less than that.
    idle = np.clip(at_to - at_from, -abs(backward), abs(forward))
    steps = np.select([flows > ties.near, flows < -ties.near], [forward, backward], idle)
    has_room = np.minimum(network.high - flows, flows - network.low) > ties.near
    return steps, has_room & ((abs(flows) > ties.near) | (network.loss == 0))


def _potentials(
    ties: Congestion, island: Islands, steps: Floats, is_free: NDArray[np.bool_]
) -> Floats:
    """Their differences fit the steps by least squares. The first area of each island has 0."""
    others = np.setdiff1d(np.arange(len(island)), np.unique(island, return_index=True)[1])
    rise, potentials = -ties.network.exports[others], np.zeros((len(island), steps.shape[1]))
    alike: dict[bytes, list[int]] = {}
    for t, column in enumerate(is_free.T):
        alike.setdefault(column.tobytes(), []).append(t)
    for periods in alike.values():
        weights = np.where(is_free[:, periods[0]], 1.0, SLIGHT) * ties.network.in_service
        weighted = rise @ sparse.diags_array(weights)
        normal = splu(sparse.csc_array(weighted @ rise.T))
        potentials[others[:, None], periods] = normal.solve(weighted @ steps[:, periods])
    return potentials
