"""The workbook that PyPSA's export_to_excel writes."""

from functools import partial
from pathlib import Path

from dispatchlab.readers.pypsa.exported import Export, Rows, network_of
from dispatchlab.readers.pypsa.network import Network
from dispatchlab.readers.tables.table import Grid
from dispatchlab.readers.workbook import read_workbook

# PyPSA shortens these, as a sheet's title has at most 31 characters.
_FULL_NAMES = {
    "storage_units-soc_set": "storage_units-state_of_charge_set",
    "storage_units-eff_dispatch": "storage_units-efficiency_dispatch",
}


def read_excel(path: Path) -> Network:
    exports = [
        Export(title, _FULL_NAMES.get(title.lower(), title.lower()), g.source, partial(_rows, g))
        for title, g in read_workbook(path).items()
    ]
    return network_of(str(path), exports, "", [])


def _rows(grid: Grid) -> Rows:
    columns = [column for column in grid.columns if any(cell is not None for cell in column)]
    return list(zip(*columns, strict=True))
