"""The copper plate against models that write out every bus, line and outage."""

from dataclasses import replace

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import (
    Case,
    Interface,
    Offer,
    Product,
    Renewable,
    Segment,
    Startup,
    Store,
    Tie,
    TieProfile,
    Unit,
)
from dispatchlab.case.outages import with_every_outage
from dispatchlab.strategies.copper_plate import strategy


@pytest.fixture(autouse=True)
def small_grids_count_as_large(monkeypatch):
    monkeypatch.setattr(strategy, "FEWEST_LINES", 1)


def random_grid(seed, periods=3, problem="dispatch"):
    """Round numbers, so that limits are often met together and the duals are not unique."""
    rng = np.random.default_rng(seed)

    def maybe(chance=0.3):
        return rng.random() < chance

    def tens(low, high):
        return 10.0 * int(rng.integers(low, high))

    buses = [f"b{k}" for k in range(rng.integers(7, 13))]
    ends = [(buses[rng.integers(k)], buses[k]) for k in range(1, len(buses))]
    ends += [tuple(map(str, rng.choice(buses, 2, replace=False))) for _ in range(6)]
    soft = 90.0 if maybe(0.5) else None
    ties = [
        Tie(
            *pair,
            limit=tens(4, 12),
            reactance=float(rng.choice([0.1, 0.2, 0.3])),
            reverse_limit=tens(4, 12) if maybe(0.1) else None,
            phase_shift=1.0 if maybe(0.1) else 0.0,
            emergency_limit=tens(6, 15) if maybe() else None,
            overload_price=soft if maybe(0.8) else None,
            profile=TieProfile(limit=(tens(3, 9), *[None] * (periods - 1))) if maybe(0.1) else None,
        )
        for pair in ends
    ]
    ties += [ties[0]] * maybe() + [replace(ties[1], in_service=False)] * maybe()
    if maybe():
        ties[2] = replace(ties[2], reactance=0.0, phase_shift=0.0)
    homes = [str(bus) for bus in rng.choice(buses, 7)]
    if maybe(0.4):
        buses, homes = [*buses, "far", "farther"], [*homes, "farther"]
        ties.append(Tie("far", "farther", 40, reactance=0.1, overload_price=soft))
        ties.append(Tie(buses[3], "far", 20, cost=1, efficiency=0.9 if maybe() else 1))
    curvature, is_committed = 0.02 * maybe(), problem == "commitment"
    units = {}
    for k, home in enumerate(homes):
        most = tens(6, 25)
        least = 0.3 * most if is_committed else 0
        cost = Segment(least, most, c2=curvature, c1=tens(1, 6) + k, c0=tens(10, 60))
        unit = Unit((cost,), area=home, ramp_up=tens(3, 9) if maybe() else np.inf)
        starts = {"min_up": 2, "startups": (Startup(0, tens(0, 40)),)} if is_committed else {}
        units[f"g{k}"] = replace(unit, **starts)
    demand = {
        bus: tuple(tens(0, 5) for _ in range(periods)) if maybe(0.7) else (0.0,) * periods
        for bus in buses
    }
    parts = {
        "shed_price": 150.0,
        "surplus_price": 5.0,
        "storage": {"store": Store(60, 20, 20, buses[4], charge_efficiency=0.9, cyclic=True)},
        "renewables": {"wind": Renewable((0,) * periods, (tens(2, 9),) * periods, buses[5])},
        "interfaces": {"cut": Interface({"1": 1.0, "3": -0.5, str(len(ties)): 1.0}, tens(3, 9))},
        "weights": tuple(range(1, periods + 1)),
        "reserves": {"fast": Product((10.0,) * periods, areas=tuple(sorted({*homes, "b6"})))},
    }
    parts = {name: part for name, part in parts.items() if maybe()}
    if "reserves" in parts:
        units = {g: replace(u, offers=(Offer("fast", 20, 1.0),)) for g, u in units.items()}
    case = Case(units=units, demand=demand, ties=tuple(ties), problem=problem, **parts)
    return with_every_outage(case) if maybe(0.4) else case


def written_out(case, **options):
    slots = {"network": "angle"} | ({"security": "full"} if case.contingencies else {})
    return dl.solve(case, slots=slots, plain=True, **options)


def in_kilowatts(case):
    units = {
        g: replace(
            u,
            ramp_up=1e3 * u.ramp_up,
            segments=tuple(
                replace(s, p_min=1e3 * s.p_min, p_max=1e3 * s.p_max, c2=s.c2 / 1e6, c1=s.c1 / 1e3)
                for s in u.segments
            ),
        )
        for g, u in case.units.items()
    }
    ties = [
        Tie(t.from_area, t.to_area, 1e3 * t.limit, reactance=t.reactance, overload_price=0.09)
        for t in case.ties
    ]
    demand = {a: tuple(1e3 * mw for mw in own) for a, own in case.demand.items()}
    units = {g: replace(u, offers=()) for g, u in units.items()}
    return Case(units=units, demand=demand, ties=tuple(ties), problem=case.problem)


def assert_same_prices(ours, theirs):
    for name in ("energy", "lines"):
        mine, other = (getattr(result.price_table, name) for result in (ours, theirs))
        np.testing.assert_allclose(mine, other, rtol=1e-5, atol=1e-5 * abs(other).max(initial=1e-3))


@pytest.mark.seeds(40)
def test_a_dispatch_has_the_cost_and_prices_of_the_whole_grid(seed):
    case = random_grid(seed)
    ours, theirs = dl.solve(case), written_out(case)
    assert ours.status == theirs.status
    if theirs.status == "infeasible":
        assert ours.diagnosis
        return
    assert ours.strategies == ("copper-plate", "whole-model")
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-7)
    assert ours.objective == pytest.approx(ours.cost, rel=1e-7)
    assert_same_prices(ours, theirs)


@pytest.mark.slow
@pytest.mark.seeds(20)
def test_a_commitment_has_the_optimum_of_the_whole_grid(seed):
    case = random_grid(seed, periods=4, problem="commitment")
    ours, theirs = dl.solve(case), written_out(case)
    assert ours.status == theirs.status
    if theirs.status == "infeasible":
        return
    assert "copper-plate" in ours.strategies
    assert ours.cost == pytest.approx(theirs.cost, rel=2e-6)
    assert all(bound is None or bound <= theirs.cost * (1 + 1e-7) for _, _, bound in ours.trace)
    assert all(cost is None or cost >= theirs.bound * (1 - 1e-6) for _, cost, _ in ours.trace)
    assert_same_prices(ours, written_out(case, start=ours, gap=0.9))


@pytest.mark.seeds(4)
@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_a_grid_in_kilowatts_is_scaled_with_its_limits(seed, problem):
    case = in_kilowatts(random_grid(seed, problem=problem))
    ours, theirs = dl.solve(case), written_out(case)
    assert (ours.status, ours.cost) == (theirs.status, pytest.approx(theirs.cost, rel=2e-6))
    if problem == "dispatch":
        assert_same_prices(ours, theirs)


@pytest.mark.seeds(4)
@pytest.mark.parametrize("options", [{"without": ["lp-guided"]}, {"relax": True}])
def test_the_limits_hold_without_the_guided_search(seed, options):
    case = random_grid(seed, problem="commitment")
    ours = dl.solve(replace(case, shed_price=150), **options)
    theirs = written_out(replace(case, shed_price=150), **options)
    assert (ours.status, ours.bound) == (theirs.status, pytest.approx(theirs.bound, rel=2e-6))


def widened(tie, period, periods, mw):
    """With all its limits raised in one period."""
    hours = [tie.at(t) for t in range(1, periods + 1)]
    columns = {
        name: tuple(
            None if (own := getattr(now, name)) is None else own + mw * (t == period)
            for t, now in enumerate(hours)
        )
        for name in ("limit", "reverse_limit", "emergency_limit")
    }
    return replace(tie, profile=TieProfile(**columns))


@pytest.mark.slow
@pytest.mark.seeds(8)
def test_a_line_price_is_what_a_higher_limit_saves(seed):
    case = replace(random_grid(seed, periods=2), shed_price=150, surplus_price=5, storage={})
    result, step = dl.solve(case, gap=1e-9), 1e-3
    if result.status == "infeasible":
        return
    for k, tie in enumerate(case.ties):
        ties = (*case.ties[:k], widened(tie, 1, 2, step), *case.ties[k + 1 :])
        saved = result.cost - dl.solve(replace(case, ties=ties), gap=1e-9, plain=True).cost
        price = result.price_table.lines[k, 1] * case.counted_hours[1]
        assert price == pytest.approx(saved / step, abs=0.01), tie


def triangle(limit=40.0, **parts):
    """Two thirds of what a sends to c takes the direct line."""
    units = {
        "cheap": Unit((Segment(0, 200, c1=10),), area="a"),
        "dear": Unit((Segment(0, 200, c1=40),), area="c"),
    }
    ties = (
        Tie("a", "b", reactance=1),
        Tie("b", "c", reactance=1),
        Tie("a", "c", limit, reactance=1),
    )
    return Case(units=units, demand={"a": (0,), "b": (0,), "c": (100,)}, ties=ties, **parts)


def test_a_bus_that_the_model_leaves_out_has_its_price():
    result = dl.solve(triangle())
    assert (result.formulation, result.cost) == ("ptdf", pytest.approx(60 * 10 + 40 * 40))
    assert result.prices.loc[1].tolist() == pytest.approx([10, 25, 40])
    assert result.line_prices.loc[1].to_dict() == pytest.approx({"3": 30 * 3 / 2})
    assert result.statistics["rows"] == 2


@pytest.mark.parametrize(
    "options",
    [{"formulation": "angle"}, {"slots": {"network": "ptdf"}}, {"without": ["copper-plate"]}],
)
def test_a_network_that_is_named_is_the_one_that_is_solved(options):
    result = dl.solve(triangle(), **options)
    assert (result.strategies, result.cost) == (("whole-model",), pytest.approx(2200))


@pytest.mark.parametrize("preset", ["security-full", "security-lodf", "exact"])
def test_so_is_a_way_to_state_the_outages(preset):
    result = dl.solve(triangle(), contingencies="all", formulation=preset)
    assert (result.strategies, result.cost) == (("whole-model",), pytest.approx(40 * 10 + 60 * 40))


def test_a_line_with_a_cost_keeps_its_flow_in_the_model():
    case = triangle()
    result = dl.solve(replace(case, ties=(*case.ties[:2], replace(case.ties[2], cost=1))))
    assert (result.strategies, result.cost) == (("whole-model",), pytest.approx(2200 + 40))


def test_parallel_couplers_keep_their_flows_in_the_model():
    case = triangle()
    couplers = (Tie("a", "b", reactance=0),) * 2
    result = dl.solve(replace(case, ties=(*couplers, *case.ties[1:])))
    # With a and b as one bus, half of what they send takes the limited line.
    assert (result.strategies, result.cost) == (("whole-model",), pytest.approx(80 * 10 + 20 * 40))


@pytest.mark.parametrize("options", [{}, {"plain": True}, {"formulation": "ptdf"}])
@pytest.mark.parametrize("reactances", [(1, 1, -2), (0.3, -0.1, -0.2)])
def test_a_loop_whose_reactances_cancel_is_named(reactances, options):
    case = triangle()
    loop = (replace(tie, reactance=x) for tie, x in zip(case.ties, reactances, strict=True))
    ties = (Tie("c", "d", reactance=-1), *loop)
    with pytest.raises(dl.InputError, match="the loop of '2', '3', '4' cancel out"):
        dl.solve(replace(case, ties=ties, demand={**case.demand, "d": (1,)}), **options)


@pytest.mark.parametrize("options", [{}, {"plain": True}])
def test_so_is_an_outage_that_leaves_such_a_loop(options):
    ties = (*(Tie("a", "c", reactance=x) for x in (0.1, -0.1, 0.2)), Tie("a", "b", reactance=1))
    with pytest.raises(dl.InputError, match="once '3' fails"):
        dl.solve(replace(triangle(), ties=ties, contingencies={"third": ("3",)}), **options)


def test_parallel_lines_are_told_apart_in_a_diagnosis():
    case = replace(triangle(), units={"cheap": triangle().units["cheap"]})
    ties = (*[Tie("a", "c", 40, reactance=1)] * 2, Tie("c", "b", reactance=1))
    first, second = dl.solve(replace(case, ties=ties)).diagnosis
    assert "tie 1 (a → c) carries 10 MW" in first and "tie 2 (a → c) carries 10 MW" in second


def test_parallel_lines_share_their_name_in_the_flows():
    case = triangle()
    flows = dl.solve(replace(case, ties=(*case.ties, case.ties[2]))).flows
    assert list(flows.columns) == ["a → b", "b → c", "a → c", "a → c"]


def test_an_infeasible_grid_names_its_line():
    case = triangle()
    weak = replace(case.units["dear"], segments=(Segment(0, 25, c1=40),))
    case = replace(case, units={**case.units, "dear": weak})
    (cause,) = dl.solve(case).diagnosis
    assert "tie a → c carries 10 MW more than its limit" in cause


@pytest.mark.slow
@pytest.mark.needs("pglib")
def test_a_grid_on_which_the_simplex_method_fails_is_proven_infeasible():
    result = dl.solve("pglib-opf:case10192_epigrids")
    assert result.status == "infeasible"
    assert "more than its limit" in result.diagnosis[0]


@pytest.mark.slow
@pytest.mark.needs("pglib")
def test_a_day_has_a_verified_schedule_before_the_search_ends():
    result = dl.solve("day:pglib-opf:case118_ieee:1", time_limit=4)
    first, *_ = (seconds for seconds, cost, _ in result.trace if cost is not None)
    assert first < result.seconds["total"] / 2
    # Egret 0.6.2 has a schedule at the first figure, and proves the second.
    assert result.bound <= 1_801_186.15 and result.cost >= 1_790_372.46
    assert result.prices is not None
