"""Totals over the horizon."""

from collections.abc import Iterable
from typing import Any

from dispatchlab.case import Case


def weighted_sum(case: Case, rates: Iterable[tuple[int, Any]]) -> Any:
    """Σ weight[t] × rate, of pairs of a period and a rate."""
    return sum(case.weights[t - 1] * rate if case.weights else rate for t, rate in rates)


def over_time(case: Case, rates: Iterable[tuple[int, Any]]) -> Any:
    """Σ hours × weight[t] × rate, of pairs of a period and a rate per hour."""
    return case.hours_per_period * weighted_sum(case, rates)
