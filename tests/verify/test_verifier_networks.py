"""Ties out of service, lossy and overloaded; interfaces; and the flows after an outage."""

from dataclasses import astuple, replace

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import Case, ExchangeLimits, Interface, Schedule, Segment, Tie, Unit
from dispatchlab.case.outages import outages, with_every_outage
from dispatchlab.verify import audit
from dispatchlab.verify.grid import Grid
from dispatchlab.verify.network import Network


def system(ties, given, power=1.0, **settings):
    """A free unit in each area, which gives the MW that `given` has for it."""
    units = {a: Unit((Segment(-500 * power, 500 * power),), a) for a in given}
    return Case(units=units, demand=dict.fromkeys(given, (0,)), ties=ties, **settings)


def check(ties, given, flows=None, power=1.0, **settings):
    output = power * np.array([list(given.values())], float).T
    stated = None if flows is None else power * np.array([flows], float).T
    schedule = Schedule(output, np.ones(output.shape, bool), flows=stated)
    return audit(system(ties, given, power, **settings), schedule)


def broken(found):
    return [(v.rule, v.where, pytest.approx(v.amount)) for v in found.violations]


def binding(found):
    return [pytest.approx(astuple(pair)) for pair in found.binding]


def triangle(**changes):
    return [Tie(*ends, reactance=0.1, name=ends, **changes.get(ends, {})) for ends in ENDS]


ENDS = ("ab", "bc", "ac")
SENT, SPLIT = {"a": 60, "b": 0, "c": -60}, [20, 20, 40]
EVERY = {"contingencies": {f"no {ends}": (ends,) for ends in ENDS}}
stated_or_not = pytest.mark.parametrize("flows", [SPLIT, None])


def test_a_tie_out_of_service_is_no_part_of_the_grid():
    ties = triangle(ac={"in_service": False, "overload_price": 1, "forced_flow": 5})
    assert list(check(ties, SENT).schedule.flows[:, 0]) == pytest.approx([60, 60, 0])
    assert broken(check(ties, SENT, [60, 60, 0])) == []
    found = check(ties, SENT, [57, 57, 3])
    assert (broken(found), found.cost) == ([("in_service", "ac", 3)], 0)


@pytest.mark.parametrize(("ends", "flow"), [("ab", 50), ("ba", -50)])
def test_a_lossy_tie_either_way(ends, flow):
    ties = [Tie(*ends, 50, 2, efficiency=0.9)]
    limits = {"a": ExchangeLimits(export_limit=50), "b": ExchangeLimits(45)}
    for flows in ([flow], None):
        found = check(ties, {"a": 50, "b": -45}, flows, exchange_limits=limits)
        assert (broken(found), [found.cost, *found.losses]) == ([], pytest.approx([100, 5]))
    assert broken(check(ties, {"a": 50, "b": -50}, [flow])) == [("balance", "b", 5)]


@pytest.mark.parametrize("limit", [100, np.inf])
def test_a_lossy_tie_burns_nothing_by_flowing_both_ways(limit):
    found = check([Tie("a", "b", limit, efficiency=0.9)], {"a": 5, "b": 5})
    assert [v.rule for v in found.violations] == ["balance"]
    assert found.violations[0].amount == pytest.approx(9.5)
    # Two ties can, each one way: 50 MW leave and 45 arrive.
    assert broken(check([Tie("a", "b", limit, efficiency=0.9)] * 2, {"a": 5, "b": 5})) == []


def test_an_overload_is_paid_for_but_a_forced_flow_is_kept():
    ties = [Tie("a", "b", 40, overload_price=7, forced_flow=10)]
    for flows in ([46], None):
        found = check(ties, {"a": 46, "b": -46}, flows, hours_per_period=2)
        assert (broken(found), found.costs["overload"][0]) == ([], pytest.approx(2 * 7 * 6))
    assert broken(check(ties, {"a": 8, "b": -8}, [8])) == [("forced_flow", "a → b", 2)]


def test_an_overload_is_chosen_where_it_is_cheaper():
    for price, expected in ((3, [46, 0]), (7, [40, 6])):
        ties = [Tie("a", "b", 40, overload_price=price), Tie("a", "b", cost=5)]
        flows = check(ties, {"a": 46, "b": -46}).schedule.flows
        assert list(flows[:, 0]) == pytest.approx(expected)


@stated_or_not
def test_an_interface_holds_in_the_base_case_only(flows):
    def within(weight, **limits):
        interfaces = {"cut": Interface({"ab": weight, "ac": 2 * weight}, **limits)}
        return broken(check(triangle(), SENT, flows, interfaces=interfaces, **EVERY))

    assert within(1, limit=100) == within(-1, limit=1, reverse_limit=100) == []
    assert within(1, limit=97) == within(-1, reverse_limit=97) == [("interface", "cut", 3)]


@stated_or_not
def test_outages_of_a_triangle(flows):
    found = check(triangle(ab={"limit": 20, "emergency_limit": 60}), SENT, flows, **EVERY)
    assert (broken(found), binding(found)) == ([], [("no ac", "ab", 1, 60, 60)])
    found = check(triangle(ac={"limit": 55}), SENT, flows, **EVERY)
    assert [str(v) for v in found.violations] == [
        "period 1: after outage no ab, tie ac carries 5 MW more than its emergency limit"
    ]
    assert binding(found) == [("no ab", "ac", 1, 60, 55), ("no bc", "ac", 1, 60, 55)]


@pytest.mark.parametrize(("emergency", "worst"), [(45, 15), (58, 10)])
def test_only_the_worst_excess_is_paid_for(emergency, worst):
    ties = triangle(ac={"limit": 30, "emergency_limit": emergency, "overload_price": 3})
    found = check(ties, SENT, SPLIT, **EVERY)
    assert (broken(found), list(found.overload[:, 0])) == ([], pytest.approx([0, 0, worst]))
    assert (found.cost, len(found.binding)) == (pytest.approx(3 * worst), 2 * (worst == 15))


def test_a_flow_that_no_outage_moves():
    def spur(**limits):
        ties = [*triangle(), Tie("c", "d", **limits)]
        return check(ties, {"a": 60, "b": 0, "c": 0, "d": -60}, [*SPLIT, 60], **EVERY)

    assert binding(spur(limit=60)) == []
    assert binding(spur(limit=70, emergency_limit=60)) == [("no ab", "4", 1, 60, 60)]
    assert broken(spur(limit=70, emergency_limit=56)) == [("emergency_limit", "c → d", 4)]
    assert broken(spur(limit=56)) == [("tie_limit", "c → d", 4)]


@pytest.mark.parametrize("money", [1e-9, 1, 1e5])
@pytest.mark.parametrize("power", [1e-3, 1, 1e4])
def test_the_cheapest_secure_flows_in_any_units(money, power):
    def beside(link):
        direct = Tie("a", "c", link * power, 2 * money / power, name="link")
        return check([*triangle(ab={"limit": 45 * power}), direct], SENT, power=power, **EVERY)

    found = beside(100)
    assert (broken(found), found.cost / money) == ([], pytest.approx(2 * 15))
    assert broken(beside(10)) == [("emergency_limit", "ab", 5 * power)]


def test_reactances_that_cancel_after_an_outage_are_refused():
    ties = [Tie("a", "b", reactance=x) for x in (0.1, -0.1, 0.2)]
    with pytest.raises(dl.InputError, match="after 'third', the reactances around a loop cancel"):
        check(ties, {"a": 0, "b": 0}, [0, 0, 0], contingencies={"third": ("3",)})


def dense_flows(case, lost, injection):
    """Kirchhoff's two laws as they stand, by least squares."""
    lines = [k for k, tie in enumerate(case.ties) if tie.is_line and k not in lost]
    ties = [case.ties[k] for k in lines]
    out = np.array([[(t.from_area == a) - (t.to_area == a) for t in ties] for a in case.areas])
    laws = np.block(
        [[np.diag([t.reactance for t in ties]), -out.T], [out, np.zeros((len(out), len(out)))]]
    )
    known = np.append(-case.base_mva * np.radians([t.phase_shift for t in ties]), injection)
    flows = np.zeros(len(case.ties))
    flows[lines] = np.linalg.lstsq(laws, known, rcond=None)[0][: len(lines)]
    return flows


@pytest.mark.parametrize("seed", range(12))
def test_outage_flows_against_a_dense_solve(seed):
    random, ties = np.random.default_rng(seed), []
    for island in ("abcdef", "uvw"):
        pairs = list(zip(island, island[1:] + island[0], strict=True))
        pairs += [map(str, random.choice(list(island), 2, replace=False)) for _ in range(3)]
        for ends in pairs:
            x, shift = random.uniform(0.05, 0.3), random.choice([0, 0, 3.0])
            ties.append(Tie(*ends, 30, reactance=x, phase_shift=shift, overload_price=1))
    for k, x in ((0, [0.1, 0, 1e-8][seed % 3]), (2, -0.013)):
        ties[k] = replace(ties[k], reactance=x)
    ties[7] = replace(ties[7], in_service=False)
    injection = np.concatenate([mw - mw.mean() for mw in (random.normal(0, 50, n) for n in (6, 3))])
    given = dict(zip("abcdefuvw", injection, strict=True))
    case = with_every_outage(system(ties, given, contingencies={"pair": ("1", "10")}))
    base, grid = dense_flows(case, (), injection), Grid(Network(case))
    worst = np.abs(base)
    for name, lost in outages(case).kept.items():
        expected = dense_flows(case, lost, injection)
        assert grid.without(name, lost, base[:, None])[:, 0] == pytest.approx(expected, abs=1e-7)
        worst = np.maximum(worst, np.abs(expected))
    for flows in (base, None):
        found = check(ties, given, flows, contingencies=case.contingencies)
        assert (broken(found), found.cost) == ([], pytest.approx(np.maximum(worst - 30, 0).sum()))


def test_parallel_lines_without_reactance_share_what_an_outage_moves():
    ties = [Tie("a", "b", reactance=0) for _ in range(3)]
    grid = Grid(Network(system(ties, {"a": 0, "b": 0})))
    after = grid.without("first", (0,), np.array([[10.0], [20.0], [30.0]]))
    assert list(after[:, 0]) == pytest.approx([0, 25, 35])
