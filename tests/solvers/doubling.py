"""A module for Numba that compiles at once."""


def doubled(x):
    return 2 * x
