"""From a Pyomo model to values, duals and a bound."""
