"""A field that nobody has declared is refused by name, and changes nothing at its default."""

from dataclasses import dataclass, field, fields, make_dataclass, replace
from functools import cache

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Schedule, Segment, Startup, Store, Tie, Unit
from dispatchlab.case.features import (
    DETERMINISTIC,
    LABELS,
    SCENARIOS,
    features,
)
from dispatchlab.devices.storage import STORAGE
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.models import economic_dispatch
from dispatchlab.readers import write_case
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.strategies.clusters import aggregate
from dispatchlab.verify.audit import SCOPE as VERIFIED

UNIT = Unit((Segment(10, 100, 0.01, 10),), "a", efficiency=0.4)
OTHER = Unit((Segment(10, 100, 0.02, 12),), "a", efficiency=0.3)
WIND = {"wind": Renewable((0,), (20,), "a")}
PLAIN = Case(units={"A": UNIT, "B": OTHER}, demand={"a": (120,)}, renewables=WIND)
AREAS = replace(PLAIN, demand={"a": (90,), "b": (30,)}, ties=(Tie("a", "b", 50, reactance=0.1),))
CASES = (
    PLAIN,
    AREAS,
    replace(AREAS, renewables={}),
    replace(AREAS, units={"A": UNIT, "B": replace(OTHER, zones=((30, 40),))}),
    replace(AREAS, problem="commitment"),
    replace(
        AREAS,
        storage={"S": Store(10, 5, 5, "a")},
        ties=AREAS.ties * 2,
        contingencies={"one": ("1",)},
    ),
)
PGLIB = Case(
    units={"A": Unit((Segment(10, 100, c1=10),), initial_output=50, initial_hours=5)},
    demand={"system": (60,)},
    renewables={"wind": Renewable((0,), (20,))},
    problem="commitment",
)


@cache
def with_a_new_field(kind):
    return make_dataclass("Extended", [("novelty", float, 0.0)], bases=(kind,), frozen=True)


def extended(record, **new):
    own = {f.name: getattr(record, f.name) for f in fields(record)}
    return with_a_new_field(type(record))(**own, **new)


def with_novelty(case, record, value):
    """None where the case has no such record."""
    unit = case.units["A"]
    if record == "case":
        return extended(case, novelty=value)
    if record == "unit":
        return replace(case, units={**case.units, "A": extended(unit, novelty=value)})
    if record == "segment":
        unit = replace(unit, segments=(extended(unit.segments[0], novelty=value),))
        return replace(case, units={**case.units, "A": unit})
    if record == "tie" and case.ties:
        return replace(case, ties=(extended(case.ties[0], novelty=value), *case.ties[1:]))
    if record == "renewable" and case.renewables:
        return replace(case, renewables={"wind": extended(case.renewables["wind"], novelty=value)})
    return None


def assert_declared(consumer, record, cases=CASES):
    """On the first case that has the record, and that the consumer takes without the new field."""
    for case in cases:
        if (at_default := with_novelty(case, record, 0.0)) is None:
            continue
        try:
            usual = consumer(case)
        except dl.UnsupportedError:
            continue
        assert consumer(at_default) == usual
        with pytest.raises(dl.UnsupportedError, match=rf"{record}\.novelty"):
            consumer(with_novelty(case, record, 1.0))
        return
    pytest.fail(f"no case with a {record} is taken")


RECORDS = ("unit", "segment", "tie", "renewable", "case")
every_record = pytest.mark.parametrize("record", RECORDS)


@every_record
def test_the_verifier(record):
    schedule = Schedule(
        np.array([[70.0], [30.0]]), np.ones((2, 1), bool), {"renewable_output": np.array([[20.0]])}
    )
    assert_declared(lambda case: dl.verify_schedule(case, schedule).cost, record)


@pytest.mark.slow
@every_record
@pytest.mark.parametrize("preset", PRESETS)
def test_every_model(preset, record):
    assert_declared(lambda case: dl.build(case, preset).nconstraints(), record)


@every_record
def test_solving(record):
    assert_declared(lambda case: round(dl.solve(case).cost, 4), record)


TWINS = replace(PLAIN, units=dict.fromkeys("AB", replace(UNIT, zones=((30, 40),))))
COMMITTED_TWINS = replace(PLAIN, units={"A": UNIT, "B": UNIT}, problem="commitment")


def all_with_novelty(case, value):
    """The twins stay equal, so that only the declaration can tell a strategy to stop."""
    return replace(case, units={g: extended(u, novelty=value) for g, u in case.units.items()})


@pytest.mark.parametrize("value", [0.0, 1.0])
def test_every_strategy_steps_aside(value, monkeypatch):
    """The model and the verifier are taught the field, and the strategies are not."""
    for scope in (economic_dispatch.SCOPE, VERIFIED):
        monkeypatch.setitem(vars(scope), "ignores", scope.ignores | {"unit.novelty"})
    twins, committed = (all_with_novelty(case, value) for case in (TWINS, COMMITTED_TWINS))
    rows = [dl.solve(twins, plain=plain).statistics["rows"] for plain in (False, True)]
    too_much = committed.with_demand(500)
    at_work = {
        "order": rows[0] > rows[1],
        "clusters": len(aggregate(committed).units) == 1,
        "search": "lp-guided" in dl.solve(committed).strategies,
        "arithmetic": bool(evident_causes(too_much)),
    }
    assert at_work == dict.fromkeys(at_work, value == 0)
    assert dl.solve(committed).cost == pytest.approx(100 * 10 + 2 * 0.01 * 50**2)
    assert dl.solve(too_much).status == "infeasible"


# These take no such record at all.
REFUSED = {("pso", "tie"), ("lagrangian", "tie"), ("ccf-paper", "renewable")}


@pytest.mark.parametrize(
    ("method", "record"), [(m, r) for m in METHODS for r in RECORDS if (m, r) not in REFUSED]
)
def test_every_baseline_refuses_by_itself(method, record):
    def outputs(case):
        return METHODS[method].run(case, 0, lambda: False).schedule.output.tolist()

    assert_declared(outputs, record, (*CASES, replace(PLAIN, problem="commitment")))


@every_record
def test_copies_and_sweeps(record):
    assert_declared(lambda case: dl.copies(case, 2).demand, record)
    assert_declared(lambda case: list(dl.sweep(case, "demand", [99], method="ccf")["cost"]), record)


@pytest.mark.parametrize(
    ("name", "record"),
    [
        (n, r)
        for n in ("folder", "a.xlsx", "a.json")
        for r in RECORDS
        if (n, r) != ("a.json", "tie")
    ],
)
def test_every_exporter(name, record, tmp_path):
    case = with_novelty(PGLIB if name == "a.json" else AREAS, record, 1.0)
    with pytest.raises(dl.UnsupportedError, match=rf"{record}\.novelty"):
        write_case(case, tmp_path / name)
    assert not any(tmp_path.iterdir())
    plain = PGLIB if name == "a.json" else AREAS
    write_case(with_novelty(plain, record, 0.0), tmp_path / name)
    assert dl.load(tmp_path / name) == plain


def of_units(*units, **more):
    return features(replace(PLAIN, units=dict(zip("AB", units, strict=False)), **more))


def test_a_feature_is_a_field_away_from_its_default():
    usual = of_units(UNIT, UNIT)
    assert of_units(UNIT, replace(UNIT, ramp_up=5)) - usual == {"unit.ramp_up"}
    assert of_units(UNIT, UNIT, reserve=(0,), name="other", notes=("read",)) == usual
    assert of_units(UNIT, UNIT, reserve=(1,)) - usual == {"case.reserve"}


def test_every_field_is_in_a_group():
    declared = DETERMINISTIC | SCENARIOS | LABELS | {"unit.efficiency", "case.name", "case.notes"}
    declared |= STORAGE.features
    kinds = {kind.__name__.lower(): kind for kind in (Case, Unit, Segment, Startup, Tie, Renewable)}
    assert {f"{noun}.{f.name}" for noun, kind in kinds.items() for f in fields(kind)} <= declared


def test_a_subclass_cannot_hide_a_field():
    @dataclass(frozen=True)
    class Slow(Unit):
        ramp_up: float = 5
        wear: np.ndarray | None = field(default=None, compare=False)

    slow = Slow(UNIT.segments, "a", wear=np.zeros(3))
    assert of_units(UNIT, slow) - of_units(UNIT) == {"unit.ramp_up", "unit.wear"}


def test_records_are_found_at_any_depth():
    @dataclass(frozen=True)
    class Offer:
        price: float = 0.0
        minutes: float = 0.0

    @dataclass(frozen=True)
    class Market:
        offers: dict

    market = Market({"up": (), "down": (("fast", Offer()), ("slow", Offer(3)))})
    assert features(market) == {"market.offers", "offer.price"}


def test_a_refusal_names_the_first_row_that_uses_the_feature():
    case = replace(PLAIN, units={"A": UNIT, "B": extended(UNIT, novelty=1), "C": UNIT})
    with pytest.raises(dl.UnsupportedError, match=r"copies cannot take .* \(first in units: B\)"):
        dl.copies(case, 2)
