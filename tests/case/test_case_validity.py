"""A case is valid however it was made."""

import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import datetime
from decimal import Decimal
from itertools import product
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd
import pytest

from dispatchlab.case import Case, ExchangeLimits, Renewable, Segment, Startup, Tie, Unit
from dispatchlab.errors import InputError

UNIT = Unit((Segment(10, 100, c1=5),))
CASE = Case(units={"A": UNIT}, demand={"system": (50,)})
FRAME = pd.DataFrame({"unit": ["A"], "p_min": [10], "p_max": [100.0], "c1": [5], "c2": [nan]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units": {}}, "at least one unit"),
        ({"units": {1: UNIT}}, "a name must be printable text"),
        ({"units": {"A": Unit(())}}, "at least one segment"),
        ({"units": {"A": UNIT, "B": Unit((Segment(0, 9, c1=nan),))}}, "unit 'B', c1: is not a"),
        ({"units": {"A": Unit((Segment(0, inf),))}}, "unit 'A', p_max: must be finite"),
        ({"units": {"A": Unit((Segment(0, "9"),))}}, "p_max: '9' is not a number"),
        ({"units": {"A": replace(UNIT, ramp_up=-inf)}}, "ramp_up: must be finite"),
        ({"units": {"A": replace(UNIT, min_up=2)}}, "min_up: has no effect under problem"),
        ({"units": {"A": replace(UNIT, startups=(Startup(0, -1),))}}, "must not be negative"),
        ({"demand": {"system": ()}}, "at least one period"),
        ({"demand": {"system": (1, nan)}}, "area 'system', period 2, demand: is not a number"),
        ({"demand": {"system": (1,), "east": (1, 2)}}, "has 2 periods, but the case has 1"),
        ({"demand": {"east": (1,)}}, "the demand has no area 'system'"),
        ({"reserve": (1, 1)}, "reserve: has 2 periods"),
        ({"renewables": {"W": Renewable((5,), (4,))}}, "5 is above p_max 4"),
        ({"ties": (Tie("system", "east"),)}, "tie '1', to_area"),
        ({"loss_b": ((1e-5, 0),)}, "must be 1 × 1"),
        ({"problem": "uc"}, "must be dispatch or commitment"),
        ({"shed_price": -1}, "shed_price: -1 must not be negative"),
    ],
)
def test_replace_is_checked(changes: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        replace(CASE, **changes)


@pytest.mark.parametrize("money", [1e-4, 1e8])
@pytest.mark.parametrize("power", [1e-3, 1e3])
def test_a_case_can_be_stated_in_any_units(money: float, power: float) -> None:
    price, mw = 1e5 * money / power, 1e3 * power
    event = 1e9 * money
    units = {
        "A": Unit((Segment(0, mw, price / power, price, event),), startups=(Startup(0, event),)),
        "B": Unit((Segment(0, mw),), curve=((0, event), (mw, event + price * mw))),
    }
    case = Case(
        units=units,
        demand={"system": (mw,), "east": (mw,)},
        ties=(Tie("system", "east", mw, price),),
        problem="commitment",
        base_mva=100 * power,
        shed_price=price,
    )
    assert case.shed_price == price


def test_a_subclass_of_unit_passes() -> None:
    @dataclass(frozen=True)
    class Fleet(Unit):
        @property
        def count(self) -> int:
            return 3

    assert replace(CASE, units={"A": Fleet(UNIT.segments)}).units["A"].count == 3


def test_a_case_keeps_no_link_to_what_it_was_made_from() -> None:
    series = [50.0]
    case = replace(CASE, demand={"system": series}, notes=("Notes are not compared.",))
    series[0] = nan
    assert case == CASE == pickle.loads(pickle.dumps(case))
    assert hash(case) == hash(CASE)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"demand": [500, 600]}, {"demand": {"system": (500, 600)}}),
        ({"demand": np.array([5, 6])}, {"demand": {"system": (5, 6)}}),
        ({"demand": pd.Series([5, 6])}, {"demand": {"system": (5, 6)}}),
        ({"demand": pd.DataFrame({"system": [5, 6]})}, {"demand": {"system": (5, 6)}}),
        ({"demand": pd.Series({"system": 5})}, {"demand": {"system": (5,)}}),
        ({"demand": 5, "reserve": 1}, {"demand": {"system": (5,)}, "reserve": (1,)}),
        ({"demand": {"system": np.float32(5)}}, {"demand": {"system": (5,)}}),
        ({"loss_b": np.array([[0.5]])}, {"loss_b": ((0.5,),)}),
        ({"units": {"A": Unit([Segment(10, Decimal(100), c1=5)], zones=[])}}, {}),
        ({"renewables": {"W": Renewable([0], [1])}}, {"renewables": {"W": Renewable((0,), (1,))}}),
        ({"timestamps": ["2024-01-31"]}, {"timestamps": (datetime(2024, 1, 31),)}),
    ],
)
def test_other_types_are_converted(given: dict[str, Any], meant: dict[str, Any]) -> None:
    case = replace(CASE, **given)
    assert (case, hash(case)) == (replace(CASE, **meant), hash(replace(CASE, **meant)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units": [UNIT]}, "units: must be a dict by name"),
        ({"units": {"A": {"p_max": 5}}}, "units, 'A': must be a Unit"),
        ({"units": {"A": replace(UNIT, must_run="no")}}, "must_run: 'no' is not True or False"),
        ({"units": {"A": replace(UNIT, zones=(20, 30))}}, "zones, item 1: must be a tuple"),
        ({"units": {"A": replace(UNIT, curve=((1, 2, 3),))}}, "must be 2 values"),
        ({"units": {"A": UNIT, "B": replace(UNIT, area="e")}, "demand": [1]}, "several areas"),
        ({"ties": [("system", "east")]}, "ties, item 1: must be a Tie"),
        ({"demand": pd.Series([1, 2], [2, 1])}, "the index of this Series does not follow"),
        (
            {"demand": pd.Series(1, pd.date_range("2024-01-31", periods=4, freq="15min"))},
            "the index of this Series does not follow",
        ),
    ],
)
def test_a_wrong_type_is_named(changes: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        replace(CASE, **changes)


def test_no_field_of_any_type_gives_a_traceback() -> None:
    junk = [None, "x", "", 5, nan, 10**400, 1j, True, [], [1, 2], [[1], 2], [None], {"A": 1}, {1}]
    junk += [object(), UNIT, [UNIT], np.ones((2, 2)), np.array(1.0), pd.Series([1]), FRAME, pd.NaT]
    unit = replace(UNIT, startups=(Startup(0, 1),))
    case = replace(CASE, demand={"system": (1,), "east": (1,)}, problem="commitment")
    places: list[tuple[Any, Callable[[Any], dict[str, Any]]]] = [
        (unit, lambda made: {"units": {"A": made}}),
        (unit.segments[0], lambda made: {"units": {"A": Unit((made,))}}),
        (unit.startups[0], lambda made: {"units": {"A": replace(unit, startups=(made,))}}),
        (Renewable((0,), (1,)), lambda made: {"renewables": {"W": made}}),
        (Tie("system", "east"), lambda made: {"ties": (made,)}),
        (ExchangeLimits(), lambda made: {"exchange_limits": {"east": made}}),
        (case, lambda made: {}),
    ]
    for (record, place), value in product(places, junk):
        for field in fields(record):
            with suppress(InputError):
                hash(replace(case, **place(replace(record, **{field.name: value}))))


def test_with_demand() -> None:
    assert CASE.with_demand(70).demand == {"system": (70,)}
    with pytest.raises(InputError, match="2 period"):
        replace(CASE, demand={"system": (1, 2)}).with_demand(70)


@pytest.mark.parametrize(
    "demand",
    [
        [50, 60],
        np.array([50.0, 60.0]),
        pd.Series([50, 60]),
        pd.Series([60, 50], index=pd.Index([2, 1], name="period")),
        pd.Series([60, 50], index=[2, 1]),
        pd.DataFrame({"period": [2, 1], "demand": [60, 50]}),
        {"system": [50, 60]},
    ],
)
def test_forms_of_demand(demand: Any) -> None:
    assert Case.from_frames(units=FRAME, demand=demand) == replace(
        CASE, demand={"system": (50, 60)}
    )


def test_demand_by_area() -> None:
    units = pd.DataFrame({"unit": [1, 2], "area": ["n", "s"], "p_max": 9})
    for demand in ({"n": 1, "s": 2}, pd.Series({"n": 1, "s": 2})):
        assert Case.from_frames(units=units, demand=demand).demand == {"n": (1,), "s": (2,)}


def test_names_may_be_in_the_index() -> None:
    for units in (FRAME.set_index("unit"), FRAME.set_index("unit").rename_axis(None)):
        assert Case.from_frames(units=units, demand=np.float32(50)) == CASE


def test_frames_take_settings_and_side_tables() -> None:
    loss_b = pd.DataFrame([[1e-4]], index=["A"], columns=["A"])
    case = Case.from_frames(units=FRAME, demand=50, loss_b=loss_b, hours_per_period=0.25)
    assert case == replace(CASE, loss_b=((1e-4,),), hours_per_period=0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"units": FRAME.assign(p_max=nan)}, "units, row 0, column p_max: is empty"),
        ({"demand": [1, nan]}, "demand, row 2, column demand: 'NaN' is not a number"),
        ({"hours": 2}, "unknown setting 'hours'"),
        ({"units": "units.csv"}, "units: must be a DataFrame"),
    ],
)
def test_faults_in_frames(arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        Case.from_frames(**{"units": FRAME, "demand": 50, **arguments})


def test_reading_a_case_imports_no_heavy_library() -> None:
    script = (
        "import sys; from dispatchlab.readers import load; load('uc4');"
        "sys.exit(any(name in sys.modules for name in ('pandas', 'pyomo', 'openpyxl')))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
