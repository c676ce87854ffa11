"""The spellings of the table of stores, and their columns in a schedule."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.readers.tables.devices import Complaint, DeviceTable
from dispatchlab.readers.tables.schema import Schema

SPELLINGS = {
    "unit": "(?:store|storage(?:unit)?|battery)(?:name|id)?",
    "energy_max": "(?:energy|storage)capacity",
}
DOUBTS = {
    "(?:roundtrip|cycle)?eff(?:iciency)?|rte|eta": "a store has a charge_efficiency and a "
    "discharge_efficiency, whose product is that of a round trip",
    "power(?:max|rating|capacity)?|p(?:max|nom)": "a store has a charge_max and a "
    "discharge_max: give both",
}


class StoreTable(DeviceTable):
    """A store discharges its charge plus its net output."""

    def schema(self) -> Schema:
        return replace(super().schema(), spellings=SPELLINGS, doubts=DOUBTS)

    def columns(self) -> tuple[str, ...]:
        return "charge", "discharge", "energy"

    def as_columns(self, series: Mapping[str, Floats]) -> list[Floats]:
        return [series["charge"], series["storage_output"] + series["charge"], series["energy"]]

    def as_series(
        self, case: Case, net: Floats, columns: Mapping[str, Floats], complain: Complaint
    ) -> Mapping[str, Floats]:
        charge, discharge, names = columns["charge"], columns["discharge"], list(case.storage)
        for s, t in np.argwhere(np.abs(charge + net - discharge) > magnitudes(case).tolerance):
            total = f"the charge, {charge[s, t]:.10g}, plus the net output, {net[s, t]:.10g}"
            cause = f"{discharge[s, t]:.10g} is not {total}: correct one of the three"
            complain(names[s], "discharge", t, cause)
        charge = np.where(np.isnan(charge), discharge - net, charge)
        return {"charge": charge, "energy": columns["energy"]}
