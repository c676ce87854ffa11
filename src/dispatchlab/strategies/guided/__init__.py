"""The LP-guided search for a commitment."""
