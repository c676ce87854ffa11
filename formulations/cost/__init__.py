"""Quadratic and concave running costs. A component charges `m.running_cost[g, t]`."""
