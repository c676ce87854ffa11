"""From a Pyomo model to values and a bound: HiGHS, Ipopt, other solvers, and refinement."""
