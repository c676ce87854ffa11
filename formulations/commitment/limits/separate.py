"""A row for the start-up limit and a row for the shut-down limit."""

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.limits.morales_espana import limit_output
from dispatchlab.formulations.commitment.shared import needs_three_binaries


@needs_three_binaries
def separate(m: pyo.Block, case: Case) -> None:
    """The limits of the pglib-uc reference model: Morales-España's rows, never merged."""
    limit_output(m, merged=set())
