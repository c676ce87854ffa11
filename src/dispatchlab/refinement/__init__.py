"""One model to a verified schedule, a bound and prices: solve, re-dispatch, verify, refine."""
