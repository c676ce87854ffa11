"""A row of a user's component is kept whatever it is called, and so is the model's."""

from dataclasses import replace

import pandas as pd
import pyomo.environ as pyo
import pytest

import dispatchlab as dl
from dispatchlab.formulations.components import COMPONENTS

UNITS = pd.DataFrame(
    {"unit": ["A", "B"], "p_max": 100, "c1": [10, 30], "ramp_up": [20, 100], "startup_cost": 1}
)
CASE = dl.Case.from_frames(UNITS, [20, 100], problem="commitment")
TAKEN = [row.name for row in dl.build(CASE).component_objects(pyo.Constraint, descend_into=False)]


def holding_a_off_in_period_1(name):
    def times(m, case):
        COMPONENTS["min_times"]["rajan-takriti"](m, case)
        setattr(m, name, pyo.Constraint(expr=m.on["A", 1] == 0))

    return times


@pytest.mark.parametrize("name", [name for name in TAKEN if not name.startswith("minimum_")])
def test_both_rows_hold(name):
    def rows(slots):
        m = dl.build(CASE, slots=slots)
        return sorted(str(row.expr) for row in m.component_data_objects(pyo.Constraint))

    own = rows({"min_times": holding_a_off_in_period_1("mine")})
    assert rows({"min_times": holding_a_off_in_period_1(name)}) == own


@pytest.mark.parametrize("name", ["balance", "status_change"])
def test_the_cost_and_the_prices(name):
    # B gives 20 MW, and then A starts at 100 MW.
    slots = {"min_times": holding_a_off_in_period_1(name)}
    twice = dl.Case.from_scenarios({"one": CASE, "other": replace(CASE, demand=[20, 90])})
    result = dl.solve(CASE, slots=slots)
    assert (result.cost, result.prices.iloc[0, 0]) == pytest.approx((600 + 1001, 30))
    assert dl.solve(twice, slots=slots).cost == pytest.approx(600 + 951)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shutdown_limit", "ramp_up", "balance"])
def test_the_referee_sees_such_a_row(name):
    def never_starts(m, case):
        COMPONENTS["min_times"]["rajan-takriti"](m, case)
        setattr(m, name, pyo.Constraint(m.units, m.periods, rule=lambda m, *k: m.start[k] == 0))

    fault = dl.check(never_starts, "min_times", cases=5, tightness=False).fault
    assert fault.kind == "cuts_off"
    assert fault.rows[0].name.removeprefix("own_") == name
