"""The tables of profiles, stores, emissions, reserves and networks, as people write them."""

from math import inf

import pandas as pd
import pytest

import dispatchlab as dl
from dispatchlab.case import Interface, Offer, Product, Profile, Store, Tie

BASE = {
    "units": "unit,area,p_min,p_max,c1|A,n,10,100,10|B,s,0,200,20",
    "demand": "period,n,s|1,5,6|2,7,8|3,9,9",
    "ties": "from,to,name,x|n,s,L1,0.1|n,s,,0.2",
    "storage": "unit,area,energy_max,charge_max,discharge_max|S,n,10,4,5",
    "reserves": "product,direction|fast,Up|slow,",
}
TIMED = "time,n,s|2024-01-31 00:00,5,6|2024-01-31 00:30,7,8|2024-01-31 01:00,9,9"


@pytest.fixture
def load(tmp_path):
    def load(toml="", **tables):
        for name, text in {**BASE, **tables}.items():
            (tmp_path / f"{name.replace('_', '-', 1)}.csv").write_text(text.replace("|", "\n"))
        (tmp_path / "case.toml").write_text(toml)
        return dl.load(tmp_path)

    return load


@pytest.mark.parametrize(
    "tables",
    [
        {"profiles": "unit,period,p_max,status,inflow|A,2,50,,|A,,80,,|A,3,,off,|S,1,,,2"},
        {
            "profiles": "unit,period,p_max,status,inflow|A,1,50,,|A,,80,,|A,2,,0,|S,0,,,2",
            "demand": "period,n,s|0,5,6|1,7,8|2,9,9",
        },
        {
            "profiles_p_max": "A,B|80,|50,|80,",
            "profiles_status": "hour,A|3,no",
            "profiles_inflow": "period,S (kW)|0,2000|1,|2,",
        },
        {
            "demand": TIMED,
            "profiles": "unit,time,Pmax|A,,80|A,2024-01-31 00:30,50",
            "profiles_status": "time,A|2024-01-31 01:00,0",
            "profiles_inflow": "time,S|2024-01-31 00:00,2",
        },
    ],
)
def test_every_form_of_profiles(load, tables):
    case = load(**tables)
    assert case.units["A"].profile == Profile(p_max=(80, 50, 80), status=(None, None, False))
    assert (case.units["B"].profile, case.storage["S"].inflow) == (None, (2, 0, 0))


def test_wide_frames():
    times = pd.date_range("2024-01-31", periods=3, freq="h")
    case = dl.Case.from_frames(
        units=pd.DataFrame({"unit": ["A"], "p_max": [9], "c1": [1]}),
        demand=pd.Series([1, 2, 3], times),
        profiles_cost_factor=pd.DataFrame({"A": [2]}, times[1:2]),
        renewables_p_max=pd.DataFrame({"W": [4, 5, 6]}, times),
        renewables_c1=pd.DataFrame({"W": [-1, 0, 2]}, times),
        reserves=pd.DataFrame({"minutes": [10]}, ["fast"]),
        requirements=pd.DataFrame({"product": "fast", "mw": [1, 2, 3]}, times),
    )
    assert case.units["A"].profile == Profile(cost_factor=(None, 2, None))
    assert case.renewables["W"].c1 == (-1, 0, 2)
    assert case.reserves == {"fast": Product((1, 2, 3), minutes=10)}


def test_reserves_and_networks(load):
    case = load(
        reserves="name,direction,areas,counts_toward|fast,upward,n s,very slow|very slow,,,",
        requirements="product,period,Requirement (MW)|fast,,4|fast,2,6|very slow,3,9",
        offers="product,unit,mw,price,offline_mw|fast,A,,2,3|fast,S,1,,",
        contingencies="contingency,tie|both,L1|both,2",
        interfaces="interface,tie,weight,limit,reverse_limit|cut,L1,,,inf|cut,2,-1,30,",
    )
    assert case.reserves == {
        "fast": Product((4, 6, 4), areas=("n", "s"), counts_toward=("very slow",)),
        "very slow": Product((0, 0, 9)),
    }
    assert case.units["A"].offers == (Offer("fast", inf, 2, 3),)
    assert case.storage["S"].offers == (Offer("fast", 1),)
    assert case.contingencies == {"both": ("L1", "2")}
    assert case.interfaces == {"cut": Interface({"L1": 1, "2": -1}, 30, inf)}


def test_the_usual_headings(load):
    case = load(
        'emission_cap = "70 tonnes"\nemission_price = "30 $/t"',
        units="unit,area,p_max,c1,e1 (tCO2/kWh),e0_t_per_h,Energy budget (GWh)|A,n,0,1,0.001,2,3",
        storage="Battery,Bus,Energy capacity (MWh),Max charge,Max discharge,Charging efficiency,"
        "standing_loss|S,n,10,4,5,90%,1%/h",
        ties="from,to,Line name,in service,efficiency (%)|n,s,DC,no,97",
    )
    unit = case.units["A"]
    assert (unit.segments[0].e1, unit.segments[0].e0, unit.energy_max) == (1, 2, 3000)
    assert (case.emission_cap, case.emission_price) == (70, 30)
    assert case.storage["S"] == Store(10, 4, 5, "n", charge_efficiency=0.9, standing_loss=0.01)
    assert case.ties == (Tie("n", "s", name="DC", in_service=False, efficiency=0.97),)


STORES = "unit,area,energy_max,charge_max,discharge_max"


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("profiles", "unit,period,p_max|AA,1,5", "row 2, column unit: unknown unit 'AA'"),
        ("profiles", "unit,period,p_max|A,4,5", "row 2, column period: period 4 is outside"),
        ("profiles", "unit,period,p_max|A,0,5", "period 0 is outside the case, whose .* 1 to 3"),
        ("profiles", "unit,period,p_max|A,2,5|A,2,6", "row 3, column period: .* already in row 2"),
        ("profiles", "unit,p_max|A,5|A,6", "row 3, .* give each row its period"),
        ("profiles", "unit,time,p_max|A,2024-01-31,5", "row 2, .* the demand has none"),
        ("profiles", "unit,period,inflow|A,1,5", "row 2, column inflow: 'A' is a thermal unit"),
        ("profiles", "unit,period,p_max|S,1,5", "row 2, column p_max: 'S' is a store"),
        ("profiles", "unit,period|A,1", "states nothing"),
        ("profiles", "unit,period,p_max,status|A,2,5,|A,2,,1", "row 3, column status: unit 'A'"),
        ("profiles_p_min", "period,A|1,|3,101", "row 3, column A: unit 'A', period 3: its least"),
        ("profiles_p_max", "A|50|60", "period 3 is missing"),
        ("profiles_status", "period,A|1,2", "row 2, column A: '2' must be 0 or 1"),
        ("storage", f"{STORES}|S,n,,4,5", "row 2, column energy_max: is empty"),
        ("storage", f"{STORES},final_energy|S,n,1,4,5,2", "row 2, column final_energy: store 'S'"),
        ("storage", f"{STORES}|A,n,1,4,5", "row 2, column unit: .* a thermal unit has the same"),
        ("storage", f"{STORES},efficiency|S,n,1,4,5,0.9", "whose product is that of a round trip"),
        ("storage", f"{STORES},standing_loss (%/day)|S,n,1,4,5,2", "is not understood"),
        ("storage", f"{STORES}|S,n,1,4,5|T,n,2,1,1|Total,n,3,5,6", "row 4, .* a row of totals"),
        ("reserves", "product,areas|a,|b,n east", "row 3, column areas: .* no area 'east'"),
        ("reserves", "product,direction|a,both", "row 2, column direction: .* up or down"),
        ("reserves", "product,counts_toward|a,b|b,a", "row 2, column counts_toward: .* leads back"),
        ("requirements", "product,mw|fst,5", "row 2, column product: .* did you mean 'fast'"),
        ("requirements", "product,mw|fast,-5", "row 2, column mw: -5 must not be negative"),
        ("offers", "product,unit|fast,A|slow,B|fast,A", "row 4, column product: .* twice"),
        ("offers", "product,unit,offline_mw|fast,S,1", "row 2, column offline_mw: .* thermal"),
        ("offers", "product,unit|fast,X", "row 2, column unit: unknown unit 'X'"),
        ("ties", "from,to,name|n,s,2|n,s,", "row 3, column name: another tie is called '2'"),
        ("ties", "from,to,x,efficiency|n,s,0.1,0.9", "row 2, column efficiency: is for a line"),
        ("ties", "from,to,reverse_limit|n,s,-inf", "row 2, column reverse_limit: must be finite"),
        ("contingencies", "contingency,tie|c,L1|c,L9", "row 3, column tie: .* no tie 'L9'"),
        ("interfaces", "interface,tie,limit|i,L1,5|i,2,6", "row 3, column limit: 6.0 disagrees"),
        ("interfaces", "interface,tie,limit|i,L1,5|i,L1,", "row 3, column tie: .* in row 2"),
        ("interfaces", "interface,tie|i,L1", "row 2, column limit: .* nothing is limited"),
        ("units", "unit,area,p_max,c1,e_rate|A,n,9,1,0.1", "row 2, column e_rate: .* e_exp"),
        ("units", "unit,area,p_max,c1,e1 (kg/MWh),e0 (t/h)|A,n,9,1,1,1", "e0: is in t, and .* kg"),
        (
            "units",
            "unit,area,p_max,c1,alpha,beta,gamma,zeta,lambda|A,n,9,1,4,-5,0.06,2e-4,0.02",
            "alpha=e0 --column beta=e1 --column gamma=e2 --column zeta=e_exp "
            "--column lambda=e_rate",
        ),
    ],
)
def test_each_fault_names_its_place(load, table, text, message):
    with pytest.raises(dl.InputError, match=message) as refusal:
        load(**{table: text})
    assert f"{table.replace('_', '-', 1)}.csv" in refusal.value.faults[0]


def test_a_series_is_given_once(load):
    with pytest.raises(dl.InputError, match=r"row 2, column A: .* also in .*profiles\.csv"):
        load(profiles="unit,p_max|A,50", profiles_p_max="period,A|1,60")


def test_the_price_and_the_emissions_share_a_mass(load):
    with pytest.raises(dl.InputError, match=r"is in lb, and .*emission_price is in t"):
        load('emission_price = "9 $/t"', units="unit,area,p_max,c1,e1 (lb/MWh)|A,n,9,1,900")


def test_with_unit_takes_emissions_and_a_budget(load):
    unit = load().with_unit("A", e1=0.4, energy_max=-5).units["A"]
    assert (unit.segments[0].e1, unit.energy_max) == (0.4, -5)


@pytest.mark.parametrize("end", ["\t", ""])
def test_empty_cells_between_tabs_keep_their_columns(load, end):
    case = load(offers=f"product\tunit\tmw\tprice|fast\tA\t\t2.5|fast\tS\t1{end}")
    assert case.units["A"].offers + case.storage["S"].offers == (
        Offer("fast", price=2.5),
        Offer("fast", mw=1),
    )


def test_a_time_between_tabs_is_one_cell(load):
    wide = "time\tA\tB|2024-01-31 00:00\t1.5\t|2024-01-31 01:00\t\t2"
    case = load(demand=TIMED, profiles_cost_factor=wide)
    assert case.units["B"].profile == Profile(cost_factor=(None, None, 2))
