"""Sweeps and plans on cases with stores, emission and outages, against figures worked by hand."""

from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Product, Segment, Store, StoreProfile, Tie, TieProfile, Unit
from dispatchlab.cli.app import app
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.plan import read_plan

CASES = Path(__file__).parents[1] / "cases"
COAL, GAS = Unit((Segment(0, 100, c1=10, e1=1),)), Unit((Segment(0, 100, c1=30, e1=0.5),))
# It costs 3000 and emits 175. Each MWh that moves between coal and gas is worth 20, and 0.5.
PLAIN = dl.Case(units={"coal": COAL, "gas": GAS}, demand={"system": (50, 150)})


def costs(*arguments, **options):
    return pytest.approx(list(dl.sweep(*arguments, **options)["cost"]))


def test_the_cap_and_the_price():
    table = dl.sweep(PLAIN, "emission-cap", [170, 200])
    assert list(table["cost"]) == pytest.approx([3200, 3000])
    assert list(table["emission"]) == pytest.approx([170, 175])
    assert list(table["emission_shadow_price"]) == pytest.approx([40, 0])
    assert dl.plot_sweep(table).axes[-1].get_ylabel() == "Emission"
    assert costs(PLAIN, "emission-cap", [85], percent=True, emission_cap=200) == [3200]
    assert costs(PLAIN, "emission-price", [10, 50]) == [3000 + 1750, 5000 + 50 * 125]
    assert "emission" not in dl.sweep("wood3", "demand", [800])


def test_a_size_in_mwh_keeps_the_power_and_a_percentage_scales_it():
    case = replace(PLAIN, storage={"S": Store(20, 20, 20), "T": Store(5, 5, 5)})
    assert costs(case, "storage-size", [0, 10, 40], only=["S"]) == [2900, 2700, 2500]
    assert costs(case, "storage-size", [0, 200], percent=True) == [3000, 2000]


def test_the_energy_at_each_end_keeps_its_share():
    # At 20 MWh it holds 2 to 20, starts with 10 and ends with 5: it buys 10 and sells 15.
    store = Store(200, 50, 50, energy_min=20, initial_energy=100, final_energy=50)
    table = dl.sweep(replace(PLAIN, storage={"S": store}), "storage-size", [20])
    assert table["cost"][20] == pytest.approx(3000 + 10 * 10 - 15 * 30)
    assert "free energy" in table.attrs["notes"][0]


def test_an_emergency_limit_follows_the_limit():
    line = Tie("n", "s", 50, reactance=0.1, emergency_limit=60)
    units = {"coal": replace(COAL, area="n"), "gas": replace(GAS, area="s")}
    case = dl.Case(units=units, demand={"n": (0,), "s": (90,)}, ties=(line, line))
    case = dl.load(case, contingencies="all")
    assert costs(case, "tie-limit", [25]) == [30 * 10 + 60 * 30]
    assert costs(case, "tie-limit", [50], percent=True) == [30 * 10 + 60 * 30]


def test_the_reserve_replaces_the_requirement_of_spinning():
    case = replace(PLAIN, reserves={"spinning": Product((5, 5), shortfall_price=7)})
    assert costs(case, "reserve", [0, 60]) == [3000, 3000 + 10 * 7]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("wood3 --vary emission-cap", "has no emission"),
        ("wood3 --vary storage-size", "has no table storage"),
        ("eed6-loss --vary emission-cap --percent", "no emission cap to take a percentage of"),
        ("eed6-loss --vary emission-price --only 1", "for the whole system"),
        ("eed6-loss --vary emission-cap --emission-cap 3", "--emission-cap cannot be given"),
    ],
)
def test_what_would_have_no_effect_is_refused(arguments, cause):
    done = CliRunner().invoke(app, ["sweep", *arguments.split(), "--values", "1"])
    assert done.exit_code == 2
    assert cause in " ".join(done.output.split())


@pytest.mark.slow
def test_a_plan_sets_the_outages_of_a_case(tmp_path):
    source = (CASES / "parallel-circuits").as_posix()
    (plan := tmp_path / "plan.toml").write_text(
        f'cases = [{{ case = "{source}", name = "secure" }},'
        f'{{ case = "{source}", contingencies = "none" }}]'
    )
    found = dl.bench(plan, tmp_path / "out").results.set_index("case")["cost"]
    assert found["secure"] == pytest.approx(3200)
    assert found[f"{source} (contingencies=none)"] < 3200


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cases = [{ emission_cap = 1 }]", "a table needs a case"),
        ('cases = [{ case = "wood3", emission_cap = "low" }]', "emission_cap must be a number"),
        ('cases = [{ case = "wood3", overload_price = 9 }]', "wood3 has no ties"),
        ('cases = [{ case = "loss*", name = "a" }]', "'a' names two cases"),
        ('cases = ["wood3"]\nemission_cap = 1', "emission_cap belongs to a case"),
    ],
)
def test_a_bad_case_of_a_plan_is_refused(tmp_path, text, cause):
    (plan := tmp_path / "plan.toml").write_text(text)
    with pytest.raises(dl.InputError, match=cause):
        load_cases(read_plan(plan))


def test_sweeps_and_copies_scale_what_varies_by_the_period():
    store = Store(20, 20, 20, charge_min=8, profile=StoreProfile(energy_max=(10, None)))
    stored = replace(PLAIN, storage={"S": store})
    assert costs(stored, "storage-size", [50, 200], percent=True) == [2900, 2600]
    # Of 12 MWh it may hold 6 at first, which is too little for its least charge.
    assert costs(stored, "storage-size", [12, 30]) == [3000, 2700]
    # Coal gives at least 30 MW, of which the tie takes 10 in period 1.
    tied = dl.Case(
        units={"coal": Unit((Segment(30, 100, c1=10),), "n"), "gas": replace(GAS, area="s")},
        demand={"n": (0, 0), "s": (50, 50)},
        ties=[Tie("n", "s", 40, profile=TieProfile(limit=(10, None)))],
        surplus_price=2,
    )
    assert costs(tied, "tie-limit", [100, 200], percent=True) == [1540 + 700, 1220 + 500]
    assert dl.solve(dl.copies(tied, 3)).cost == pytest.approx(3 * 2240)
    with pytest.raises(dl.InputError, match="vary by the period"):
        dl.sweep(tied, "tie-limit", [30])
