"""For each row of limits, the first row of keys that is within all of them."""

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.strategies.nonconvex.plant import Counts

WORD = 64


def first_within(keys: Floats, edges: Floats, limits: Floats, first: Counts) -> None:
    """`first` stays −1 where there is none. `edges` has, for each column, some keys in order.

    A bit for each row of keys says whether it is below an edge, so that 64 are sifted at once.
    """
    columns, bins, words = len(edges), edges.shape[1] + 1, (len(keys) + WORD - 1) // WORD
    below = np.zeros((columns * bins, words), np.int64)
    for row in range(len(keys)):
        for k in range(columns):
            below[k * bins + _bin(edges, k, keys[row, k]), row // WORD] |= 1 << (row % WORD)
    for edge in range(len(below)):
        for word in range(words if edge % bins else 0):
            below[edge, word] |= below[edge - 1, word]

    sieves = np.zeros(columns + 1, np.int64)
    for b in range(len(limits)):
        sieves[0], count = bins - 1, 1
        for k in range(columns):
            sieves[count] = k * bins + _bin(edges, k, limits[b, k])
            count += sieves[count] % bins < bins - 1
        word = 0
        while word < words and first[b] < 0:
            bits = -1
            for k in range(count):
                bits &= below[sieves[k], word]
            while bits and first[b] < 0:
                lowest = bits & -bits
                row, bits, is_within = word * WORD + _place_of(lowest), bits ^ lowest, True
                for k in range(columns):
                    is_within &= keys[row, k] <= limits[b, k]
                first[b] = row if is_within else -1
            word += 1


def _bin(edges: Floats, k: int, value: float) -> int:
    """How many edges are at or below the value."""
    low, high = 0, edges.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if edges[k, middle] <= value else (low, middle)
    return low


def _place_of(bit: int) -> int:
    place = 0
    for width in (32, 16, 8, 4, 2, 1):
        if bit >> width:
            bit, place = bit >> width, place + width
    return place
