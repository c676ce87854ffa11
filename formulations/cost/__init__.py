"""Interchangeable ways to write a unit's running cost."""
