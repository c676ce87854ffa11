"""Cost curves from a plant log of output, cost and calorific value."""

from dispatchlab.fitting.curves import Fit, fit
from dispatchlab.fitting.held_out import compare_fits
from dispatchlab.fitting.synthetic import synthetic_log

__all__ = ["Fit", "compare_fits", "fit", "synthetic_log"]
