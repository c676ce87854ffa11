"""Saves the files beside it. They were saved once, by commit 12683a5, and must never be renewed.

Nothing reads the document of `check` back, so there is none here.
"""

import platform
import re
import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import dispatchlab as dl
from dispatchlab.case import (
    Case,
    Interface,
    Offer,
    Product,
    Profile,
    Renewable,
    Segment,
    Store,
    StoreProfile,
    Tie,
    TieProfile,
    Unit,
)
from dispatchlab.cli.app import app
from dispatchlab.readers import write_case

# It uses every table that format 2 added, but for the scenarios.
SYSTEM = Case(
    title="Three buses",
    currency="EUR",
    problem="commitment",
    timestamps=(datetime(2026, 3, 1, 6), datetime(2026, 3, 1, 7)),
    emission_cap=500.0,
    emission_price=2.0,
    surplus_price=40.0,
    units={
        "coal": Unit(
            (Segment(20.0, 200.0, c1=18.0, c0=120.0, e1=0.9, e0=3.0),),
            "a",
            startup_emission=5.0,
            energy_max=350.0,
            offers=(Offer("spin", 30.0, 1.5),),
        ),
        "gas": Unit(
            (Segment(10.0, 90.0, c1=35.0, e1=0.4),),
            "b",
            startup_floor=15.0,
            profile=Profile(p_max=(90.0, 70.0), cost_factor=(1.0, 1.25)),
            offers=(Offer("spin", 20.0, 0.5),),
        ),
    },
    demand={"a": (10.0, 20.0), "b": (30.0, 40.0), "c": (60.0, 90.0)},
    renewables={"wind": Renewable((0.0, 0.0), (25.0, 5.0), "c", c1=(1.0, 2.0))},
    storage={
        "battery": Store(
            40.0,
            10.0,
            15.0,
            "c",
            charge_efficiency=0.9,
            initial_energy=20.0,
            inflow=(1.0, 0.0),
            profile=StoreProfile(discharge_max=(15.0, 12.0)),
        )
    },
    reserves={"spin": Product((10.0, 15.0), minutes=10.0, shortfall_price=300.0)},
    ties=(
        Tie("a", "b", 100.0, reactance=0.1, name="ab", emergency_limit=150.0),
        Tie("b", "c", 110.0, reactance=0.2, name="bc", profile=TieProfile(limit=(110.0, 105.0))),
        Tie("a", "c", 120.0, reactance=0.1, name="ac", overload_price=500.0),
    ),
    interfaces={"into c": Interface({"bc": 1.0, "ac": 1.0}, 140.0)},
    contingencies={"storm": ("ab",)},
)
# The dam is free, and gives all of its 60 MW. The gas gives the other 40, for 1,200.
FREE = Case(
    units={"dam": Unit((Segment(0.0, 60.0),)), "gas": Unit((Segment(0.0, 80.0, c1=30.0),))},
    demand={"system": (100.0,)},
)
FLEET = Case(
    problem="commitment",
    units={
        "A": Unit((Segment(0.0, 50.0, c1=10.0),)),
        "B": Unit((Segment(20.0, 60.0, c1=20.0, c0=600.0),)),
        "C": Unit((Segment(0.0, 100.0, c1=200.0),)),
    },
    demand={"system": (40.0,)},
)
# B is on for both: 0.8 × (200 + 1,000) + 0.2 × (500 + 1,600) = 1,380.
UNCERTAIN = Case.from_scenarios(
    {"low": FLEET, "high": replace(FLEET, demand={"system": (100.0,)})}, {"low": 0.8, "high": 0.2}
)
# A alone, then with B, by turns: 400 + 2,100 + 300 + 1,900 + 200 + 1,700 = 6,600.
HOURS = replace(FLEET, demand={"system": (40.0, 100.0, 30.0, 90.0, 20.0, 80.0)})
# From 40 MW of gas, for 1,200, to 80, for 2,400, as the dam's emission falls from 60 to 20.
EMITTING = FREE.with_unit("dam", e1=1.0)
CASES = {
    **dict.fromkeys(("system", "system.xlsx"), SYSTEM),
    **dict.fromkeys(("free", "free.xlsx"), FREE),
    "uncertain": UNCERTAIN,
    "hours": HOURS,
    "emitting": EMITTING,
}
ROLLING = ["--window", "3", "--step", "2"]
PLAN = """cases = ["hours"]
formulations = ["tight", { name = "mine", slots = { ramping = "mine.py:ramps" } }]
relax = "both"
keep = ["schedule"]
threads = 1
time_limit = 60
"""
MINE = """from dispatchlab.formulations.components import component


def ramps(m, case):
    component("ramping", "damci-kurt")(m, case)
"""

if __name__ == "__main__":
    platform.node = lambda: "host"
    for name, case in CASES.items():
        write_case(case, name)
    app(["solve", "uncertain", "--out", "result"], standalone_mode=False)
    app(["solve", "free", "--out", "free-result"], standalone_mode=False)
    app(["solve", "hours", *ROLLING, "--out", "rolled"], standalone_mode=False)
    app(["uncertainty", "uncertain", "--out", "uncertainty"], standalone_mode=False)
    app(["pareto", "emitting", "--points", "2", "--out", "front"], standalone_mode=False)
    Path("mine.py").write_text(MINE, encoding="utf-8")
    Path("plan.toml").write_text(PLAN, encoding="utf-8")
    dl.bench("plan.toml", "store")
    # That commit named a user's component by a temporary path, which is of this machine alone.
    folder = re.compile(re.escape(tempfile.gettempdir()) + r"/tmp\w+")
    for file in Path().glob("store/*/*.json"):
        file.write_text(folder.sub("temporary", file.read_text("utf-8")), encoding="utf-8")
    dl.bench("plan.toml", "store")
    # These are most of the bytes, and nothing reads them.
    for suffix in ("svg", "html", "md", "tex"):
        for file in Path().glob(f"*/*.{suffix}"):
            file.unlink()
