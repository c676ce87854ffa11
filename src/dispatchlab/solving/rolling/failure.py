"""Why a window has no schedule, and whether that proves anything of the whole case."""

import re
from collections.abc import Iterable
from dataclasses import replace

from dispatchlab.case import Case
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.request import Request
from dispatchlab.solving.diagnosis.elastic import diagnose
from dispatchlab.solving.rolling.devices import unsliced
from dispatchlab.solving.rolling.horizon import moment, stretch
from dispatchlab.solving.rolling.relaxation import refined
from dispatchlab.solving.rolling.slices import slice_model


def is_hopeless(case: Case, view: range, request: Request) -> bool:
    """Whether these periods have no schedule, whatever came before them."""
    if unsliced(case):
        return False
    compiled = refined(slice_model(case, view, {}), request).compiled
    assert compiled is not None
    # Presolve is the usual source of a false "infeasible", and any schedule ends the search.
    outcome = Highs(compiled.program).run(
        replace(request, presolve=False), mip_max_improving_sols=1
    )
    return outcome.status == "infeasible"


def causes(case: Case, view: range, window: Case, is_proven: bool, clock: Clock) -> tuple[str, ...]:
    """The window's own diagnosis, in the periods and dates of the whole case."""
    before = "whatever comes before" if view.start else "from the case's initial state"
    heading = f"no schedule exists {stretch(case, view)}, {before}"
    if not is_proven:
        heading = (
            f"the window {stretch(case, view)} has no schedule after those before it, though the "
            "whole case may have one: give a longer window, or a shed price"
        )
    return (heading, *dated(case, view.start, diagnose(window, clock)))


def dated(case: Case, first: int, sentences: Iterable[object]) -> tuple[str, ...]:
    """Sentences about the window from column `first`, with the periods and dates of the case."""

    def in_the_case(period: re.Match[str]) -> str:
        return moment(case, first + int(period[1]) - 1)

    return tuple(re.sub(r"^period (\d+)", in_the_case, str(said)) for said in sentences)
