import pytest

from dispatchlab.case import Case, Segment, Unit
from dispatchlab.studies.reproduce import rounding
from dispatchlab.studies.reproduce.catalogue import System
from dispatchlab.studies.reproduce.printed import Figure
from dispatchlab.studies.reproduce.rounding import PrintedSchedule
from dispatchlab.studies.reproduce.verdict import Evidence, Run

SYSTEM = System("example", "paper", "demand", headline=())
BROKEN = PrintedSchedule(90, 0, ("supply falls short",))


@pytest.mark.parametrize(
    ("printed", "schedule", "run", "verdict"),
    [
        ("90", BROKEN, None, "infeasible"),
        ("100.06", BROKEN, None, "infeasible"),
        ("100.04", None, None, "below-optimum"),
        ("100.00", None, None, "below-optimum"),
        ("100.0", None, None, "reproduced"),
        ("100.1", None, None, "reproduced"),
        ("100.2", None, None, "suboptimal"),
        ("105", PrintedSchedule(110, 1, ()), None, "not-reproducible"),
        ("105", PrintedSchedule(110, 5, ()), None, "suboptimal"),
        ("105", None, Run("m", "feasible", 105.2), "suboptimal"),
        ("105", None, Run("m", "violated", 105.2), "not-reproducible"),
    ],
)
def test_the_first_verdict_that_applies(printed, schedule, run, verdict):
    figure = Figure(SYSTEM, "1", "m", "", printed, {})
    assert Evidence(figure, 100.06, schedule, run).verdict == verdict


@pytest.mark.parametrize(
    ("a", "b", "violations"),
    [
        ("33", "66", 0),
        ("33.3", "66.6", 0),
        ("33.3", "66.5", 1),
        ("33.31", "66.61", 1),
        ("80", "19.8", 1),
        ("80.04", "19.96", 1),
    ],
)
def test_rounding_excuses_half_a_digit_of_each_output_that_is_not_at_a_limit(a, b, violations):
    case = Case(units=dict.fromkeys("AB", Unit((Segment(0, 80, c1=1),))), demand={"system": (100,)})
    assert len(rounding.check(case, {("A", 1): a, ("B", 1): b}).violations) == violations
