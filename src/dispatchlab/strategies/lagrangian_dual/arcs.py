"""Piecewise-quadratic functions of one output, in the plain loops that Numba compiles.

A function of n arcs is n + 1 rows. Row k has where arc k begins, and the value, the slope and the
second derivative there. Row n has only the end of the domain. Results go to `out`, and their number
of arcs is returned, as the DP would spend most of its time on allocating new arrays.
"""

from math import inf

from dispatchlab.case import Floats

AT, VALUE, SLOPE, CURVATURE = range(4)


def put_arc(out: Floats, k: int, at: float, value: float, slope: float, curvature: float) -> None:
    out[k, AT], out[k, VALUE], out[k, SLOPE], out[k, CURVATURE] = at, value, slope, curvature


def on_arc(f: Floats, k: int, x: float) -> tuple[float, float]:
    """The value and the slope at x."""
    step = x - f[k, AT]
    rise = step * f[k, CURVATURE]
    return f[k, VALUE] + step * (f[k, SLOPE] + rise / 2), f[k, SLOPE] + rise


def add(
    f: Floats, n: int, g: Floats, m: int, weight: float, tilt: float, low: float, high: float,
    out: Floats,
) -> int:  # fmt: skip
    """f + weight × g + tilt × x, from `low` to `high`."""
    i = j = k = 0
    x = low
    while k == 0 or x < high:
        while i < n - 1 and f[i + 1, AT] <= x:
            i += 1
        while j < m - 1 and g[j + 1, AT] <= x:
            j += 1
        (a, a_slope), (b, b_slope) = on_arc(f, i, x), on_arc(g, j, x)
        curvature = f[i, CURVATURE] + weight * g[j, CURVATURE]
        put_arc(out, k, x, a + weight * b + tilt * x, a_slope + weight * b_slope + tilt, curvature)
        k += 1
        x = min(f[i + 1, AT] if i < n - 1 else inf, g[j + 1, AT] if j < m - 1 else inf)
    out[k, AT] = high
    return k


def lowest(f: Floats, n: int) -> tuple[float, float]:
    """Where a convex function is least, and its value there."""
    for k in range(n):
        if f[k, SLOPE] >= 0:
            return f[k, AT], f[k, VALUE]
        if on_arc(f, k, f[k + 1, AT])[1] > 0:
            x = min(f[k, AT] - f[k, SLOPE] / f[k, CURVATURE], f[k + 1, AT])
            return x, on_arc(f, k, x)[0]
    return f[n, AT], on_arc(f, n - 1, f[n, AT])[0]


def extremes(f: Floats, n: int) -> tuple[float, float]:
    """The least and the most of any function."""
    least = most = f[0, VALUE]
    for k in range(n):
        end, end_slope = on_arc(f, k, f[k + 1, AT])
        turns = end_slope * f[k, SLOPE] < 0
        turn = f[k, VALUE] - f[k, SLOPE] ** 2 / (2 * f[k, CURVATURE]) if turns else end
        least, most = min(least, end, turn), max(most, end, turn)
    return least, most


def within_ramps(f: Floats, n: int, down: float, up: float, out: Floats) -> int:
    """The least of a convex f over the outputs from which x is within the ramps.

    What lies left of the minimum moves down by one ramp, and the rest moves up by the other.
    """
    pivot, least = lowest(f, n)
    k = 0
    for i in range(n):
        if f[i, AT] < pivot:
            put_arc(out, k, f[i, AT] - down, f[i, VALUE], f[i, SLOPE], f[i, CURVATURE])
            k += 1
    put_arc(out, k, pivot - down, least, 0.0, 0.0)
    k += 1
    for i in range(n):
        if f[i + 1, AT] > pivot:
            x = max(f[i, AT], pivot)
            value, slope = on_arc(f, i, x)
            put_arc(out, k, x + up, value, slope, f[i, CURVATURE])
            k += 1
    out[k, AT] = f[n, AT] + up
    return k
