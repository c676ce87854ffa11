"""The Lagrangian dual of a commitment, which gives the convex-hull bound, and schedules near it.

The rows that couple the units are priced out, and each unit is solved exactly by dynamic
programming (`single_unit_dp`). Column generation maximises the dual (`dual`, `master`). Schedules
come from a core, a smaller model in which only the doubtful statuses are free (`strategy`).

Credited from memory: the relaxation to Muckstadt and Koenig (1977), column generation to Dantzig
and Wolfe (1960), and a single-unit DP with ramps to Frangioni and Gentile (2006).
"""
