"""Which strategies run, what turning one off does, and what a new one can rely on."""

import json
import re
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.case.features import DISPATCH, LABELS, Scope
from dispatchlab.cli.app import app
from dispatchlab.strategies import table
from dispatchlab.strategies.benders import search as benders
from dispatchlab.strategies.lagrangian_dual import strategy as lagrangian_dual
from dispatchlab.strategies.nonconvex import compiling
from dispatchlab.strategies.nonconvex import strategy as nonconvex
from dispatchlab.strategies.strategy import Strategy
from dispatchlab.studies.bench.grid import runs_of
from dispatchlab.studies.bench.plan import read_plan

NAMES = [strategy.name for strategy in table.STRATEGIES]
CHEAP = Unit(segments=(Segment(p_min=10, p_max=100, c1=10, c0=50),))
DEAR = Unit(segments=(Segment(p_min=10, p_max=100, c1=20, c0=50),))
ZONED = replace(CHEAP, zones=((40, 60),))
# 100 MW at 10 and 50 MW at 20, with two fixed costs of 50.
CONVEX, CONVEX_COST = Case(units={"A": CHEAP, "B": DEAR}, demand={"system": (150,)}), 2100
# 230 MWh at 10, on three unit-hours.
TWINS = Case(units={"A": CHEAP, "B": CHEAP}, demand={"system": (80, 150)}, problem="commitment")
TWINS_COST = 2450
# 150 MW at 10, on two units.
ROUGH, ROUGH_COST = replace(CONVEX, units={"A": ZONED, "B": ZONED}), 1600


def two_stage():
    frames = TWINS.to_frames()
    demand = frames["demand"]
    frames["demand"] = demand.loc[demand.index.repeat(2)].assign(scenario=["wet", "dry"] * 2)
    frames["scenarios"] = type(demand)({"scenario": ["wet", "dry"], "probability": [0.5, 0.5]})
    return Case.from_frames(**frames)


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(lagrangian_dual, "LARGE", 0)
    monkeypatch.setattr(benders, "DECOMPOSE_ABOVE_NONZEROS", 0)
    monkeypatch.setattr(nonconvex, "MANY_UNITS", 0)
    compiling.loops(inf)


@pytest.mark.parametrize(
    ("case", "options", "ran"),
    [
        (CONVEX, {}, "whole-model"),
        (TWINS, {}, "clusters whole-model lp-guided"),
        (TWINS, {"plain": True}, "whole-model"),
        (TWINS, {"relax": True}, "clusters whole-model"),
        (TWINS, {"formulation": "compact"}, "whole-model lp-guided"),
        (TWINS, {"without": "clusters"}, "whole-model lp-guided"),
        (TWINS, {"window": 1}, "clusters whole-model lp-guided"),
        (ROUGH, {"formulation": "hull"}, "unit-order whole-model"),
        (CONVEX, {"method": "ccf"}, ""),
        (CONVEX, {"demand": 500}, ""),
    ],
)
def test_which_strategies_run(case, options, ran):
    assert dl.solve(case, **options).strategies == tuple(ran.split())


def test_one_that_leaves_a_small_model_to_the_solver_has_not_run():
    assert dl.solve(two_stage()).strategies == ("whole-model",)


def test_a_built_model_is_only_searched(all_are_large):
    assert dl.solve(dl.build(TWINS)).strategies == ("whole-model", "lp-guided")
    assert dl.solve(dl.build(TWINS), without=["lp-guided"]).strategies == ("whole-model",)


def test_the_cleanest_schedule_names_its_strategies():
    emitting = Unit(segments=(replace(CHEAP.segments[0], e1=1),))
    result = dl.solve(replace(TWINS, units=dict.fromkeys("AB", emitting)), minimise="emission")
    assert result.strategies == ("clusters", "whole-model", "lp-guided")


@pytest.mark.parametrize(
    ("name", "case", "others", "cost"),
    [
        ("lagrangian-dual", lambda: TWINS, [], TWINS_COST),
        ("clusters", lambda: TWINS, ["lagrangian-dual"], TWINS_COST),
        ("lp-guided", lambda: TWINS, ["lagrangian-dual"], TWINS_COST),
        ("nonconvex", lambda: ROUGH, [], ROUGH_COST),
        ("unit-order", lambda: ROUGH, ["nonconvex"], ROUGH_COST),
        ("benders", two_stage, [], TWINS_COST),
    ],
)
def test_the_optimum_is_the_same_without_each(name, case, others, cost, all_are_large):
    on, off = (dl.solve(case(), without=names) for names in (others, [*others, name]))
    assert name in on.strategies and name not in off.strategies
    for result in (on, off):
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost))
        assert {result.schedule_from, result.bound_from} <= set(result.strategies)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without": ["cluster"]}, "no strategy 'cluster'; did you mean 'clusters'"),
        ({"without": ["cluster"], "plain": True, "demand": 500}, "no strategy 'cluster'"),
        ({"without": ["whole-model"]}, "cannot be turned off"),
        ({"without": ["clusters"], "method": "ccf"}, "without cannot be given"),
        ({"without": True}, "must be a list"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.solve(CONVEX, **options)


def test_the_command_shows_and_saves_them(tmp_path):
    words = ["solve", "uc4", "--without", "clusters", "--without", "lp-guided", "--json"]
    file = tmp_path / "result.json"
    file.write_text(CliRunner().invoke(app, words).stdout)
    loaded, document = dl.load_result(file), json.loads(file.read_text())
    assert (loaded.strategies, loaded.bound_from) == (("whole-model",), "whole-model")
    for key in ("strategies", "schedule_from", "bound_from"):
        del document[key]
    file.write_text(json.dumps(document))
    assert dl.load_result(file).strategies == ()
    shown = CliRunner().invoke(app, words[:2]).stdout
    assert re.search(r"schedule from +lp-guided\s+bound from +lp-guided", shown)


def test_saved_windows_keep_their_strategies(tmp_path):
    options = {"window": 1, "without": ["clusters"], "checkpoint": tmp_path}
    first, resumed = dl.solve(TWINS, **options), dl.solve(TWINS, **options)
    assert resumed.statistics["resumed_windows"] == 2
    assert first.strategies == resumed.strategies == ("whole-model", "lp-guided")
    other = dl.solve(TWINS, **options | {"without": ["lp-guided"]})
    assert other.statistics["resumed_windows"] == 0


def test_a_bench_contender_may_leave_some_out(tmp_path):
    def run_of(setting):
        plan = tmp_path / "plan.toml"
        plan.write_text(f'cases = ["uc4"]\nformulations = [{{ name = "tight", {setting} }}]')
        (run,), _ = runs_of(read_plan(plan), {"uc4": TWINS})
        return run

    run = run_of('without = ["clusters"]')
    assert run.options["without"] == ["clusters"]
    assert run.key != run_of("without = []").key == run_of("plain = false").key
    with pytest.raises(dl.InputError, match="tight: without: no strategy 'bender'"):
        run_of('without = ["bender"]')


def test_the_manual_and_the_list_have_the_table():
    page = (Path(__file__).parents[2] / "docs" / "solvers.md").read_text(encoding="utf-8")
    section = page.partition("## Strategies")[2].partition("\n## ")[0]
    assert re.findall(r"^\| `(.+?)` \|", section, re.MULTILINE) == NAMES
    listed = json.loads(CliRunner().invoke(app, ["list", "--json"]).stdout)
    assert [row["name"] for row in listed["strategies"]] == NAMES


@pytest.fixture
def toy(monkeypatch):
    """Puts a strategy first that offers these outputs and this bound."""

    def add(outputs=None, bound=None):
        solved = dl.solve(CONVEX).audit.schedule
        mw = np.array(outputs or [0], dtype=float)[:, None]
        schedule = outputs and replace(solved, output=mw, on=np.ones_like(mw))

        def run(task):
            yield task.offer(schedule, bound)

        new = Strategy(name="toy", summary="", scope=Scope("toy", DISPATCH, LABELS), run=run)
        monkeypatch.setattr(table, "STRATEGIES", [new, *table.STRATEGIES])

    return add


def test_an_offer_that_proves_the_gap_is_priced_and_ends_the_solve(toy):
    toy([100, 50], CONVEX_COST)
    result = dl.solve(CONVEX)
    assert (result.status, result.strategies) == ("optimal", ("toy",))
    assert (result.cost, result.prices["system"][1]) == pytest.approx((CONVEX_COST, 20))
    assert "toy" not in dl.solve(TWINS).strategies + dl.solve(CONVEX, relax=True).strategies


def test_each_is_credited_with_what_it_gave(toy):
    toy([100, 50], 1500)
    result = dl.solve(CONVEX)
    assert (result.schedule_from, result.bound_from) == ("toy", "whole-model")
    assert result.trace[0][1:] == pytest.approx((CONVEX_COST, 1500))


def test_a_start_that_is_not_bettered_is_credited():
    assert dl.solve(TWINS, start=dl.solve(TWINS)).schedule_from == "start"


def test_a_schedule_that_breaks_a_rule_is_not_used(toy):
    toy([100, 10])
    result = dl.solve(CONVEX)
    assert (result.cost, result.schedule_from) == (pytest.approx(CONVEX_COST), "whole-model")
    assert "The schedule of the strategy toy was not used" in result.notes[0]


def test_a_bound_above_a_verified_cost_is_dropped(toy):
    toy(bound=CONVEX_COST + 100)
    result = dl.solve(CONVEX)
    assert (result.bound, result.bound_from) == (pytest.approx(CONVEX_COST), "whole-model")


@pytest.mark.parametrize("outputs", [None, [100, 50]])
@pytest.mark.parametrize("bound", [2 * CONVEX_COST, float("inf"), float("nan")])
def test_a_false_bound_is_dropped_with_its_strategys_name(toy, outputs, bound):
    toy(outputs, bound)
    result = dl.solve(CONVEX)
    assert (result.status, result.bound) == ("optimal", pytest.approx(CONVEX_COST))
    assert result.notes[0].startswith("The bound of the strategy toy was not used")
