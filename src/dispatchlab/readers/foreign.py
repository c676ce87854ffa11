"""Name the format of a file that could not be read, and say what to do with it.

It is asked only after a refusal, so a likeness can never turn a good file away.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dispatchlab.errors import InputError
from dispatchlab.readers.case_files import Role, by_name, classify
from dispatchlab.readers.packed import is_packed, suffix_of
from dispatchlab.readers.pypsa.recognition import is_pypsa
from dispatchlab.readers.text import read_start

_COPY = "copy its units into a table with the columns unit, p_min, p_max, c2, c1 and c0"
_BY_PANDAS = "read it with pandas, and give the tables to Case.from_frames or save them as CSV"
_AGAIN = "download the file itself (on GitHub, with the Raw button)"
_RTS = "give the whole of RTS_Data or SourceData, as a folder that is not zipped"
_LOOKED_AT = 2**20
# The name of a file that may hold the units of a case of tables.
_OWN_CASE = re.compile(r"^(unit|gen).*\.[ct]sv|\.xlsx$")


class Format(NamedTuple):
    """A file is of this format by one of its `suffixes`, or by a `mark` in its content."""

    name: str
    cure: str
    suffixes: str = ""
    mark: bytes = b"(?!)"


_UNITCOMMITMENT_JL = Format(
    "a UnitCommitment.jl case",
    "end its name in .json, or in .json.gz if it is compressed",
    "",
    rb'(?s)\A\W*\{(?=.*"Parameters"\s*:).*"(Generators|Buses)"\s*:',
)
_FORMATS = (
    Format("a Git LFS pointer", "fetch the file with git lfs pull", "", rb"\Aversion \S+git-lfs"),
    Format(
        "an HTML page",
        _AGAIN,
        ".html .htm",
        rb"(?i)\A\W*(<!--.*?-->\s*<)?(!doctype html|html|head|table)\b[^,\n]*>",
    ),
    Format("a PDF document", _COPY, ".pdf", rb"\A%PDF-"),
    Format("a Parquet file", _BY_PANDAS, ".parquet .pq", rb"\APAR1"),
    Format("an Arrow file", _BY_PANDAS, ".feather .arrow", rb"\AARROW1"),
    Format(
        "a MATLAB .mat file",
        "write a MATPOWER case as .m with savecase, or a table as CSV with writetable",
        ".mat",
        rb"\AMATLAB \d",
    ),
    Format(
        "a netCDF or HDF5 file, such as a PyPSA network",
        "write it with PyPSA's export_to_netcdf, under a name that ends in .nc",
        ".h5 .hdf5",
        rb"\A(CDF[\1\2\5]|\x89HDF)",
    ),
    Format(
        "a Python pickle, which could run code",
        f"if you trust it, {_BY_PANDAS}",
        ".pkl .pickle",
        rb"\A\x80[\2-\5]",
    ),
    Format(
        "a NumPy file",
        "give its arrays to Case.from_frames as DataFrames",
        ".npy .npz",
        rb"\A\x93NUMPY",
    ),
    Format("an SQLite database", _BY_PANDAS, ".sqlite", rb"\ASQLite format"),
    Format("a picture", _COPY, ".png .jpg .jpeg", rb"\A(\x89PNG|\xff\xd8\xff)"),
    Format("a Word document", _COPY, ".doc .docx"),
    Format(
        "an archive other than zip", "unpack it, and give the folder", ".tar .tgz .7z .rar .zst"
    ),
    Format("a Jupyter notebook", "give its tables to Case.from_frames", ".ipynb", rb'"nbformat":'),
    _UNITCOMMITMENT_JL,
    Format(
        "an Egret model",
        f"give its pglib-uc or MATPOWER original, or {_COPY}",
        "",
        rb'(?s)\A\W*\{.*"elements"\s*:\s*\{\s*"',
    ),
    Format(
        "a result, and no case",
        "check it against its case with: dispatchlab verify CASE FILE",
        "",
        rb'(?s)\A\W*\{(?=.*"status"\s*:).*"dispatch"\s*:',
    ),
    Format("RTS-GMLC's table of generators", _RTS, "", rb"\A\W*GEN UID,.*HR_incr_1"),
    Format("an OR-Library unit commitment instance", "name it .mod", "", rb"\A\s*ProblemNum\s"),
    Format("a GAMS model or data file", _COPY, ".gms .gdx", rb"(?im)^\$(title|ontext)\b"),
    Format("an AMPL or Pyomo data file", _COPY, "", rb"(?m)^\s*(param|set)\b[^;=]{0,2000}:="),
    Format("an AMPL model, or a damaged OR-Library instance", _COPY, ".mod"),
    Format(
        "a PSS/E case, which has no costs",
        "convert it with MATPOWER's psse2mpc, add gencost, and write it with savecase",
        ".raw .rawx",
        rb"(?i)END OF BUS DATA",
    ),
    Format(
        "a Python script",
        "it is never run: give its tables to Case.from_frames",
        ".py",
        rb"(?m)^(import \w+( as \w+)?|from [\w.]+ import .+)\r?$",
    ),
    Format("a solver's model, and no case", "give the case that it was made from", ".lp .mps .nl"),
)


def foreign_formats(path: Path) -> Iterator[str]:
    """A sentence for `path`, or for each table in it, that is in a format which is not read."""
    try:
        files = sorted(path.iterdir()) if path.is_dir() else None
    except OSError:
        return
    names = {file.name.casefold() for file in files or ()}
    if is_pypsa(path):
        yield f"{path}: is a PyPSA network, which has a fixed format: give no options for columns"
    elif files is None:
        yield from _of_file(path)
    elif {"gen.csv", "timeseries_pointers.csv"} <= names or names & {"sourcedata", "rts_data"}:
        yield f"{path}: is an RTS-GMLC folder that is zipped or incomplete: {_RTS}"
    elif (tables := _tables(files)) and not any(map(_OWN_CASE.search, names)) and _scenarios(files):
        yield f"{path}: holds UnitCommitment.jl's scenarios, and tables: take {tables[0].name} out"
    else:
        for file in map(classify, files):
            yield from _of_file(file.path) if file.role is Role.READ else ()


def scenario_files(path: Path) -> list[Path]:
    """Those of a folder of UnitCommitment.jl's files, which has no table that could be a case."""
    try:
        files = sorted(path.iterdir())
    except OSError:
        return []
    scenarios = [] if _tables(files) else _scenarios(files)
    others = [classify(file) for file in files if file not in scenarios] if scenarios else []
    strays = [
        file.path
        for file in others
        if file.is_input or (file.role is not Role.NO_INPUT and _is_scenario(file.path))
    ]
    if strays:
        cause = "could be a scenario, but is not read in this form"
        cure = f"{_UNITCOMMITMENT_JL.cure}, or move it out of the folder"
        raise InputError(*(f"{file}: {cause}: unpack it if need be and {cure}" for file in strays))
    return scenarios


def _ending_in(files: list[Path], *suffixes: str) -> list[Path]:
    return [file for file in files if suffix_of(file) in suffixes and file.name[0] != "."]


def _tables(files: list[Path]) -> list[Path]:
    tables = _ending_in(files, ".csv", ".tsv", ".xlsx")
    named = [file for file in files if by_name(file).role is Role.READ]
    return tables or [file for file in named if classify(file).role is Role.READ]


def _scenarios(files: list[Path]) -> list[Path]:
    """Packing may have replaced the suffix, as in s1.gz."""
    bare = [file for file in _ending_in(files, "") if is_packed(file)]
    bare = [file for file in bare if classify(file).role is not Role.NO_INPUT]
    documents = sorted(_ending_in(files, ".json") + bare)
    return documents if any(map(_is_scenario, documents[:5])) else []


def _is_scenario(file: Path) -> bool:
    return bool(re.search(_UNITCOMMITMENT_JL.mark, read_start(file, _LOOKED_AT)))


def _of_file(path: Path) -> list[str]:
    start, suffix = read_start(path, _LOOKED_AT), suffix_of(path)
    # A MATLAB program may hold any words, so only its first bytes can speak against it.
    start = start[:60] if suffix == ".m" else start
    by_mark = [known for known in _FORMATS if re.search(known.mark, start)]
    if suffix == ".json" and _UNITCOMMITMENT_JL in by_mark:
        return []  # Its own reader has said what is wrong.
    by_suffix = [known for known in _FORMATS if suffix in known.suffixes.split()]
    # A table that is merely named .raw or .mod has faults of its own, which say more.
    if re.match(rb"(?i)\W*(unit|name|p_?m[ai][xn])\s*[,;\t]", start):
        by_suffix = []
    return [f"{path}: is {known.name}: {known.cure}" for known in (by_mark + by_suffix)[:1]]
