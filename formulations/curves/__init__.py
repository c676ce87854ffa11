"""Convex piecewise-linear running costs. A component charges `m.running_cost[g, t]`."""
