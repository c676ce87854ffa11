"""The folder that PyPSA's export_to_csv_folder writes."""

import csv
import io
import re
from functools import partial
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.readers.delimited import MOST_CELLS
from dispatchlab.readers.packed import suffix_of
from dispatchlab.readers.pypsa.exported import Export, Rows, is_input, network_of
from dispatchlab.readers.pypsa.network import Network
from dispatchlab.readers.strays import csv_stem, nested_tables, possible_tables
from dispatchlab.readers.text import MOST_FILE_BYTES, read_text

# The same network in another form.
_WHOLE_NETWORKS = (".nc", ".h5")


def read_folder(folder: Path) -> Network:
    reader = _Reader()
    exports = [
        Export(file.name, csv_stem(file), str(file), partial(reader.rows, file))
        for file in possible_tables(folder)
        if suffix_of(file) not in _WHOLE_NETWORKS or not file.name.startswith("network")
    ]
    for holder, tables in nested_tables(folder):
        lacking = sorted(filter(is_input, tables - {export.table for export in exports}))
        # With buses of its own, it is another network.
        if lacking and "buses" not in tables:
            raise InputError(
                f"{holder}: holds {lacking[0]}.csv, which would be left out: move that beside "
                "buses.csv, or remove it"
            )
    return network_of(str(folder), exports, ".csv", reader.notes)


class _Reader:
    def __init__(self) -> None:
        self.cells = 0
        self.notes: list[str] = []

    def rows(self, path: Path) -> Rows:
        text = read_text(path, self.notes)
        self.cells += text.count(",") + text.count("\n")
        if self.cells > MOST_CELLS:
            raise InputError(f"{path}: takes the folder beyond the limit of {MOST_CELLS:,} cells")
        reader, rows = csv.reader(io.StringIO(text), strict=True), list[list[str]]()
        # One cell may hold the whole route of a line.
        usual = csv.field_size_limit(MOST_FILE_BYTES)
        try:
            for row in reader:
                if not any(map(str.strip, row)):
                    continue
                if rows and len(row) != len(rows[0]):
                    raise csv.Error(f"it has {len(row)} cells, and the header {len(rows[0])}")
                rows.append(row)
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: is not valid CSV: {error}") from None
        finally:
            csv.field_size_limit(usual)
        if not rows:
            raise InputError(f"{path}: is empty")
        if len(rows[0]) == 1 and re.search("[;\t|]", rows[0][0]):
            raise InputError(f"{path}: PyPSA separates cells by commas: save it so")
        return rows
