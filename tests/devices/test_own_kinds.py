"""Kinds of device that the source knows nothing of, against figures worked by hand."""

import json
import pickle
import subprocess
import sys
from dataclasses import dataclass, field, replace

import pandas as pd
import pyomo.environ as pyo
import pytest
from flexible_load import FLEXIBLE, FlexibleLoad, Windows
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Case, Offer, Product, Segment, Store, Unit
from dispatchlab.case.device_kind import Device, DeviceKind, Flaw
from dispatchlab.case.devices import DEVICE_KINDS, register
from dispatchlab.case.series import PER_PERIOD
from dispatchlab.cli.app import app
from dispatchlab.modelling.context import context
from dispatchlab.readers import write_case
from dispatchlab.solving.rolling.devices import opening
from dispatchlab.verify.devices import DeviceCheck

UNITS = {"base": Unit((Segment(0, 100, c1=10),)), "peak": Unit((Segment(0, 100, c1=50),))}
# The 30 MWh of a dear hour wait for the cheap one after it: 2,000 + 30 × 2 + 800.
COST = 2860


@pytest.fixture(autouse=True)
def only_our_kinds_afterwards():
    ours = list(DEVICE_KINDS)
    yield
    DEVICE_KINDS[:] = ours


def with_load(need=(30, 0), days=1, **load):
    loads = {"pump": FlexibleLoad(**{"p_max": 40, "need": need * days, "price": 2, **load})}
    return Case(units=UNITS, demand=[120, 50] * days, devices={"flexible": loads})


@pytest.fixture
def case():
    register(FLEXIBLE)
    return with_load()


def test_it_is_solved_settled_and_saved(case, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(dl.solve(case).to_dict()))
    for result in (dl.solve(case), dl.load_result(tmp_path / "a.json")):
        assert (result.case, result.status) == (case, "optimal")
        assert (result.cost, result.bound) == pytest.approx((COST, COST))
        assert list(result.dispatch["pump"]) == pytest.approx([0, -30])
        assert list(result.devices["flexible"]["pump"]["owed"]) == pytest.approx([30, 0])
        account = result.settlement.loc["pump", ["energy", "cost", "revenue"]]
        assert list(account) == pytest.approx([-30, 60, -300])


@pytest.mark.parametrize("name", ["folder", "a.xlsx"])
def test_its_table_is_written_and_read(case, name, tmp_path):
    uncertain = Case.from_scenarios({"low": case, "high": with_load((40, 0))})
    for own in (case, uncertain):
        write_case(own, tmp_path / name)
        assert dl.load(tmp_path / name) == own == Case.from_frames(**own.to_frames())


def test_the_command_reports_it_and_verifies_its_own_table(case, tmp_path):
    write_case(case, tmp_path / "case")
    out = tmp_path / "out"
    done = CliRunner().invoke(app, ["solve", str(tmp_path / "case"), "--out", str(out)])
    assert done.exit_code == 0 and "Operation of each flexible load" in done.output
    assert list(pd.read_csv(out / "flexible_operation.csv")["owed"]) == [30, 0]
    assert "taken by flexible" in (out / "dispatch.svg").read_text(encoding="utf-8")
    schedule = pd.read_csv(out / "schedule.csv")
    assert dl.verify_schedule(case, schedule).cost == pytest.approx(COST)
    hidden = schedule.assign(owed=schedule["owed"] * 0)
    assert [v.rule for v in dl.verify_schedule(case, hidden).violations] == ["backlog"]


def test_the_verifier_completes_a_schedule_and_finds_its_faults(case):
    late = {"dispatch": {"base": [100, 70], "peak": [20, 0], "pump": [0, -20]}}
    found = dl.verify_schedule(case, late)
    assert list(map(str, found.violations)) == ["period 2: flexible load pump is still owed 10 MWh"]
    assert found.cost == pytest.approx(2000 + 700 + 2 * (30 + 10))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("unit,p_max,need,initial_owed\npump,40,5,-1", "row 2, column initial_owed: -1 must not"),
        ("unit,need\npump,5", "row 2, column p_max: is empty"),
        ("unit,period,p_max,need\npump,1,40,5\npump,2,41,5", "row 3, column p_max: 41.0 disagrees"),
        ("unit,period,p_max,need\npump,1,40,5\npump,2,,", "row 3, column need: is empty"),
        ("unit,p_max,need\nbase,40,5", "flexible load 'base': a thermal unit has the same name"),
    ],
)
def test_a_fault_is_traced_to_its_cell(case, rows, message, tmp_path):
    write_case(case, tmp_path / "case")
    (tmp_path / "case/flexible.csv").write_text(rows)
    with pytest.raises(dl.InputError, match=message):
        dl.load(tmp_path / "case")


def test_a_record_is_validated(case):
    for load, message in (
        ({"need": (1, 2, 3)}, "flexible load 'pump', need: has 3 periods"),
        ({"price": "dear"}, "flexible, 'pump', price: .*not a number"),
        ({"area": "moon"}, "no area 'moon'"),
    ):
        with pytest.raises(dl.InputError, match=message):
            with_load(**load)
    offering = {"flexible": {"pump": FlexibleLoad(40, (30, 0), offers=(Offer("up"),))}}
    with pytest.raises(dl.InputError, match="a flexible load holds no reserve"):
        replace(case, reserves={"up": Product((1, 1))}, devices=offering)


def test_scenarios_differ_in_its_series(case):
    uncertain = Case.from_scenarios({"low": case, "high": with_load((40, 0))})
    assert uncertain.devices["flexible"]["pump"].need == (35, 0)
    assert dl.solve(uncertain).cost == pytest.approx(COST + 5 * 12)
    assert dl.uncertainty(uncertain).result.cost == pytest.approx(COST + 5 * 12)
    with pytest.raises(dl.InputError, match="'pump', p_max"):
        Case.from_scenarios({"low": case, "high": with_load(p_max=50)})


def test_windows_carry_its_state_and_resume(case, tmp_path):
    """The first seam falls after the dear hour, with 30 MWh owed."""
    options = {"window": 2, "step": 1, "checkpoint": tmp_path / "windows"}
    long = replace(with_load(days=2), demand=[120, 50, 90, 50])
    for resumed in (0, 3):
        result = dl.solve(long, **options)
        assert result.statistics["resumed_windows"] == resumed
        assert list(result.dispatch["pump"]) == pytest.approx([0, -30, -10, -20])
        assert result.cost == pytest.approx(COST + 1000 + 20 * 2 + 700)
        assert (result.status, result.bound) == ("feasible", None)


class SlicedWindows(Windows):
    has_slices = True

    def free_start(self, m, name, span):
        if span.stop < self.end:
            m.owed[name, len(span)].ub = None
        if span.start:
            after, before = m.backlog[name, 1].expr.args
            m.backlog[name, 1].set_value(after == before + opening(m, ("owed", name), 0, 1e4))

    def closing(self, m, name):
        return {"owed": m.owed[name, len(m.periods)]}


def test_a_free_start_gives_the_whole_horizon_a_bound():
    register(replace(FLEXIBLE, windows=SlicedWindows))
    result = dl.solve(with_load(days=3), window=2, window_bound="integer")
    assert result.cost == pytest.approx(3 * COST)
    # Without the load, the least cost is 7,500.
    assert 8000 < result.bound <= 3 * COST + 1e-6


def test_what_cannot_take_it_says_so(tmp_path):
    register(replace(FLEXIBLE, windows=None))
    case = with_load(days=2)
    for attempt in (
        lambda: dl.solve(case, window=2),
        lambda: dl.solve(case, method="ccf"),
        lambda: dl.solve(replace(case, problem="commitment"), method="lagrangian"),
        lambda: write_case(case, tmp_path / "pglib.json"),
    ):
        with pytest.raises(dl.UnsupportedError, match="flexible"):
            attempt()
    sent = pickle.dumps(case)
    DEVICE_KINDS.pop()
    with pytest.raises(dl.InputError, match="no kind of device 'flexible' is registered"):
        dl.solve(pickle.loads(sent))


def test_strategies_copies_and_prices_count_it(case):
    committed = replace(dl.copies(case, 2), problem="commitment")
    for plain in (False, True):
        assert dl.solve(committed, plain=plain).cost == pytest.approx(2 * COST)
    hull = dl.solve(committed, pricing="convex-hull")
    assert hull.hull_bound == pytest.approx(2 * COST, rel=1e-4)
    stored = replace(case, storage={"S": Store(20, 20, 20, initial_energy=20)})
    assert dl.solve(stored).cost == pytest.approx(COST - 20 * 50)
    assert dl.solve(with_load((0, 50))).status == "infeasible"


def test_a_kind_with_binaries_gets_linear_costs():
    def all_or_nothing(m, case):
        FLEXIBLE.block(m, case)
        m.runs = pyo.Var(m.periods, domain=pyo.Binary)
        m.whole = pyo.Constraint(
            m.periods, rule=lambda m, t: -m.flexible_output["pump", t] == 30 * m.runs[t]
        )

    register(replace(FLEXIBLE, block=all_or_nothing, is_discrete=lambda load: True))
    case = replace(with_load(), units={"G": Unit((Segment(0, 300, 0.1),))}, demand=[60, 50])
    assert dl.solve(case, solver="highs").cost == pytest.approx(0.1 * (60**2 + 80**2) + 60)


@dataclass(frozen=True)
class HeatPump(Device):
    """It serves its area's heat together with the others."""

    p_max: float
    cop: float
    load: tuple[float, ...] = field(default=(), metadata=PER_PERIOD)
    is_old: bool = False


def heat_pumps(m, case):
    pumps = case.devices["pumps"]
    m.pump_output = pyo.Var(list(pumps), m.periods, bounds=lambda m, p, t: (-pumps[p].p_max, 0))

    @m.Expression(list(pumps), m.periods)
    def heat(m, p, t):
        return -pumps[p].cop * m.pump_output[p, t] - (pumps[p].load[t - 1] if pumps[p].load else 0)

    for (p, t), mw in m.pump_output.items():
        context(m).inject(pumps[p].area, t, mw)
        context(m).inject(pumps[p].area, t, m.heat[p, t], carrier="heat")


class PumpCheck(DeviceCheck):
    def completed(self, given):
        return {"heat": -self.column("cop") * given["pump_output"] - self.column("load"), **given}

    def violations(self, series):
        return self.broken("p_max", -series["pump_output"] - self.column("p_max"), "is too hot")


PUMPS = DeviceKind(
    table="pumps",
    noun="heat pump",
    record=HeatPump,
    series=("pump_output", "heat"),
    carriers={"heat": "heat"},
    limits=lambda pump: ([-pump.p_max], [0]),
    flaws=lambda pump: [Flaw("cop", "must be positive")] * (pump.cop <= 0),
    links_periods=False,
    block=heat_pumps,
    check=PumpCheck,
)


def heated(*load):
    pumps = {"new": HeatPump(10, 4), "old": HeatPump(20, 2, load, is_old=True)}
    return Case(units=UNITS, demand=[50] * len(load), devices={"pumps": pumps})


def test_another_carrier_has_a_balance_of_its_own():
    register(PUMPS)
    case = heated(20, 60)
    assert Case.from_frames(**case.to_frames()) == case
    for options in ({}, {"window": 1}):
        result = dl.solve(case, **options)
        assert (result.cost, result.bound) == pytest.approx((10 * (55 + 70),) * 2)
        assert list(result.dispatch["old"]) == pytest.approx([0, -10])
    cold = {"dispatch": {"base": [55, 60], "peak": [0, 0], "new": [-5, -10], "old": [0, 0]}}
    short = "period 2: heat in area system falls short of its demand by 20 MW"
    assert list(map(str, dl.verify_schedule(case, cold).violations)) == [short]
    assert dl.solve(heated(20, 100)).diagnosis == (f"{short}, at best",)
    with pytest.raises(dl.UnsupportedError, match="heatpump"):
        dl.solve(replace(case, problem="commitment"), pricing="convex-hull")
    with pytest.raises(dl.InputError, match="heat pump 'a', cop: must be positive"):
        replace(case, devices={"pumps": {"a": HeatPump(1, 0)}})


def test_a_carrier_must_be_declared():
    register(replace(PUMPS, carriers={}))
    with pytest.raises(dl.InputError, match=r"heat is injected .* no such balance"):
        dl.solve(heated(20))


def test_a_name_is_registered_once():
    for taken in ({"table": "storage"}, {"series": ("flexible_output", "energy")}):
        with pytest.raises(dl.InputError, match="the kind storage has"):
            register(replace(FLEXIBLE, **taken))


def test_a_kind_and_a_case_load_without_a_model_or_a_picture():
    code = """import sys, dispatchlab.devices.storage.check, dispatchlab as dl
dl.load("wood3")
assert not {"pyomo", "matplotlib"} & sys.modules.keys()"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("names", [{"table": "ties"}, {"table": "own", "series": ("output",)}])
def test_a_name_of_ours_is_refused(names):
    with pytest.raises(dl.InputError, match=r"dispatchlab has '(ties|output)' already"):
        register(replace(FLEXIBLE, **names))
