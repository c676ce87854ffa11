"""Benders decomposition by scenario."""
