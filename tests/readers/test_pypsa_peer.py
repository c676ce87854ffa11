"""The reader against PyPSA itself."""

import numpy as np
import pandas as pd
import pytest

import dispatchlab as dl
from dispatchlab.readers import write_case
from dispatchlab.readers.pypsa import standard_types

pytestmark = [pytest.mark.needs("pypsa", "netcdf"), pytest.mark.filterwarnings("ignore")]


@pytest.fixture
def made():
    import pypsa_networks

    return pypsa_networks


@pytest.mark.slow
@pytest.mark.seeds(2)
def test_a_random_network_costs_what_pypsa_finds(made, seed, tmp_path):
    network = made.random_network(seed)
    case = dl.from_pypsa(network)
    assert not [note for note in case.notes if "no part of" in note or "may be below" in note]
    network.export_to_csv_folder(tmp_path / "csv")
    network.export_to_netcdf(tmp_path / "network.nc")
    write_case(case, tmp_path / "ours")
    for form in ("csv", "network.nc", "ours"):
        assert dl.load(tmp_path / form) == case, form
    verdict, result = made.optimised(network), dl.solve(case, gap=1e-8)
    if verdict == "time_limit":
        pytest.skip("PyPSA gave no answer, as HiGHS can cycle on a quadratic programme")
    assert result.status == verdict
    if verdict == "optimal":
        assert result.cost == pytest.approx(network.objective, rel=1e-6)
        assert dl.from_pypsa(network) == case


def small(made):
    """Its optimum and its prices are unique."""
    n = made.pypsa.Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=3, freq="2h"))
    n.snapshot_weightings = n.snapshot_weightings.assign(objective=5.0, stores=2.0, generators=2.0)
    n.add("Bus", ["a", "b", "c"])
    n.add("Line", "1", bus0="a", bus1="b", x=0.1, s_nom=30)
    n.add("Transformer", "1", bus0="b", bus1="a", x=4, s_nom=20)
    n.add("Link", "1", bus0="b", bus1="c", p_nom=99, efficiency=0.8, marginal_cost=1)
    n.add("Generator", "cheap", bus="a", p_nom=400, sign=0.5, marginal_cost=[5, 6, 7])
    n.add("Generator", "dear", bus="b", p_nom=200, marginal_cost=[50, 60, 80])
    n.add("Generator", "retired", bus="b", p_nom=200, active=False)
    n.add("Load", "town", bus="c", p_set=[10, 60, 70])
    n.add("StorageUnit", "dear", bus="b", p_nom=5, max_hours=2, inflow=[20, 1, 0], marginal_cost=1)
    n.add("Store", "tank", bus="c", e_nom=8, e_initial=3, standing_loss=0.02)
    return n


@pytest.mark.slow
def test_a_result_is_written_where_pypsa_puts_its_own(made):
    theirs, ours = small(made), small(made)
    theirs.storage_units["p_min_pu"] = ours.storage_units["p_min_pu"] = 0.0
    made.optimised(theirs)
    dl.solve(dl.from_pypsa(ours)).to_pypsa(ours)
    for kind, keys in {
        "generators": "p",
        "loads": "p",
        "lines": "p0 p1",
        "transformers": "p0 p1",
        "links": "p p0 p1",
        "storage_units": "p p_store p_dispatch state_of_charge spill",
        "stores": "p e",
        "buses": "p marginal_price",
    }.items():
        for key in keys.split():
            expected, found = (getattr(n, f"{kind}_t")[key] for n in (theirs, ours))
            assert np.allclose(found[expected.columns], expected, atol=1e-6), (kind, key)
    assert ours.objective == pytest.approx(theirs.objective)
    assert ours.statistics.opex().sum() == pytest.approx(theirs.statistics.opex().sum())


@pytest.mark.slow
def test_the_price_of_a_limit_and_the_angles_are_pypsas_with_uneven_weights(made, tmp_path):
    def capped():
        n = small(made)
        n.remove("StorageUnit", "dear")
        n.remove("Store", "tank")
        n.snapshot_weightings = n.snapshot_weightings.mul([1, 3, 2], axis=0)
        n.add("Bus", "d")
        n.add("Transformer", "2", bus0="b", bus1="d", type="160 MVA 380/110 kV")
        n.add("Generator", "far", bus="d", p_nom=5, marginal_cost=20)
        n.add("Carrier", "coal", co2_emissions=0.4)
        n.generators.loc["cheap", "carrier"] = "coal"
        n.add("GlobalConstraint", ["loose", "tight"], sense="<=", constant=[900, 250], mu=7)
        return n

    theirs, ours = capped(), capped()
    made.optimised(theirs)
    ours.export_to_excel(tmp_path / "n.xlsx")
    assert dl.load(tmp_path / "n.xlsx") == dl.from_pypsa(ours)
    dl.solve(tmp_path / "n.xlsx").to_pypsa(ours)
    assert theirs.global_constraints.mu["tight"] < 0
    assert np.allclose(ours.global_constraints.mu, theirs.global_constraints.mu)
    assert ours.transformers.s_nom_opt.tolist() == theirs.transformers.s_nom_opt.tolist()
    assert ours.objective_constant == theirs.objective_constant
    assert ours.objective == pytest.approx(theirs.objective)
    for kind in ("buses", "generators", "lines", "transformers", "links"):
        for key, expected in getattr(theirs, f"{kind}_t").items():
            found = getattr(ours, f"{kind}_t")[key][expected.columns]
            assert np.allclose(found, expected, atol=1e-6), (kind, key)


def test_a_series_in_memory_is_placed_by_its_times(made):
    n = small(made)
    case, load = dl.from_pypsa(n), n.loads_t.p_set
    n.loads_t["p_set"] = load.iloc[::-1]
    assert dl.from_pypsa(n) == case
    n.generators_t["p_set"] = load.set_axis(["dear"], axis=1).shift(freq="2h")
    with pytest.raises(dl.InputError, match="generators, p_set: the series has other times"):
        dl.from_pypsa(n)


def test_statuses_are_written_into_the_window_that_was_solved(made):
    n = made.pypsa.Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=4, freq="h"))
    n.add("Bus", "a")
    n.add("Load", "a", bus="a", p_set=[5, 5, 50, 50])
    n.add("Generator", "big", bus="a", p_nom=100, p_min_pu=0.2, committable=True, marginal_cost=1)
    n.add("Generator", "small", bus="a", p_nom=10, marginal_cost=9)
    result = dl.solve(dl.from_pypsa(n).window(2, 4))
    result.to_pypsa(n)
    for key, values in {"status": [0, 1, 1], "start_up": [0, 1, 0], "shut_down": [1, 0, 0]}.items():
        assert n.generators_t[key]["big"].tolist()[1:] == values
    assert n.generators_t.p.iloc[0].isna().all()
    n.remove("Generator", "small")
    with pytest.raises(dl.InputError, match="differ in their generators 'small'"):
        result.to_pypsa(n)


def test_the_standard_types_are_pypsas(made):
    n = made.pypsa.Network()
    for table, types, fields in (
        (n.line_types, standard_types.LINE_TYPES, standard_types.LINE_FIELDS),
        (n.transformer_types, standard_types.TRANSFORMER_TYPES, standard_types.TRANSFORMER_FIELDS),
    ):
        assert {name: tuple(row) for name, row in table[list(fields)].iterrows()} == types


def test_investment_periods_are_refused_in_every_form(made, tmp_path):
    n = small(made)
    n.investment_periods = [2030, 2040]
    n.export_to_netcdf(tmp_path / "n.nc")
    n.export_to_csv_folder(tmp_path / "csv")
    for read, source in (
        (dl.from_pypsa, n),
        (dl.load, tmp_path / "n.nc"),
        (dl.load, tmp_path / "csv"),
    ):
        with pytest.raises(dl.InputError, match="has investment periods, which are not read"):
            read(source)


@pytest.mark.slow
def test_scenarios_cost_what_pypsa_finds(made, tmp_path):
    n = made.pypsa.Network()
    n.set_snapshots(range(2))
    n.add("Bus", "b")
    n.add("Load", "load", bus="b", p_set=[40, 50])
    n.add("Generator", ["A", "C"], bus="b", p_nom=[50, 100], marginal_cost=[10, 60])
    committed = {"committable": True, "p_min_pu": 1 / 3, "stand_by_cost": 600, "up_time_before": 0}
    n.add("Generator", "B", bus="b", p_nom=60, marginal_cost=20, start_up_cost=5, **committed)
    n.set_scenarios({"low": 0.8, "high": 0.2})
    n.loads_t.p_set["high", "load"] = [100, 120]
    n.generators.loc[("high", "C"), "marginal_cost"] = 70
    n.export_to_netcdf(tmp_path / "n.nc")
    case = dl.from_pypsa(n)
    assert dl.load(tmp_path / "n.nc") == case
    assert made.optimised(n) == "optimal"
    result, high = dl.solve(case), 5 + (500 + 1600) + (500 + 1800 + 700)
    assert (result.cost, n.objective) == pytest.approx([0.8 * 900 + 0.2 * high] * 2)
    # Shared, B stays off: an hour of it would cost 0.8 × 800, and save at most 0.2 × 2400.
    shared = dl.solve(case.with_unit("B", fast_start=0))
    assert shared.cost == pytest.approx(0.8 * 900 + 0.2 * (1000 + 120 * 70))

    with pytest.raises(dl.InputError, match="one at a time"):
        result.to_pypsa(n)
    # PyPSA copies no network that still holds its solver.
    n.model.solver_model = None
    result.scenarios["high"].to_pypsa(one := n.get_scenario("high"))
    assert one.generators_t.p["B"].tolist() == pytest.approx([50, 60])
    n.set_risk_preference(alpha=0.9, omega=0.5)
    with pytest.raises(dl.InputError, match="risk preference"):
        dl.from_pypsa(n)
