"""Tables and pictures of stores, emission, reserves and outages, against figures worked by hand."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from real_cases import real_case
from rich.console import Console
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import (
    Interface,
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
from dispatchlab.readers.csv_text import csv_text
from dispatchlab.results.report.folder import names_of, write_result
from dispatchlab.results.report.result_view import show_result
from dispatchlab.results.report.tables import result_tables

CASES = Path(__file__).parents[2] / "cases"
COAL, GAS = Unit((Segment(0, 100, c1=10, e1=1),)), Unit((Segment(0, 100, c1=30, e1=0.5),))
PLAIN = dl.Case(units={"coal": COAL, "gas": GAS}, demand={"system": (50, 150)})
# It takes 20 MW of coal in period 1, and gives back 16 MW in place of gas.
STORED = replace(PLAIN, storage={"S": Store(40, 20, 20, charge_efficiency=0.8)})
# Without either line the other takes it all, so only A's emergency limit of 60 MW crosses.
GRID = dl.Case(
    units={"coal": replace(COAL, area="n"), "gas": replace(GAS, area="s")},
    demand={"n": (0,), "s": (90,)},
    ties=(
        Tie("n", "s", 50, reactance=0.1, name="A", emergency_limit=60),
        Tie("n", "s", 80, reactance=0.2, name="B"),
    ),
    contingencies={"lose A": ("A",), "lose B": ("B",)},
    interfaces={"cut": Interface({"A": 1, "B": 0.5}, 70)},
)


def printed(result):
    console = Console(width=120)
    with console.capture() as capture:
        console.print(*show_result(result))
    return [" ".join(line.split()) for line in capture.get().splitlines()]


def rows_of(case, name):
    return result_tables(dl.solve(case))[name].round(6).to_numpy().tolist()


def steps(axes):
    return [patch.get_data().values.round(6).tolist() for patch in axes.patches]


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.mark.slow
@pytest.mark.seeds(25)
def test_a_written_schedule_verifies_to_the_same_cost(seed, tmp_path):
    case = real_case(seed)
    result = dl.solve(case, gap=1e-3)
    assert printed(result) and result._repr_html_()
    if result.verified:
        (tmp_path / "schedule.csv").write_text(csv_text(result_tables(result)["schedule"]))
        again = dl.verify_schedule(case, tmp_path / "schedule.csv")
        assert again.verified, again.violations
        assert again.cost == pytest.approx(result.cost, rel=1e-6, abs=1e-4)


def test_a_case_with_nothing_new_gains_no_table_or_column():
    tables = result_tables(dl.solve("wood3"))
    assert list(tables) == ["schedule", "periods", "prices", "settlement"]
    assert [list(tables[k]) for k in ("schedule", "periods")] == [["mw", "on"], ["demand", "cost"]]


def test_a_store_is_in_the_files_the_terminal_and_the_notebook(tmp_path):
    result = dl.solve(STORED)
    write_result(result, tmp_path)
    names = {path.name for path in tmp_path.glob("[!.]*")}
    assert {"storage.svg", "emission.svg", "stores.csv"} <= names <= set(names_of("result"))
    schedule = pd.read_csv(tmp_path / "schedule.csv", index_col="unit")
    stated = schedule.loc["S", ["charge", "discharge", "energy"]].to_numpy()
    assert stated == pytest.approx(np.array([[20, 0, 16], [0, 16, 0]]))
    assert {"S 1 20 0 16", "emission 187"} <= set(printed(result))
    assert "<summary>Stores</summary>" in result._repr_html_()


def test_a_long_horizon_has_a_row_a_store():
    store = replace(STORED.storage["S"], energy_max=16)
    case = replace(STORED, demand={"system": (50, 150) * 30}, storage={"S": store})
    assert "S 600 480 0 16 0" in printed(dl.solve(case))


def test_the_cleanest_schedule_leads_with_its_emission_in_six_digits():
    small = Unit((Segment(0, 100, c1=10, e1=0.00194179),))
    case = dl.Case(units={"coal": COAL, "clean": small}, demand={"system": (100,)})
    lines = printed(dl.solve(case, minimise="emission"))
    at = lines.index("status optimal")
    assert lines[at + 1 : at + 4] == [
        "emission 0.194179",
        "emission bound 0.194179",
        "true cost 1,000.0000",
    ]


def test_a_cap_is_shown_with_its_price():
    # Each unit of emission less takes 2 MWh from coal to gas, at 20 each.
    result = dl.solve(PLAIN, emission_cap=170)
    assert {"emission cap 170", "shadow price 40 for a unit of the cap"} <= set(printed(result))
    total = result.plot("emission").axes[1]
    assert total.lines[0].get_ydata()[-1] == pytest.approx(170)
    assert legend_of(total) == ["emitted", "cap 170", "shadow price 40"]


def test_products_have_their_prices_and_shortfalls():
    table = result_tables(dl.solve(CASES / "nested-reserves"))["reserve_products"]
    assert sorted(table["price"]) == pytest.approx([4, 20])
    # Of 200 MW, period 2 leaves 50 for a requirement of 70.
    short = replace(PLAIN, reserves={"up": Product((0, 70), shortfall_price=5)})
    assert rows_of(short, "reserve_products")[1] == ["up", 2, 70, 50, 50, 20, 5]
    panel = dl.solve(short).plot("reserves").axes[0]
    assert legend_of(panel) == ["requirement", "shortfall", "up held"]
    assert [values[1] for values in steps(panel)] == [50, 70, 70]


def test_a_budget_is_worth_the_fuel_that_it_saves():
    case = replace(PLAIN, units={"coal": replace(COAL, energy_max=120), "gas": GAS})
    assert rows_of(case, "budgets") == [["coal", 120, 120, 20]]
    bars = dl.solve(case).plot("budgets").axes[0]
    assert [text.get_text() for text in bars.texts] == ["120 of 120, worth 20 per MWh"]


def test_a_profile_shows_in_the_range_the_curves_and_the_table():
    profile = Profile(p_max=(None, 40, None), status=(None, None, False), cost_factor=(1, 2, 1))
    units = {"coal": replace(COAL, profile=profile), "gas": GAS}
    case = dl.Case(units=units, demand={"system": (50, 90, 60)})
    assert rows_of(case, "held_off") == [["coal", "3", 1]]
    result = dl.solve(case)
    output, cost = result.plot("profiles").axes
    assert (steps(output)[0], steps(output)[-1]) == ([100, 40, 0], [50, 40, 0])
    assert steps(cost) == [[10, 20, 10]]
    costs, slopes = dl.solve(case, emission_price=4).plot("curves", units=["coal"]).axes
    assert costs.lines[0].get_xydata() == pytest.approx(np.array([[40, 40 * 24]]))
    assert slopes.lines[0].get_xydata() == pytest.approx(np.array([[40, 2 * 10 + 4]]))


def test_outages_and_interfaces_are_listed_by_name():
    assert rows_of(GRID, "binding_contingencies") == [["lose B", "A", 1, 60, 60]]
    assert rows_of(GRID, "interface_flows") == [["cut", 1, 40 + 0.5 * 20, 70]]
    assert "A n → s 40.0000 80%" in printed(dl.solve(GRID))
    # Passing a limit costs less than gas, so the interface stops the flow, at 70 / (5/6) MW.
    assert rows_of(dl.load(GRID, overload_price=1), "overloads") == [["A", 1, 24], ["B", 1, 4]]


def test_the_security_picture_has_each_lines_worst_outage():
    (axes,) = dl.solve(GRID).plot("security").axes
    widths = sorted((bar.get_y(), bar.get_width()) for bar in axes.patches)
    assert [width for _, width in widths] == pytest.approx([40 / 50, 1, 20 / 80, 60 / 80])
    assert [text.get_text() for text in axes.texts] == ["outage lose B", "outage lose A"]


def test_the_storage_picture_starts_from_the_initial_energy():
    price, power, energy = dl.solve(STORED).plot("storage").axes
    assert steps(price) == [[10, 30]]
    assert steps(power) == [[0, 16], [-20, 0]]
    assert energy.lines[0].get_ydata() == pytest.approx([0, 16, 0])


def test_what_takes_power_is_below_the_axis():
    # In period 1 the tie delivers 50 + 20 + 10 MW of the 100 that it takes.
    case = dl.Case(
        units={"coal": Unit((Segment(0, 100, c1=10),), area="n"), "gas": replace(GAS, area="s")},
        demand={"n": (0, 0), "s": (50, 150)},
        ties=(Tie("n", "s", efficiency=0.8),),
        storage={"S": Store(40, 20, 20, "s")},
        renewables={"load": Renewable((-10, -10), (0, 0), "s", (20, 20))},
    )
    stack = dl.solve(case).plot().axes[0]
    below = ["stores charging", "price-sensitive load", "losses"]
    assert legend_of(stack) == ["demand", "stores discharging", "unit gas", "unit coal", *below]
    layers = [np.subtract(*patch.get_data()[::2]).round(6).tolist() for patch in stack.patches[:-1]]
    assert layers == [[100, 100], [0, 50], [0, 20], [-20, 0], [-10, 0], [-20, -20]]


@pytest.mark.parametrize(
    "kind", ["storage", "emission", "reserves", "security", "profiles", "budgets"]
)
def test_a_picture_of_what_the_case_lacks_is_refused(kind):
    with pytest.raises(dl.UnsupportedError, match=f"no {kind} picture: the case has no"):
        dl.solve("wood3").plot(kind)


def test_the_front_as_a_table_a_document_and_a_picture(tmp_path):
    # From all gas to all coal, in a straight line.
    pd.DataFrame(
        {"unit": ["coal", "gas"], "p_max": 100, "c1": [10, 30], "e1": [0.003, 0.00194179]}
    ).to_csv(units := tmp_path / "units.csv", index=False)
    command = ["pareto", str(units), "--demand", "100", "--points", "3"]
    done = CliRunner().invoke(app, [*command, "--out", str(tmp_path / "out")])
    assert done.exit_code == 0, done.output
    assert "0.194179" in done.output
    assert "0.194179" in (tmp_path / "out/pareto.md").read_text()
    points = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)["points"]
    assert [point["cost"] for point in points] == pytest.approx([3000, 2000, 1000])
    (axes,) = dl.pareto(dl.load(units, demand=100), 3).plot().axes
    expected = np.array([[0.194179, 3000], [0.2470895, 2000], [0.3, 1000]])
    assert axes.lines[1].get_xydata() == pytest.approx(expected)
    assert legend_of(axes) == ["proven", "best known under a cap"]


def test_a_surplus_is_shown_as_unserved_demand_is(tmp_path):
    wind = {"wind": Renewable((70, 0), (70, 0))}
    result = dl.solve(replace(PLAIN, renewables=wind, surplus_price=3))
    stack = result.plot().axes[0]
    assert (legend_of(stack)[-1], [-20, 150] in steps(stack)) == ("surplus", True)
    assert any(line.startswith("1 50.0 20.0 60.00") for line in printed(result))
    write_result(result, tmp_path / "out")
    assert list(pd.read_csv(tmp_path / "out" / "surplus.csv")["system"]) == pytest.approx([20, 0])


def test_pictures_show_each_periods_own_limits():
    store = Store(40, 20, 20, profile=StoreProfile(energy_max=(12, None)))
    assert steps(dl.solve(replace(PLAIN, storage={"S": store})).plot("storage").axes[-1]) == [
        [12, 40]
    ]
    profile = TieProfile(emergency_limit=(None, 30))
    ties = (replace(GRID.ties[0], profile=profile), GRID.ties[1])
    result = dl.solve(replace(GRID, ties=ties, demand={"n": (0, 0), "s": (90, 90)}))
    # A carries two thirds of the 30 MW, against 50, and all of it after the outage.
    widths = [bar.get_width() for bar in result.plot("security", period=2).axes[0].patches]
    assert sorted(widths) == pytest.approx([10 / 80, 30 / 80, 20 / 50, 1])


def test_a_tie_keeps_its_arrow_and_a_limit_out_of_sight_is_marked():
    profile = TieProfile(limit=(None, 20))
    tie = Tie("n", "south of the river", 900, name="the long line to the south", profile=profile)
    units = {"coal": replace(COAL, area="n"), "gas": replace(GAS, area=tie.to_area)}
    result = dl.solve(dl.Case(units=units, demand={"n": (0, 0), tie.to_area: (50, 50)}, ties=[tie]))
    first, second = (result.plot("flows", period=t).axes[0] for t in (1, 2))
    assert ": n → south" in first.get_yticklabels()[0].get_text()
    assert legend_of(first) == ["flow", "allowed", "allowed beyond the edge"]
    assert legend_of(second) == ["at limit", "allowed"]


def test_the_legend_of_emission_has_the_units_names():
    assert legend_of(dl.solve(PLAIN).plot("emission").axes[0]) == ["gas", "coal"]
