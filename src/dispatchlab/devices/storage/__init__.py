"""Storage: batteries, pumped hydro and reservoirs, whose state of charge links the periods.

models/storage.py has the block. The ways to keep a store from charging and discharging at once are
in formulations/storage/.
"""

from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.devices.storage.record import (
    Store,
    flaws,
    has_least_rate,
    power_limits,
    range_flaws,
    without_round_off,
)

STORAGE = DeviceKind(
    table="storage",
    noun="store",
    record=Store,
    series=("storage_output", "charge", "energy"),
    limits=power_limits,
    quantities={"charge": "mw", "discharge": "mw", "energy": "energy_budget"},
    flaws=flaws,
    period_flaws=range_flaws,
    without_round_off=without_round_off,
    is_discrete=has_least_rate,
    holds_reserve=True,
    horizon_limits=("initial_energy", "final_energy"),
    is_field=True,
    block="dispatchlab.models.storage:storage",
    check="dispatchlab.devices.storage.check:StoreCheck",
    reader="dispatchlab.devices.storage.reader:StoreTable",
    windows="dispatchlab.devices.storage.windows:StoreWindows",
    tie_break="dispatchlab.devices.storage.tie_break:keep_stored_energy",
    listing="dispatchlab.devices.storage.listing:STORES",
    pictures="dispatchlab.devices.storage.pictures:StorePictures",
    sweeps="dispatchlab.devices.storage.sweeps:PARAMETERS",
)
