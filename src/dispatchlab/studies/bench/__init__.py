"""A grid of runs from a plan: each in a process of its own, and stored as it ends."""
