"""A user's own heuristic: how it is loaded, what it may evaluate, and what becomes of it."""
