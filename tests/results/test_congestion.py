"""Line prices, the parts of a price and the congestion rent, against hand arithmetic."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import dispatchlab as dl
from dispatchlab.case import Schedule, Segment, Tie, Unit
from dispatchlab.case.price_table import PriceTable
from dispatchlab.results.report.folder import write_result
from dispatchlab.results.report.result_view import show_result
from dispatchlab.solving.rolling.ledger import Ledger, entries_of


def grid(costs, demand, ties, **more):
    units = {f"{a}'s": Unit((Segment(0, 500, c1=c1),), area=a) for a, c1 in costs.items()}
    return dl.Case(units=units, demand=demand, ties=ties, **more)


def parts(result, period=1):
    return {name: own.loc[period].tolist() for name, own in result.price_parts.items()}


def near(energy, congestion, loss):
    named = {"energy": energy, "congestion": congestion, "loss": loss}
    return {name: pytest.approx(own, abs=1e-6) for name, own in named.items()}


def with_line_prices(result, lines):
    lines = None if lines is None else np.array(lines, dtype=float)
    return replace(result, price_table=replace(result.price_table, lines=lines))


# The first tie is full in period 2, when b pays 30 against 10. The second never is.
CHAIN = grid(
    {"a": 10, "b": 30},
    {"a": (20, 20), "b": (30, 70), "c": (10, 10)},
    [Tie("a", "b", 50, name="<main>"), Tie("b", "c", 99)],
)


@pytest.fixture(scope="module")
def chain():
    return with_line_prices(dl.solve(CHAIN), [[0, 20], [1e-12, 0]])


def test_prices_part_around_the_mean_by_demand(chain):
    assert parts(chain, 1) == near([10] * 3, [0] * 3, [0] * 3)
    assert parts(chain, 2) == near([26] * 3, [-16, 4, 4], [0] * 3)
    assert chain.congestion_rent == pytest.approx(50 * 20)


def test_only_ties_that_bind_have_a_column(chain):
    assert chain.line_prices.to_dict("list") == {"<main>": [0, 20]}
    assert with_line_prices(chain, [[0, 0], [0, 0]]).to_dict()["line_prices"] == {"<main>": [0, 0]}
    assert list(with_line_prices(chain, [[0, 0], [3, 0]]).line_prices) == ["<main>", "2"]
    assert with_line_prices(chain, None).line_prices is None


def test_a_tie_that_is_full_only_after_an_outage_binds_and_one_out_of_service_does_not():
    ties = [Tie("a", "b", limit, reactance=0.1) for limit in (40, 90)]
    ties.append(Tie("a", "b", 40, in_service=False))
    case = grid({"a": 10, "b": 30}, {"a": (0,), "b": (70,)}, ties, contingencies={"x": ("2",)})
    assert list(with_line_prices(dl.solve(case), [[0]] * 3).line_prices) == ["1"]


def test_without_prices_there_are_none_of_these(chain):
    document = chain.unpriced().to_dict()
    assert [document[key] for key in ("line_prices", "price_parts", "congestion_rent")] == [
        None
    ] * 3


def test_a_lone_areas_price_is_all_energy():
    result = dl.solve(grid({"a": 10}, {"a": (5,)}, []))
    assert parts(result) == near([10], [0], [0])
    assert (result.congestion_rent, result.to_dict()["line_prices"]) == (0, {})


@pytest.mark.parametrize(
    ("demand", "energy"),
    [((-10, 110), 32), ((-30, 50), 22.5), ((-50, 50), 20), ((-150, 50), 15), ((0, 0), 20)],
)
def test_the_reference_of_negative_and_of_no_demand(demand, energy):
    case = grid({"a": 10, "b": 30}, {"a": demand[:1], "b": demand[1:]}, [Tie("a", "b", 5)])
    idle = Schedule(np.zeros((2, 1)), np.ones((2, 1), dtype=bool), flows=np.zeros((1, 1)))
    result = replace(dl.verify_schedule(case, idle), price_table=PriceTable(np.c_[[10.0, 30.0]]))
    assert parts(result) == near([energy] * 2, [10 - energy, 30 - energy], [0, 0])


def test_each_island_has_its_own_reference():
    ties = [Tie("a", "b"), Tie("b", "c", in_service=False)]
    result = dl.solve(grid({"a": 10, "c": 30}, {"a": (5,), "b": (5,), "c": (5,)}, ties))
    assert parts(result) == near([10, 10, 30], [0] * 3, [0] * 3)


@pytest.mark.parametrize("ends", ["ab", "ba"])
def test_a_lossy_system_that_is_not_congested_has_no_congestion(ends):
    """Power at 9 costs 10 in b, and 12.5 in c. At 9.5, d neither buys nor sells."""
    ties = [Tie(*ends, efficiency=0.9), Tie("b", "c", efficiency=0.8)]
    ties += [Tie("a", "c", efficiency=0.5), Tie("a", "d", efficiency=0.9)]
    result = dl.solve(grid({"a": 9, "d": 9.5}, dict.fromkeys("abcd", (10,)), ties))
    assert parts(result) == near([10.25] * 4, [0] * 4, [-1.25, -0.25, 2.25, -0.75])
    assert not result.price_parts["congestion"].to_numpy().any() and result.congestion_rent == 0


def test_a_full_lossy_tie_has_both_parts():
    """Of the step of 40, a tenth of 50 is loss. 20 MW are bought at 10, and 18 sold at 50."""
    tie = Tie("a", "b", 20, efficiency=0.9)
    result = dl.solve(grid({"a": 10, "b": 50}, {"a": (0,), "b": (60,)}, [tie]))
    assert parts(result) == near([50, 50], [-35, 0], [-5, 0])
    assert result.congestion_rent == pytest.approx(18 * 50 - 20 * 10)


def test_rent_counts_weights_and_neither_charges_nor_what_is_shed():
    more = {"shed_price": 100, "weights": (3,), "hours_per_period": 0.5}
    result = dl.solve(grid({"a": 10}, {"a": (0,), "b": (60,)}, [Tie("a", "b", 20, 2)], **more))
    assert result.congestion_rent == pytest.approx(1.5 * 20 * (100 - 10 - 2))


def test_under_scenarios_they_are_expectations():
    each = {"low": CHAIN.window(1, 1), "high": CHAIN.window(2, 2)}
    result = dl.solve(dl.Case.from_scenarios(each, {"low": 0.75, "high": 0.25}))
    assert result.congestion_rent == pytest.approx(250)
    assert parts(result) == near([14] * 3, [-4, 1, 1], [0] * 3)
    assert result.to_dict()["line_prices"] == {"<main>": pytest.approx([5])}
    assert list(with_line_prices(result, [[0], [0]]).line_prices) == ["<main>"]


def test_they_are_read_back_and_an_older_file_has_no_line_prices(chain, tmp_path):
    file, document = tmp_path / "result.json", chain.to_dict()
    file.write_text(json.dumps(document))
    assert dl.load_result(file).to_dict() == document
    file.write_text(json.dumps(document | {"line_prices": {"<main>": [1]}}))
    with pytest.raises(dl.InputError, match="damaged"):
        dl.load_result(file)
    del document["line_prices"]
    file.write_text(json.dumps(document))
    assert dl.load_result(file).line_prices is None


def test_windows_are_joined_unless_one_lacks_line_prices():
    first, second = (dl.solve(CHAIN.window(t, t)) for t in (1, 2))
    ledger = Ledger(CHAIN)
    ledger.write(0, entries_of(CHAIN, with_line_prices(first, None), 1))
    ledger.write(1, entries_of(CHAIN, with_line_prices(second, [[20], [0]]), 1))
    assert ledger.prices().lines is None and ledger.prices().energy[1].tolist() == [10, 30]
    ledger.write(0, entries_of(CHAIN, with_line_prices(first, [[0], [0]]), 1))
    assert ledger.prices().lines.tolist() == [[0, 20], [0, 0]]


def test_a_rolling_horizon_has_the_line_prices_of_its_windows(tmp_path):
    for _ in ("solved", "resumed"):
        result = dl.solve(CHAIN, window=1, checkpoint=tmp_path)
        assert result.to_dict()["line_prices"] == {"<main>": pytest.approx([0, 20])}


def test_the_terminal_and_the_notebook_sum_them_up(chain):
    console = Console(width=120, record=True)
    console.print(*show_result(chain))
    lines = [" ".join(line.split()) for line in console.export_text().splitlines()]
    assert {"congestion rent 1,000.00", "<main> a → b 1 10 20", "a 10 18 -8"} <= set(lines)
    html = chain._repr_html_()
    assert "Line prices" in html and "Price parts" in html and "<main>" not in html


@pytest.mark.slow
def test_the_folder_has_every_period(chain, tmp_path):
    write_result(chain, tmp_path)
    assert pd.read_csv(tmp_path / "line_prices.csv")["<main>"].tolist() == [0, 20]
    table = pd.read_csv(tmp_path / "price_parts.csv", index_col=["area", "period"])
    assert table.loc["a", 2].tolist() == pytest.approx([26, -16, 0])
    assert "Plot: network" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_the_terminal_needs_no_pandas():
    command = [sys.executable, "-X", "importtime", "-m", "dispatchlab", "solve", "area4"]
    assert " pandas\n" not in subprocess.run(command, capture_output=True, text=True).stderr
