"""Figures that contradict each other only by round-off are read as the exact ones."""

import pandas as pd
import pytest
from test_table_faults import faults, read

import dispatchlab as dl
from dispatchlab.readers.schedules import schedule_from_frame

PRICED = "unit,p_max,c1|A,100,10"
STORE = "unit,energy_max,charge_max,discharge_max"
AREAS = {"units": "unit,area,p_max,c1|A,n,100,10", "demand": "area,demand|n,5|s,30"}
CURVE = "unit,mw,cost|A,30,0|A,60,9"
# Each is a case, with {} for a figure, then that figure and the side on which it is at fault.
CASES = [
    ({"units": "unit,p_max,c1,initial_hours,initial_output|A,50,4,-5,{}"}, 0, 1),
    ({"units": "unit,p_min,p_max,c1|A,30,{},4"}, 30, -1),
    ({"units": "unit,p_min,p_max,c1,startup_limit|A,30,50,4,{}"}, 30, -1),
    ({"units": "unit,p_min,p_max,c1,shutdown_limit|A,30,50,4,{}"}, 30, -1),
    ({"units": "unit,p_max,c1,startup_cost|A,50,4,{}"}, 0, -1),
    ({"units": "unit,p_max,c1,efficiency|A,50,4,{}"}, 1, 1),
    ({"units": "unit,p_max,c1,ramp_up,ramp_down,ramp|A,50,4,30,30,{}"}, 30, 1),
    ({"units": "unit,fuel,p_min,p_max,c1|A,x,0,30,4|A,y,{},50,5"}, 30, -1),
    ({"units": "unit,fuel,p_min,p_max,c1,ramp_up|A,x,0,9,4,30|A,y,9,50,5,{}"}, 30, 1),
    ({"units": "unit,p_min,p_max|A,{},60", "curves": CURVE}, 30, -1),
    ({"units": "unit,p_min,p_max|A,30,{}", "curves": CURVE}, 60, 1),
    ({"units": "unit,p_min,p_max,c1|A,30,50,4", "zones": "unit,zone_min,zone_max|A,{},60"}, 30, -1),
    ({"units": "unit,p_min,p_max,c1|A,30,50,4", "profiles": "unit,p_max,status|A,{},1"}, 30, -1),
    ({"profiles": "unit,p_min|A,{}"}, 100, 1),
    ({"renewables": "unit,p_max|W,{}"}, 0, -1),
    ({"renewables": "unit,p_min,p_max|W,30,{}"}, 30, -1),
    ({"storage": f"{STORE},initial_energy|S,30,5,5,{{}}"}, 30, 1),
    ({"storage": f"{STORE},final_energy|S,30,5,5,{{}}"}, 30, 1),
    ({"storage": f"{STORE}|S,30,5,5", "profiles": "unit,energy_min|S,{}"}, 30, 1),
    ({**AREAS, "ties": "from,to,limit,forced_flow|n,s,30,{}"}, 30, 1),
    ({**AREAS, "ties": "from,to,limit|n,s,30", "tie_profiles": "tie,forced_flow|1,{}"}, -30, -1),
    ({"demand": "period,demand|1,5|{},6"}, 2, -1),
]


@pytest.mark.parametrize(("tables", "exact", "side"), CASES)
def test_round_off_is_no_fault_but_more_is(tmp_path, tables, exact, side):
    def stated(error):
        own = {"units": PRICED, **tables}
        return {name: text.format(exact + side * error) for name, text in own.items()}

    assert read(tmp_path, **stated(1e-13)) == read(tmp_path, **stated(0))
    assert faults(tmp_path, **stated(1e-3))


def test_a_unit_that_is_off_but_for_round_off(tmp_path):
    units = "unit,p_min,p_max,c1,initial_hours,initial_output|A,0,100,10,5,|B,20,50,40,-5,1e-13"
    case = read(tmp_path, units=units, demand="demand|10")
    assert dl.solve(case).cost == pytest.approx(10 * 10)
    schedule = schedule_from_frame(case, pd.DataFrame({"A": [10], "B": [1e-13]}))
    assert schedule.on.tolist() == [[True], [False]]


def test_round_off_in_a_profile_takes_no_unit_out(tmp_path):
    units = "unit,p_min,p_max,c1|A,0.30000000000000004,9,10|B,0,9,50"
    case = read(tmp_path, units=units, demand="demand|1", profiles="unit,p_max|A,0.3")
    assert dl.solve(case).cost == pytest.approx(0.3 * 10 + 0.7 * 50)
