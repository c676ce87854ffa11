"""Lagrangian relaxation as the textbooks have it: subgradient steps, a repair, and a dispatch."""
