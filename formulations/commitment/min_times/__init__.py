"""Minimum up and down times within the horizon."""
