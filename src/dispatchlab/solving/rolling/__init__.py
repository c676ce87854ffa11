"""A long horizon, solved a window at a time, with one verification and one bound for all of it.

driver.py               the run: windows, the joined schedule, and its bound
horizon.py              windows and steps in periods, and their dates
ledger.py               the schedule so far
seams.py                the state that a window's units begin in
plan.py                 a coarse plan of the whole horizon, for levels, budgets and the cap
terminal_conditions.py  what a window must leave for those after it
devices.py              what each kind of device says of both
windows.py              one window's solve, and its retries
failure.py              why a window has no schedule
relaxation.py           a case as a linear model
slices.py               a stretch of time with a free start, as a relaxation
bound.py                the slices' sum, with their seams priced
checkpoint.py           each window on disk, so that a run can be resumed
"""

from dispatchlab.solving.rolling.driver import roll, usual_seconds

__all__ = ["roll", "usual_seconds"]
