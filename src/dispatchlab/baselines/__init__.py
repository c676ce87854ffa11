"""The papers' own methods, in NumPy, with no Pyomo."""
