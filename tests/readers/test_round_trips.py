"""Seeded properties: a round trip is equal, and a damaged file is a case or an input error."""

import io
import json
import random
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import pytest
from openpyxl import load_workbook

from dispatchlab.case import Case, ExchangeLimits, Renewable, Segment, Startup, Tie, Unit
from dispatchlab.errors import InputError
from dispatchlab.instances import folders
from dispatchlab.readers import load, read_schedule, write_case

NAMES = ["=1+1", "'=x", "<b>", "[red]", "007", "1.50", "a,b", 'say "hi"', "x;y", "Süd", "# 1", "NA"]
NAMES += ["unit", "note", "-3", "demand", "#N/A", "发电", "p_max"]
JUNK = [
    "",
    "nan",
    "inf",
    "-1",
    "0",
    "1e400",
    "1e308",
    "1e-320",
    "9" * 5000,
    "x",
    ",",
    ";",
    "\n",
    '"',
]
JUNK += ["[", "]", "{}", "[]", "null", "true", "\0", "1,234", "²", "...", "%", "'", "0.5", "3"]
GRID = """function mpc = grid
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 10 0 0; 2 1 90 0 1];
mpc.gen = [1 0 0 0 0 1 100 1 200 10
           2 0 0 0 0 1 100 1 50 0];
mpc.branch = [1 2 0 0.1 0 50 0 0 1 2 1 -30 30];
mpc.gencost = [2 0 0 3 0.1 5 1 0; 1 0 0 2 0 0 40 900];
"""


def random_unit(rng: random.Random, area: str, commitment: bool, losses: bool) -> Unit:
    def maybe(value: Any, default: Any) -> Any:
        return value if rng.random() < 0.5 else default

    edges = sorted(rng.uniform(-20, 2000) for _ in range(4))
    low, high = edges[0], edges[-1]
    valves = maybe((rng.uniform(1, 300), rng.random()), (0.0, 0.0))
    costs = [rng.uniform(-1, 1) * 10 ** rng.randint(-7, 2) for _ in range(3)]
    unit = rng.choice(
        [
            Unit((Segment(low, high, *costs, None, *valves),)),
            Unit((Segment(*edges[:2], *costs, "1"), Segment(*edges[2:], *costs, "oil", *valves))),
            Unit((Segment(edges[1], high),), curve=tuple((mw, rng.random()) for mw in edges)),
        ]
    )
    unit = replace(
        unit,
        area=area,
        zones=maybe(((edges[1], edges[2]),), ()),
        ramp_up=maybe(1.234, inf),
        ramp_down=maybe(0.0, inf),
        loss_b0=maybe(-1e-4 * losses, 0.0),
        efficiency=maybe(rng.uniform(0.2, 0.6), None),
        **maybe({"gcv_ref": 4000.0, "gcv": maybe(3500.0, None)}, {}),
        initial_output=maybe(0.0, None),
    )
    if not commitment:
        return unit
    hours = sorted(rng.sample([0.0, 0.5, 2.0, 8.0], rng.randint(0, 3)))
    return replace(
        unit,
        startups=tuple(Startup(off, maybe(rng.random(), 0.0)) for off in hours),
        initial_hours=maybe(rng.choice([-3.5, 2.0]), inf),
        must_run=maybe(True, False),
        **{key: maybe(rng.random(), 0.0) for key in ("min_up", "min_down", "shutdown_cost")},
        **{
            k: maybe(high, inf)
            for k in ("startup_limit", "shutdown_limit", "shutdown_output_limit")
        },
    )


def random_case(rng: random.Random) -> Case:
    def series() -> tuple[float, ...]:
        return tuple(rng.uniform(0, 2000) for _ in range(periods))

    periods, commitment = rng.randint(1, 3), rng.random() < 0.5
    areas = rng.sample([*NAMES, "system"], rng.randint(1, 3))
    wind, *names = rng.sample(NAMES, rng.randint(2, 5))
    losses = len(areas) == 1 and rng.random() < 0.7
    ties = [
        Tie(*rng.sample(areas, 2), *rng.choice([(), (5.0, 1.0), (0.0, 0.0, -0.1, 3.0, 7.0)]))
        for _ in range(2 * len(areas) - 2)
    ]
    return Case(
        units={name: random_unit(rng, rng.choice(areas), commitment, losses) for name in names},
        demand={area: series() for area in areas},
        reserve=rng.choice([(), series()]),
        problem="commitment" if commitment else "dispatch",
        hours_per_period=rng.choice([1.0, 1 / 3]),
        renewables={wind: Renewable((0.0,) * periods, series(), rng.choice(areas))},
        ties=tuple(ties),
        exchange_limits={area: ExchangeLimits(rng.choice([inf, 4.0])) for area in areas[1:]},
        loss_b=tuple(tuple(rng.gauss(0, 1e-5) for _ in names) for _ in names) if losses else (),
        loss_b00=0.5 * losses,
        base_mva=rng.choice([100.0, 10.0]),
        shed_price=rng.choice([None, 0.0, 3000.0]),
        title=rng.choice(NAMES),
        currency=rng.choice(["", "₹"]),
    )


def linear_case(rng: random.Random) -> Case:
    units = {
        name: Unit(
            (Segment(rng.uniform(0, 9), rng.uniform(9, 99), c1=rng.random(), c0=rng.random()),),
            min_down=rng.randint(0, 3),
            startups=(Startup(0, 1), Startup(rng.randint(1, 5), 2)),
            initial_hours=rng.choice([inf, 2, -4]),
        )
        for name in rng.sample(NAMES, 2)
    }
    return Case(units=units, demand={"system": (5, rng.random())}, problem="commitment", title="T")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "make", "count"),
    [("folder", random_case, 100), ("a.xlsx", random_case, 15), ("a.json", linear_case, 30)],
)
def test_round_trip(
    tmp_path: Path, target: str, make: Callable[[random.Random], Case], count: int
) -> None:
    for seed in range(count):
        case = make(random.Random(seed))
        write_case(case, tmp_path / target)  # Each replaces the one before.
        assert load(tmp_path / target) == case, seed


@pytest.mark.parametrize("name", folders())
def test_built_in_case_round_trip(tmp_path: Path, name: str) -> None:
    write_case(load(name), tmp_path)
    assert load(tmp_path) == load(name)


def test_export_that_would_read_back_otherwise_is_refused(tmp_path: Path) -> None:
    case = Case(units={"two  spaces": Unit((Segment(0, 1),))}, demand={"system": (1,)})
    with pytest.raises(InputError, match="would lose the exact name of unit 'two  spaces'"):
        write_case(case, tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_export_does_not_mix_with_someone_elses_table(tmp_path: Path) -> None:
    (tmp_path / "zones.csv").write_text("mine")
    with pytest.raises(InputError, match=r"zones\.csv: is in the way"):
        write_case(load("wood3"), tmp_path)


def test_formula_stays_text_in_a_workbook(tmp_path: Path) -> None:
    case = Case(units={"=1+1": Unit((Segment(0, 1),))}, demand={"system": (1,)})
    write_case(case, tmp_path / "a.xlsx")
    cell = load_workbook(tmp_path / "a.xlsx")["units"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def damaged(rng: random.Random, data: bytes) -> bytes:
    at, kind = rng.randrange(len(data)), rng.randrange(8)
    if kind == 0:
        return data[:at]
    if kind == 1:
        return data[:at] + rng.randbytes(2) + data[at + 1 :]
    parts = data.split(b"\n") if kind == 2 else re.split(rb"([\w.-]+)", data)
    at = rng.randrange(len(parts)) if kind == 2 else rng.randrange(1, len(parts), 2)
    parts[at] = rng.choice(parts) if kind < 4 else rng.choice(JUNK).encode()
    return (b"\n" if kind == 2 else b"").join(parts)


def survives(rng: random.Random, file: Path, read: Callable[[], object], trials: int) -> None:
    """Anything but an InputError fails the test, and so does damage that is never noticed."""
    whole, accepted = file.read_bytes(), 0
    for _ in range(trials):
        file.write_bytes(damaged(rng, whole))
        with suppress(InputError):
            read()
            accepted += 1
    file.write_bytes(whole)
    assert accepted < trials


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_damaged_folder(tmp_path: Path, seed: int) -> None:
    rng = random.Random(seed)
    write_case(random_case(rng), tmp_path)
    for file in sorted(tmp_path.glob("[a-z]*")):
        survives(rng, file, lambda: load(tmp_path), 15)


@pytest.mark.slow
def test_damaged_pglib_and_matpower(tmp_path: Path) -> None:
    rng = random.Random(0)
    exported, plain, grid = (tmp_path / name for name in ("a.json", "b.json", "c.m"))
    write_case(linear_case(rng), exported)
    plain.write_text(exported.read_text().partition(', "dispatchlab"')[0] + "}")
    grid.write_text(GRID)
    for file in (exported, plain, grid):
        load(file)
        survives(rng, file, lambda file=file: load(file), 300)


def test_damaged_workbook(tmp_path: Path) -> None:
    rng, path = random.Random(0), tmp_path / "a.xlsx"
    write_case(load("wood3"), path)
    survives(rng, path, lambda: load(path), 20)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as whole:
        for _ in range(40):
            victim = rng.choice([name for name in whole.namelist() if "sheets/" in name])
            with zipfile.ZipFile(path, "w") as archive:
                for name in whole.namelist():
                    data = whole.read(name)
                    archive.writestr(name, damaged(rng, data) if name == victim else data)
            with suppress(InputError):
                load(path)


def test_damaged_schedule(tmp_path: Path) -> None:
    units = {"A": Unit((Segment(0, 9),), "n")}
    case = Case(units=units, demand={"n": (1, 2), "s": (0, 1)}, ties=(Tie("n", "s"),), shed_price=1)
    document = {
        "dispatch": {"A": [1, 3]},
        "commitment": {"A": [1, 1]},
        "flows": [{"from_area": "n", "to_area": "s", "mw": [0, 1]}],
        "unserved": {"n": [0, 0], "s": [0, 0]},
    }
    texts = {"s.json": json.dumps(document), "s.csv": "unit,period,mw,on\nA,1,1,1\nA,2,3,1\n"}
    for name, text in texts.items():
        (file := tmp_path / name).write_text(text)
        read_schedule(case, file)
        survives(random.Random(0), file, lambda file=file: read_schedule(case, file), 300)
