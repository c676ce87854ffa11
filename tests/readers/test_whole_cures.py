"""Options are offered only if they cure every fault, and drop nothing that the answer needs."""

import shlex

import pandas as pd
import pytest
from test_table_faults import faults

import dispatchlab as dl


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "t.csv").write_text(text.replace(" // ", "\n") + "\n", encoding="utf-8")
        return dl.load(tmp_path / "t.csv", demand=50, **options)

    return load


@pytest.fixture
def refusal(load):
    def refusal(text, **options):
        with pytest.raises(dl.InputError) as error:
            load(text, **options)
        return str(error.value)

    return refusal


@pytest.mark.parametrize(
    ("text", "columns", "c1"),
    [
        ("p_max,heat_rate,Coal price,VOM // 90,9,2,3", {"Coal price": "fuel_price"}, 21),
        (
            "p_max,HR,Oil ($/GJ),VOM // 90,9,2,3",
            {"HR": "heat_rate", "Oil ($/GJ)": "fuel_price"},
            21,
        ),
        ("Technology,p_max,c1 // Coal,90,4 // Gas,80,5", {"Technology": "unit"}, 4),
        ("name,p_max,c1 // A,90,4 // A,70,5", {"name": "note"}, 4),
        ("p_max,prix // 90,4", {"prix": "c1"}, 4),
        (
            "p_max,c_var,c_fix,c_start_up // 90,4,5,6",
            {"c_var": "c1", "c_fix": "c0", "c_start_up": "startup_cost"},
            4,
        ),
        (
            "p_max,c1,C_{g}^{su},R_g^U,U_{g}^{ini},T_{g}^{ini} // 90,4,6,60,0,-3",
            {
                "C_{g}^{su}": "startup_cost",
                "R_g^U": "ramp_up",
                "U_{g}^{ini}": "initially_on",
                "T_{g}^{ini}": "initial_hours",
            },
            4,
        ),
    ],
)
def test_the_cure_keeps_every_column(load, refusal, text, columns, c1):
    options = shlex.split(refusal(text).partition("If that is right, add: ")[2])
    assert options == [word for pair in columns.items() for word in ("--column", "=".join(pair))]
    assert next(iter(load(text, columns=columns).units.values())).segments[0].c1 == c1


@pytest.mark.parametrize(
    ("headings", "lost"),
    [
        ("efficiency,Fuel cost (EUR/MWh)", "'Fuel cost (EUR/MWh)' (a cost)"),
        ("age,Heat rate", "'Heat rate' (a heat rate)"),
        ("Gas price,Oil price", "'Gas price' (a fuel price), 'Oil price' (a fuel price)"),
        ("kg_per_mmbtu,usd_per_mmbtu", "'usd_per_mmbtu' (a fuel price)"),
    ],
)
def test_a_cost_that_is_passed_over_is_named(load, refusal, headings, lost):
    text = f"unit,p_max,VOM,{headings} // A,90,3,0.4,8"
    assert f"the answer may depend on {lost}" in refusal(text) and "add: " not in refusal(text)
    assert f"the cost leaves out {lost}." in " ".join(load(text, ignore_unknown=True).notes)


def test_a_price_in_a_row_that_burns_nothing(load, refusal):
    text = "unit,p_max,c1,heat_rate,fuel_price // A,90,1,9,2 // B,70,3,{},5"
    assert "row 3, column heat_rate: is empty beside a fuel_price" in refusal(text.format(""))
    assert [unit.segments[0].c1 for unit in load(text.format(0)).units.values()] == [19, 3]


def test_units_put_the_letters_in_order(load, refusal):
    text = "unit,p_max,a ($/MWh),b ($/MW^2h),c ($/h) // A,90,7,0.5,30"
    (segment,) = load(text).units["A"].segments
    assert (segment.c2, segment.c1, segment.c0) == (0.5, 7, 30)
    assert "leave that option out" in refusal(text, coefficients="c2,c1,c0")
    assert "no usual order" in refusal("p_max,a ($/MWh),b // 90,7,0.5", ignore_unknown=True)
    assert "--coefficients" in refusal("p_max,a ($),b ($),c ($) // 90,0.5,7,30")


def test_options_that_are_not_enough(refusal):
    message = refusal("unit,p_max,c1,owner // A,ninety,4,X")
    assert "'ninety'" in message and "'owner'" in message and "add: " not in message


@pytest.mark.parametrize(
    "tables",
    [
        {"units": "unit,p_max,c1,status|A,90,4,0|B,90,9,1"},
        {"units": "Pg,Pmax,Pmin|40,200,0"},
        {"units": "unit,p_max,c0|A,90,1", "gencost": "model,n,x1|2,2,10"},
        {"storag": "unit,energy_max,charge_max,discharge_max|S,9,9,9"},
        {"storage": "unit,energy_max,charge_max,discharge_max,efficiency|S,9,9,9,0.8"},
        {"demand": "period,start,demand|1,2030-01-15 00:00,5|2,2030-01-15 00:15,5"},
    ],
)
def test_no_option_to_paste_drops_what_the_answer_depends_on(tmp_path, tables):
    assert "add: " not in " ".join(faults(tmp_path, **tables))


def test_of_two_columns_of_periods_the_times_are_kept(tmp_path):
    (fault,) = faults(tmp_path, demand="period,time,demand|1,00:00,5|2,00:15,5")
    assert fault.endswith("add: --column period=note")


def test_segments_are_not_offered_as_units(refusal):
    assert "=note" not in refusal("unit,p_min,p_max,c1 // A,0,40,4 // A,40,90,5")


def test_a_signed_symbol_is_not_the_cost(refusal):
    assert "price of reserve" in refusal("p_max,C_{i}^{+} ($/MWh) // 90,4")


def test_the_example_of_a_demand_is_within_reach(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "p_max,c1,min_down,initial_hours,initial_output\n50,4,3,5,30\n200,5,3,-1,0\n"
    )
    with pytest.raises(dl.InputError, match=r"add: --demand 30\b"):
        dl.load(path)


def test_a_markdown_table(load):
    text = "# Units //  // | unit | Pmax | c1 | // |:--| ---: |---| // | A | 90 | 4 |"
    assert load(text).units == load("unit,p_max,c1 // A,90,4").units


def test_with_unit_passes_a_note_over(load):
    case = load("unit,p_max,c1 // A,90,4")
    assert case.with_unit("A", c1=5, note="dearer") == case.with_unit("A", c1=5)


@pytest.mark.parametrize(
    ("first", "last", "cure"),
    [
        ("2024-01-01T00:10", "2024-01-01T00:40", "begin by 2024-01-01.00:00"),
        ("2024-01-01T01:10", None, "when period 2 starts"),
        ("2024-01-01T00:40", "2024-01-01T00:10", "give the earlier end first"),
    ],
)
def test_a_window_between_two_starts(first, last, cure):
    demand = pd.DataFrame({"demand": [5, 6]}, pd.date_range("2024-01-01", periods=2, freq="h"))
    case = dl.Case.from_frames(units=pd.DataFrame({"p_max": [9], "c1": [1]}), demand=demand)
    with pytest.raises(dl.InputError, match=cure):
        case.window(first, last)
