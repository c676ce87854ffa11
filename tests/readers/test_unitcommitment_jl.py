"""UnitCommitment.jl files of our own making, with costs worked out by hand."""

import copy
import gzip
import json
import random
from contextlib import suppress

import pytest

import dispatchlab as dl
from dispatchlab.case import Segment, Unit
from dispatchlab.readers import text, write_case

MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
STATUS, POWER = "Initial status (h)", "Initial power (MW)"
UP, DOWN = "Ramp up limit (MW)", "Ramp down limit (MW)"
START, STOP = "Startup limit (MW)", "Shutdown limit (MW)"
DELAYS, START_COSTS = "Startup delays (h)", "Startup costs ($)"
PENALTY, OVERFLOW = "Power balance penalty ($/MW)", "Flow limit penalty ($/MW)"
OFFLINE = "Non-spinning reserve capacity (MW)"
OFF = {STATUS: -5, POWER: 0}
FROM_20 = {MW: [20, 100], COST: [200, 1000]}
HOLDS = {"Reserve eligibility": ["r"]}


def unit(price, bus="a"):
    curve = {MW: [0, 100], COST: [0, 100 * price]}
    return {"Bus": bus, "Type": "Thermal", **curve, STATUS: 5, POWER: 20}


def system(load, cheap=(), more=(), version="0.4", step=60):
    """Two units of 100 MW, at 10 and 50 per MW. `more` is merged into the sections."""
    document = {
        "Parameters": {
            "Version": version,
            "Time horizon (min)": step * len(load),
            "Time step (min)": step,
        },
        "Buses": {"a": {"Load (MW)": load}},
        "Generators": {"cheap": unit(10) | dict(cheap), "dear": unit(50)},
    }
    for section, entries in dict(more).items():
        document[section] = document.get(section, {}) | entries
    return document


def reserve(mw, penalty=7, **fields):
    return {"Type": "Spinning", "Amount (MW)": mw, "Shortfall penalty ($/MW)": penalty, **fields}


def stored(load, fields=(), step=60):
    store = {"Bus": "a", "Maximum level (MWh)": 100, "Charge cost ($/MW)": 0}
    store |= {"Discharge cost ($/MW)": 0, "Maximum charge rate (MW)": 40}
    store |= {"Maximum discharge rate (MW)": 40}
    return system(load, more={"Storage units": {"s": store | dict(fields)}}, step=step)


def grid(first=(), outage=None, version="0.4", step=60):
    """Two steps of 80 MW at the dear unit's bus. The first line takes 3/4 of what is sent."""
    is_new = version == "0.5"
    key = "Susceptance (p.u.)" if is_new else "Susceptance (S)"
    ends = {"Source bus": "a", "Target bus": "b"}
    lines = {"l1": {**ends, key: 30} | dict(first), "l2": {**ends, key: 10}}
    more = {"Buses": {"b": {"Load (MW)": 80}}, "Generators": {"dear": unit(50, "b")}}
    more |= {"Branches" if is_new else "Transmission lines": lines}
    more |= {"Contingencies": {"c": outage} if outage else {}}
    return system([0, 0], more=more, version=version, step=step)


def old(version, **flags):
    """Format 0.2, where only a unit of 100 MW at 10, and one that costs 300 to be on, can help."""
    document = system([90], more={"Reserves": {"Spinning (MW)": [10]}}, version=version)
    document["Generators"]["dear"][COST] = [300, 5300]
    document["Parameters"] = {"Version": version, "Time (h)": 1}
    for name, record in document["Generators"].items():
        record |= {"Type": None, "Provides spinning reserves?": flags.get(name)}
    return document


@pytest.fixture
def load(tmp_path):
    def loaded(document):
        (tmp_path / "case.json").write_text(json.dumps(document))
        return dl.load(tmp_path / "case.json")

    return loaded


WIND = {"Type": "Profiled", "Bus": "a", "Maximum power (MW)": [30, 9], "Cost ($/MW)": [2, 70]}
BUYER = {"Bus": "a", "Demand (MW)": 30, "Revenue ($/MW)": [25, 5]}
SHUNT = {"Bus": "a", "Conductance (p.u.)": 0.1, "Status": [True, False]}
NORMAL, EMERGENCY = "Normal flow limit (MW)", "Emergency flow limit (MW)"
CATEGORIES = {DELAYS: [2, 4], START_COSTS: [30, 90], POWER: 0}
ONE_WAY = {"Allow simultaneous charging and discharging": False}
COSTS = {
    "costs are per step": (system([50, 120], step=15), 500 + 1000 + 1000),
    "curtailment": (system([210], step=30), 6000 + 10 * 1000),
    "varying penalty": (system([150, 150], more={"Parameters": {PENALTY: [20, 90]}}), 2000 + 3500),
    "negative load": (system([-5, 10], version="0.5"), 5 * 1000 + 100),
    "ramp up per step": (system([60, 60], {UP: 10}, step=30), 300 + 1500 + 400 + 1000),
    "ramp down": (system([90, 40], {DOWN: 10}), 500 + 2000 + 400),
    "start limit": (system([60, 60], OFF | {START: 35}), 350 + 1250 + 600),
    "start limit repaired": (system([60], OFF | FROM_20 | {START: 5}), 200 + 2000),
    "ramp at a later start": (system([0, 0, 60], FROM_20 | {UP: 10}), 300 + 1500),
    "no ramp at the first": (system([60, 60], OFF | {UP: 10, "Must run?": True}), 1200),
    "stop limit": (system([60, 0], FROM_20 | {STOP: 25}), 250 + 1750),
    "ramp at a stop": (system([60, 0], FROM_20 | {DOWN: 10}), 300 + 1500),
    "too high to stop": (system([5], {COST: [900, 1900], STOP: 10}), 950),
    "never stops": (system([60, 0], OFF | FROM_20 | {STOP: 5}), 3000),
    "uptime": (system([60, 0], OFF | FROM_20 | {"Minimum uptime (h)": 1}, step=30), 3000),
    "downtime": (system([10, 10], OFF | {"Minimum downtime (h)": 6}), 500 + 100),
    "hot start": (system([50], CATEGORIES | {STATUS: -3}), 530),
    "cold start": (system([50], CATEGORIES | {STATUS: -4}), 590),
    "start before any delay": (system([50], CATEGORIES | {STATUS: -1}), 590),
    "starts repaired": (system([50], OFF | {DELAYS: [1, 1], START_COSTS: [80, 30]}), 580),
    "lone start cost": (system([50], OFF | {DELAYS: 1, START_COSTS: 80}), 580),
    "stop cost": (system([0], FROM_20 | {"Shutdown cost ($)": 70}, version="0.5"), 70),
    "status": (system([10, 10], {"Commitment status": [False, None]}), 500 + 100),
    "partly must run": (system([0, 0], {COST: [9, 99], "Must run?": [True, False]}), 9),
    "made convex": (system([80], {MW: [0, 50, 100], COST: [0, 1000, 1100]}), 1600),
    "moving range": (
        system([60, 5], {MW: [[0, 9], [40, 99]], COST: [[0, 90], [400, 990]]}),
        1650,
    ),
    "varying price": (system([60, 60], OFF | {COST: [0, [1000, 2000]], START_COSTS: [7]}), 1807),
    "varying factor": (system([80, 80], {MW: [0, 50, 90], COST: [0, [50, 100], [250, 500]]}), 600),
    "profiled": (
        system([50, 50], more={"Generators": {"w": WIND | {"Minimum power (MW)": 4}}}, step=30),
        60 + 200 + 280 + 460,
    ),
    "price-sensitive": (
        system([10, 10], more={"Price-sensitive loads": {"cheap": BUYER}}, step=30),
        400 - 750 + 100,
    ),
    "shunt": (
        system([10, 10], more={"Shunt devices": {"s": SHUNT}, "Parameters": {"Base MVA": 50}}),
        150 + 100,
    ),
    "shortfall": (system([90], HOLDS, {"Reserves": {"r": reserve(30)}}, step=30), 900 + 20 * 7),
    "firm reserve": (system([90], HOLDS, {"Reserves": {"r": reserve(30, -1)}}), 700 + 1000),
    "nobody eligible": (system([10], more={"Reserves": {"r": reserve(30)}}), 100 + 30 * 7),
    "parent": (
        system([90], HOLDS, {"Reserves": {"r": reserve(0, Parent="p"), "p": reserve(30)}}, "0.5"),
        900 + 20 * 7,
    ),
    "non-spinning": (
        system(
            [0], HOLDS | {OFFLINE: 25}, {"Reserves": {"r": reserve(30, Type="Non-spinning")}}, "0.5"
        ),
        5 * 7,
    ),
    "0.2": (old("0.2.2", dear=True), 900 + 300),
    "0.2 with no version": (old(None, dear=False), 900),
    # Without the store, these two steps cost 500 and 3,000.
    "store": (stored([50, 140]), 900 + 1000),
    "store costs": (
        stored([50, 140], {"Charge cost ($/MW)": 1, "Discharge cost ($/MW)": [9, 2]}, 30),
        1900 + 40 + 80,
    ),
    "efficiencies": (
        stored([50, 140], {"Charge efficiency": 0.5, "Discharge efficiency": [1, 0.8]}),
        900 + 1000 + 24 * 50,
    ),
    "loss per step": (stored([50, 140], {"Loss factor": 0.25}, 30), 1900 + 10 * 50),
    "level": (stored([50, 140], {"Maximum level (MWh)": [5, 99]}, 30), 600 + 1000 + 30 * 50),
    "least level": (stored([50], {"Initial level (MWh)": 30, "Minimum level (MWh)": 10}), 300),
    "least charge": (stored([90, 110], ONE_WAY | {"Minimum charge rate (MW)": 30}), 900 + 1500),
    "least discharge": (
        stored([50], ONE_WAY | {"Initial level (MWh)": 5, "Minimum discharge rate (MW)": 9}),
        500,
    ),
    "last least": (stored([50], {"Last period minimum level (MWh)": 20}), 700),
    "last most, both ways": (
        stored([50], {"Charge cost ($/MW)": -20, "Last period maximum level (MWh)": 0}),
        500 - 40 * 20,
    ),
    "one way": (stored([50], ONE_WAY | {"Charge cost ($/MW)": -20}), 900 - 40 * 20),
    "line limit": (grid({NORMAL: [30, 45]}), 400 + 2000 + 600 + 1000),
    "overflow": (grid({NORMAL: 30, OVERFLOW: [2, 4]}, step=30), 1600 + 30 * (2 + 4)),
    "no emergency limit": (grid({NORMAL: 60}, {"Affected lines": ["l2"]}), 1600),
    "first line only": (grid({EMERGENCY: 50}, {"Affected lines": ["l2", "l1"]}), 2 * (500 + 1500)),
    "worst overflow once": (
        grid({NORMAL: 50, EMERGENCY: 55, OVERFLOW: 2}, {"Affected lines": ["l2"]}),
        2 * (800 + 25 * 2),
    ),
    "firm branch": (
        grid(
            {"Emergency flow limit (MVA)": 50, OVERFLOW: -1}, {"Affected branches": ["l2"]}, "0.5"
        ),
        2 * (500 + 1500),
    ),
    # A susceptance of 0.05 / (0.05² + 0.05²) = 10, as on the other line.
    "impedance": (
        grid(
            {"Reactance (p.u.)": 0.05, "Resistance (p.u.)": 0.05, "Normal flow limit (MVA)": 30},
            version="0.5",
        ),
        2 * (600 + 1000),
    ),
    "angles": (grid({"Angle difference max (rad)": 0.01}, version="0.5"), 2 * (400 + 2000)),
    "no lines": (system([10], more={"Buses": {"b": {"Load (MW)": 20}}}, version="0.5"), 300),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", COSTS)
def test_cost_by_hand(load, tmp_path, name):
    document, cost = COSTS[name]
    case = load(document)
    result = dl.solve(case)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))
    write_case(case, tmp_path / "again")
    assert dl.load(tmp_path / "again") == case


def test_prices_are_per_mwh(load):
    result = dl.solve(load(grid({NORMAL: 30}, step=30)))
    assert list(result.prices.loc[1]) == pytest.approx([20, 100])


@pytest.mark.parametrize(("version", "cost"), [("0.4", 250), ("0.5", 250 + 20 * 7)])
def test_the_stop_limit_covers_reserve_from_05(load, version, cost):
    more = {"Reserves": {"r": reserve([20, 0])}}
    case = load(system([25, 0], FROM_20 | HOLDS | {STOP: 25}, more, version))
    assert dl.solve(case).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("document", "note"),
    [
        (system([1], {"Ramp limit": 5}), "left out: 'Ramp limit'"),
        (system([1], step=15), "4 times its own"),
        (system([1], {"Must run?": [True, True]}), "beyond the horizon"),
        (system([1, 1], HOLDS | {DOWN: 9}, {"Reserves": {"r": reserve(1)}}), "may be lower"),
        (system([1, 1], {START: 50}), "cut off a valid start or stop"),
        (system([1], more={"Parameters": {"Scenario weight": 0.5}}), "one scenario"),
        (system([1]) | {"SOURCE": "A.\nAuthor"}, "A. Author"),
        (grid(), "exact DC grid"),
        (grid((), {"Affected lines": ["l1"], "Affected generators": ["dear"]}), "no generator"),
    ],
)
def test_what_differs_is_noted(load, document, note):
    assert note in " ".join(load(document).notes)


@pytest.mark.parametrize(
    ("demand", "fields", "is_cut"),
    [
        ([100], OFF | {STOP: 40}, True),
        ([100, 100], OFF | {STOP: 40, "Must run?": True}, True),
        ([100, 100], OFF | {STOP: 40, "Commitment status": [True, True]}, True),
        ([100, 100], {STOP: 40}, True),
        ([100], {STOP: 40}, False),
        ([100], {START: 40}, False),
        ([100, 100], {STOP: 40, "Must run?": True}, False),
        ([100, 100], OFF | {STOP: 40, "Minimum uptime (h)": 2}, False),
    ],
)
def test_cost_rows_that_cut_off_an_event_are_noted_where_it_can_happen(
    load, demand, fields, is_cut
):
    case = load(system(demand, fields))
    assert ("cut off a valid start or stop" in " ".join(case.notes)) == is_cut
    assert dl.solve(case).cost == pytest.approx(10 * sum(demand))


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (system([1], version="0.6"), "'Version'"),
        (system([1, 1], OFF | FROM_20 | {UP: 10}), "give one of at most 30 MW"),
        (system([1], step=7), "'Time step (min)'"),
        (system([1], more={"Parameters": {"Time horizon (min)": 6e13}}), "beyond the limit"),
        (system([1], more={"Reserves": {"r": reserve(1, Type="flexiramp")}}), "'Type': flexiramp"),
        (system([1], more={"Reserves": {"r": reserve(1, -1)}}), "no unit may hold 'r'"),
        (system([1], more={"Interfaces": {"i": {}}}), "'Interfaces'"),
        (system([1], more={"Storage": {"s": {}}}), "'Storage': is an unknown section"),
        (system([1], {STATUS: None}), "'cheap', 'Initial status (h)': is missing"),
        (system([1], {"Bus": "z"}), "'Bus': there is no 'z'"),
        (system([1], {UP: "9"}), f"'{UP}': '9' is not a number"),
        (system([1], {"Minimum uptime (h)": 1.5}), "not a whole number of time steps"),
        (system([1], {"Investment cost ($)": 5}), "'Investment cost ($)'"),
        (system([1], {"Must run?": True, "Commitment status": [False]}), "'Commitment status'"),
        (system([1, 1], {COST: [0, [5]]}), "has 1 values"),
        (system([1, 1], {MW: [0, 50, 90], COST: [[0, 7], 50, 250]}), "varies in time"),
        (system([1, 1], {COST: [[5, 10], [50, 100]], START_COSTS: [1]}), "varies in time"),
        (system([1, 1], {MW: [[0, 5], 100], COST: [0, 0], UP: 9}), "first point varies"),
        (stored([1], {"Charge efficiency": 2}), "'s', 'Charge efficiency'"),
        (grid((), {"Affected generators": ["dear"]}), "generator contingencies"),
        (grid((), {"Affected branches": ["l1"], "Affected units": ["dear"]}, "0.5"), "generator"),
        (grid((), {"Affected branches": ["l1", "l2"]}, "0.5"), "'Affected branches'"),
        (grid({OVERFLOW: -1}), OVERFLOW),
        (grid() | {"Buses": {bus: {"Load (MW)": 0} for bus in "abc"}}, "no path joins bus 'c'"),
    ],
)
def test_a_refusal_names_the_field(load, document, fault):
    with pytest.raises(dl.InputError) as error:
        load(document)
    assert fault in str(error.value)


def test_files(load, tmp_path, monkeypatch):
    document, path = system([10]), tmp_path / "a.json.gz"
    data = json.dumps(document).encode()
    path.write_bytes(gzip.compress(data + b"\n}\n"))
    assert dl.load(path) == load(document)
    assert dl.load(tmp_path).scenario("a") == load(document)
    for damaged, fault in (
        (gzip.compress(data)[:-9], "cannot be unpacked"),
        (gzip.compress(data[:-9]), "not valid JSON"),
        (gzip.compress(data * 2), "not valid JSON"),
        (gzip.compress(b'{"demand": 1}}'), "not valid JSON"),
        (gzip.compress(data + b" " * 2**21), "limit of 1 MiB"),
    ):
        monkeypatch.setattr(text, "MOST_FILE_BYTES", 2**20)
        path.write_bytes(damaged)
        with pytest.raises(dl.InputError, match=fault):
            dl.load(path)


def test_our_own_json_is_told_apart(tmp_path):
    names = ("Parameters", "Buses", "Generators")
    case = dl.Case(units={n: Unit((Segment(0, 9, c1=2),)) for n in names}, demand=[5])
    write_case(case, tmp_path / "ours.json")
    assert dl.load(tmp_path / "ours.json") == case


ODD = (None, True, "", "a", "r", -1, 0, 0.5, 1e-320, 1e14, 1e308, 10**400, float("nan"))
ODD += ([], {}, [None], [[1]], [1, 2], [[], []], {"a": {}}, ["l1"], [1e-320, 1e14])


def mutated(seed):
    rng = random.Random(seed)
    document = copy.deepcopy(rng.choice(list(COSTS.values()))[0])
    for _ in range(rng.randint(1, 2)):
        places, nodes = [], [document]
        for node in nodes:
            for key in node if isinstance(node, dict) else range(len(node)):
                places.append((node, key))
                nodes += [node[key]] if isinstance(node[key], dict | list) else []
        node, key = rng.choice(places)
        if rng.random() < 0.15:
            del node[key]
        else:
            node[key] = copy.deepcopy(rng.choice(ODD))
    return document


def test_a_mutated_file_loads_or_is_refused(load):
    for seed in range(400):
        with suppress(dl.InputError):
            load(mutated(seed))


def test_a_load_may_be_negative_in_one_scenario_alone(tmp_path):
    for name, load in (("a", 10), ("b", -5)):
        (tmp_path / f"{name}.json").write_text(json.dumps(system([load], FROM_20)))
    # Nothing can take the 5 MW, so they are curtailed at the default penalty of 1,000.
    costs = [own.cost for own in dl.solve(tmp_path).scenarios.values()]
    assert costs == pytest.approx([500, 5000])
    (tmp_path / "wind.csv").write_text("a,b\n1,2")
    with pytest.raises(dl.InputError, match=r"scenarios, and tables: take wind\.csv out"):
        dl.load(tmp_path)


def test_a_folder_holds_a_file_a_scenario(tmp_path):
    def write(file, load, cheap=FROM_20, **parameters):
        stated = {f"Scenario {key}": value for key, value in parameters.items()}
        document = system([load], cheap, {"Parameters": stated})
        (tmp_path / file).write_text(json.dumps(document))

    write("a.json", 10, name="mild", weight=3)
    write("cold.json", 90)
    case = dl.load(tmp_path)
    assert {s: own.probability for s, own in case.scenarios.items()} == {"mild": 0.75, "cold": 0.25}
    assert not [note for note in case.notes if "certain" in note]
    # The cheap unit cannot go as low as 10 MW, and so is off in both.
    assert dl.solve(case).cost == pytest.approx(0.75 * 500 + 0.25 * 4500)
    for change, fault in (
        ({"name": "mild"}, "cold.json, Parameters.*another file's too"),
        ({"name": "a\tb"}, "cold.json, Parameters.*control character"),
        ({"weight": 0}, "Scenario weight.*above 0"),
        ({"cheap": FROM_20 | {UP: 5}}, "'cold' differs from 'mild' in units, 'cheap', ramp_up"),
    ):
        write("cold.json", 90, **change)
        with pytest.raises(dl.InputError, match=fault):
            dl.load(tmp_path)
