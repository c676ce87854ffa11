"""The LP-guided search for a commitment: primal heuristics first, and branch and bound last.

It joins standard tools of integer programming, credited from memory: fixing what is integral in the
LP (Berthold's RENS), diving, fix-and-optimise over stretches of time, and reduced-cost fixing. A
very large LP is solved by the decomposition of Dantzig and Wolfe. `neighbourhoods` is the loop, and
`on_a_grid` is its variant for a large grid.
"""
