"""Benders decomposition of a two-stage commitment, with a subproblem for each scenario.

This is the L-shaped method of Van Slyke and Wets (1969), after Benders (1962), both credited from
memory. `stages` splits the model, `cuts` solves the subproblems, `master` holds the first stage,
and `search` is the loop.
"""
