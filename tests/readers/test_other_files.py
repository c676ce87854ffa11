"""Compressed files are read, and a file in another format is named."""

import bz2
import gzip
import lzma
import pickle
import zipfile

import pytest

import dispatchlab as dl
from dispatchlab.readers import packed, text, write_case

UNITS = b"unit,p_max,c1\nA,200,10\n"
GRID = b"""mpc.version = '2'; mpc.baseMVA = 100; mpc.bus = [1 3 90 0 0]; mpc.branch = [];
mpc.gen = [1 0 0 0 0 1 100 1 200 0]; mpc.gencost = [2 0 0 2 10 0];"""


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("ending", [".gz", ".bz2", ".xz", ".zip"])
@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.m", "a.xlsx"])
def test_a_compressed_file_is_read_as_the_plain_one(tmp_path, name, ending):
    plain, target = tmp_path / name, tmp_path / (name + ending)
    if name in ("a.json", "a.xlsx"):
        write_case(dl.Case.from_frames({"unit": ["A"], "p_max": [200], "c1": [10]}, 90), plain)
    else:
        plain.write_bytes(GRID if name == "a.m" else UNITS)
    if ending == ".zip":
        zipped(target, {name: plain.read_bytes()})
    else:
        module = {".gz": gzip, ".bz2": bz2, ".xz": lzma}[ending]
        target.write_bytes(module.compress(plain.read_bytes()))
    case = dl.load(target, demand=90)
    assert (case, case.name) == (dl.load(plain, demand=90), "a")


def test_a_zipped_folder_and_its_faults(tmp_path):
    files = {"c/units.csv": UNITS, "__MACOSX/c/._units.csv": b"\0", "c/old/units.csv": b"x"}
    path = zipped(tmp_path / "c.zip", {**files, "c/load.csv.gz": gzip.compress(b"load\n7")})
    assert dl.load(path).demand == {"system": (7,)}
    with pytest.raises(dl.InputError, match=r"c\.zip.demand\.csv, row 2"):
        dl.load(zipped(path, {**files, "c/demand.csv": b"load\nx"}))
    with pytest.raises(dl.InputError, match="holds several cases"):
        dl.load(zipped(path, {"a/units.csv": UNITS, "b/units.csv": UNITS}))


def test_a_compressed_table_that_differs_from_the_plain_one_is_refused(tmp_path):
    (tmp_path / "units.csv").write_bytes(UNITS)
    (tmp_path / "generators.csv.gz").write_bytes(gzip.compress(b"unit,p_max\nOld,1"))
    with pytest.raises(dl.InputError, match=r"generators\.csv\.gz: the units table is already"):
        dl.load(tmp_path, demand=1)


def test_limits_and_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_FILE_BYTES", 2**20)
    monkeypatch.setattr(packed, "MOST_UNPACKED_BYTES", 2**20)
    (tmp_path / "big.csv.gz").write_bytes(gzip.compress(b"1" * 2**21))
    (tmp_path / "cut.csv.xz").write_bytes(lzma.compress(UNITS)[:-20])
    for path in (tmp_path / "big.csv.gz", zipped(tmp_path / "big.zip", {"a.csv": b"1" * 2**21})):
        with pytest.raises(dl.InputError, match="unpacks to more than the limit of 1 MiB"):
            dl.load(path)
    with pytest.raises(dl.InputError, match="cannot be unpacked"):
        dl.load(tmp_path / "cut.csv.xz")


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({"gen.csv": b"GEN UID,x\n1,1", "timeseries_pointers.csv": b"a"}, "RTS-GMLC folder"),
        ({"units.csv": UNITS, "demand.csv": b"version https://git-lfs.github.com/spec/v1"}, "LFS"),
        ({"gen.csv": b"GEN UID,PMax MW,HR_avg_0,HR_incr_1\nA,1,1,1"}, "RTS-GMLC"),
        ({"a.h5": b"\x89HDF\r\n\0"}, "netCDF"),
        ({"a.txt": b'{"Parameters": {}, "Generators": {}}'}, "UnitCommitment.jl"),
        ({"a.json": b'{"elements": {"bus": {}}, "system": {}}'}, "Egret"),
        ({"a.json": b'{"format": 1, "status": "optimal", "dispatch": {}}'}, "a result"),
        ({"a.mod": b"ProblemNum\t0\nHorizonLen\t24"}, "OR-Library unit"),
        ({"a.gms": b"Set g / g1*g3 /;"}, "GAMS"),
        ({"a.dat": b"set G := 1 2;\nparam pmax := 1 5 2 6;"}, "AMPL"),
        ({"a.raw": b"0, 100.0, 33\n0 / END OF BUS DATA"}, "PSS/E"),
        ({"a.mat": b"MATLAB 5.0 MAT-file\0"}, "MATLAB .mat"),
        ({"a.csv": b"%PDF-1.7\n\0"}, "PDF"),
        ({"a.parquet": b"PAR1\0"}, "Parquet"),
        ({"a.bin": pickle.dumps([0])}, "pickle"),
        ({"a.txt": b"import numpy as np\npmax = [1, 2]"}, "Python script"),
        ({"a.csv": b"\n\n<!DOCTYPE html>\n<html>"}, "HTML"),
    ],
)
def test_another_format_is_named(tmp_path, files, name):
    for file, data in files.items():
        (tmp_path / file).write_bytes(data)
    with pytest.raises(dl.InputError, match=f": is .*{name}.*: ") as error:
        dl.load(tmp_path if len(files) > 1 else tmp_path / next(iter(files)))
    assert len(error.value.faults) == 1
