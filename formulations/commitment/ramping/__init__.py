"""Ramps between consecutive on-periods, from period 2. Rows that cannot bind are left out."""
