"""Nothing in a case folder that could be a table or the settings is passed over in silence."""

import bz2
import gzip
import json
import lzma
import shutil
import zipfile
from random import Random

import pandas as pd
import pytest
from real_cases import real_case

import dispatchlab as dl
from dispatchlab.instances import folders
from dispatchlab.readers import write_case

TABLES = {
    "units.csv": b"unit,p_min,p_max,c1,c0\nA,0,100,10,0\nB,20,100,50,500\n",
    "demand.csv": b"period,demand\n1,50\n2,150\n",
}
STORAGE = b"unit,energy_max,charge_max,discharge_max\nS,50,50,50\n"
SETTINGS = b'problem = "commitment"\nhours_per_period = 0.25\n'
STREAMS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


def written(path, files):
    """A folder, or a zip archive. A mapping in place of a file's bytes is an archive too."""
    if path.suffix.lower() == ".zip":
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                if isinstance(data, dict):
                    data = written(path.parent / "inner.zip", data).read_bytes()
                archive.writestr(f"{path.stem}/{name}", data)
        return path
    for name, data in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        written(path / name, data) if isinstance(data, dict) else (path / name).write_bytes(data)
    return path


@pytest.fixture(params=["plant", "plant.zip"])
def beside(request, tmp_path):
    """Loads the units and the demand with other files, from a folder and from a zipped one."""
    path = tmp_path / request.param
    return lambda files, **options: dl.load(written(path, TABLES | files), **options)


def test_packed_settings_and_a_packed_table_give_their_costs(tmp_path):
    case = dl.load(written(tmp_path / "a", TABLES | {"case.toml.gz": gzip.compress(SETTINGS)}))
    # A alone, then A at its limit beside B, for a quarter of an hour each.
    assert dl.solve(case).cost == pytest.approx((500 + 1000 + 2500 + 500) / 4)
    assert dl.load(tmp_path / "a" / "case.toml.gz") == case
    case = dl.load(written(tmp_path / "b", TABLES | {"storage.zip": {"storage.csv": STORAGE}}))
    # B stays at its minimum, and the store carries what A has to spare.
    assert dl.solve(case).cost == pytest.approx(2 * (500 + 20 * 50) + 160 * 10)


@pytest.mark.slow
@pytest.mark.seeds(3)
def test_packing_any_one_file_changes_nothing(tmp_path, seed):
    random, folder = Random(seed), tmp_path / "plant"
    write_case(real_case(seed), folder)
    written(folder, {"README.md": b"# A plant", "notes.txt": b"a,b\n1,2", "best.json": b"{}"})
    plain = dl.load(folder)
    for file in sorted(folder.glob("[!.]*")):
        data = file.read_bytes()
        file.unlink()
        for ending in (*STREAMS, ".zip"):
            name = random.choice([file.name, file.stem]) + ending
            packed = folder / random.choice([name, name.upper()])
            if ending == ".zip":
                with zipfile.ZipFile(packed, "w", random.choice(METHODS)) as archive:
                    archive.writestr(random.choice([file.name, file.stem]), data)
            else:
                packed.write_bytes(STREAMS[ending](data))
            case = dl.load(folder)
            assert (case, case.notes) == (plain, plain.notes), packed.name
            packed.unlink()
        file.write_bytes(data)


@pytest.mark.parametrize(
    "files",
    [
        {"storage": STORAGE},
        {"Batteries.TXT.GZ": gzip.compress(STORAGE.decode().encode("utf-16"))},
        {"storage.csv": STORAGE, "storage.csv.gz": gzip.compress(STORAGE)},
    ],
)
def test_a_table_is_read_under_these_names(beside, files):
    case = beside(files)
    assert (case.storage["S"].energy_max, case.notes) == (50, ())


def test_a_packed_workbook_needs_no_suffix(tmp_path):
    table = {"unit": ["S"], "energy_max": [50], "charge_max": [50], "discharge_max": [50]}
    pd.DataFrame(table).to_excel(tmp_path / "a.xlsx", index=False)
    files = TABLES | {"storage.gz": gzip.compress((tmp_path / "a.xlsx").read_bytes())}
    assert dl.load(written(tmp_path / "plant", files)).storage["S"].energy_max == 50


@pytest.mark.parametrize(
    "name",
    [
        *(f"storage.{s}" for s in "parquet json xls dat cvs tar.gz csv.zst 7z csv.gz.gz".split()),  # noqa: SIM905
        *(".storage.csv.icloud", "storage.csv.lnk", "storage.toml"),
        *("case.yaml", "case.json", "case.ini", "case.csv", "case.txt", "case.tml"),
        *("settings.toml", "config.toml", "settings.yml.gz", "cas.toml.xz"),
    ],
)
def test_no_option_passes_over_our_name_in_another_form(tmp_path, name):
    usual = "storage.csv" if "storage" in name else "case.toml"
    with pytest.raises(dl.InputError, match=f"{name}: could hold .*: save it as {usual}"):
        dl.load(written(tmp_path, TABLES | {name: b"x"}), ignore_unknown=True)


@pytest.mark.parametrize(
    ("files", "cure"),
    [
        ({"storgae.csv.gz": gzip.compress(STORAGE)}, "did you mean 'storage.csv.gz'"),
        ({"storgae.zip": {"storgae.csv": STORAGE}}, "did you mean 'storage.zip'"),
        ({"storgae.txt": b"x"}, "did you mean 'storage.txt'"),
        ({"storgae.parquet": b"PAR1"}, "save it as storage.csv"),
        ({"demands_2.csv.xz": lzma.compress(b"x")}, "rename it"),
        ({"demnad.csv": b"x"}, "if it is one of ours"),
        ({"bess.txt": b"Stores\nunit energy_max charge_max\nS 50 50"}, "rename it"),
        ({"hydro.gz": gzip.compress(b"dam;head\nX;40")}, "rename it"),
        ({"hydro.parquet": b"PAR1"}, "save what it holds"),
        ({"storage (1).json": b"{}"}, "save what it holds"),
        ({"more.zip": {"storage.csv": STORAGE}}, "save what it holds"),
        ({"more.v2.zip": {"storage.csv": STORAGE, "a.png": b""}}, "save what it holds"),
        ({"case.zip": TABLES}, "save what it holds"),
        ({"more.tar.gz": gzip.compress(b"x")}, "save what it holds"),
        ({"config.json": b"{}"}, "case.toml"),
        ({"run.yaml": b"hours_per_period: 0.25"}, "case.toml"),
        ({"storage.csv.bak": STORAGE}, "there is no storage.csv"),
        ({"case.toml~": SETTINGS}, "there is no case.toml"),
        ({"storage.md": b"| unit | energy_max |\n|-|-|\n| S | 5 |"}, "there is no storage.csv"),
        ({"units.parquet": b"PAR1"}, "the units table is already in"),
        ({"config.toml": b"", "case.toml": b""}, "the settings are already in"),
        ({"mine.toml": SETTINGS}, "case.toml"),
        ({"case.md": SETTINGS}, "there is no case.toml"),
        ({"data/storage.csv": STORAGE}, "is in a subfolder.*storage.csv"),
        ({"in/2024/case.toml.gz": b""}, "is in a subfolder.*case.toml"),
        ({"storage/part-0.parquet": b"PAR1"}, "is in a subfolder.*storage.csv"),
    ],
)
def test_what_could_be_input_is_refused_unless_it_is_ignored(beside, files, cure):
    name = next(iter(files)).rpartition("/")[2]
    with pytest.raises(dl.InputError, match=cure) as refusal:
        beside(files)
    assert name in str(refusal.value)
    case = beside(files, ignore_unknown=True)
    assert name in case.notes[-1]
    assert not case.storage


@pytest.mark.parametrize(
    "files",
    [
        {"units.csv.gz": gzip.compress(b"unit,p_max,c1\nOld,200,1")},
        {"generators.txt": b"unit,p_max,c1\nOld,200,1"},
        {"case.toml": b"", "case.toml.gz": gzip.compress(SETTINGS)},
    ],
)
def test_of_two_files_that_differ_neither_is_chosen(beside, files):
    with pytest.raises(dl.InputError, match=r"already in .*the two differ"):
        beside(files, ignore_unknown=True)


@pytest.mark.parametrize(
    ("files", "named"),
    [
        ({"units.csv.bak": b"unit,p_max,c1\nOld,200,1"}, "units.csv.bak"),
        ({"demand.csv~": b"demand\n1"}, "demand.csv~"),
        ({"load.txt": b"It was measured in May."}, "load.txt"),
        ({"todo.txt": b"Ask for the cost of unit B, and its limit."}, "todo.txt"),
        ({"run1.json": b'{"problem": "dispatch",\n"cost": 1}'}, "run1.json"),
        ({"#units.csv#": b"unit,p_max,c1\nOld,200,1"}, "#units.csv#"),
        ({"plan.toml": b'cases = ["."]'}, "plan.toml"),
        ({"setup.cfg": b"[metadata]\nname = x"}, "setup.cfg"),
        ({"assignment.txt": b"Problem: find the least cost."}, "assignment.txt"),
        ({"data/whole.zip": TABLES}, "subfolder 'data'"),
        ({"storage.pdf": b"%PDF-"}, "storage.pdf"),
        ({"raw/demand.csv": b"x"}, "subfolder 'raw'"),
        ({"old/units.csv": b"x", "old/storage.csv": STORAGE}, "subfolder 'old'"),
    ],
)
def test_what_is_left_but_might_matter_is_noted(beside, files, named):
    case = beside(files)
    assert (list(case.units), case.demand["system"], case.storage) == (["A", "B"], (50, 150), {})
    assert [named in note for note in case.notes] == [True]


def test_what_is_plainly_no_input_is_left_in_silence(beside):
    names = """README README.md PROVENANCE.md LICENSE Makefile pyproject.toml published.csv.gz
    best-850.json fault.txt schedule.json storage.png units.tex load_data.py case.m case.log
    requirements.txt .storage.csv.swp ~$units.xlsx units.csv:Zone.Identifier results/storage.csv
    requirements.in case.Rproj case.code-workspace case.md Dockerfile
    run/result.json run/reserves.csv docs/requirements.txt docs/index.md""".split()  # noqa: SIM905
    case = beside(dict.fromkeys(names, b"numpy") | {"pictures.zip": {"a.png": b"", "b.svg": b""}})
    assert (list(case.units), case.notes) == (["A", "B"], ())


def test_a_zipped_table_in_a_subfolder(tmp_path):
    with pytest.raises(dl.InputError, match=r"more\.zip.*storage\.csv: is in a subfolder"):
        dl.load(written(tmp_path, TABLES | {"data/more.zip": {"storage.csv": STORAGE}}))


def test_several_tables_under_the_name_of_one(tmp_path):
    with pytest.raises(dl.InputError, match=r"holds 2: unpack it or.*give this archive"):
        dl.load(written(tmp_path, {"units.zip": TABLES}))


def test_a_subfolder_that_a_command_wrote_is_no_input(tmp_path):
    files = {"study/.dispatchlab-results": b"{}", "study/scenarios.csv": b"x"}
    assert dl.load(written(tmp_path, TABLES | files)).notes == ()


def test_no_file_of_a_built_in_case_is_remarked_on():
    for name in ("coal8", "kazarlis10", "multifuel10"):
        assert not [note for note in dl.load(folders()[name]).notes if "passed over" in note]


@pytest.mark.parametrize("name", ["storage.csv", "storage.zip", "storage", "case.toml.gz"])
def test_a_broken_link_is_refused(tmp_path, name):
    (written(tmp_path, TABLES) / name).symlink_to("gone")
    with pytest.raises(dl.InputError, match=f"{name}: cannot be read"):
        dl.load(tmp_path, ignore_unknown=True)


def test_zipped_units_with_their_other_tables_in_a_subfolder(tmp_path):
    files = {"units.csv": TABLES["units.csv"], "data/storage.csv": STORAGE}
    with pytest.raises(dl.InputError, match=r"storage\.csv: is in a subfolder"):
        dl.load(written(tmp_path / "a.zip", files), demand=50)


def test_a_lone_table_names_its_neighbours_however_they_are_packed(tmp_path):
    files = {"Batteries.zip": {"a.csv": STORAGE}, "case.toml.gz": gzip.compress(SETTINGS)}
    (note,) = dl.load(written(tmp_path, TABLES | files) / "units.csv", demand=50).notes
    assert note.endswith("to use Batteries.zip, case.toml.gz, demand.csv.")


def test_a_case_is_not_written_beside_a_packed_table(tmp_path):
    case = dl.load(written(tmp_path / "a", TABLES))
    with pytest.raises(dl.InputError, match=r"storage\.zip: is in the way"):
        write_case(case, written(tmp_path / "b", {"storage.zip": {"storage.csv": STORAGE}}))


def test_every_scenario_of_a_folder_is_read_or_refused(tmp_path):
    def scenario(load):
        curve = {"Production cost curve (MW)": [0, 100], "Production cost curve ($)": [0, 1000]}
        start = {"Initial status (h)": 1, "Initial power (MW)": 0}
        document = {
            "Parameters": {"Version": "0.4", "Time horizon (h)": 1},
            "Buses": {"b": {"Load (MW)": load}},
            "Generators": {"g": {"Bus": "b", "Type": "Thermal", **curve, **start}},
        }
        return json.dumps(document).encode()

    files = {"s1.json": scenario(10), "s2.gz": gzip.compress(scenario(20)), "README.md": b""}
    case = dl.load(written(tmp_path / "a", files | {"s3.zip": {"s3.json": scenario(30)}}))
    assert list(case.scenarios) == ["s1", "s2", "s3"]
    for name, data in {"s3.json.zst": b"x", "s3.txt": scenario(30), "case.gz": b""}.items():
        shutil.rmtree(tmp_path / "a")
        with pytest.raises(dl.InputError, match=name):
            dl.load(written(tmp_path / "a", files | {name: data}))


GEN = b"bus,Pg,status,Pmax,Pmin\n1,0,1,200,0\n"
GENCOST = b"model,startup,shutdown,n,x1,y1\n2,0,0,2,10,0\n"
GENX = b"Resource,Existing_Cap_MW,Var_OM_Cost_per_MWh,Min_Power\nccgt,400,3,0.4\n"


@pytest.mark.parametrize(
    ("files", "tool"),
    [
        ({"gen.csv": GEN, "gencost.csv": GENCOST, "bus.csv": b"bus_i,Pd\n1,150"}, "MATPOWER"),
        ({"case9_gen.csv": b"1,0,0\n", "case9_gencost.csv.gz": gzip.compress(GENCOST)}, "MATPOWER"),
        ({"gen.csv": b"GEN_BUS,PG,QG,MBASE,PMAX\n1,0,0,100,200\n"}, "MATPOWER"),
        ({"Generators_data.csv": GENX, "Demand.csv": b"Hour,Demand\n1,300"}, "GenX"),
    ],
)
@pytest.mark.parametrize("name", ["a", "a.zip"])
def test_the_tables_of_another_tool_are_named_with_no_other_hint(tmp_path, files, tool, name):
    with pytest.raises(dl.InputError, match=f"is (a )?{tool}") as refusal:
        dl.load(written(tmp_path / name, files))
    assert len(refusal.value.faults) == 1
    assert "--" not in str(refusal.value).replace(str(tmp_path), "")


def test_genx_with_its_units_in_a_subfolder(tmp_path):
    with pytest.raises(dl.InputError, match="is GenX's input"):
        dl.load(written(tmp_path, {"resources/Thermal.csv": GENX, "Run.jl": b""}))


def test_matpower_sheets_are_named_too(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for title, data in {"gen": GEN, "gencost": GENCOST}.items():
            frame = pd.read_csv(written(tmp_path, {"a.csv": data}) / "a.csv")
            frame.to_excel(book, sheet_name=title, index=False)
    with pytest.raises(dl.InputError, match="is a MATPOWER case as tables"):
        dl.load(tmp_path / "a.xlsx")


def test_a_likeness_to_matpower_hides_no_fault_of_a_table_with_costs(tmp_path):
    files = {"gen.csv": b"Pmax,c1\nmany,10\n", "gencost.csv": GENCOST}
    with pytest.raises(dl.InputError, match="row 2"):
        dl.load(written(tmp_path, files), demand=1, ignore_unknown=True)


@pytest.mark.parametrize("source", ["pglib.json", "grid.m", "network.nc"])
def test_a_format_without_empty_cells_refuses_a_cost_for_them(tmp_path, source):
    with pytest.raises(dl.InputError, match="fixed format, so empty_cost cannot be given"):
        dl.load(written(tmp_path, {source: b""}) / source, empty_cost=0)
