"""The voltage angles that go with a DC grid's flows."""

from collections.abc import Sequence
from math import radians

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from dispatchlab.case import Case, Floats


def bus_angles(case: Case, buses: Sequence[str], flows: Floats) -> Floats:
    """In radians, a row a bus. As in PyPSA, those of an island have a mean of 0."""
    angles, row = np.zeros((len(buses), flows.shape[1])), {bus: a for a, bus in enumerate(buses)}
    if not (lines := [(tie, mw) for tie, mw in zip(case.ties, flows, strict=True) if tie.is_line]):
        return angles
    across = np.array(
        [mw * (t.reactance or 0.0) / case.base_mva + radians(t.phase_shift) for t, mw in lines]
    )
    at_bus = sparse.eye_array(len(buses), format="csr")
    incidence = (
        at_bus[[row[tie.from_area] for tie, _ in lines]]
        - at_bus[[row[tie.to_area] for tie, _ in lines]]
    )
    laplacian = incidence.T @ incidence
    _, island = connected_components(laplacian, directed=False)
    grounded = at_bus[np.unique(island, return_index=True)[1]]
    angles = splu(sparse.csc_array(laplacian + grounded.T @ grounded)).solve(incidence.T @ across)
    sums = np.zeros_like(angles)
    np.add.at(sums, island, angles)
    return np.asarray(angles - sums[island] / np.bincount(island)[island, None])
