"""Non-convex dispatch by simulated annealing and spatial branch and bound.

Annealing re-dispatches pairs of units by dynamic programming (`annealing`, `pairs`). Branching cuts
each period's outputs into boxes, each with a Lagrangian bound (`boxes`, `relaxation`), and the
shortest path through them bounds the whole horizon (`paths`). `strategy` races both with the model.

Credited from memory: annealing to Kirkpatrick, Gelatt and Vecchi (1983), and branching on boxes
for separable costs to Falk and Soland (1969).
"""
