"""What the terminal and the reports say of stores."""

from dispatchlab.case import Case
from dispatchlab.results.report.devices import Columns, DeviceListing
from dispatchlab.results.series import mwh


def _summary(case: Case, columns: Columns) -> dict[str, float]:
    charge, discharge, energy = columns.values()
    totals = {"charged MWh": mwh(case, charge), "discharged MWh": mwh(case, discharge)}
    return {**totals, "least": min(energy), "most": max(energy), "final": energy[-1]}


STORES = DeviceListing(
    name="stores",
    heading="Stores (MW; energy in MWh)",
    caption="Charge and discharge in MW at the grid, and the MWh after each period.",
    on_the_schedule="A store's is negative while it charges.",
    summary=_summary,
)
