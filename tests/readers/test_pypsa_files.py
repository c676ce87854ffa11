"""PyPSA's files without PyPSA. The costs are worked out by hand."""

import csv
import gzip
import random
import shutil
import zipfile
from contextlib import suppress

import openpyxl
import pytest

import dispatchlab as dl
from dispatchlab.readers.pypsa import netcdf

FILES = {
    "network": "name,pypsa_version\nsmall,1.4.0",
    "snapshots": ",snapshot,objective,stores,generators\n0,2030-01-01 00:00,1,1,1\n"
    "1,2030-01-01 01:00,1,1,1",
    "buses": "name,v_nom\na,20\nb,20",
    "generators": "name,bus,p_nom,marginal_cost\ncheap,a,100,10\ndear,b,100,50",
    "loads": "name,bus\ntown,b",
    "loads-p_set": ",town\n0,20\n1,60",
    "lines": "name,bus0,bus1,type,length,s_nom\nL,a,b,NAYY 4x50 SE,2,40",
}
COST = 20 * 10 + 40 * 10 + 20 * 50
TRANSFORMER = "name,bus0,bus1,x,s_nom,phase_shift\nT,a,b,0.1,50,3"


def written(folder, **changes):
    for stem, text in (FILES | changes).items():
        (folder / f"{stem}.csv").write_text(text + "\n")
    return folder


def generators(fields, cheap, dear=None):
    dear = "," * fields.count(",") if dear is None else dear
    rows = f"cheap,a,100,10,{cheap}\ndear,b,100,50,{dear}"
    return {"generators": f"name,bus,p_nom,marginal_cost,{fields}\n{rows}"}


def link(fields, values):
    return {"links": f"name,bus0,bus1,p_nom,{fields}\nK,a,b,9,{values}"}


def weighted(*weights, stores=None):
    rows = (f"{at},2030-01-01 0{at}:00,{w},{stores or w},{w}" for at, w in enumerate(weights))
    return {"snapshots": "\n".join([",snapshot,objective,stores,generators", *rows])}


def version(number):
    return {"network": f"name,pypsa_version\nsmall,{number}"}


def test_a_folder_solves_as_it_is_and_zipped(tmp_path):
    (folder := tmp_path / "small").mkdir()
    case = dl.load(written(folder))
    assert case.ties[0].reactance == pytest.approx(2 * 0.083 / (20**2 / 100))
    assert dl.solve(case).cost == pytest.approx(COST)
    assert dl.load(shutil.make_archive(str(folder), "zip", folder)) == case


@pytest.mark.parametrize(
    ("changes", "older", "before", "since"),
    [
        (generators("p_set", "", "30"), "1.2.2", COST, None),
        (generators("p_set", "15"), "1.2.2", COST, 30 * 10 + 50 * 50),
        (generators("ramp_limit_up,p_init", "0.2,-10"), "1.0.7", COST, 40 * 10 + 40 * 50),
        (
            generators("committable,down_time_before,start_up_cost", "True,2,70"),
            "1.3.0",
            COST,
            COST + 70,
        ),
    ],
)
def test_the_files_version_sets_the_rules(tmp_path, changes, older, before, since):
    for number, cost in ((older, before), ("1.4.0", since)):
        result = dl.solve(dl.load(written(tmp_path, **changes, **version(number))))
        assert result.cost == (cost and pytest.approx(cost))
        assert any(f"rules of PyPSA {number}" in note for note in result.case.notes)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        (generators("owner", "me"), "left out: 'owner'"),
        ({"generators-p_nom": ",cheap\n0,1\n1,2"}, "'p_nom (a series)'"),
        ({"prices": "a\n1"}, "'prices.csv'"),
        ({"transformers": TRANSFORMER} | version("1.2.0"), "phase_shift of 'T' is left out"),
        (version("9.0.0"), "the newest that this reader knows"),
    ],
)
def test_what_is_left_out_is_noted(tmp_path, changes, note):
    assert note in " ".join(dl.load(written(tmp_path, **changes)).notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (generators("p_nom_extendable", "True"), "'cheap', p_nom_extendable.*fix_optimal_capac"),
        (generators("maintainable", "True"), "'cheap', maintainable"),
        (generators("e_sum_min", "5"), "'cheap', e_sum_min"),
        (generators("committable", "maybe"), "committable: must be True or False"),
        (generators("p_max_pu", "high"), "p_max_pu, at 'cheap': 'high' is not a number"),
        (generators("p_set", "101"), "'cheap', p_set: is outside"),
        ({"generators-ramp_limit_up": ",cheap\n0,0.1\n1,0.2"}, "ramp_limit_up: .* do not vary"),
        ({"generators-marginal_cost-pw": "a"}, "piecewise curves"),
        (link("bus2", "a"), "'K', bus2"),
        (link("efficiency", "3"), "'K', efficiency"),
        (link("p_min_pu,marginal_cost", "-1,2"), "'K', marginal_cost: .*each direction"),
        (link("ramp_limit_up", "0.5"), "'K', ramp_limit_up"),
        ({"stores": "name,bus,e_nom,marginal_cost_storage\nS,a,5,1"}, "marginal_cost_storage"),
        ({"global_constraints": "name,sense\nco2,>="}, "'co2', sense"),
        ({"global_constraints": "name,type\nc,operational_limit"}, "'c', type"),
        ({"processes": "name,bus0\nP,a"}, "processes are not read"),
        ({"snapshots": ",period,timestep\n0,2030,1\n1,2040,1"}, "investment periods"),
        ({"loads": "name,bus\ntown,bb"}, "'town', bus: there is no 'bb'"),
        ({"loads": "name,bus\ntown,b\ntown,a"}, "'town' is given twice"),
        ({"loads": "name,bus\ntown"}, "loads.csv, row 2"),
        ({"loads-p_set": ",town\n0,20"}, "its series has 1 values for 2 snapshot"),
        ({"loads-p_set": ",town\n1,20\n2,60"}, "other times than the snapshots"),
        ({"loads-p_set": ",town\n0,20\n0,60"}, "'0' is given twice"),
        (
            {"lines-s_max_pu": ",L\n2030-01-01 01:00,1\n2030-01-01 02:00,0"},
            "lines-s_max_pu.csv: the series has other times .* no row for '2030-01-01 00:00'",
        ),
        ({"loads-p_set": ",town\n2030-01-01T00:00Z,20\n2030-01-01T01:00Z,60"}, "other times"),
        ({"generators-pmax_pu": ",cheap\n0,1\n1,0"}, "pmax_pu: .* write 'p_max_pu'"),
        ({"snapshots": ",snapshot,Objective\n0,a,2\n1,b,2"}, "write 'objective'"),
        ({"loads-p_set": "town\n20\n60"}, "needs the snapshots, and then a column"),
        (generators("p_mni_pu", "0.1"), "write 'p_min_pu'"),
        (weighted(1, 3) | {"stores": "name,bus,e_nom\nS,a,5"}, "needs periods of one length"),
        (weighted(1e-300, 1e300), "weights"),
        ({"loads-p_set": ",town\n0,20\n1,"}, "'town', p_set: its series has an empty cell"),
        ({"loads-p_set": ",twon\n0,20\n1,60"}, "a series for 'twon'"),
        (
            {stem: "\n".join(map(str, range(3000))) for stem in ("buses", "snapshots")},
            "beyond the limit of 5,000,000",
        ),
    ],
)
def test_a_refusal_names_the_field(tmp_path, changes, message):
    with pytest.raises(dl.InputError, match=message):
        dl.load(written(tmp_path, **changes))


def test_only_a_network_is_taken_from_python():
    with pytest.raises(dl.InputError, match=r"give a path to dl\.load"):
        dl.from_pypsa("network.nc")


@pytest.mark.slow
@pytest.mark.seeds(3)
def test_a_mutated_folder_loads_or_is_refused(seed, tmp_path):
    chance = random.Random(seed)
    files = FILES | link("efficiency,p_max_pu,marginal_cost", "0.9,1,1")
    files |= generators(
        "committable,min_down_time,up_time_before,down_time_before,ramp_limit_up,sign,carrier,"
        "start_up_cost,marginal_cost_quadratic,efficiency,e_sum_max,p_init",
        "True,2,1,1,0.9,1,gas,5,0.1,0.5,99,4",
    )
    files |= {
        "transformers": TRANSFORMER,
        "carriers": "name,co2_emissions\ngas,0.2",
        "global_constraints": "name,sense,constant\nco2,<=,50",
        "stores": "name,bus,e_nom,e_initial,standing_loss\nS,a,5,1,0.1",
        "storage_units": "name,bus,p_nom,max_hours,inflow\nS,a,5,1,1",
    }
    dl.load(written(tmp_path, **files))
    words = ["", "0", "-1", "inf", "-inf", "nan", "1e308", "1e-320", "a", '"', "\n", ",", "\0", "é"]
    for _ in range(60):
        changes = {}
        for stem in chance.sample(sorted(files), chance.choice([1, 1, 2])):
            rows = [line.split(",") for line in files[stem].splitlines()]
            row = chance.choice(rows + rows[1:])
            row[chance.randrange(len(row))] = chance.choice(words)
            text = "\n".join(map(",".join, rows))
            changes[stem] = text[: chance.randrange(len(text))] if chance.random() < 0.1 else text
        with suppress(dl.InputError):
            dl.load(written(tmp_path, **files | changes))


def netcdf_file(path, cells=0):
    from netCDF4 import Dataset

    with Dataset(path, "w") as file:
        for name, values in {"buses_i": ["a"], "generators_i": ["G"], "loads_i": ["L"]}.items():
            file.createDimension(name, 1)
            file.createVariable(name, str, name)[0] = values[0]
        for kind, key, value in (("generators", "p_nom", 9), ("loads", "p_set", 4)):
            file.createVariable(f"{kind}_bus", str, f"{kind}_i")[0] = "a"
            file.createVariable(f"{kind}_{key}", "f8", f"{kind}_i")[0] = value
        if cells:
            file.createDimension("snapshots", cells)
            file.createVariable("snapshots", "f8", "snapshots", zlib=True)
    return path


@pytest.mark.needs("netcdf")
def test_netcdf_is_read_packed_and_refused_when_vast_or_slow(tmp_path, monkeypatch):
    packed = tmp_path / "n.nc.gz"
    packed.write_bytes(gzip.compress(netcdf_file(tmp_path / "n.nc").read_bytes()))
    case = dl.load(packed)
    assert (case.demand["a"], case.units["G"].p_max) == ((4,), 9)
    with pytest.raises(dl.InputError, match="more than the limit of 30,000,000 cells"):
        dl.load(netcdf_file(tmp_path / "vast.nc", 10**11))
    monkeypatch.setattr(netcdf, "PATIENCE", 0)
    with pytest.raises(dl.InputError, match="no answer"):
        dl.load(packed)


@pytest.mark.needs("netcdf")
@pytest.mark.seeds(2)
def test_a_mutated_netcdf_file_loads_or_is_refused(seed, tmp_path):
    chance, path = random.Random(seed), netcdf_file(tmp_path / "n.nc")
    data = bytearray(path.read_bytes())
    for at in chance.sample([at for at, byte in enumerate(data) if byte], 2):
        data[at] = chance.randrange(256)
    path.write_bytes(data[: chance.randrange(len(data))] if seed % 5 == 0 else data)
    with suppress(dl.InputError):
        dl.load(path)


@pytest.mark.parametrize(
    ("field", "values", "cost"),
    [
        ("ramp_limit_start_up", "0.1,0,", 80 * 50),
        ("ramp_limit_start_up", "0.1,1,", COST),
        ("ramp_limit_shut_down", "0.1,1,30", COST),
    ],
)
def test_a_limit_below_the_least_output_rules_the_event_out(tmp_path, field, values, cost):
    changes = generators(
        f"committable,p_min_pu,{field},up_time_before,p_init", f"True,0.15,{values}"
    )
    assert dl.solve(written(tmp_path, **changes)).cost == pytest.approx(cost)


def test_a_folder_without_buses_is_still_known_for_pypsas(tmp_path):
    (written(tmp_path) / "buses.csv").unlink()
    with pytest.raises(dl.InputError, match=r"without its buses\.csv") as refusal:
        dl.load(tmp_path)
    assert len(refusal.value.faults) == 1


@pytest.mark.parametrize(
    "changes",
    [
        {"loads-p_set": ",town\n1,60\n0,20"},
        {"loads-p_set": "snapshot,town\n2030-01-01T01:00:00,60\n2030-01-01,20"},
        {"snapshots": "name\nnoon\nnight", "loads-p_set": ",town\nnight,60\nnoon,20"},
        {"snapshots": "name\nnoon\nnight"},
        {"snapshots": ",snapshot\n0,1\n1,0"},
        {"snapshots": ",snapshot\n1,noon\n0,night", "loads-p_set": ",town\n0,60\n1,20"},
    ],
)
def test_a_series_is_placed_by_its_labels(tmp_path, changes):
    assert dl.load(written(tmp_path, **changes)).demand["b"] == (20, 60)


def test_snapshots_of_unequal_length_have_true_energies_and_prices(tmp_path):
    changes = weighted(1, 3, 2) | {"loads-p_set": ",town\n0,30\n1,90\n2,45"}
    changes["lines"] = FILES["lines"].replace(",40", ",60")
    result = dl.solve(written(tmp_path, **changes))
    assert result.settlement["energy"].to_dict() == pytest.approx({"cheap": 300, "dear": 90})
    assert result.prices["b"].tolist() == pytest.approx([10, 50, 10])
    assert result.cost == pytest.approx(300 * 10 + 90 * 50)


def test_unequal_snapshots_keep_their_budgets(tmp_path):
    snapshots = ",snapshot,weightings\n0,2030-01-01 00:00,1.5\n1,2030-01-01 01:30,1"
    case = dl.load(written(tmp_path, snapshots=snapshots, **generators("e_sum_max", "45")))
    assert case.counted_hours == pytest.approx((1.5, 1))
    assert dl.solve(case).cost == pytest.approx(45 * 10 + (1.5 * 20 + 60 - 45) * 50)


def test_an_hour_that_stands_for_many_has_true_prices_beside_storage(tmp_path):
    """The store moves 5 MWh in each of the 52 repeats."""
    store = {"stores": "name,bus,e_nom\nS,b,5"}
    result = dl.solve(written(tmp_path, **weighted(52, 52, stores=1), **store))
    assert result.prices["b"].tolist() == pytest.approx([10, 50])
    assert result.settlement["energy"]["dear"] == pytest.approx(52 * 15)
    assert result.storage["S"]["energy"].tolist() == pytest.approx([5, 0])
    assert result.cost == pytest.approx(52 * (COST - 5 * 40))


def test_a_total_of_some_emissions_is_not_reported(tmp_path):
    changes = generators("carrier", "gas", "gas") | {"carriers": "name,co2_emissions\ngas,0.2"}
    assert dl.solve(written(tmp_path, **changes)).emission == pytest.approx(0.2 * 80)
    changes["generators-efficiency"] = ",cheap\n0,0.4\n1,0.5"
    assert dl.solve(written(tmp_path, **changes)).emission is None


@pytest.mark.parametrize(
    "changes",
    [
        {
            "lines": FILES["lines"].replace("s_nom", "s_nom,num_parallel")
            + ",1\nM,a,b,NAYY 4x50 SE,2,9,0"
        },
        {"lines": "name,bus0,bus1,x,s_nom\nL,a,b,1,40\nM,a,b,inf,0"},
        {"transformers": "name,bus0,bus1,type,num_parallel\nT,a,b,25 MVA 110/20 kV,0"},
    ],
)
def test_a_branch_with_no_circuit_is_absent(tmp_path, changes):
    assert dl.solve(written(tmp_path, **changes)).cost == pytest.approx(COST)


@pytest.mark.parametrize("ending", [".csv.gz", ".gz", ".zip"])
def test_packing_any_table_changes_nothing(tmp_path, ending):
    case = dl.load(written(tmp_path))
    for stem in FILES:
        plain, packed = tmp_path / f"{stem}.csv", tmp_path / f"{stem}{ending}"
        if ending == ".zip":
            with zipfile.ZipFile(packed, "w") as archive:
                archive.write(plain, plain.name)
        else:
            packed.write_bytes(gzip.compress(plain.read_bytes()))
        plain.unlink()
        assert dl.load(tmp_path) == case, stem


@pytest.mark.parametrize(
    "name",
    [
        *("generators-p_max_pu.parquet", "generators-p_max_pu.csv.zst", "links.xlsx"),
        *("generators_p_max_pu.csv", "generator-p_max_pu.csv", "generators-p_max_pu (1).csv"),
        *("storage-units.csv", "StorageUnits.csv.gz", "stroes.csv", "stores.csv.csv", "links"),
    ],
)
def test_what_looks_like_a_table_is_never_passed_over(tmp_path, name):
    (written(tmp_path) / "lines.png").write_text("a picture")
    dl.load(tmp_path)
    (tmp_path / name).write_text(",cheap\n0,0\n1,0")
    with pytest.raises(dl.InputError, match="looks like a table of the network") as refusal:
        dl.load(tmp_path)
    assert name in str(refusal.value)


def test_a_table_in_a_subfolder_is_refused_unless_it_is_a_result(tmp_path):
    (below := written(tmp_path) / "series").mkdir()
    (below / "generators-p.csv").write_text(",cheap\n0,20\n1,40")
    dl.load(tmp_path)
    (tmp_path / "loads-p_set.csv").rename(below / "loads-p_set.csv")
    with pytest.raises(dl.InputError, match=r"series: holds loads-p_set\.csv"):
        dl.load(tmp_path)


def workbook(path, **changes):
    book = openpyxl.Workbook()
    for title, text in (FILES | changes).items():
        sheet = book.create_sheet(title)
        for row in csv.reader(text.splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    book.save(path)
    return path


def test_a_workbook_is_read_as_its_folder(tmp_path):
    (folder := tmp_path / "csv").mkdir()
    store = {"storage_units": "name,bus,p_nom\nS,b,5"}
    levels = ",S\n0,2\n1,"
    case = dl.load(workbook(tmp_path / "n.xlsx", **store, **{"storage_units-soc_set": levels}))
    assert case == dl.load(
        written(folder, **store, **{"storage_units-state_of_charge_set": levels})
    )
    assert dl.solve(case).cost == pytest.approx(COST - 2 * 40)
    for changes, message in (
        ({"loads-p_set": ",town\n1,20\n2,60"}, "sheet loads-p_set: the series has other times"),
        ({"storage units": "name\nS"}, "sheet storage units: looks like a table"),
    ):
        with pytest.raises(dl.InputError, match=message):
            dl.load(workbook(tmp_path / "n.xlsx", **changes))


@pytest.mark.parametrize(
    ("name", "message"),
    [("case.yaml", "no settings are read"), ("loads.yaml", "would be left out")],
)
def test_yaml_that_could_be_input_is_refused(tmp_path, name, message):
    (written(tmp_path) / name).write_text("shed_price: 5")
    with pytest.raises(dl.InputError, match=message):
        dl.load(tmp_path)
