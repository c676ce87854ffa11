"""A place on the page for each area, as the complex number x + iy.

An island is laid out by pivot MDS (Brandes and Pich, 2006), and refined by majorising the stress of
its lines and of each area's distances to the pivots (Ortmann, Klimenta and Brandes, 2016). Both are
credited from memory.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import splu

from dispatchlab.case import Case, Floats

Points = NDArray[np.complex128]
Indices = NDArray[np.intp]
# The pairs of an area and a pivot: in one round, and in all rounds.
PAIRS, WORK = 400_000, 20_000_000
FEWEST_PIVOTS, FEWEST_ROUNDS, MOST_ROUNDS = 24, 20, 200
# Two areas that each went all the way would overshoot for ever.
DAMPING = 0.8
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def ends_of(case: Case) -> Indices:
    """A row a tie, with the positions of its two areas in the case."""
    row = {area: a for a, area in enumerate(case.areas)}
    return np.array([(row[tie.from_area], row[tie.to_area]) for tie in case.ties])


def layout(case: Case) -> Points:
    """Areas keep the positions that the case gives. Islands that have none stand side by side."""
    size, ends = len(case.areas), ends_of(case)
    graph = sparse.csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), (size, size))
    graph = sparse.csr_array((graph + graph.T).sign())
    given = np.array([complex(*case.positions.get(area, (np.nan, 0))) for area in case.areas])
    points, step = given.copy(), _usual_length(given, ends)
    island = connected_components(graph, directed=False)[1]
    loose = []
    for own in np.split(np.argsort(island, kind="stable"), np.cumsum(np.bincount(island))[:-1]):
        if not (is_unknown := np.isnan(given[own])).any():
            continue
        lines = graph[own][:, own]
        points[own] = step * _by_distances(lines)
        if is_unknown.all():
            loose.append(own)
        else:
            points[own] = _pinned(lines, points[own], given[own])
    _side_by_side(points, loose, step)
    return points


def _usual_length(given: Points, ends: Indices) -> float:
    """Of a tie, in the units of the given positions."""
    lengths, known = abs(given[ends[:, 0]] - given[ends[:, 1]]), given[~np.isnan(given)]
    spacing = float(abs(known - known[:1]).max(initial=0) / len(given) ** 0.5) or 1.0
    return min(spacing, float(np.median(lengths[lengths > 0]))) if (lengths > 0).any() else spacing


def _by_distances(lines: sparse.csr_array) -> Points:
    """Of one island, on its long side with its first area up, and lines of about length 1."""
    size = lines.shape[0]
    if size < 3:
        return np.arange(size, dtype=complex)
    pivots, hops = _pivots(lines, min(size, max(FEWEST_PIVOTS, PAIRS // size)))
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    points = centred @ (axes * np.where(axes[0] < 0, -1, 1)) @ np.array([1, 1j])
    points *= hops.sum() / abs(points[:, None] - points[pivots]).sum()
    # Areas with the same neighbours would otherwise never part.
    points += 0.3 * np.exp(1j * GOLDEN_ANGLE * np.arange(size))
    points = _relaxed(lines, points, pivots, hops)
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    return points if points[0].imag >= 0 else points.conj()


def _pivots(lines: sparse.csr_array, count: int) -> tuple[Indices, Floats]:
    """Each is the area furthest from those before it. Also the hops from every area to each."""
    if count == lines.shape[0]:
        return np.arange(count), dijkstra(lines)
    pivots, hops, nearest = [], [], np.full(lines.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        hops.append(dijkstra(lines, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, hops[-1])
    return np.array(pivots), np.column_stack(hops)


def _relaxed(lines: sparse.csr_array, points: Points, pivots: Indices, hops: Floats) -> Points:
    """A pivot stands for the areas nearest to it, though for fewer of them from close by."""
    region = np.bincount(hops.argmin(axis=1), minlength=len(pivots))
    weights = (hops > 1) * np.minimum(region, hops**2 / 4) / np.maximum(hops, 1) ** 2
    pushes, total = (weights * hops).astype(np.float32), weights.sum(axis=1) + lines.sum(axis=1)
    here, there = lines.nonzero()
    for _ in range(np.clip(WORK // hops.size, FEWEST_ROUNDS, MOST_ROUNDS)):
        x, y = points.real.astype(np.float32), points.imag.astype(np.float32)
        apart = np.sqrt((x[:, None] - x[pivots]) ** 2 + (y[:, None] - y[pivots]) ** 2)
        far = pushes / np.maximum(apart, 1e-3)
        pull = (weights - far) @ np.column_stack([x[pivots], y[pivots]]) @ np.array([1, 1j])
        along = points[here] - points[there]
        wanted = points[there] + along / np.maximum(abs(along), 1e-9)
        near = np.bincount(here, wanted.real) + 1j * np.bincount(here, wanted.imag)
        points = points + DAMPING * ((pull + points * far.sum(axis=1) + near) / total - points)
    return points


def _pinned(lines: sparse.csr_array, points: Points, given: Points) -> Points:
    """The layout is turned and scaled to the given positions, and then bent to meet them."""
    known, free = np.flatnonzero(~np.isnan(given)), np.flatnonzero(np.isnan(given))
    points, target = points - points[known].mean(), given[known] - given[known].mean()
    if target.any():
        points = max(points, points.conj(), key=lambda own: abs(np.vdot(own[known], target)))
        points = points * (np.vdot(points[known], target) / (abs(points[known]) ** 2).sum() or 1)
    laplacian = sparse.csr_array(sparse.diags_array(lines.sum(axis=1)) - lines)
    springs, placed = laplacian.astype(np.complex128)[free], given.copy()
    bend = splu(springs[:, free].tocsc()).solve(springs[:, known] @ (points[known] - given[known]))
    placed[free] = points[free] + bend
    return placed


def _side_by_side(points: Points, islands: list[Indices], gap: float) -> None:
    """In rows, the largest first, to the right of whatever has its place."""
    if not islands:
        return
    islands, placed = sorted(islands, key=len, reverse=True), np.delete(points, np.hstack(islands))
    gap = max(gap, float(np.ptp(points[islands[0]].real)) / 30)
    sizes = [(np.ptp(points[own].real) + gap, np.ptp(points[own].imag) + gap) for own in islands]
    room = 1.6 * max(sum(w * h for w, h in sizes) ** 0.5, sizes[0][0])
    corner = complex(placed.real.max() + gap, placed.imag.max()) if len(placed) else 0j
    x = y = tallest = 0.0
    for own, (width, height) in zip(islands, sizes, strict=True):
        if x and x + width > room:
            x, y, tallest = 0.0, y - tallest, 0.0
        points[own] += corner + complex(x - points[own].real.min(), y - points[own].imag.max())
        x, tallest = x + width, max(tallest, height)
